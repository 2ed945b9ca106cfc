"""The calls of one replication.

Each call carries all the chance that it will ever need, and each kind of chance has its own
stream. So the k-th call is the same call under every plan, and as near as can be in every scenario.
"""

from collections.abc import Iterator

import numpy as np

from runcard.models.data.conditions import Conditions
from runcard.models.runtime.array_types import Floats
from runcard.simulation.scenario import WEEK, Scenario

# Its time, its zone, and its service and travel times as multiples of their means.
Call = tuple[float, int, float, float]

_BLOCK = 4096
_GAPS, _ZONES, _SERVICE, _TRAVEL, _START = range(5)


class Calls:
    def __init__(self, scenario: Scenario, seed: int, replication: int) -> None:
        self._scenario, self._seed, self._replication = scenario, seed, replication
        # Calls come evenly on a clock that runs fast in busy hours. Starting anywhere on it keeps
        # a run that is not a whole number of weeks unbiased.
        self._clock = self._stream(0, _START).uniform(0, WEEK)
        profile = scenario.conditions.hourly_profile
        self._hours = None if profile is None else np.append(0, 60 * np.cumsum(profile))

    def next(self, count: int, phase: int) -> Iterator[Call]:
        """`phase` picks the streams, so that a longer warm-up leaves the counted calls alone."""
        scenario, log = self._scenario, self._scenario.conditions.call_log
        gaps, zones, service, travel = (self._stream(phase, purpose) for purpose in range(4))
        edges = np.cumsum(scenario.share)
        for first in range(0, count, _BLOCK):
            size = min(_BLOCK, count - first)
            if log is None:
                times = self._times(gaps.standard_exponential(size) / scenario.calls_per_minute)
                where = np.searchsorted(edges, zones.random(size) * edges[-1], side="right")
            else:
                times, where = log.minutes[first : first + size], log.zones[first : first + size]
            yield from zip(
                times.tolist(),
                where.tolist(),
                _service_factors(scenario.conditions, service, size).tolist(),
                _lognormal(travel, scenario.travel_cv, size).tolist(),
                strict=True,
            )

    def _stream(self, phase: int, purpose: int) -> np.random.Generator:
        key = (self._replication, phase, purpose)
        return np.random.default_rng(np.random.SeedSequence(self._seed, spawn_key=key))

    def _times(self, gaps: Floats) -> Floats:
        clock = self._clock + np.cumsum(gaps)
        self._clock = clock[-1]
        if self._hours is None:
            return clock
        weeks, rest = np.divmod(clock, WEEK)
        return weeks * WEEK + np.interp(rest, self._hours, 60.0 * np.arange(169))


def _service_factors(conditions: Conditions, rng: np.random.Generator, size: int) -> Floats:
    cv, samples = conditions.service_cv or 0.0, conditions.service_samples
    if samples is not None:
        return rng.choice(samples, size) / samples.mean()
    if conditions.service == "exponential":
        return rng.standard_exponential(size)
    if conditions.service == "gamma":
        return rng.gamma(1 / cv**2, cv**2, size)
    return _lognormal(rng, cv, size)


def _lognormal(rng: np.random.Generator, cv: float, size: int) -> Floats:
    """With a mean of 1. A CV of 0 gives 1 every time."""
    variance = np.log(1 + cv * cv)
    return rng.lognormal(-variance / 2, np.sqrt(variance), size) if cv else np.ones(size)
