"""From a search's best plan to a result: measured afresh, and held to its limits and its bound."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from math import inf, isfinite
from typing import Any

import numpy as np

from runcard.heuristics.simulated.greedy_sites import matched_to_shifts
from runcard.jobs.evaluate import evaluated
from runcard.jobs.simulate import simulated_after_a_search
from runcard.models.checks.errors import NoPlanError
from runcard.models.checks.phrases import some
from runcard.models.data.case import found_plan
from runcard.models.data.fleet import crews_today
from runcard.models.data.measures import label_of
from runcard.models.data.plan import Plan, card_length
from runcard.models.data.problem import Problem, without_conditions
from runcard.models.evaluation.plan_measures import exact_refusal
from runcard.models.hypercube.steady_state import seconds_needed
from runcard.models.options import Effort, Simulating
from runcard.models.runtime.array_types import Cards
from runcard.models.runtime.progress import Clock, relative_gap
from runcard.models.search.limits import Limit
from runcard.models.search.quick_bounds import is_ruled_out, quick_bounds
from runcard.models.search.task import Outcome, Task
from runcard.results.notes import Interrupted, OutOfTime, ShorterCardsMayCover, TooLargeToSolve
from runcard.results.plan import Result
from runcard.results.plan_facts import left_out

# Gives the name of the method that it ran, and that method's outcome.
Search = Callable[[Task], tuple[str, Outcome]]

_PROVERS = ("exact", "mip", "enumerate")
_SIMULATED_SECONDS = 7.0
_REPLICATIONS, _CALLS = 40, 50_000


def finished(task: Task, search: Search, engine: Any = None) -> Result:
    """Search, keeping back the time that measuring the plan will take."""
    clock, units = task.clock, task.problem.units
    exactly = _is_affordable(task, clock.left / 3)
    kept_back = seconds_needed(units) if exactly else min(clock.left / 4, _SIMULATED_SECONDS)
    with clock.until(clock.deadline - min(kept_back, clock.left / 3)):
        method, outcome = search(task)
        cut_short = clock.expired
    if method in _PROVERS and not task.closest_first:
        outcome = _with_quick_bound(task, outcome)
    check_reach(task.problem, outcome.best.cards, "the best plan found", outcome.bound == inf)
    sites, cards = outcome.best.sites, outcome.best.cards
    if crews_today(task.problem):
        sites, cards = matched_to_shifts(task.problem, sites, cards)
    plan = found_plan(task.problem, sites, cards)
    if exactly and (not clock.interrupted or _is_affordable(task, 2)):
        result = evaluated(task.problem, plan, clock, "exact")
    else:
        result = simulated_as_modelled(
            task.problem, plan, Simulating(seed=task.seed, engine=engine), clock
        )
    result = _with_standing(task, method, outcome, result)
    if cut_short and result.status != "optimal":
        note = Interrupted() if clock.interrupted else OutOfTime()
        result = result.with_notes(note)
    if not meets_limits(task, result):
        raise missed(task.limits, result, outcome.bound == inf or is_ruled_out(task))
    return result


def _with_quick_bound(task: Task, outcome: Outcome) -> Outcome:
    """A proof that was cut short may not have got as far."""
    own = -inf if outcome.bound is None else outcome.bound
    if own >= task.enough(outcome.best.value) or (quick := quick_bounds(task).best) is None:
        return outcome
    return replace(outcome, bound=max(own, quick))


def _is_affordable(task: Task, seconds: float) -> bool:
    units = task.problem.units
    return task.model == "exact" or (not exact_refusal(units) and seconds_needed(units) < seconds)


def simulated_as_modelled(
    problem: Problem, plan: Plan, options: Simulating, clock: Clock
) -> Result:
    """Simulate under the hypercube's assumptions, as the search was, on calls that it never saw."""
    effort = Effort(
        calls=_CALLS, replications=_REPLICATIONS, seed=options.seed, engine=options.engine
    )
    if clock.left <= 3:
        effort = effort.model_copy(
            update={"calls": _CALLS // 5, "replications": 5 * _REPLICATIONS, "workers": 1}
        )
    with clock.until(clock.deadline - min(clock.left / 8, 0.6)):
        result = simulated_after_a_search([(without_conditions(problem), plan)], effort, clock)[0][
            0
        ]
    return replace(result, problem=problem).with_notes(TooLargeToSolve(), *left_out(problem))


def _with_standing(task: Task, method: str, outcome: Outcome, result: Result) -> Result:
    """It is optimal only if the bound is within the gap of its exact value."""
    value, sign = task.objective.of(result.measures), task.objective.sign
    exact = result.model == "exact"
    bound = None
    if outcome.bound is not None and isfinite(outcome.bound) and meets_limits(task, result):
        if exact and outcome.bound > sign * value + 1e-6 * (1 + abs(value)):
            raise RuntimeError("A bound has come out better than a plan. Please report this fault.")
        if exact or outcome.bound < sign * value:
            bound = sign * min(float(outcome.bound), sign * value)
    gap = relative_gap(value, bound)
    proved = exact and gap is not None and gap <= max(task.gap, 1e-9)
    caveats = [ShorterCardsMayCover()] if bound is not None and _gains_by_refusing(task) else []
    return replace(
        result,
        method=method,
        status="optimal" if proved else "feasible",
        objective=task.objective.name,
        value=value,
        bound=bound,
        limits={limit.name: limit.value for limit in task.limits},
        constraints=outcome.constraints,
        typed_notes=(*result.typed_notes, *outcome.notes, *caveats),
    )


def _gains_by_refusing(task: Task) -> bool:
    """Whether keeping a unit back from calls that it cannot reach in time could raise coverage."""
    problem = task.problem
    is_coverage = task.objective.measure in ("coverage", "coverage_paper")
    can_refuse = problem.backup > 1 and problem.when_busy == "lost"
    return is_coverage and can_refuse and bool((task.data.covered < 1).any())


def meets_limits(task: Task, result: Result) -> bool:
    return all(limit.is_met(result.measures) for limit in task.limits)


def missed(limits: Sequence[Limit], nearest: Result, proved: bool, fleet: str = "") -> NoPlanError:
    wanted = " and ".join(map(str, limits))
    among = f" among those with {card_length(nearest.problem)}" if proved else ""
    start = f"no plan meets {wanted}" if proved else f"no plan was found that meets {wanted}"
    reached = "; ".join(
        f"{label_of(limit.aim.measure).lower()} {limit.aim.of(nearest.measures):.6g}"
        for limit in limits
    )
    full = nearest.problem.units == int(nearest.problem.capacity.sum())
    others = ["make room for more units"] if full else (["add units"] if not fleet else [])
    others += ["allow more time"] if not proved and not fleet else []
    remedy = ", or ".join(["Ease the limit", *others]) + "."
    message = f"{start}{among}{fleet}. The nearest found has: {reached} ({nearest.model}). {remedy}"
    return NoPlanError(message, proved, replace(nearest, method=None, status=None))


def check_reach(problem: Problem, cards: Cards, plan: str, proved: bool = False) -> None:
    if stranded := [problem.zones[row] for row in np.flatnonzero(cards[:, 0] < 0)]:
        raise NoPlanError(
            f"in {plan}, no unit can reach zone {some(stranded)}. Add units, or travel times.",
            proved,
        )
