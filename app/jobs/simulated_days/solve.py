"""Sites and run cards for the simulated service."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import floor

import numpy as np

from runcard.heuristics.simulated.deployment import Deployment
from runcard.heuristics.simulated.given_fleet import GivenFleet
from runcard.heuristics.simulated.greedy_sites import greedy_sites
from runcard.jobs.search.least_size import least_size
from runcard.jobs.search.smallest_fleet import check_can_be_resized, curve_row
from runcard.jobs.search.steady_start import steady_plan
from runcard.jobs.simulated_days.search import Case, DaySearch
from runcard.models.checks.errors import InputError, NoPlanError
from runcard.models.checks.phrases import counted
from runcard.models.checks.sizes import MOST_UNITS
from runcard.models.data.case import today
from runcard.models.data.plan import plan_arrays
from runcard.models.data.problem import Problem, resized
from runcard.models.evaluation.erlang import offered_load
from runcard.models.options import SolveOptions
from runcard.models.runtime.kernels import threads
from runcard.models.runtime.progress import Clock
from runcard.models.search.placements import placement_rules
from runcard.results.plan import FleetCurve, Result

_WARM_CALLS = 3000


def solve_on_days(problem: Problem, options: SolveOptions, clock: Clock) -> Result:
    with threads() as pool:
        search = DaySearch(problem, options, clock, pool.map, 6 if options.min_units else 3)
        return _smallest_fleet(search) if options.min_units else _best_plan(search, problem, {})


def simpler_cases(search: DaySearch, problem: Problem, share: float) -> dict[str, Case]:
    """Today's plan, if it is known, and the steady model's."""
    cases = {}
    with suppress(InputError):
        cases["today"] = today(search.problem)
    with search.clock.share(share):
        return cases | {
            "steady": (
                problem,
                steady_plan(problem, search.options.objective, search.options, search.clock),
            )
        }


def best_sites(
    search: DaySearch, fleet: GivenFleet, known: Sequence[Deployment] = ()
) -> tuple[Deployment, dict[str, Case], dict[str, Deployment]]:
    """Search for sites and cards. Give the simpler cases too, and those that it started from."""
    problem, local = fleet.problem, search.local_search(fleet)
    cases = simpler_cases(search, problem, 0.3)
    starts = {
        name: Deployment.at(*plan_arrays(problem, plan))
        for name, (own, plan) in cases.items()
        if own.units == problem.units
    }
    start = local.best_of([*known, *(one._replace(cards=None) for one in starts.values())])
    with search.clock.share(0.75):
        best = local.run(start, "Choosing sites on simulated days", calls=_WARM_CALLS)
    search.ran_out_of_time = local.ran_out_of_time
    best = search.with_cards(fleet, local.best_of([best, starts["steady"]]))
    if fleet.rule_violation(best):
        raise NoPlanError(
            "no plan was found that keeps to the sites' rules. Raise a capacity.", False
        )
    return best, cases, starts


def _best_plan(
    search: DaySearch,
    problem: Problem,
    sizes: dict[int, tuple[GivenFleet, Deployment]],
) -> Result:
    """Search for the best sites and cards. `sizes` has any plans found for each fleet size."""
    fleet = GivenFleet(problem, placement_rules(problem, search.options.max_moves))
    with search.searching():
        best, cases, starts = best_sites(search, fleet, [sizes[problem.units][1]] if sizes else [])
    near = {
        n: (sized.problem, sized.plan(found))
        for n, (sized, found) in sizes.items()
        if 0 < abs(n - problem.units) < 3
    }
    others = {str(n): case for n, case in near.items()}
    judged = search.judged({"found": (problem, fleet.plan(best))} | cases | others, "found")
    chosen = "found"
    for name in ("steady", "today"):
        is_allowed = name in judged and name in starts and not fleet.rule_violation(starts[name])
        if is_allowed and not search.is_better(judged[chosen], judged[name]):
            chosen = name
    if chosen == "today" and search.is_better(judged["found"], judged["today"]):
        chosen = "found"  # It was the steady plan, between the two, that could not beat today's.
    if not search.meets(judged[chosen][0]):
        enough = (
            str(n) for n in sorted(near) if str(n) in judged and search.meets(judged[str(n)][0])
        )
        chosen = next(enough, chosen)
    result = search.result(judged, chosen, ("today", "steady"))
    if chosen in starts:
        result = replace(result, problem=problem)
    if not sizes:
        return result
    tried = (judged[name][0] for name in ("found", *others) if name in judged)
    shown = {one.problem.units: one for one in tried}
    shown[result.problem.units] = result
    rows = [curve_row(shown[n], search.meets(shown[n])) for n in sorted(shown)]
    return replace(result, min_units=FleetCurve(result.problem.units, False, rows))


def _smallest_fleet(
    search: DaySearch,
) -> Result:
    problem, sizes = search.problem, dict[int, tuple[GivenFleet, Deployment]]()
    check_can_be_resized(problem, search.options)
    if any(priority.units for priority in problem.simulation.priorities):
        raise InputError(
            f"{problem.name}: min_units cannot keep units for a priority. Remove its units."
        )

    def shortfall(units: int) -> float:
        sized = resized(problem, units)
        fleet = GivenFleet(sized, placement_rules(sized, search.options.max_moves))
        local = search.local_search(fleet)
        start = local.repair(Deployment.at(greedy_sites(sized, np.ones((units, 168)))))
        with search.clock.share(0.22), search.clock.aside(f"Trying {counted(units, 'unit')}"):
            sizes[units] = fleet, local.run(start, "")
        return local.shortfall(sizes[units][1])

    fewest = floor(offered_load(problem) / 2) + 1 if problem.when_busy == "queue" else 1
    most = min(int(problem.capacity.sum()), MOST_UNITS)
    possible = range(min(max(fewest, int(problem.required.sum())), most), most + 1)
    with search.searching(), search.clock.share(0.7):
        units = least_size(possible, problem.units, shortfall, search.clock)
    return _best_plan(search, sizes[units][0].problem, sizes)
