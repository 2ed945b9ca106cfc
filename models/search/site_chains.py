"""A Lagrangian bound in which each site stands alone. docs/proofs.md says why it holds.

"Each answered call gets exactly one unit" is relaxed, with a price on each zone's calls at each
level, which is the number busy in the whole fleet. A site then earns price − cost for each call
that it takes, and may refuse any. Its state is the level, and how many of its own units are busy.
Time is counted in calls.
"""

from typing import NamedTuple

import numpy as np

from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.runtime.kernels import kernel


class Chains(NamedTuple):
    costs: Floats  # (sites, zones)
    share: Floats  # (zones,)
    levels: Floats  # (units + 1,): Erlang's probabilities.
    service: float
    capacity: Ints  # (sites,)
    # (sites, size, level, own busy): how much less a site earns for having one more unit busy.
    tolls: Floats


@kernel
def earnings(chains: Chains, prices: Floats, most: Floats, first: int, stop: int) -> None:
    """Set `most` (sites, size) to bounds on some sites' rates of earning, and improve the tolls.

    The bounds hold whatever the tolls are. `prices` is (units, zones), by level.
    """
    costs, share, levels, service, capacity, tolls = chains
    units, zones = prices.shape
    width = tolls.shape[3]
    taken, earned = np.zeros((width, units + 1, width)), np.zeros((width, units + 1, width))
    margins, weights, spare = np.empty(zones), np.empty(zones), np.empty(units + 1)
    for site in range(first, stop):
        own, sizes = tolls[site], capacity[site] + 1
        for turn in range(2):
            for level in range(units):
                _choose(
                    prices[level],
                    costs[site],
                    share,
                    own,
                    sizes,
                    level,
                    taken,
                    earned,
                    margins,
                    weights,
                )
            for size in range(1, sizes):
                if turn:
                    most[site, size] = _bound(
                        levels, service, size, own[size], taken[size], earned[size]
                    )
                else:
                    _settle(service, size, own[size], taken[size], earned[size], spare)


@kernel
def _choose(
    prices: Floats,
    costs: Floats,
    share: Floats,
    tolls: Floats,
    sizes: int,
    level: int,
    taken: Floats,
    earned: Floats,
    margins: Floats,
    weights: Floats,
) -> None:
    """At one level, a site of each size takes the calls that earn more than its toll."""
    units, least = tolls.shape[1] - 1, np.inf
    for size in range(1, sizes):
        for busy in range(max(level + 1 + size - units, 0), min(size, level + 1)):
            least = min(least, tolls[size, level + 1, busy])
    count, everything = 0, 0.0
    for zone in range(len(share)):
        margins[count], weights[count] = prices[zone] - costs[zone], share[zone]
        everything += margins[count] * share[zone]
        count += margins[count] > least
    for size in range(1, sizes):
        for busy in range(max(level + size - units, 0), min(size, level + 1)):
            rate = gain = 0.0
            if level - busy == units - size:  # Every other unit is busy, so it cannot refuse.
                rate, gain = 1.0, everything
            else:
                toll = tolls[size, level + 1, busy]
                for at in range(count):
                    weight = weights[at] * (margins[at] > toll)
                    rate += weight
                    gain += weight * margins[at]
            taken[size, level, busy], earned[size, level, busy] = rate, gain


@kernel
def _settle(
    service: float, size: int, tolls: Floats, taken: Floats, earned: Floats, spare: Floats
) -> None:
    """Towards the tolls at which each level's states all earn alike: a tridiagonal solve a row."""
    units = len(tolls) - 1
    for turn in range(2 * size - 1):
        busy = abs(size - 1 - turn)
        low, high = busy + 1, busy + units - size
        for level in range(low, high + 1):
            total = earned[level, busy] - earned[level, busy + 1]
            total += taken[level, busy + 1] * tolls[level + 1, busy + 1]
            total += busy * service * tolls[level - 1, max(busy - 1, 0)]
            down, pivot = (level - busy - 1) * service, 1 + level * service
            if level > low:
                pivot -= down * spare[level - 1]
                total += down * tolls[level - 1, busy]
            spare[level], tolls[level, busy] = (1 - taken[level, busy]) / pivot, total / pivot
        for level in range(high - 1, low - 1, -1):
            tolls[level, busy] += spare[level] * tolls[level + 1, busy]


