"""Who answers whose calls in the steady state. Every measure is worked out from this."""

from typing import NamedTuple

import numpy as np
from numba import types

from runcard.models.evaluation.problem_arrays import Arrays
from runcard.models.hypercube.subsets import sum_supersets
from runcard.models.runtime.array_types import Cards, Floats
from runcard.models.runtime.kernels import MATRIX, NUMBER, VECTOR, kernel, late_kernel


class Dispatches(NamedTuple):
    sent: Floats  # (zones, backup): the chance that a call gets the unit at each rank at once.
    unsent: Floats  # (zones,): the chance that it gets no unit.
    workloads: Floats  # (units,)
    all_busy: float


@late_kernel(types.NamedTuple((MATRIX, VECTOR, VECTOR, NUMBER), Dispatches))
def exact_dispatches(data: Arrays, cards: Cards, p: Floats) -> Dispatches:
    """Equation 4, from the state probabilities `p`, which are overwritten.

    A unit is sent when those before it are all busy, less when it is busy as well.
    """
    sum_supersets(p, 1)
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
    return with_queue(data, Dispatches(sent, unsent, workloads, p[-1]))


@kernel
def with_queue(data: Arrays, found: Dispatches) -> Dispatches:
    """Add the queue, if there is one, to the dispatches of the same system without it.

    Its states hang off the one with every unit busy, and the others keep their proportions.
    """
    if not data.wait:
        return found
    sent, unsent, workloads, full = found
    queued = full * data.queue_load / (1 - data.queue_load)
    for zone in range(len(sent)):
        unsent[zone] = 0.0
        for rank in range(data.backup):
            sent[zone, rank] /= 1 + queued
    for unit in range(len(workloads)):
        workloads[unit] = (workloads[unit] + queued) / (1 + queued)
    return Dispatches(sent, unsent, workloads, (full + queued) / (1 + queued))
