"""Limits in the relaxation, by Lagrange's method.

A limit's process has a mean price of at most 0 under any plan that meets it. So adding it to the
objective's, with any weight that is not negative, keeps a bound valid.
"""

from collections.abc import Callable, Sequence

import numpy as np

from runcard.models.exact.relaxation import Process
from runcard.models.runtime.array_types import Cards, Floats

_FINEST_STEP = 1.01


def blended(process: Process, limits: Sequence[Process], weights: Floats) -> Process:
    costs, extra = process.costs.copy(), process.extra.copy()
    for limit, weight in zip(limits, weights.tolist(), strict=True):
        if weight:
            costs += weight * limit.costs
            extra += weight * limit.extra
    return process._replace(costs=costs, extra=extra)


def strongest(
    bound_with: Callable[[Floats], float], weights: Floats, scales: Floats, target: float
) -> Floats:
    """Weights that give about the highest bound, or one over `target`. The bound is concave."""
    best = bound_with(weights)
    for at, scale in enumerate(scales.tolist()):
        step = 1.5 if weights[at] else 8.0
        while step > _FINEST_STEP and best < target:
            now = weights[at]
            for tried in (now * step, now / step) if now else (1e-3 * scale,):
                trial = weights.copy()
                trial[at] = tried if tried > 1e-4 * scale else 0
                if tried < 1e4 * scale and (bound := bound_with(trial)) > best:
                    best, weights = bound, trial
                    break
            else:
                step = np.sqrt(step) if now else 1
    return weights


def first_difference(one: Cards, other: Cards, share: Floats) -> tuple[int, int, int] | None:
    """The busiest zone whose two cards differ, and the units at the first rank where they do."""
    differs = one != other
    zone = int(np.argmax(share * differs.any(axis=1)))
    if not (share[zone] and differs[zone].any()):
        return None
    rank = int(np.argmax(differs[zone]))
    return zone, int(one[zone, rank]), int(other[zone, rank])
