"""The record's own noise, from how much its days differ.

One busy afternoon slows many calls at once, so calls are not independent. Days very nearly are.
"""

import numpy as np

from runcard.models.runtime.array_types import Floats, Ints

CHANCE = 0.01  # How often noise alone may fail a check, or bring a parameter into the fit.
ONE_ERROR = 0.32  # The chance of being more than one standard error off.
_DAY_MINUTES = 1440
_FEWEST_DAYS = 10


def days_of(minutes: Floats) -> Ints:
    """Cut a log into equal stretches of about a day, or shorter ones if it has too few days."""
    span = max(float(np.ptp(minutes)), 1e-9)
    count = max(round(span / _DAY_MINUTES), _FEWEST_DAYS)
    return np.minimum((minutes - minutes.min()) / span * count, count - 1).astype(np.int64)


def margin_of_sum(terms: Floats, days: Ints, chance: float = CHANCE) -> float:
    """Give the distance from its true value that a sum of `terms` exceeds with this `chance`."""
    sums = np.bincount(days, terms)[np.bincount(days) > 0]
    if len(sums) < 2:
        return np.inf
    from scipy.special import stdtrit  # It is slow to import.

    return float(stdtrit(len(sums) - 1, 1 - chance / 2) * np.sqrt(len(sums) * sums.var(ddof=1)))


def margin_of_mean(values: Floats, days: Ints, chance: float = CHANCE) -> float:
    """Give the distance from its true value that a mean of `values` exceeds with this `chance`."""
    if not len(values):
        return np.inf
    return margin_of_sum((values - values.mean()) / len(values), days, chance)
