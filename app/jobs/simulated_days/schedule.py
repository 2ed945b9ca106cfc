"""Shifts, sites and run cards together, within a budget of unit-hours."""

from contextlib import suppress
from dataclasses import replace
from math import ceil, gcd

from runcard.heuristics.simulated.deployment import Deployment
from runcard.heuristics.simulated.roster import Roster
from runcard.heuristics.simulated.roster_moves import ShiftRules, hours_used
from runcard.heuristics.simulated.simple_roster import following_demand
from runcard.jobs.compare import differences_between
from runcard.jobs.search.least_size import least_size
from runcard.jobs.search.task import clock_for
from runcard.jobs.simulated_days.search import Case, DaySearch, Judged
from runcard.jobs.simulated_days.solve import simpler_cases
from runcard.models.checks.errors import InputError, NoPlanError
from runcard.models.checks.sizes import MOST_UNITS
from runcard.models.data.calls import hourly_load
from runcard.models.data.case import today, validated_case
from runcard.models.data.fleet import unit_hours
from runcard.models.data.measures import SINGLE
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem, check_problem
from runcard.models.options import ScheduleOptions
from runcard.models.runtime.kernels import threads
from runcard.models.runtime.progress import Listener
from runcard.models.search.limits import limits_of
from runcard.results.plan import Result, RosterStudy

_BUDGETS = (0.95, 1.05, 0.9, 1.1)
_WARM_CALLS = 6000


def schedule(
    problem: Problem,
    *,
    plan: Plan | None = None,
    options: ScheduleOptions,
    progress: Listener | None = None,
) -> Result:
    """Choose shifts, sites and run cards together, for a budget of hours or for the fewest.

    Args:
        problem: The problem to find a roster for. Its units must all be alike.
        plan: A roster to compare with. Its hours are the budget, unless you give another.
    """
    check_problem(problem)
    given = {} if plan is None else {"given": validated_case(problem, plan)}
    if given and not (options.unit_hours or options.min_unit_hours):
        hours = unit_hours(given["given"][0]) / _periods(options)
        options = options.model_copy(update={"unit_hours": round(hours, 6)})
    budgets = _possible_budgets(problem, options)
    clock = clock_for(options, progress)
    with clock.minding_compiles(), clock.catching_interrupt(), threads() as pool:
        search = DaySearch(problem, options, clock, pool.map, cases=7 + len(given))
        with search.searching():
            cases = _todays(search) | given
            known: list[Deployment] = []
            if options.unit_hours is None:
                with clock.share(0.55):
                    budget, known = _least_budget(search, options, budgets)
            else:
                budget = int(min(options.unit_hours, budgets[-1]))
            cases |= _rosters(search, options, budget, known)
        judged = search.judged(cases, "found")
        chosen = "found"
        if "simple" in judged and not search.is_better(judged["found"], judged["simple"]):
            chosen = "simple"
        if options.min_unit_hours:  # The simulator has the last word on how many hours are enough.
            order = ("0.9", "0.95", chosen, "1.05", "1.1")
            chosen = next((n for n in order if n in judged and search.meets(judged[n][0])), chosen)
        result = search.result(judged, chosen, ("given", "today", "steady", "simple"))
    return replace(result, roster=_study(search, options, judged, chosen))


def _periods(options: ScheduleOptions) -> int:
    """Count the budget's periods in a week: 1 for a weekly roster, or 7 for a daily one."""
    return 1 if options.weekly else 7


def _rules(options: ScheduleOptions, budget: float) -> ShiftRules:
    lengths, starts = tuple(sorted(set(options.shift_hours))), min(options.max_starts, 24)
    return ShiftRules(int(budget) * _periods(options), lengths, starts, options.weekly)


def _least_hours(problem: Problem, options: ScheduleOptions) -> int:
    """Count the unit-hours a period that keep one unit on duty, or those that are required."""
    return 168 // _periods(options) * max(int(problem.required.sum()), 1)


