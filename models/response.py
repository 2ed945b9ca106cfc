"""The distribution of one response: turnout, then travel that is fixed or lognormal."""

import numpy as np

from runcard.models.problem import Problem
from runcard.models.types import Floats

# A response this close to the threshold is within it.
SLACK_MINUTES = 1e-9


def chance_within(problem: Problem, travel: Floats, minutes: float) -> Floats:
    """For each mean travel time, the chance of a response in at most `minutes`."""
    allowed = minutes - problem.turnout_minutes + SLACK_MINUTES
    if problem.travel_cv < 1e-12 or allowed <= 0:
        return (travel <= allowed).astype(np.float64)
    from scipy.special import ndtr

    sigma = np.sqrt(np.log1p(problem.travel_cv**2))
    with np.errstate(divide="ignore"):
        return ndtr((np.log(allowed) - np.log(travel)) / sigma + sigma / 2)


def percentile(problem: Problem, travel: Floats, weights: Floats, share: float) -> float:
    """The least time within which `share` of the responses come. The arrays are flat."""
    weights = weights / weights.sum()
    if problem.travel_cv < 1e-12:
        order = np.argsort(travel)
        reached = np.searchsorted(np.cumsum(weights[order]), share - 1e-12)
        return float(travel[order[reached]]) + problem.turnout_minutes
    # Markov's inequality gives the upper end.
    low, high = 0.0, problem.turnout_minutes + float(weights @ travel) / (1 - share)
    for _ in range(50):
        middle = (low + high) / 2
        if weights @ chance_within(problem, travel, middle - SLACK_MINUTES) >= share:
            high = middle
        else:
            low = middle
    return high
