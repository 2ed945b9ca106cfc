"""A measure that averages over calls, as a price on each thing that can happen to a call."""

from typing import NamedTuple

import numpy as np
from numba import types

from runcard.models.evaluation.formulas import (
    COVERAGE,
    LOST,
    MEAN_RESPONSE,
    MEAN_RESPONSE_ALL,
    MEAN_RESPONSE_PAPER,
)
from runcard.models.evaluation.problem_arrays import Arrays
from runcard.models.hypercube.subsets import sum_of
from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.runtime.kernels import MATRIX, NUMBER, late_kernel


class Prices(NamedTuple):
    minute: float  # Of response.
    covered: float  # For a response within the threshold.
    lost: float  # For a call lost while some unit is free.
    all_busy: float  # For a call that finds every unit busy, apart from its response if it waits.
    waiting: float  # How many times over that response counts.


@late_kernel(types.NamedUniTuple(NUMBER, 5, Prices))
def prices_for(data: Arrays, column: int, value: float) -> Prices:
    """Prices at which a plan that beats `value` is one whose mean price is below `value`.

    A mean over some of the calls is a ratio. Pricing the others at `value` makes it linear. A
    queue is priced into the state with every unit busy, which stands for all the queue's states.
    """
    if column == LOST:
        return Prices(0.0, 0.0, 1.0, 0.0 if data.wait else 1.0, 0.0)
    if column == MEAN_RESPONSE_PAPER:
        return Prices(1.0, 0.0, 0.0, value, 0.0)
    minute, covered = (0.0, -1.0) if column == COVERAGE else (1.0, 0.0)
    if data.wait:
        states = 1 / (1 - data.queue_load)
        return Prices(minute, covered, 0.0, value * (1 - states), states)
    lost = data.outside if column == MEAN_RESPONSE_ALL else value * (column == MEAN_RESPONSE)
    return Prices(minute, covered, lost, lost, 0.0)


@late_kernel(NUMBER)
def all_busy_price(data: Arrays, sites: Ints, prices: Prices) -> float:
    response = 0.0
    for unit in range(len(sites) if prices.waiting else 0):
        for zone in range(len(data.share)):
            price = prices.minute * (data.wait + data.minutes[sites[unit], zone])
            price += prices.covered * data.covered_waiting[sites[unit], zone]
            response += data.service[unit] * data.share[zone] * price
    return prices.all_busy + prices.waiting * response / sum_of(data.service)


@late_kernel(MATRIX)
def dispatch_costs(data: Arrays, sites: Ints, prices: Prices) -> Floats:
    """(units + 1, zones): the price of sending each unit to each zone, and last of sending none."""
    units, zones = len(sites), len(data.share)
    costs = np.empty((units + 1, zones))
    for unit in range(units):
        minutes, covered = data.minutes[sites[unit]], data.covered[sites[unit]]
        for zone in range(zones):
            cost = prices.minute * minutes[zone] + prices.covered * covered[zone]
            costs[unit, zone] = cost if minutes[zone] < np.inf else np.inf
    for zone in range(zones):
        costs[units, zone] = prices.lost
    return costs
