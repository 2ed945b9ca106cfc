"""Choose a method, run it, and report on the plan that it finds. The baselines are here too."""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import Any

import numpy as np

from runcard.heuristics.ga import solve_by_ga
from runcard.heuristics.paper_ga import solve_by_paper_ga
from runcard.jobs.evaluate import quickly_evaluated
from runcard.jobs.search.auto import solve_automatically
from runcard.jobs.search.final_check import check_reach, finished
from runcard.jobs.search.first_run import ready_to_prove
from runcard.jobs.search.smallest_fleet import smallest_fleet
from runcard.jobs.search.task import DEFAULT_SECONDS, clock_for, limited_task, task_of
from runcard.jobs.simulate import simulated
from runcard.jobs.validate import cross_checked
from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import suggest
from runcard.models.data.problem import Problem, check_problem
from runcard.models.evaluation.problem_arrays import arrays
from runcard.models.exact.search import solve_by_branching
from runcard.models.options import (
    BaselineOptions,
    Effort,
    Simulating,
    SolveOptions,
    Tuning,
)
from runcard.models.runtime.progress import Clock, Listener
from runcard.models.search.all_placements import MOST_TOY_PLACEMENTS, count_placements
from runcard.models.search.enumeration import has_many_short_cards, solve_by_enumeration
from runcard.models.search.limits import limits_of
from runcard.models.search.objectives import Aim, choose_objective
from runcard.models.search.placements import placement_rules
from runcard.models.search.scores import closest_cards
from runcard.models.search.task import Candidate, Outcome, Task
from runcard.results.notes import (
    BaselineUnfinished,
    NotSimulated,
    SpeedGivenUp,
    SteadyCouldBeSimulated,
    SteadyIsHopeful,
)
from runcard.results.plan import Result


def _solve_by_mip(task: Task, given: Any = None) -> Outcome:
    from runcard.models.mip.loop import solve_by_mip  # Pyomo is slow to import.

    return solve_by_mip(task, given)


MODELS = ("auto", "steady", "simulated")
_CALLS_ON_THE_DAY = 8000

METHODS: dict[str, Callable[..., Outcome]] = {
    "mip": _solve_by_mip,
    "exact": solve_by_branching,
    "enumerate": solve_by_enumeration,
    "ga": solve_by_ga,
    "paper-ga": solve_by_paper_ga,
}


def solve(
    problem: Problem, *, options: SolveOptions, mip: Any = None, progress: Listener | None = None
) -> Result:
    """Choose where the units wait, and each zone's run card, together.

    The objective may also be a function of the `Measures`, which is minimised. A limit by priority
    may be a dict, such as max_p90={"high": 8}. If no plan meets the limits, it raises NoPlanError.

    Args:
        problem: The problem to solve.
        mip: A model from `runcard.models.build_mip`, with any constraints of your own.
    """
    check_problem(problem)
    objective = options.objective
    method = "mip" if mip is not None and options.method == "auto" else options.method
    _check_method(method, options, mip)
    if mip is not None:
        objective = _objective_of(mip, problem, objective)

    def search(task: Task, starts: Sequence[Candidate] = ()) -> tuple[str, Outcome]:
        if method == "auto":
            return solve_automatically(task, starts)
        own: dict[str, list[Any]] = {"mip": [mip], "paper-ga": [options], "ga": [starts]}
        return method, METHODS[method](task, *own.get(method, []))

    on_days = is_on_days(problem, options.model_copy(update={"method": method}))
    if options.work_limit and not on_days:
        raise InputError(
            "a work limit is for searches on simulated days. Add --model simulated, or remove it."
        )
    is_limited = method == "auto" or _may_never_end(problem, method, options.max_moves)
    clock = clock_for(options, progress, DEFAULT_SECONDS if is_limited else None)
    proves = method in ("auto", "exact") and not (on_days or options.closest_first)
    with (
        clock.minding_compiles(),
        clock.catching_interrupt(),
        ready_to_prove(problem, clock) if proves else nullcontext(),
    ):
        if on_days:
            from runcard.jobs.simulated_days.solve import (
                solve_on_days,  # Few runs need its kernels.
            )

            result = solve_on_days(problem, options, clock)
        elif options.min_units:
            result = smallest_fleet(problem, objective, options, clock, search)
        else:
            task = task_of(problem, objective, options, clock)
            fastest = _fastest(task) if _needs_warning(task) else None
            result = finished(task, search, options.engine)
            if fastest:
                note = SpeedGivenUp(task.objective.name, result.measures, fastest.measures)
                result = replace(result, typed_notes=(note, *result.typed_notes))
    if options.max_moves is not None:
        result = replace(result, limits={**(result.limits or {}), "max_moves": options.max_moves})
    if not (on_days or clock.interrupted) and problem.simulation.departures():
        result = with_the_day(result, options, Clock(progress=progress))
    if options.verify and not (on_days or clock.interrupted):
        check = cross_checked(
            result, Effort(seed=options.seed, engine=options.engine), Clock(progress=progress)
        )
        result = replace(result, check=check)
    return result


