"""From a caller's arguments to the task that a search is given."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any

from pydantic import Field

from runcard.models.checks.keys import checked
from runcard.models.data.problem import Problem, check_problem
from runcard.models.evaluation.plan_measures import check_queue
from runcard.models.runtime.progress import Clock, Progress
from runcard.models.search.limits import LimitKeys
from runcard.models.search.objectives import Aim, choose_objective
from runcard.models.search.placements import placement_rules
from runcard.models.search.task import Task, search_model

DEFAULT_SECONDS = 60.0


class Options(LimitKeys):
    max_moves: Annotated[int, Field(ge=0)] | None = None
    time_limit: Annotated[float, Field(gt=0)] | None = None
    gap: Annotated[float, Field(ge=0, lt=1)] = 1e-4
    seed: Annotated[int, Field(ge=0)] = 0
    closest_first: bool = False
    min_units: bool = False
    verify: bool = False


def options_of(job: str, arguments: Mapping[str, Any]) -> Options:
    return checked(Options, {key: arguments.get(key) for key in Options.model_fields}, job)


def task_for(
    job: str,
    problem: Problem,
    objective: Aim | None,
    arguments: Mapping[str, Any],
    progress: Callable[[Progress], None] | None,
    default_seconds: float | None,
) -> Task:
    check_problem(problem)
    options = options_of(job, arguments)
    return task_of(
        problem, objective, options, Clock(options.time_limit or default_seconds, progress)
    )


def task_of(problem: Problem, objective: Aim | None, options: Options, clock: Clock) -> Task:
    check_queue(problem)
    return Task(
        problem,
        choose_objective(problem, objective),
        placement_rules(problem, options.max_moves),
        options.gap,
        options.seed,
        options.closest_first,
        clock,
        options.limits(),
        search_model(problem.units),
    )
