"""Bounds on every plan that cost little at any size."""

from dataclasses import replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from runcard.models.evaluation.erlang import busy_levels, loss_is_fixed
from runcard.models.evaluation.formulas import (
    COVERAGE,
    LOST,
    MEAN_RESPONSE,
    MEAN_RESPONSE_ALL,
    MEAN_RESPONSE_PAPER,
)
from runcard.models.search.median_bound import median_bounds
from runcard.models.search.scores import column_of
from runcard.models.search.site_bound import Cut, SiteBound
from runcard.models.search.task import Task

_MEANS = (COVERAGE, MEAN_RESPONSE, MEAN_RESPONSE_ALL, MEAN_RESPONSE_PAPER)
_made: WeakKeyDictionary[Task, "QuickBounds"] = WeakKeyDictionary()


def quick_bounds(task: Task) -> "QuickBounds":
    """On the task's objective. Each is worked out once."""
    if task not in _made:
        _made[task] = QuickBounds(replace(task), task.column)  # A copy, so that the key can go.
    return _made[task]


def is_ruled_out(task: Task) -> bool:
    """Whether a quick bound shows that no plan can meet some limit."""
    for limit in task.limits:
        cap = limit.cap + 1e-9
        bounds = QuickBounds(task, column_of(limit.aim), cap)
        if bounds.median is not None and (
            bounds.median > cap or (bounds.cut and bounds.cut.bound > cap)
        ):
            return True
    return False


class QuickBounds:
    """On one measure, signed so that less is better. They stop once they are over `enough`."""

    def __init__(self, task: Task, column: int, enough: float = np.inf) -> None:
        self._task, self._column, self._enough = task, column, enough
        data = task.data
        self._costs = -data.covered if column == COVERAGE else data.minutes
        self._open = self._costs[task.rules.capacity > 0]
        self._lost = 0.0 if column == COVERAGE else data.outside
        self._is_queued = data.wait > 0 and column != MEAN_RESPONSE_PAPER
        self._counts_lost = column in (COVERAGE, MEAN_RESPONSE_ALL) and not self._is_queued

    @property
    def best(self) -> float | None:
        return self.median if self.cut is None else max(self.cut.bound, self.median or 0.0)

    @cached_property
    def median(self) -> float | None:
        """While k units are free, calls fare no better than under the best k sites."""
        problem, data, costs = self._task.problem, self._task.data, self._open
        if self._column == LOST:
            # No way of sending equal units loses fewer calls than sending any that is free.
            equal = len(set(problem.service_minutes)) == 1
            return float(busy_levels(problem)[-1]) if equal and not data.wait else None
        if self._column not in _MEANS:
            return None
        if loss_is_fixed(problem):
            answered = busy_levels(problem)[-2::-1]  # By the number of units free, from 1.
            offset, scale = self._from_answered()
            return offset + scale * float(answered @ median_bounds(costs * data.share, answered))
        if self._counts_lost:
            costs = np.minimum(costs, self._lost)
        elif problem.backup < problem.units or not np.isfinite(costs).all():
            return None  # Zones lose different shares of their calls, so the weights are unknown.
        return float(median_bounds(costs * data.share, np.eye(problem.units)[-1])[-1])

    @cached_property
    def by_site(self) -> SiteBound | None:
        if self._column in _MEANS and loss_is_fixed(self._task.problem):
            return SiteBound(self._task, self._costs, *self._from_answered())
        return None

    @cached_property
    def cut(self) -> Cut | None:
        return self.by_site.for_every_plan(self._enough) if self.by_site else None

    def _from_answered(self) -> tuple[float, float]:
        """An offset and a scale that take the cost of the calls answered at once to the measure."""
        data, full = self._task.data, float(busy_levels(self._task.problem)[-1])
        answered = float(busy_levels(self._task.problem)[:-1].sum())
        if not self._is_queued:
            return (full * self._lost, 1.0) if self._counts_lost else (0.0, 1 / answered)
        # A call that waits has no choice of unit, so it fares no better than from the best site.
        waiting = full / (1 - data.queue_load)
        least = float((self._open @ data.share).min()) + (self._column != COVERAGE) * data.wait
        return waiting * least / (answered + waiting), 1 / (answered + waiting)
