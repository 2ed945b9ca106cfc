"""Every allowed placement, a batch at a time, so that they are never all in memory."""

from collections import Counter
from collections.abc import Iterable, Iterator
from math import factorial, prod
from typing import NamedTuple

import numpy as np

from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.runtime.kernels import kernel
from runcard.models.search.placements import Rules

MOST_TOY_PLACEMENTS = 2000  # So few can each be settled in turn, with no bound to spare any.


class Pruning(NamedTuple):
    """For equal units: only placements whose savings can add up to `needed` are wanted."""

    gains: Floats  # (sites, sizes): what one more unit adds at a site that has so many.
    rest: Floats  # (sites, sizes, units): the most that so many more add, there and at later sites.
    needed: Floats  # (1,), so that it can be raised during the walk.


def all_placements(
    rules: Rules, sizes: Iterable[int], pruning: Pruning | None = None
) -> Iterator[Ints]:
    """Batches of at most each size in turn. Units of a kind stand in the order of their sites."""
    units, pruning = (
        len(rules.kind),
        pruning or Pruning(np.empty((0, 0)), np.empty((0, 0, 0)), np.empty(0)),
    )
    saved = np.zeros(units + 1)
    earlier = np.array(
        [max(np.flatnonzero(rules.kind[:n] == rules.kind[n]), default=-1) for n in range(units)]
    )
    sites, counts = np.full(units, -1), np.zeros(len(rules.capacity), np.int64)
    state = np.array([0, rules.required.sum(), 0])
    for size in sizes:
        batch = np.empty((size, units), np.int64)
        yield batch[: _advance(rules, pruning, earlier, sites, counts, saved, state, batch)]
        if state[0] < 0:
            return


@kernel
def _advance(
    rules: Rules,
    pruning: Pruning,
    earlier: Ints,
    sites: Ints,
    counts: Ints,
    saved: Floats,
    state: Ints,
    out: Ints,
) -> int:
    """Go on with a depth-first walk until `out` is full or a few milliseconds have gone.

    `state` holds the unit being placed, the required units still absent, and the units kept.
    `saved` has the savings of the units before each.
    """
    capacity, required, existing = rules.capacity, rules.required, rules.existing
    gains, rest, needed = pruning
    units, found = len(sites), 0
    unit, absent, kept = state[0], state[1], state[2]
    for _ in range(5_000_000):
        if unit < 0 or found == len(out):
            break
        site = sites[unit]
        if site >= 0:
            counts[site] -= 1
            absent += counts[site] < required[site]
            kept -= counts[site] < existing[site]
            site += 1
        else:
            site = sites[earlier[unit]] if earlier[unit] >= 0 else 0
        if site == len(counts):
            sites[unit] = -1
            unit -= 1
            continue
        absent -= counts[site] < required[site]
        kept += counts[site] < existing[site]
        counts[site] += 1
        sites[unit] = site
        left = units - unit - 1
        is_open = counts[site] <= capacity[site] and absent <= left and kept + left >= rules.kept
        if is_open and len(needed):
            saved[unit + 1] = saved[unit] + gains[site, counts[site] - 1]
            is_open = saved[unit + 1] + rest[site, counts[site], left] >= needed[0]
        if is_open:
            if left:
                unit += 1
            else:
                for n in range(units):
                    out[found, n] = sites[n]
                found += 1
    state[0], state[1], state[2] = unit, absent, kept
    return found


def count_placements(rules: Rules) -> float:
    """Exact for equal units. For unequal ones that may share sites, a little too many."""
    units = len(rules.kind)
    ways = np.zeros((units + 1, rules.kept + 1))  # By units placed, and units kept up to enough.
    ways[0, 0] = 1
    with np.errstate(over="ignore"):
        for least, most, today in zip(rules.required, rules.capacity, rules.existing, strict=True):
            before, ways = ways, np.zeros_like(ways)
            for here in range(least, most + 1):
                kept, source = min(here, today, rules.kept), before[: units + 1 - here]
                ways[here:, kept:] += source[:, : rules.kept + 1 - kept]
                ways[here:, -1] += source[:, rules.kept + 1 - kept :].sum(axis=1)
    orders = factorial(units) // prod(map(factorial, Counter(rules.kind.tolist()).values()))
    return float(ways[-1, -1]) * float(min(orders, 10**200))