def _may_never_end(problem: Problem, method: str, max_moves: int | None) -> bool:
    """Whether the method's bound is too loose for it to run with no time limit."""
    is_unequal = method == "mip" and len(set(problem.service_minutes)) > 1
    if is_unequal and count_placements(placement_rules(problem, max_moves)) > MOST_TOY_PLACEMENTS:
        return True
    return method in ("exact", "mip") and has_many_short_cards(problem)


def is_on_days(problem: Problem, options: SolveOptions) -> bool:
    """Whether the search is to be on simulated days, and not in the steady model."""
    model, method, aim = options.model, options.method, options.objective
    if model not in MODELS:
        raise InputError(f'solve has no model "{model}". {suggest(str(model), MODELS)}')
    if model == "simulated" and method != "auto":
        raise InputError(f"{method} is a method of the steady model. Leave it out, or the model.")
    aims = (choose_objective(problem, aim), *(limit.aim for limit in limits_of(options)))
    is_called_for = problem.simulation.optimise or any(one.priority for one in aims)
    return model == "simulated" or (model == method == "auto" and is_called_for)


def with_the_day(result: Result, options: Simulating, clock: Clock) -> Result:
    """A steady plan, with the figures that it has under all that its model leaves out."""
    effort = Effort(
        calls=_CALLS_ON_THE_DAY, replications=10, seed=options.seed, engine=options.engine
    )
    try:
        day = simulated([(result.problem, result.plan)], effort, clock)[0][0]
    except InputError as error:
        return result.with_notes(NotSimulated(str(error)))
    steady, seen = result.measures, day.measures
    is_hopeful = (
        seen.mean_response > 1.05 * steady.mean_response or seen.coverage < steady.coverage - 0.02
    )
    note = SteadyIsHopeful(steady, seen) if is_hopeful else SteadyCouldBeSimulated()
    return replace(result, as_simulated=day).with_notes(note)


def _needs_warning(task: Task) -> bool:
    limited = any(limit.name == "max_response" for limit in task.limits)
    return "_cv" in task.objective.measure and not limited


def _fastest(task: Task) -> Result | None:
    """What a quick search makes of the usual objective."""
    problem, clock = task.problem, task.clock
    usual = replace(task, objective=choose_objective(problem, None), limits=())
    with clock.share(0.15), clock.aside("Finding the fastest plan, to compare with"):
        best = solve_by_ga(usual, quick=problem.units > 6).best
    if best.value == np.inf:
        return None
    return quickly_evaluated(task, best.sites, best.cards)


def _check_method(method: str, options: SolveOptions, mip: Any) -> None:
    if method not in (names := ["auto", *METHODS]):
        raise InputError(f'there is no method "{method}". {suggest(str(method), names)}')
    if (tuned := options.model_fields_set & Tuning.model_fields.keys()) and method != "paper-ga":
        raise InputError(f"{min(tuned)} is for the method paper-ga alone.")
    if mip is not None and method != "mip":
        raise InputError(f"{method} cannot take a Pyomo model. Use the method mip.")
    if mip is not None and options.min_units:
        raise InputError("a Pyomo model has one fleet size, so it cannot take min_units.")
    if options.closest_first and method not in ("auto", "enumerate", "ga"):
        raise InputError(f"{method} cannot keep to closest-first cards. Use enumerate or ga.")


def _objective_of(mip: Any, problem: Problem, asked: Aim | None) -> str:
    """The model's own objective, if it is a model of this problem."""
    if not hasattr(mip, "origin"):
        raise InputError("mip: give a model from runcard.models.build_mip(problem).")
    built = mip.origin.task

    def facts(one: Problem) -> list[Any]:
        return [one.zones, one.sites, one.capacity, one.required, one.existing, *arrays(one)]

    if not all(map(np.array_equal, facts(built.problem), facts(problem))):
        raise InputError("mip: the model was built from another problem. Build it from this one.")
    if asked not in (None, built.objective.name):
        raise InputError(f"mip: the model's objective is {built.objective.name}. Build it again.")
    return built.objective.name


def baselines(
    problem: Problem, *, options: BaselineOptions, progress: Listener | None = None
) -> dict[str, Result]:
    """Find the p-median, maximal covering and MEXCLP plans, with closest-first run cards.

    Args:
        problem: The problem to find them for.
    """
    from runcard.heuristics.baselines import BASELINES, solve_baseline  # It brings in Pyomo.

    task, results = limited_task(problem, None, options, progress), {}
    with task.clock.minding_compiles():
        for done, name in enumerate(reversed(BASELINES)):
            with task.clock.share(1 / (len(BASELINES) - done)):
                sites, solved = solve_baseline(task, name)
            cards = closest_cards(task.data, sites)
            check_reach(problem, cards, f"the {name} plan")
            result = quickly_evaluated(task, sites, cards)
            results[name] = result if solved else result.with_notes(BaselineUnfinished(name))
    return {name: results[name] for name in BASELINES}
