"""The trade-off between two objectives."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from runcard.heuristics.tradeoffs import Point, trade_off, undominated
from runcard.jobs.evaluate import quickly_evaluated
from runcard.jobs.search.final_check import meets_limits
from runcard.jobs.search.task import limited_task
from runcard.models.checks.errors import InputError, NoPlanError
from runcard.models.data.plan import card_length
from runcard.models.data.problem import Problem
from runcard.models.options import FrontierOptions
from runcard.models.runtime.progress import Listener
from runcard.models.search.objectives import Aim, Objective, choose_objective
from runcard.models.search.task import Task
from runcard.results.plan import Result
from runcard.results.studies import Frontier


def frontier(
    problem: Problem,
    objectives: Sequence[Aim] = ("response", "coverage"),
    *,
    options: FrontierOptions,
    progress: Listener | None = None,
) -> Frontier:
    """Find the plans that no other beats on both of two objectives.

    Args:
        problem: The problem to find them for.
        objectives: Two of the objectives that `solve` takes.
    """
    count = options.points
    if not isinstance(objectives, list | tuple) or len(objectives) != 2 or len({*objectives}) < 2:
        raise InputError("a frontier needs two different objectives, such as response,coverage.")
    task = limited_task(problem, objectives[0], options, progress)
    second = choose_objective(problem, objectives[1])
    with task.clock.minding_compiles(), task.clock.catching_interrupt():
        with task.clock.share(0.3):
            plain, _ = trade_off(replace(task, closest_first=True), second, count)
        with task.clock.share(0.95):
            found, complete = trade_off(task, second, count, plain)
        plans, closest_first = (_measured(task, second, points) for points in (found, plain))
    if not plans:
        what = " and ".join(map(str, task.limits)) or "the need to reach every zone"
        start = "no plan meets" if complete else "no plan was found that meets"
        if complete:
            what += f" among those with {card_length(problem)}"
        raise NoPlanError(f"{start} {what}. To see how near one comes, use solve.", complete)
    return Frontier(plans, closest_first, complete, (task.objective, second))


def _measured(task: Task, second: Objective, points: list[Point]) -> tuple[Result, ...]:
    """Measure the frontier's plans and drop the beaten, as the search's model may be rougher."""
    results = [quickly_evaluated(task, point.sites, point.cards) for point in points]
    results = [result for result in results if meets_limits(task, result)]
    values = [
        [
            *(aim.sign * aim.of(result.measures) for aim in (task.objective, second)),
            result.measures.mean_response,
        ]
        for result in results
    ]
    return tuple(results[row] for row in undominated(np.array(values).reshape(-1, 3)))