def _possible_budgets(problem: Problem, options: ScheduleOptions) -> range:
    """Check the request, and return the budgets of unit-hours a period that a roster may have."""
    hours, longest = 168 // _periods(options), max(options.shift_hours)
    faults = {
        "give either --unit-hours or --min-unit-hours.": options.min_unit_hours
        == bool(options.unit_hours),
        "--min-unit-hours needs a standard to meet. Give one, such as --max-p90 10.": (
            options.min_unit_hours and not limits_of(options)
        ),
        f"{options.max_starts} starts of {longest} hours cannot cover a day. Allow more starts.": (
            options.max_starts * longest < 24
        ),
        "the units must all be alike. Give one service_minutes, and no priority its own units.": (
            len(set(problem.service_minutes)) > 1
            or any(priority.units for priority in problem.simulation.priorities)
        ),
        "a short run card may have no unit on duty. Remove backup.": problem.backup < problem.units,
    }
    for message in (message for message, holds in faults.items() if holds):
        raise InputError(f"schedule: {message}")
    least, step = _least_hours(problem, options), gcd(*options.shift_hours)
    most = min(
        hours * int(problem.capacity.sum()), MOST_UNITS * min(options.shift_hours) * hours // 36
    )
    if (options.unit_hours or most) < least:
        raise NoPlanError(
            f"it takes {least} unit-hours a {'week' if options.weekly else 'day'} to keep a unit "
            "on duty, and any that are required. Allow more."
        )
    return range(ceil(least / step) * step, max(most, least + step) + 1, step)


def _todays(search: DaySearch) -> dict[str, Case]:
    """Place the problem's own fleet, to compare with: as today, or else by the steady model."""
    with suppress(InputError):
        return {"today": today(search.problem)}
    with suppress(NoPlanError):
        return simpler_cases(search, search.problem, 0.08)
    return {}


def _least_budget(
    search: DaySearch, options: ScheduleOptions, budgets: range
) -> tuple[int, list[Deployment]]:
    found: dict[int, Deployment] = {}

    def shortfall(budget: int) -> float:
        roster = Roster(search.problem, _rules(options, budget))
        near = [found[other] for other in found if abs(other / budget - 1) < 0.07]
        local = search.local_search(roster)
        with search.clock.share(0.22), search.clock.aside(f"Trying {budget:,} unit-hours"):
            found[budget] = local.run(
                near[-1] if near else following_demand(roster.problem, roster.rules), ""
            )
        return local.shortfall(found[budget])

    # Where drives are long and calls are few, today's hours are a far better guess than the load.
    hours = max(2 * hourly_load(search.problem).sum(), unit_hours(search.problem))
    guess = int(hours / _periods(options))
    budget = least_size(budgets, guess, shortfall, search.clock)
    return budget, [found[budget]]


def _rosters(
    search: DaySearch, options: ScheduleOptions, budget: int, known: list[Deployment]
) -> dict[str, Case]:
    """Search for rosters: the best, a simple one, and the best for a few nearby budgets."""
    problem = search.problem
    clock = search.clock
    roster = Roster(search.problem, _rules(options, budget))
    local = search.local_search(roster)
    with clock.share(0.15):
        start = following_demand(problem, roster.rules)
        simple = local.run(start, "Placing a roster that follows demand", roster.propose_site)
    with clock.share(0.66):
        best = local.run(local.best_of([simple, *known]), "Choosing shifts and sites")
    search.ran_out_of_time = local.ran_out_of_time
    if roster.rule_violation(best):
        raise NoPlanError(
            "no roster was found that has a unit on duty at every hour, and keeps to each site's "
            "capacity and required units. Allow more hours, starts or lengths.",
            proved=False,
        )
    with clock.share(0.35):
        best = search.with_cards(roster, best)
    found = {"found": best} | ({} if roster.rule_violation(simple) else {"simple": simple})
    for done, factor in enumerate(() if clock.interrupted else _BUDGETS):
        if round(factor * budget) < _least_hours(problem, options):
            continue
        other = Roster(problem, _rules(options, round(factor * budget)))
        start = found.get(str(_BUDGETS[done - 2]), best) if done > 1 else best
        with clock.share(1 / (len(_BUDGETS) - done)), clock.aside("Trying other budgets"):
            deployment = search.local_search(other).run(start, "", calls=_WARM_CALLS)
        is_new = all(
            hours_used(deployment.lines) != hours_used(earlier.lines) for earlier in found.values()
        )
        if is_new and not other.rule_violation(deployment):
            found[str(factor)] = deployment
    return {name: validated_case(problem, roster.plan(one)) for name, one in found.items()}


def _study(search: DaySearch, options: ScheduleOptions, judged: Judged, chosen: str) -> RosterStudy:
    def hours(name: str) -> float:
        return unit_hours(judged[name][0].problem) / _periods(options)

    main = chosen if chosen == "simple" else "found"
    rows = [
        {"unit_hours": hours(name), "meets": search.meets(judged[name][0])}
        | {measure: judged[name][0].measures[measure] for measure in SINGLE}
        | {"change": differences_between(judged[name], judged[chosen])["mean_response"]}
        for name in sorted({main, *map(str, _BUDGETS)} & judged.keys(), key=hours)
    ]
    return RosterStudy(hours(chosen), options.unit_hours, options.weekly, rows)
