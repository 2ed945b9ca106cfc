"""A plan in plain words, for a reader who will not look at the tables."""

from collections import Counter
from collections.abc import Callable, Iterator

from runcard.models.checks.phrases import counted, listed
from runcard.models.data.measures import LABELS
from runcard.models.data.problem import Problem
from runcard.models.search.objectives import OBJECTIVES
from runcard.presenting.summaries.fleet_curve import fleet_conclusion
from runcard.presenting.text.blocks import Grid
from runcard.presenting.text.figures import figure, rounded_up
from runcard.results.cross_check import CrossCheck
from runcard.results.evidence import Change
from runcard.results.plan import Result
from runcard.results.plan_facts import departures, moves

_MOST_NAMED = 8
_LIMITS: dict[str, Callable[[float], str]] = {
    "max_response": "a mean response of at most {:g} minutes".format,
    "min_coverage": "at least {:.1%} of calls reached in time".format,
    "max_lost": "at most {:.2%} of calls without a unit".format,
    "max_moves": lambda most: f"at most {counted(int(most), 'move')}",
}


def _limits(result: Result) -> list[str]:
    return [_LIMITS[name](value) for name, value in (result.limits or {}).items()]


def _travel(problem: Problem) -> str:
    speed = problem._settings.speed_kmh
    at_speed = f" at {speed:g} km/h" if speed else ""
    if problem._metric:
        way = "Right-angled paths" if problem._metric == "manhattan" else "Straight lines"
        return f"{way}{at_speed}, not road times"
    return f"The travel table's distances{at_speed}" if speed else "The travel table's times"


def headline(result: Result) -> str:
    counts = Counter(result.plan.units.values())
    fleet = counted(result.problem.units, "unit")
    start = f"Station {fleet}" if result.method else f"This plan stations {fleet}"
    if len(counts) > _MOST_NAMED:
        return f"{start} at {len(counts)} sites, as listed below."
    sites = [site + (f" ({n})" if n > 1 else "") for site, n in counts.items()]
    numbered = all(site.isdigit() for site in counts)
    return f"{start} at {('sites ' if len(sites) > 1 else 'site ') * numbered}{listed(sites)}."


def summary(result: Result, change: Change | None, check: CrossCheck | None) -> Iterator[str]:
    problem, measures = result.problem, result.measures
    yield (
        f"A unit would arrive in {measures.mean_response:.1f} minutes on average, and reach "
        f"{measures.coverage:.1%} of calls within the {problem.threshold_minutes:g}-minute "
        "standard."
    )
    if measures.lost >= 0.0005:
        yield f"{measures.lost:.1%} of calls would find no unit free, and need outside help."
    if change:
        yield _against_today(result, change)
        if change.in_measure("lost") > 0.005:
            yield (
                "That average leaves out calls that get no unit, which rise from "
                f"{change.before.measures.lost:.1%} to {change.after.measures.lost:.1%}."
            )
        if (longer := change.in_measure("worst_zone")) > 0.25 and change.after.model == "exact":
            yield f"The slowest zone's average is {_duration(longer)} longer than today's slowest."
    if result.min_units:
        yield f"The aim was {listed(_limits(result))}. {fleet_conclusion(result.min_units)}"
    if check and problem.simulation.departures():
        seen = {row.measure: row.simulated for row in check.rows if row.id is None}
        yield (
            f"Simulated with {listed(problem.simulation.departures())}, the figures are "
            f"{seen['mean_response']:.1f} minutes and {seen['coverage']:.1%}."
        )


def _duration(minutes: float) -> str:
    return f"{minutes:.1f} minutes" if minutes > 1.5 else counted(round(60 * minutes), "second")


