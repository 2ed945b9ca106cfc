"""The front door: choose a method, run it, and report on the plan that it finds."""

from collections.abc import Callable
from dataclasses import replace
from typing import Annotated

from pydantic import Field

from runcard.evaluating import evaluated
from runcard.heuristics.ga import solve_by_ga
from runcard.heuristics.paper_ga import Tuning, solve_by_paper_ga
from runcard.models.errors import InputError, suggest
from runcard.models.evaluation import check_exact
from runcard.models.objectives import choose_objective
from runcard.models.placements import placement_rules
from runcard.models.plan import named_plan
from runcard.models.problem import Problem
from runcard.models.settings import Keys, checked
from runcard.models.task import Task
from runcard.models.watch import Progress, Watch
from runcard.result import Result

METHODS = ("auto", "ga", "paper-ga")


class Options(Keys):
    max_moves: Annotated[int, Field(ge=0)] | None = None
    time_limit: Annotated[float, Field(gt=0)] | None = None
    seed: Annotated[int, Field(ge=0)] = 0


def solve(
    problem: Problem,
    *,
    method: str = "auto",
    objective: str | None = None,
    max_moves: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    population: int | None = None,
    generations: int | None = None,
    mutation_rate: float | None = None,
    crossover_rate: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """Choose sites and run cards together. docs/python.md describes the arguments."""
    given = dict(locals())
    options = checked(Options, {key: given[key] for key in Options.model_fields}, "solve")
    tuning = checked(Tuning, {key: given[key] for key in Tuning.model_fields}, "solve")
    if method not in METHODS:
        raise InputError(f'there is no method "{method}". {suggest(str(method), METHODS)}')
    check_exact(problem)
    watch = Watch(options.time_limit, progress)
    aim = choose_objective(problem, objective)
    task = Task(problem, aim, placement_rules(problem, options.max_moves), options.seed, watch)
    with watch.minding_compiles(), watch.catching_interrupt():
        outcome = solve_by_paper_ga(task, tuning) if method == "paper-ga" else solve_by_ga(task)
        result = evaluated(
            problem, named_plan(problem, outcome.best.sites, outcome.best.cards), watch
        )
    method = "ga" if method == "auto" else method
    return replace(
        result,
        method=method,
        status="feasible",
        objective=aim.name,
        value=result.measures[aim.measure],
    )
