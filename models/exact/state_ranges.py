"""Branching on a state's probability, for short run cards.

There, most of what the relaxation misses is the calls lost in a few states, across all the zones.
One split of such a state's range does what splits on a hundred zones' cards would.
"""

import numpy as np

from runcard.models.exact.relaxation import Process
from runcard.models.runtime.array_types import Cards, Floats
from runcard.models.runtime.kernels import kernel

Ceilings = tuple[tuple[int, float], ...]  # Each is a state, and the most probability it may have.

_SPLIT_AT = 0.4  # Of the way from the floor. A low ceiling is soon ruled out.


def over_ceiling(process: Process, state: int, ceiling: float) -> Process:
    """The process whose mean price is the state's probability, less its ceiling."""
    extra = np.full(len(process.extra), -ceiling)
    extra[state] += 1
    return process._replace(costs=np.zeros_like(process.costs), extra=extra)


def best_split(
    regrets: Floats, p: Floats, floors: Floats, ceilings: Ceilings
) -> tuple[int, float, float]:
    """The state whose floor hides most regret, where to split it, and how much that is."""
    room = p.copy()
    for state, ceiling in ceilings:
        room[state] = min(room[state], ceiling)
    room -= floors
    state = int(np.argmax(regrets * room))
    return state, floors[state] + _SPLIT_AT * room[state], regrets[state] * room[state]


@kernel
def state_regrets(process: Process, h: Floats, cards: Cards, backup: int) -> Floats:
    """(states,): what the cards lose in each state, against the cheapest choices under `h`."""
    share, service, _, costs, _, choices = process
    units, regrets = len(service), np.zeros(len(h))
    for state in range(len(h)):
        for zone in range(len(share)):
            own = units
            for rank in range(backup - 1, -1, -1):
                own = own if state >> cards[zone, rank] & 1 else cards[zone, rank]
            own_price, least = 0.0, np.inf
            for choice in range(units + 1):
                price = costs[choice, zone] + h[state | 1 << choice if choice < units else state]
                own_price = price if choice == own else own_price
                least = min(least, price) if choices[state, zone] >> choice & 1 else least
            regrets[state] += share[zone] * (own_price - least)
    return regrets