@kernel
def _bound(
    levels: Floats, service: float, size: int, tolls: Floats, taken: Floats, earned: Floats
) -> float:
    """The mean over levels of the largest of Bellman's residuals, with h = −(the tolls so far)."""
    units, total = len(levels) - 1, 0.0
    for level in range(units + 1):
        below = here = above = 0.0
        largest = -np.inf
        for busy in range(min(size, level) + 1):
            down = tolls[max(level - 1, 0)]
            up = tolls[min(level + 1, units), busy]
            if level - busy <= units - size:
                residual = level * service * (below - here)
                residual += busy * service * down[max(busy - 1, 0)]
                if level < units:
                    residual += above - here + earned[level, busy] - taken[level, busy] * up
                largest = max(largest, residual)
            below, here, above = below - down[busy], here - tolls[level, busy], above - up
        total += levels[level] * largest
    return total


@kernel
def served(chains: Chains, prices: Floats, sizes: Ints) -> Floats:
    """(units, zones): how many units a call gets at each level, from sites of these sizes."""
    costs, share, _, service, _, tolls = chains
    units, zones = prices.shape
    sent, width = np.zeros((units, zones)), tolls.shape[3]
    taken, p = np.zeros((units + 1, width)), np.zeros((units + 1, width))
    for site in range(len(sizes)):
        size = sizes[site]
        for turn in range(2 if size else 0):
            for level in range(units):
                for busy in range(max(level + size - units, 0), min(size, level + 1)):
                    is_last = level - busy == units - size
                    toll = -np.inf if is_last else tolls[site, size, level + 1, busy]
                    rate, chance = 0.0, turn * p[level, busy]
                    for zone in range(zones):
                        takes = prices[level, zone] - costs[site, zone] > toll
                        rate += share[zone] * takes
                        sent[level, zone] += chance * takes
                    taken[level, busy] = rate
                taken[level, size] = 0.0
            if not turn:
                _own_busy(service, size, taken, p)
    return sent


@kernel
def _own_busy(service: float, size: int, taken: Floats, p: Floats) -> None:
    """Fill `p` with the chance of each own count, given the level. Gauss-Seidel is near enough."""
    units = len(p) - 1
    for level in range(units + 1):
        for busy in range(p.shape[1]):
            p[level, busy] = busy == (level * size + units // 2) // units
    for sweep in range(30):
        for step in range(1, units):
            level = step if sweep % 2 else units - step
            total = 0.0
            for busy in range(max(level + size - units, 0), min(size, level) + 1):
                rise = p[level - 1, busy] * (1 - taken[level - 1, busy])
                if busy:
                    rise += p[level - 1, busy - 1] * taken[level - 1, busy - 1]
                fall = p[level + 1, busy] * (level + 1 - busy)
                if busy < size:
                    fall += p[level + 1, busy + 1] * (busy + 1)
                p[level, busy] = level * service * rise + fall / (level + 1)
                total += p[level, busy]
            for busy in range(size + 1):
                p[level, busy] /= total


@kernel
def best_sizes(most: Floats, required: Ints, capacity: Ints, units: int) -> tuple[float, Ints]:
    """The knapsack: how many of the units to give each site, for the most earnings."""
    sites = len(most)
    best, choice = np.empty(units + 1), np.zeros((sites, units + 1), np.int64)
    for placed in range(units + 1):
        best[placed] = -np.inf if placed else 0.0
    for site in range(sites):
        for placed in range(units, -1, -1):
            top = -np.inf
            for size in range(required[site], min(capacity[site], placed) + 1):
                if best[placed - size] + most[site, size] > top:
                    top, choice[site, placed] = best[placed - size] + most[site, size], size
            best[placed] = top
    sizes, left = np.zeros(sites, np.int64), units
    for site in range(sites - 1, -1, -1):
        sizes[site] = choice[site, left]
        left -= sizes[site]
    return best[units], sizes
