"""Quick placements under models with no queue in them.

In each, a zone pays a weight times its cheapest unit's cost, another times its second cheapest's,
and so on. The p-median, maximal covering and MEXCLP models are all of this form.
"""

from typing import NamedTuple

import numpy as np

from runcard.models.evaluation.response_times import SLACK_MINUTES
from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.runtime.kernels import kernel
from runcard.models.search.placements import destinations, in_order, place, shuffled_places
from runcard.models.search.task import Task


class Median(NamedTuple):
    costs: Floats  # (sites, zones), with each zone's share of the calls in them.
    weights: Floats  # (ranks,)


def p_median(task: Task) -> Median:
    minutes = task.data.minutes
    unreachable = 1e3 * (1 + minutes.max(initial=0, where=minutes < np.inf))
    return Median(np.minimum(minutes, unreachable) * task.data.share, np.ones(1))


def maximal_covering(task: Task) -> Median:
    data = task.data
    return Median((data.minutes <= data.threshold + SLACK_MINUTES) * -data.share, np.ones(1))


def when_busy(task: Task, median: Median, negligible: float = 0.02) -> Median:
    """The same if each unit is busy, whatever the others do, with the utilisation as its chance."""
    busy = min(task.problem.utilisation, 0.99)
    reached = busy ** np.arange(task.problem.units)
    return Median(median.costs, (1 - busy) * reached[reached >= negligible])


def first_placements(task: Task, rng: np.random.Generator) -> list[Ints]:
    """By expected response, by MEXCLP, and by the p-median."""
    sites = place(task.rules, shuffled_places(task.rules, rng))
    nearest, covering = p_median(task), maximal_covering(task)
    expected = when_busy(task, nearest)
    found = [settled(task, sites, expected)]
    return found + [
        settled(task, found[0], one, expected) for one in (when_busy(task, covering), nearest)
    ]


def settled(task: Task, start: Ints, *medians: Median) -> Ints:
    """Put each unit in turn where it does most good, until none moves. Later medians break ties."""
    sites, unmoved, turn = start.copy(), 0, 0
    while unmoved < len(sites) and not task.clock.expired:
        unit, unmoved, turn = turn % len(sites), unmoved + 1, turn + 1
        options = np.append(sites[unit], destinations(task.rules, sites, unit))
        for costs, weights in medians:
            others = np.sort(costs[np.delete(sites, unit)], axis=0)[: len(weights)]
            totals = _totals_with(costs, weights, others, options)
            options = options[totals <= totals.min() + 1e-12 * abs(totals.min())]
        if options[0] != sites[unit]:
            sites[unit], unmoved = options[0], 1 if turn < 50 * len(sites) else unmoved
    return in_order(task.rules, sites)


@kernel
def _totals_with(costs: Floats, weights: Floats, others: Floats, options: Ints) -> Floats:
    """The total with one more unit at each option. `others` is (ranks, zones), cheapest first."""
    totals = np.zeros(len(options))
    for at in range(len(options)):
        cost = costs[options[at]]
        for rank in range(len(weights)):
            total = 0.0
            for zone in range(len(cost)):
                pushed = max(cost[zone], others[rank - 1, zone]) if rank else cost[zone]
                total += min(pushed, others[rank, zone]) if rank < len(others) else pushed
            totals[at] += weights[rank] * total
    return totals
