"""Lower bounds on the k-median, for every k at once."""

import numpy as np

from runcard.models.runtime.array_types import Floats

# In passes over one zone-site pair: about half a second.
_EFFORT = 2e8


def median_bounds(costs: Floats, weights: Floats) -> Floats:
    """For k = 1, 2 and on, a lower bound on the k-median of `costs`, which is (sites, zones).

    Any price for each zone gives a bound for every k (Lagrangian relaxation). Subgradient steps
    tune the prices for the values of k that carry weight.
    """
    sizes = np.minimum(np.arange(1, len(weights) + 1), len(costs))
    prices = costs.min(axis=0)
    bounds = np.full(len(weights), prices.sum())
    steps = min(int(_EFFORT / costs.size), 1200)
    shares = np.cumsum(weights) / weights.sum()
    targets = np.unique(sizes[np.searchsorted(shares, [0.02, 0.1, 0.3, 0.5, 0.7, 0.9])])
    for size in targets[::-1]:
        upper, pace, record, stalled = np.inf, 1.0, -np.inf, 0
        for _ in range(steps // len(targets)):
            savings = np.minimum(costs - prices, 0).sum(axis=1)
            order = np.argsort(savings)
            values = prices.sum() + np.cumsum(savings[order])
            bounds = np.maximum(bounds, values[sizes - 1])
            chosen, value = costs[order[:size]], values[size - 1]
            upper = min(upper, chosen.min(axis=0).sum())
            slope = 1 - (chosen < prices).sum(axis=0)
            if upper - value < 1e-4 * abs(upper) or not slope.any():
                break
            record, stalled = (value, 0) if value > record else (record, stalled + 1)
            if stalled == 6:
                pace, stalled = pace / 2, 0
            prices = prices + pace * (upper - value) / (slope @ slope) * slope
    return bounds
