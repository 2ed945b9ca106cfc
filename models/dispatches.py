"""Who answers whose calls in the steady state. Every measure is worked out from this."""

from typing import NamedTuple

import numpy as np

from runcard.models.arrays import Arrays
from runcard.models.compiled import kernel
from runcard.models.hypercube.subsets import sum_supersets
from runcard.models.types import Cards, Floats


class Dispatches(NamedTuple):
    sent: Floats  # (zones, backup): the chance that a call gets the unit at each rank.
    unsent: Floats  # (zones,): the chance that every unit on the card is busy.
    workloads: Floats  # (units,)
    all_busy: float


@kernel
def exact_dispatches(data: Arrays, cards: Cards, p: Floats) -> Dispatches:
    """Equation 4, from the state probabilities `p`, which are overwritten.

    A unit is sent when those before it are all busy, less when it is busy as well.
    """
    sum_supersets(p, p.ndim)
    zones, units = cards.shape
    sent, unsent = np.zeros((zones, data.backup)), np.empty(zones)
    for zone in range(zones):
        before = 0
        for rank in range(data.backup):
            unit = cards[zone, rank]
            if unit < 0:
                break
            sent[zone, rank] = p[before] - p[before | 1 << unit]
            before |= 1 << unit
        unsent[zone] = p[before]
    workloads = np.empty(units)
    for n in range(units):
        workloads[n] = p[1 << n]
    return Dispatches(sent, unsent, workloads, p[-1])
