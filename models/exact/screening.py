"""Bounds on whole placements, cheapest first."""

import numpy as np

from runcard.models.evaluation.problem_arrays import Arrays
from runcard.models.exact.allowed_cards import Masks, choices_of, open_edges
from runcard.models.exact.pricing import Pricing
from runcard.models.exact.relaxation import Process, least_mean, relax
from runcard.models.hypercube.subsets import busy_count, filled
from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.runtime.kernels import kernel
from runcard.models.search.dispatch_prices import Prices, all_busy_price, dispatch_costs


def screen(pricing: Pricing, placements: Ints, cutoff: float) -> Floats:
    """A lower bound on each placement's mean price. The work stops once one is over `cutoff`."""
    data, units = pricing.task.data, placements.shape[1]
    choices = np.empty((0, 0), np.int32)  # With full cards, any free unit may be sent.
    if data.backup < units:
        choices = choices_of(open_edges(len(data.share), units, data.backup), units)
    service, levels = pricing.service, pricing.levels
    return _screen(data, pricing.prices, service, levels, choices, placements, cutoff)


@kernel
def _screen(
    data: Arrays,
    prices: Prices,
    service: Floats,
    levels: Floats,
    choices: Masks,
    placements: Ints,
    cutoff: float,
) -> Floats:
    """The nearest free unit gives a first bound, and the dispatch relaxation a second."""
    units, zones = placements.shape[1], len(data.share)
    states = 1 << units
    bounds = np.empty(len(placements))
    nearest = np.empty((states, zones))  # By the set of free units.
    filled(nearest[0], np.inf)
    means, extra = np.empty(states), np.zeros(states)  # By the set of busy ones.
    h, p, least = np.empty(states), np.empty(states), np.empty(states)
    for row in range(len(placements)):
        sites = placements[row]
        costs = dispatch_costs(data, sites, prices)
        means[-1] = all_busy_price(data, sites, prices)
        extra[-1] = means[-1] - prices.lost
        # Neighbouring rows share their first units, and with them the sets of those units.
        same = 0
        while row and same < units and sites[same] == placements[row - 1, same]:
            same += 1
        for unit in range(same, units):
            for others in range(1 << unit):
                free, mean = others | 1 << unit, 0.0
                most = prices.lost if units - busy_count(free) >= data.backup else np.inf
                for zone in range(zones):
                    cost = min(nearest[others, zone], costs[unit, zone])
                    nearest[free, zone] = cost
                    mean += data.share[zone] * min(cost, most)
                means[states - 1 - free] = mean
        bounds[row] = least_mean(means, levels)
        if bounds[row] <= cutoff:
            filled(h, 0.0)
            filled(p, 1 / states)
            process = Process(data.share, service, levels, costs, extra, choices)
            bounds[row] = max(bounds[row], relax(process, h, p, least, cutoff))
    return bounds
