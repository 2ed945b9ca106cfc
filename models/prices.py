"""A measure that averages over calls, as a price on each thing that can happen to a call."""

from typing import NamedTuple

import numpy as np

from runcard.models.arrays import Arrays
from runcard.models.compiled import kernel
from runcard.models.formulas import (
    COVERAGE,
    COVERAGE_PAPER,
    LOST,
    MEAN_RESPONSE,
    MEAN_RESPONSE_ALL,
    MEAN_RESPONSE_PAPER,
)
from runcard.models.types import Floats, Ints


class Prices(NamedTuple):
    minute: float  # Of response.
    covered: float  # For a response within the threshold.
    lost: float  # For a call lost while some unit is free.
    all_busy: float  # For a call that finds every unit busy.


@kernel
def prices_for(data: Arrays, column: int, value: float) -> Prices:
    """Prices at which a plan that beats `value` is one whose mean price is below `value`.

    A mean over some of the calls is a ratio. Pricing the others at `value` makes it linear.
    """
    if column in (COVERAGE, COVERAGE_PAPER):
        return Prices(0.0, -1.0, 0.0, 0.0)
    if column == LOST:
        return Prices(0.0, 0.0, 1.0, 1.0)
    if column == MEAN_RESPONSE:
        return Prices(1.0, 0.0, value, value)
    if column == MEAN_RESPONSE_PAPER:
        return Prices(1.0, 0.0, 0.0, value)
    assert column == MEAN_RESPONSE_ALL
    return Prices(1.0, 0.0, data.outside, data.outside)


@kernel
def dispatch_costs(data: Arrays, sites: Ints, prices: Prices) -> Floats:
    """(units + 1, zones): the price of sending each unit to each zone, and last of sending none."""
    units, zones = len(sites), len(data.share)
    costs = np.empty((units + 1, zones))
    for unit in range(units):
        minutes, covered = data.minutes[sites[unit]], data.covered[sites[unit]]
        for zone in range(zones):
            costs[unit, zone] = prices.minute * minutes[zone] + prices.covered * covered[zone]
    for zone in range(zones):
        costs[units, zone] = prices.lost
    return costs
