"""The plan in plain words, for a reader who will not look at the tables."""

from collections import Counter
from collections.abc import Iterator

from runcard.models.checks.phrases import counted, listed
from runcard.presenting.report.rendering import render
from runcard.presenting.summaries.backtest import standing_of
from runcard.presenting.summaries.cross_check import check_conclusion
from runcard.presenting.summaries.fleet_curve import fleet_conclusion
from runcard.presenting.text.limits import limits_in_words
from runcard.presenting.text.notes import warnings_in
from runcard.results.cross_check import CrossCheck
from runcard.results.evidence import Change, Evidence
from runcard.results.plan import Result
from runcard.results.plan_facts import moves

_MOST_NAMED = 8

_TILES = {
    "mean_response": "Mean response",
    "coverage": "Reached within the standard",
    "response_p90": "9 in 10 responses within",
    "lost": "Calls with no unit free",
}


def recommendation_section(result: Result, evidence: Evidence) -> str:
    check, warnings = evidence.check, warnings_in(result.typed_notes)
    tested, is_warning = standing_of(result.problem)
    return render(
        "recommendation.html",
        result=result,
        warnings=(check_conclusion(check), *warnings) if check and not check.passed else warnings,
        backtest=(tested, is_warning),
        headline=_headline(result),
        summary=_summary(result, evidence.change, check),
        tiles=_tiles(result, evidence.change),
    )


def _headline(result: Result) -> str:
    counts = Counter(result.plan.units.values())
    fleet = counted(result.problem.units, "unit")
    start = f"Station {fleet}" if result.method else f"This plan stations {fleet}"
    if len(counts) > _MOST_NAMED:
        return f"{start} at {len(counts)} sites, as listed below."
    sites = [site + (f" ({n})" if n > 1 else "") for site, n in counts.items()]
    numbered = all(site.isdigit() for site in counts)
    return f"{start} at {('sites ' if len(sites) > 1 else 'site ') * numbered}{listed(sites)}."


def _summary(result: Result, change: Change | None, check: CrossCheck | None) -> Iterator[str]:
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
        yield f"The aim was {listed(limits_in_words(result))}. {fleet_conclusion(result.min_units)}"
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


def _tiles(result: Result, change: Change | None) -> list[tuple[str, str, str]]:
    def short(measure: str, value: float) -> str:
        return f"{value:.1%}" if measure in ("coverage", "lost", "all_busy") else f"{value:.1f} min"

    labels = dict(_TILES)
    if result.problem.when_busy == "queue":
        labels["all_busy"] = labels.pop("lost")
    return [
        (
            label,
            short(name, result.measures[name]),
            short(name, change.before.measures[name]) if change else "",
        )
        for name, label in labels.items()
    ]
