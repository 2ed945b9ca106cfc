"""The run cards that a zone may still have, as paths through the subsets of the units.

`edges[m]` is a bit mask of what may come next on a card that begins with the set m. Bit N stands
for the end of the card, where the call is lost. Every edge lies on some complete card.
"""

import numpy as np
from numpy.typing import NDArray

from runcard.models.hypercube.subsets import busy_count
from runcard.models.runtime.array_types import Cards, Floats
from runcard.models.runtime.kernels import kernel

Masks = NDArray[np.int32]


@kernel
def open_edges(zones: int, units: int, backup: int) -> Masks:
    """(zones, states): the edges of every card of `backup` units."""
    edges = np.zeros((zones, 1 << units), np.int32)
    for before in range(1 << units):
        rank, others = busy_count(before), (1 << units) - 1 - before
        for zone in range(zones if rank <= backup else 0):
            edges[zone, before] = others if rank < backup else 1 << units
    return edges


@kernel
def with_order(edges: Masks, first: int, second: int, units: int) -> Masks:
    """One zone's edges, once `second` may come only after `first`. Either may be the end, N."""
    kept = edges.copy()
    for before in range(len(kept)):
        if not before >> first & 1:
            kept[before] &= ~(1 << second)
    _trim(kept, units)
    return kept


@kernel
def _trim(edges: Masks, units: int) -> None:
    for before in range(len(edges) - 1, -1, -1):
        for unit in range(units):
            if edges[before] >> unit & 1 and not edges[before | 1 << unit]:
                edges[before] ^= 1 << unit
    for after in range(1, len(edges)):
        entered = 0
        for unit in range(units):
            entered |= after & edges[after ^ 1 << unit] & 1 << unit
        if not entered:
            edges[after] = 0


@kernel
def choices_of(edges: Masks, units: int) -> Masks:
    """(states, zones): what some allowed card of the zone would do in each state."""
    zones, states = edges.shape
    choices = np.empty((states, zones), np.int32)
    for state in range(states):
        for zone in range(zones):
            choices[state, zone] = edges[zone, state]
        for unit in range(units):
            if state >> unit & 1:
                for zone in range(zones):
                    choices[state, zone] |= choices[state ^ 1 << unit, zone] & ~state
    return choices


@kernel
def cheapest_cards(
    edges: Masks, costs: Floats, reached: Floats, onward: Floats, cards: Cards
) -> Floats:
    """Each zone's shortest path, priced as in `card_weights`. Returns the prices; fills `cards`."""
    zones, states = edges.shape
    units = cards.shape[1]
    prices, rest, step = np.empty(zones), np.empty(states), np.empty(states, np.int64)
    for zone in range(zones):
        for before in range(states - 1, -1, -1):
            mask = edges[zone, before]
            best, pick = costs[units, zone] * reached[before] if mask >> units else np.inf, units
            for unit in range(units):
                if mask >> unit & 1:
                    after = before | 1 << unit
                    sent = reached[before] - reached[after]
                    price = costs[unit, zone] * sent + onward[before, unit] + rest[after]
                    if price < best:
                        best, pick = price, unit
            rest[before], step[before] = best, pick
        prices[zone] = rest[0]
        before = rank = 0
        while step[before] < units:
            cards[zone, rank] = step[before]
            before, rank = before | 1 << step[before], rank + 1
        for unit in range(units):
            if not before >> unit & 1 and np.isfinite(costs[unit, zone]):
                cards[zone, rank] = unit
                rank += 1
        for unlisted in range(rank, units):
            cards[zone, unlisted] = -1
    return prices