def _against_today(result: Result, change: Change) -> str:
    steps = moves(result.problem, result.plan)
    kinds = Counter(
        "moved" if None not in step else "added" if step[0] is None else "retired" for step in steps
    )
    cost = listed(
        [f"{counted(n, 'unit')} {kind}" for kind, n in kinds.items()] or ["no unit moved"]
    )
    minutes, points = change.in_measure("mean_response"), 100 * change.in_measure("coverage")
    speed = f"{_duration(abs(minutes))} {'faster' if minutes < 0 else 'slower'} than today"
    if not change.is_real or abs(minutes) < 0.01:
        speed = "about the same as today"
    share = (
        f"{abs(points):.1f} points {'higher' if points > 0 else 'lower'}"
        if abs(points) >= 0.05
        else "the same"
    )
    return f"With {cost}, the average is {speed}, and the share reached in time is {share}."


def proof(result: Result) -> Iterator[str]:
    if not result.method:
        yield "This plan was given, not searched for here, so nothing is claimed about better ones."
        return
    aim = OBJECTIVES.get(result.objective or "")
    goal = f"“{LABELS[aim.measure][0].lower()}”" if aim else "a custom objective"
    limits = _limits(result)
    yield (
        f"The plan was chosen to do best on {goal}{', with ' + listed(limits) if limits else ''}."
    )
    if result.gap is None:
        yield "It is the best that the search found. That is not a proof: a better plan may exist."
    elif result.status == "optimal" and result.gap < 1e-9:
        yield "It is proved optimal: under the assumptions below, no such plan does better."
    elif result.status == "optimal":
        yield (
            f"It is proved optimal to within {rounded_up(100 * result.gap)}%, under the "
            "assumptions below."
        )
    else:
        yield (
            "It is the best that the search found, and is not proved optimal. No plan can "
            "do better "
            f"by more than {rounded_up(100 * result.gap)}%."
        )
        if result.gap > 0.05:
            yield "That bound is a loose one, so it does not mean that such a gain is to be had."


def cards_sentence(result: Result) -> str:
    differing = len(departures(result.problem, result.plan))
    start = "A zone's run card lists the units to send, in order. The first that is free goes. "
    if not differing:
        return start + "Every card in this plan is closest-first."
    return start + (
        f"In {differing:,} of {counted(len(result.problem.zones), 'zone')} the card passes over a "
        f"closer unit at some rank{', to keep it for other calls' * bool(result.method)}."
    )


def assumptions(result: Result) -> Grid:
    problem = result.problem
    least, most = min(problem.service_minutes), max(problem.service_minutes)
    outside = (
        "Goes to another service, taken to arrive in "
        f"{figure('mean_response', problem.outside_minutes)}"
    )
    varying = (
        problem.simulation.departures() if result.model == "simulated" and not result.method else []
    )
    spread = (
        f"varies about its mean (CV {problem.travel_cv:g})" if problem.travel_cv else "is fixed"
    )
    rows = [
        [
            "Area",
            f"{counted(len(problem.zones), 'zone')}, "
            f"{counted(len(problem.sites), 'possible site')}",
        ],
        ["Fleet", f"{counted(problem.units, 'unit')}; each call takes one, sent from its own site"],
        [
            "Calls",
            f"{problem.calls_per_hour:.4g} an hour, or {problem.utilisation:.0%} of what the "
            "fleet could do",
        ],
        [
            "Time on a call",
            f"{least:.4g}" + f" to {most:.4g}" * (most > least) + " minutes on average",
        ],
        [
            "Response time",
            f"{problem.turnout_minutes:g} min to set off, then a drive that {spread}",
        ],
        ["Travel", _travel(problem)],
        ["Run cards", f"Up to {counted(problem.backup, 'unit')} each"],
        [
            "If no unit on the card is free",
            "The call waits its turn" if problem.when_busy == "queue" else outside,
        ],
        [
            "Chance",
            f"Simulated with {listed(varying)}"
            if varying
            else (
                "Calls come at random at a steady rate, and their lengths vary at random "
                "wherever they are"
            ),
        ],
    ]
    if problem.existing.any():
        rows.append(["Today", "The existing units, always sending the closest that is free"])
    return Grid("", ["Matter", "Assumed"], rows, 2)
