"""Small cubes, solved by elimination.

This is the method of Grassmann, Taksar and Heyman. It never subtracts, so even the rarest state
comes out to full relative accuracy. Every state but the empty one has a way down, so no pivot is 0.
"""

import numpy as np

from runcard.models.hypercube.subsets import sum_subsets
from runcard.models.runtime.array_types import Cards, Floats
from runcard.models.runtime.kernels import kernel

# Up to here, elimination is quicker than sweeping.
DIRECT_UNITS = 5


@kernel
def dispatch_rates(calls: Floats, cards: Cards, backup: int) -> Floats:
    """(states, units): the rate at which each unit is sent in each state where it is free.

    A zone sends its calls to a unit in every state that holds the units before it on the card.
    """
    units = cards.shape[1]
    rates = np.zeros(units << units)
    for zone in range(len(calls)):
        before = 0
        for rank in range(backup):
            unit = cards[zone, rank]
            if unit < 0:
                break
            rates[before * units + unit] += calls[zone]
            before |= 1 << unit
    sum_subsets(rates, units)
    return rates.reshape((1 << units, units))


@kernel
def eliminate(up: Floats, service: Floats) -> Floats:
    """(states, states): factors above the diagonal, rates down below it, and their sum on it."""
    states, units = up.shape
    table = np.zeros((states, states))
    for state in range(states):
        for unit in range(units):
            busy = state >> unit & 1
            table[state, state ^ 1 << unit] = service[unit] if busy else up[state, unit]
    for last in range(states - 1, 0, -1):
        down = 0.0
        for to in range(last):
            down += table[last, to]
        table[last, last] = down
        for state in range(last):
            if table[state, last] > 0:
                factor = table[state, last] = table[state, last] / down
                for to in range(last):
                    table[state, to] += factor * table[last, to]
    return table


@kernel
def probabilities(eliminated: Floats) -> Floats:
    """The steady state of a cube that has been through `eliminate`."""
    p = np.zeros(len(eliminated))
    p[0] = 1.0
    total = 0.0
    for state in range(len(p)):
        total += p[state]
        for later in range(state + 1, len(p)):
            p[later] += p[state] * eliminated[state, later]
    for state in range(len(p)):
        p[state] /= total
    return p
