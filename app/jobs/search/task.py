"""From a caller's arguments to the task that a search is given."""

from runcard.models.checks.errors import InputError
from runcard.models.data.problem import Problem, check_problem
from runcard.models.evaluation.plan_measures import check_queue
from runcard.models.options import SearchOptions
from runcard.models.runtime.progress import Clock, Listener, WorkClock
from runcard.models.search.limits import limits_of
from runcard.models.search.objectives import Aim, choose_objective
from runcard.models.search.placements import placement_rules
from runcard.models.search.task import Task, search_model

DEFAULT_SECONDS = 60.0
LOCAL_SEARCH = "local-search"  # The method of a result that was found on simulated days.


def clock_for(
    options: SearchOptions, progress: Listener | None, seconds: float | None = DEFAULT_SECONDS
) -> Clock:
    """The clock that ends a search. `seconds` is its limit if the options give none."""
    if options.work_limit and options.time_limit:
        raise InputError("give either a time limit or a work limit, and not both.")
    if options.work_limit:
        return WorkClock(options.work_limit, progress)
    return Clock(options.time_limit or seconds, progress)


def task_of(problem: Problem, objective: Aim | None, options: SearchOptions, clock: Clock) -> Task:
    aim = choose_objective(problem, objective)
    for one in (aim, *(limit.aim for limit in limits_of(options))):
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
        limits_of(options),
        search_model(problem.units),
    )


def limited_task(
    problem: Problem, objective: Aim | None, options: SearchOptions, progress: Listener | None
) -> Task:
    """With a clock of its own, which has the usual limit unless the options give one."""
    check_problem(problem)
    return task_of(problem, objective, options, clock_for(options, progress))
