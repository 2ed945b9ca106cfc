"""One node of the search over run cards: its bound, its best guess at a plan, and where to branch.

A run card cannot follow the relaxation's policy in every state. What it loses by that, weighted by
floors under the state probabilities, can be added to the bound zone by zone.
"""

import numpy as np

from runcard.models.exact.allowed_cards import Masks, cheapest_cards
from runcard.models.exact.relaxation import Process, relax
from runcard.models.hypercube.subsets import filled, sum_of
from runcard.models.runtime.array_types import Cards, Floats
from runcard.models.runtime.kernels import NUMBER, kernel, late_kernel
from runcard.models.search.card_improvement import card_weights


@late_kernel(NUMBER)
def node_bound(
    process: Process, edges: Masks, floors: Floats, h: Floats, p: Floats, cutoff: float
) -> float:
    """A lower bound on the mean price of allowed plans whose probabilities are over `floors`."""
    least = np.empty(len(h))
    bound = relax(process, h, p, least, cutoff)
    if bound > cutoff or not sum_of(floors):
        return bound
    units = len(process.service)
    reached, onward = card_weights(floors, h, units)
    cards = np.empty((len(edges), units), np.int16)
    prices = cheapest_cards(edges, process.costs, reached, onward, cards)
    regret = 0.0
    for zone in range(len(prices)):
        regret += process.share[zone] * prices[zone]
    for state in range(len(h)):
        regret -= floors[state] * least[state]
    return bound + max(regret, 0.0)


@kernel
def raise_floor(
    process: Process,
    edges: Masks,
    floors: Floats,
    h: Floats,
    p: Floats,
    state: int,
    bound: float,
    target: float,
) -> None:
    """Raise the floor under one state's probability, for plans whose mean price is below `target`.

    Charge a toll for being in the state. A plan's price plus toll × probability is at least the
    bound with the toll, so its probability is at least (that bound − target) / toll.
    """
    usual = process.extra[state]
    for allowance in (0.1, 0.02):
        toll = (target - bound) / (allowance * p[state])
        # Past these, rounding error in the bound could pass for a floor.
        if 1e-6 < toll < 1e6:
            process.extra[state] = usual + toll
            tolled = node_bound(process, edges, floors, h.copy(), p.copy(), np.inf)
            floors[state] = max(floors[state], (tolled - target - 1e-11 * (1 + abs(target))) / toll)
    process.extra[state] = usual


@kernel
def round_and_branch(
    process: Process, edges: Masks, h: Floats, p: Floats, cards: Cards
) -> tuple[tuple[int, int, int], float]:
    """Fill `cards` with those that lose least against the policy.

    Returns the zone and the pair of choices on which most is lost, and that loss. If nothing is, it
    returns any open pair, and if none is open, zone -1.
    """
    share, service, _, costs, _, choices = process
    units = len(service)
    reached, onward = card_weights(p, h, units)
    cheapest_cards(edges, costs, reached, onward, cards)
    worst, found = -1.0, (-1, 0, 0)
    regrets = np.empty((units + 1, units + 1))
    for zone in range(len(share)):
        if share[zone] == 0:
            continue
        for unit in range(units + 1):
            filled(regrets[unit], 0.0)
        for state in range(len(h)):
            before = rank = 0
            while not edges[zone, before] >> units and state >> cards[zone, rank] & 1:
                before, rank = before | 1 << cards[zone, rank], rank + 1
            own = units if edges[zone, before] >> units else int(cards[zone, rank])
            price = costs[own, zone] + (h[state | 1 << own] if own < units else h[state])
            for other in range(units + 1):
                if other != own and choices[state, zone] >> other & 1:
                    rival = costs[other, zone] + (
                        h[state | 1 << other] if other < units else h[state]
                    )
                    low, high = min(own, other), max(own, other)
                    regrets[low, high] += share[zone] * p[state] * max(price - rival, 0.0)
                    if regrets[low, high] > worst:
                        worst, found = regrets[low, high], (zone, low, high)
    return found, worst
