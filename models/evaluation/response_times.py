"""The distribution of one response: handling, any wait, turnout, then fixed or lognormal travel."""

from typing import NamedTuple

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats

# A response this close to the threshold is within it.
SLACK_MINUTES = 1e-9

_NODES = np.polynomial.legendre.leggauss(80)


def chance_within(problem: Problem, travel: Floats, minutes: float) -> Floats:
    """For each mean travel time, the chance of a response in at most `minutes`."""
    allowed = minutes - problem.lead_minutes
    if problem.travel_cv < 1e-12 or allowed <= 0:
        return (travel <= allowed + SLACK_MINUTES).astype(np.float64)
    from scipy.special import ndtr

    sigma = np.sqrt(np.log1p(problem.travel_cv**2))
    with np.errstate(divide="ignore"):
        return ndtr((np.log(allowed) - np.log(travel)) / sigma + sigma / 2)


def mean_wait(problem: Problem) -> float:
    """Of a call that waits, or 0 if none do. The wait is exponential (Larson's infinite line)."""
    if problem.when_busy != "queue":
        return 0.0
    if problem.utilisation >= 1 - 1e-12:
        raise InputError(
            f"{problem.name}: the queue is overloaded. Utilisation is {problem.utilisation:.3g}, "
            'so waits grow without end. Add units, or set when_busy = "lost".'
        )
    return 60 / problem.calls_per_hour * problem.utilisation / (1 - problem.utilisation)


def chance_after_wait(problem: Problem, travel: Floats, minutes: float) -> Floats:
    """As `chance_within`, for a call that waits."""
    allowed = minutes - problem.lead_minutes
    if not travel.size or allowed <= 0:
        return np.zeros_like(travel)
    wait = mean_wait(problem)
    if problem.travel_cv < 1e-12:
        return -np.expm1(-np.maximum(allowed - travel, 0) / wait)
    # Integrate over travel's normal score, up to where it leaves no time to wait.
    sigma = np.sqrt(np.log1p(problem.travel_cv**2))
    with np.errstate(divide="ignore"):
        span = np.clip((np.log(allowed) - np.log(travel)) / sigma + sigma / 2, -8, 8) + 8
    total = np.zeros_like(travel)
    for node, weight in zip(*_NODES, strict=True):
        score = span * (node + 1) / 2 - 8
        spare = np.maximum(allowed - travel * np.exp(sigma * score - sigma**2 / 2), 0)
        total -= weight * np.exp(-(score**2) / 2) * np.expm1(-spare / wait)
    return total * span / np.sqrt(8 * np.pi)


class Responses(NamedTuple):
    """Flat arrays: mean travel times, and the shares of all calls that get each."""

    travel: Floats
    at_once: Floats
    waiting: Floats


def shares_within(problem: Problem, responses: Responses, minutes: Floats) -> Floats:
    """The share of all calls reached within each time, for drawing."""
    travel, at_once, waiting = responses
    if len(travel) > 1000:  # Pool near times, keeping them to their side of the standard.
        spare = problem.threshold_minutes - problem.lead_minutes + SLACK_MINUTES
        step = np.average(travel, weights=at_once + waiting) / 100 + SLACK_MINUTES
        steps, at = np.unique(np.ceil((travel - spare) / step), return_inverse=True)
        travel = np.maximum(spare + (steps - 0.5) * step, 0)
        at_once, waiting = (np.bincount(at, one).astype(float) for one in (at_once, waiting))
    shares = np.array([at_once @ chance_within(problem, travel, one) for one in minutes])
    if waiting.any():
        shares += [waiting @ chance_after_wait(problem, travel, one) for one in minutes]
    return shares


def percentile(problem: Problem, responses: Responses, share: float) -> float:
    """The least time within which `share` of the responses come."""
    travel, at_once, waiting = responses
    total = at_once.sum() + waiting.sum()
    at_once, waiting, waits = at_once / total, waiting / total, waiting.any()
    if problem.travel_cv < 1e-12 and not waits:
        order = np.argsort(travel)
        reached = np.searchsorted(np.cumsum(at_once[order]), share - 1e-12)
        return float(travel[order[reached]]) + problem.lead_minutes
    # Markov's inequality gives the upper end.
    mean = float((at_once + waiting) @ travel + waiting.sum() * mean_wait(problem))
    low, high = 0.0, problem.lead_minutes + mean / (1 - share)
    for _ in range(50):
        middle = (low + high) / 2
        within = at_once @ chance_within(problem, travel, middle)
        if waits:
            within += waiting @ chance_after_wait(problem, travel, middle)
        low, high = (low, middle) if within >= share else (middle, high)
    return high
