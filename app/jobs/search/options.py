"""From a caller's arguments to the task that a search is given."""

from typing import Annotated

from pydantic import Field

from runcard.models.checks.errors import InputError
from runcard.models.data.problem import Problem, check_problem
from runcard.models.evaluation.plan_measures import check_queue
from runcard.models.runtime.progress import Clock, Listener, WorkClock
from runcard.models.search.limits import LimitKeys
from runcard.models.search.objectives import Aim, choose_objective
from runcard.models.search.placements import placement_rules
from runcard.models.search.task import Task, search_model

DEFAULT_SECONDS = 60.0
LOCAL_SEARCH = "local-search"  # The method of a result that was found on simulated days.


class Options(LimitKeys):
    max_moves: Annotated[int, Field(ge=0)] | None = None
    time_limit: Annotated[float, Field(gt=0)] | None = None
    work_limit: Annotated[float, Field(gt=0)] | None = None
    gap: Annotated[float, Field(ge=0, lt=1)] = 1e-4
    seed: Annotated[int, Field(ge=0)] = 0
    closest_first: bool = False
    min_units: bool = False
    verify: bool = False

    def clock(self, progress: Listener | None, seconds: float | None = DEFAULT_SECONDS) -> Clock:
        """The clock that ends the search. `seconds` is its limit if the options give none."""
        if self.work_limit and self.time_limit:
            raise InputError("give either a time limit or a work limit, and not both.")
        if self.work_limit:
            return WorkClock(self.work_limit, progress)
        return Clock(self.time_limit or seconds, progress)


def task_of(problem: Problem, objective: Aim | None, options: Options, clock: Clock) -> Task:
    aim = choose_objective(problem, objective)
    for one in (aim, *(limit.aim for limit in options.limits())):
        if one.priority:
            raise InputError(
                f"the steady model treats all calls alike, so it cannot aim at priority "
                f'"{one.priority}". Use solve with --model simulated.'
            )
    check_queue(problem)
    return Task(
        problem,
        aim,
        placement_rules(problem, options.max_moves),
        options.gap,
        options.seed,
        options.closest_first,
        clock,
        options.limits(),
        search_model(problem.units),
    )


def limited_task(
    problem: Problem, objective: Aim | None, options: Options, progress: Listener | None
) -> Task:
    """With a clock of its own, which has the usual limit unless the options give one."""
    check_problem(problem)
    return task_of(problem, objective, options, options.clock(progress))
