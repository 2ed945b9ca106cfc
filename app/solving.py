"""The front door: choose a method, run it, and report on the plan that it finds."""

from collections.abc import Callable
from dataclasses import replace
from math import isfinite
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from runcard.auto import DEFAULT_SECONDS, solve_automatically
from runcard.evaluating import evaluated
from runcard.heuristics.ga import solve_by_ga
from runcard.heuristics.paper_ga import Tuning, solve_by_paper_ga
from runcard.models.arrays import arrays
from runcard.models.enumeration import solve_by_enumeration
from runcard.models.errors import InputError, suggest
from runcard.models.evaluation import check_exact, check_queue
from runcard.models.exact.search import solve_by_branching
from runcard.models.objectives import choose_objective
from runcard.models.placements import placement_rules
from runcard.models.plan import named_plan
from runcard.models.problem import Problem, check_problem
from runcard.models.settings import Keys, checked
from runcard.models.task import Outcome, Task
from runcard.models.watch import Progress, Watch, relative_gap
from runcard.result import Result


class Options(Keys):
    max_moves: Annotated[int, Field(ge=0)] | None = None
    time_limit: Annotated[float, Field(gt=0)] | None = None
    gap: Annotated[float, Field(ge=0, lt=1)] = 1e-4
    seed: Annotated[int, Field(ge=0)] = 0
    closest_first: bool = False
    verify: bool = False


def _solve_by_mip(task: Task, given: Any = None) -> Outcome:
    from runcard.models.mip.loop import solve_by_mip  # Pyomo is slow to import.

    return solve_by_mip(task, given)


METHODS: dict[str, Callable[..., Outcome]] = {
    "mip": _solve_by_mip,
    "exact": solve_by_branching,
    "enumerate": solve_by_enumeration,
    "ga": solve_by_ga,
    "paper-ga": solve_by_paper_ga,
}


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    objective: str | None = None,
    max_moves: int | None = None,
    time_limit: float | None = None,
    gap: float = 1e-4,
    seed: int = 0,
    closest_first: bool = False,
    verify: bool = False,
    mip: Any = None,
    population: int | None = None,
    generations: int | None = None,
    mutation_rate: float | None = None,
    crossover_rate: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Choose sites and run cards together. docs/python.md describes the arguments."""
    given = dict(locals())
    check_problem(problem)
    options = checked(Options, {key: given[key] for key in Options.model_fields}, "solve")
    tuning = checked(Tuning, {key: given[key] for key in Tuning.model_fields}, "solve")
    method = "mip" if mip is not None and method == "auto" else method
    _check_method(method, options, tuning, mip)
    check_exact(problem)
    check_queue(problem)
    if mip is not None:
        objective = _objective_of(mip, problem, objective)
    watch = Watch(options.time_limit or (DEFAULT_SECONDS if method == "auto" else None), progress)
    task = Task(
        problem,
        choose_objective(problem, objective),
        placement_rules(problem, options.max_moves),
        options.gap,
        options.seed,
        options.closest_first,
        watch,
    )
    with watch.minding_compiles(), watch.catching_interrupt():
        if method == "auto":
            method, outcome = solve_automatically(task)
        else:
            own = {"mip": [mip], "paper-ga": [tuning]}.get(method, [])
            outcome = METHODS[method](task, *own)
        result = _reported(task, method, outcome)
    if options.verify and not watch.interrupted:
        from runcard.validating import validate

        result = replace(result, check=validate(problem, result.plan, seed=seed, progress=progress))
    return result


def _check_method(method: str, options: Options, tuning: Tuning, mip: Any) -> None:
    if method not in (names := ["auto", *METHODS]):
        raise InputError(f'there is no method "{method}". {suggest(str(method), names)}')
    if tuning.model_fields_set and method != "paper-ga":
        raise InputError(f"{min(tuning.model_fields_set)} is for the method paper-ga alone.")
    if mip is not None and method != "mip":
        raise InputError(f"{method} cannot take a Pyomo model. Use the method mip.")
    if options.closest_first and method not in ("auto", "enumerate", "ga"):
        raise InputError(f"{method} cannot keep to closest-first cards. Use enumerate or ga.")


def _objective_of(mip: Any, problem: Problem, asked: str | None) -> str:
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


def _reported(task: Task, method: str, outcome: Outcome) -> Result:
    """The plan is measured afresh, and is optimal only if the bound is within the gap of that."""
    plan = named_plan(task.problem, outcome.best.sites, outcome.best.cards)
    result = evaluated(task.problem, plan, task.watch)
    value, sign = result.measures[task.objective.measure], task.goal.sign
    bound = None
    if outcome.bound is not None and isfinite(outcome.bound):
        if outcome.bound > sign * value + 1e-6 * (1 + abs(value)):
            raise RuntimeError("A bound has come out better than a plan. Please report this fault.")
        bound = sign * min(float(outcome.bound), sign * value)
    gap = relative_gap(value, bound)
    proved = gap is not None and gap <= max(task.gap, 1e-9)
    notes = [*result.notes, *outcome.notes]
    if task.watch.expired and not proved:
        notes.append(f"Stopped {'by Ctrl-C' if task.watch.interrupted else 'at the time limit'}.")
    return replace(
        result,
        method=method,
        status="optimal" if proved else "feasible",
        objective=task.objective.name,
        value=value,
        bound=bound,
        notes=tuple(notes),
    )
