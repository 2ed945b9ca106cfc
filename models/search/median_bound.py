"""A bound on every plan that costs little at any size."""

import numpy as np

from runcard.models.evaluation.erlang import busy_levels, loss_is_fixed
from runcard.models.evaluation.formulas import (
    COVERAGE,
    LOST,
    MEAN_RESPONSE,
    MEAN_RESPONSE_ALL,
    MEAN_RESPONSE_PAPER,
)
from runcard.models.runtime.array_types import Floats
from runcard.models.search.scores import column_of
from runcard.models.search.task import Task

# In passes over one zone-site pair: about half a second.
_EFFORT = 2e8


def median_bound(task: Task) -> float | None:
    """While k units are free, calls fare no better than under the best k sites: a k-median."""
    return _bound(task, task.column)


def is_ruled_out(task: Task) -> bool:
    """Whether a cheap bound shows that no plan can meet some limit."""
    bounds = ((_bound(task, column_of(limit.aim)), limit.cap) for limit in task.limits)
    return any(bound is not None and bound > cap + 1e-9 for bound, cap in bounds)


def _bound(task: Task, column: int) -> float | None:
    problem, data = task.problem, task.data
    usable = task.rules.capacity > 0
    if column == LOST:
        # No way of sending equal units loses fewer calls than sending one whenever one is free.
        equal = len(set(problem.service_minutes)) == 1
        return float(busy_levels(problem)[-1]) if equal and not data.wait else None
    if column == COVERAGE:
        costs, lost = -data.covered[usable], 0.0
    elif column in (MEAN_RESPONSE, MEAN_RESPONSE_ALL, MEAN_RESPONSE_PAPER):
        costs, lost = data.minutes[usable], data.outside
    else:
        return None
    queued = data.wait > 0 and column != MEAN_RESPONSE_PAPER
    over_all_calls = column in (COVERAGE, MEAN_RESPONSE_ALL) and not queued
    if loss_is_fixed(problem):
        levels = busy_levels(problem)
        answered = levels[-2::-1]  # By the number of units free, from 1.
        medians = _median_bounds(costs * data.share, answered)
        total = float(answered @ medians)
        if queued:  # A call that waits has no choice of unit, like one that finds one free.
            waiting = levels[-1] / (1 - data.queue_load)
            total += waiting * (medians[0] + (column != COVERAGE) * data.wait)
            return total / (answered.sum() + waiting)
        return total + levels[-1] * lost if over_all_calls else total / answered.sum()
    if over_all_calls:
        costs = np.minimum(costs, lost)
    elif problem.backup < problem.units or not np.isfinite(costs).all():
        # Zones lose different shares of their calls, so the mean's weights are unknown.
        return None
    return float(_median_bounds(costs * data.share, np.eye(problem.units)[-1])[-1])


def _median_bounds(costs: Floats, weights: Floats) -> Floats:
    """For k = 1, 2 and on, a lower bound on the k-median of `costs`, which is (sites, zones).

    Any price for each zone gives a bound for every k (Lagrangian relaxation). Subgradient steps
    tune the prices for the values of k that carry weight.
    """
    sizes = np.minimum(np.arange(1, len(weights) + 1), len(costs))
    prices = costs.min(axis=0)
    bounds = np.full(len(weights), prices.sum())
    steps = min(int(_EFFORT / costs.size), 1200)
    shares = np.cumsum(weights) / weights.sum()
    targets = np.unique(sizes[np.searchsorted(shares, [0.02, 0.1, 0.3, 0.5, 0.7, 0.9])])
    for size in targets[::-1]:
        upper, pace, record, stalled = np.inf, 1.0, -np.inf, 0
        for _ in range(steps // len(targets)):
            savings = np.minimum(costs - prices, 0).sum(axis=1)
            order = np.argsort(savings)
            values = prices.sum() + np.cumsum(savings[order])
            bounds = np.maximum(bounds, values[sizes - 1])
            chosen, value = costs[order[:size]], values[size - 1]
            upper = min(upper, chosen.min(axis=0).sum())
            slope = 1 - (chosen < prices).sum(axis=0)
            if upper - value < 1e-4 * abs(upper) or not slope.any():
                break
            record, stalled = (value, 0) if value > record else (record, stalled + 1)
            if stalled == 6:
                pace, stalled = pace / 2, 0
            prices = prices + pace * (upper - value) / (slope @ slope) * slope
    return bounds
