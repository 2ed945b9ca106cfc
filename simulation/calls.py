"""The calls of one replication.

Each call carries all the chance that it will ever need, and each kind of chance has its own
stream. So the k-th call is the same call under every plan, and as near as can be in every scenario.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, partial
from math import ceil

import numpy as np

from runcard.models.data.calls import (
    CallBatch,
    CallClass,
    call_classes,
    transport_minutes,
    zone_shares,
)
from runcard.models.data.conditions import Conditions
from runcard.models.data.problem import Problem
from runcard.models.data.shifts import WEEK
from runcard.models.runtime.array_types import Floats, Ints

# Gives the random numbers for one purpose.
Streams = Callable[[int], np.random.Generator]

_BLOCK = 32_768
_GAPS, _ZONES, _SERVICE, _TRAVEL, _START, _PRIORITY, _HANDLING, _TRANSPORT, _HANDOVER = range(9)


@dataclass(frozen=True, eq=False)
class Demand:
    """All that decides the calls. No plan changes it."""

    share: Floats  # (zones,) of the calls.
    calls_per_minute: float
    classes: tuple[CallClass, ...]
    travel_cv: float
    fixed: float  # Minutes in every drive.
    # These two are empty if there are no hospitals.
    hospital: Ints  # (zones,): the nearest, as a place.
    to_hospital: Floats  # (priorities, zones): the mean drive.
    conditions: Conditions

    def by_class(self, name: str) -> Floats:
        return np.array([getattr(kind, name) for kind in self.classes], float)


def demand_of(problem: Problem) -> Demand:
    conditions, log = problem.simulation, problem.simulation.call_log
    share, rate = zone_shares(problem), problem.calls_per_hour / 60
    if log is not None:
        rate = (len(log.zones) - 1) / np.ptp(log.minutes)
    hospital, minutes = np.empty(0, np.int64), np.empty(0)
    if conditions.drives and conditions.drives.hospitals:
        times = problem.inputs.in_minutes(conditions.drives.to_hospital)
        hospital, minutes = len(share) + times.argmin(axis=1), transport_minutes(problem)
    fixed, classes = problem.inputs.settings.travel_fixed_minutes, call_classes(problem)
    return Demand(share, rate, classes, problem.travel_cv, fixed, hospital, minutes, conditions)


class Calls:
    def __init__(self, demand: Demand, seed: int, replication: int) -> None:
        self._demand, self._seed, self._replication = demand, seed, replication
        # Calls come evenly on a clock that runs fast in busy hours. Starting anywhere on it keeps
        # a run that is not a whole number of weeks unbiased.
        self._clock = self._stream(0, _START).uniform(0, WEEK)
        profile = demand.conditions.hourly_profile
        self._hours = None if profile is None else np.append(0, 60 * np.cumsum(profile))

    def next(self, count: int, phase: int) -> Iterator[CallBatch]:
        """The next `count` calls, in batches. Phase 0 is the warm-up, and phase 1 is counted.

        Each phase has its own streams, so that a longer warm-up leaves the counted calls alone.
        """
        demand, streams = self._demand, cache(partial(self._stream, phase))
        if (log := demand.conditions.call_log) is not None and count:
            calls = _stories(demand, streams, log.minutes, log.zones, log.given, 0)
            calls = calls._replace(
                called=log.local_minutes.copy(), ready=log.minutes + calls.handling
            )
            order = np.argsort(calls.ready, kind="stable")
            for first in range(0, count, _BLOCK):
                yield calls.rows(order[first : first + _BLOCK])
            return
        for first in range(0, count, _BLOCK):
            size = min(_BLOCK, count - first)
            # Calls that come at random are still at random once handled, so it is the ends of
            # handling that are drawn.
            ready = self._times(streams(_GAPS).standard_exponential(size) / demand.calls_per_minute)
            zone = _chosen(demand.share, streams(_ZONES), size)
            yield _stories(demand, streams, ready, zone, {}, first)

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


def joined(batches: Iterable[CallBatch]) -> CallBatch:
    return CallBatch(*map(np.concatenate, zip(*batches, strict=True)))


def _stories(
    demand: Demand,
    streams: Streams,
    ready: Floats,
    zone: Ints,
    given: Mapping[str, Floats],
    first: int,
) -> CallBatch:
    """Draw what will happen at each call, whichever unit goes. Values in `given` are kept."""
    conditions, size = demand.conditions, len(zone)

    def own(column: str, drawn: Floats | Ints) -> Floats:
        values = given.get(column)
        return np.asarray(drawn if values is None else np.where(np.isnan(values), drawn, values))

    none, priority = np.zeros(size), np.zeros(size, np.int64)
    if len(demand.classes) > 1:
        drawn = _chosen(demand.by_class("share"), streams(_PRIORITY), size)
        priority = own("priority", drawn).astype(np.int64)
    handling = demand.by_class("handling")[priority]
    if conditions.handling_cv:
        handling *= _lognormal(streams(_HANDLING), conditions.handling_cv, size)
    traffic = _lognormal(streams(_TRAVEL), demand.travel_cv, size)
    task = demand.by_class("task")[priority] * _service_factors(conditions, streams(_SERVICE), size)
    if "on_scene_minutes" in given:
        task *= np.isnan(given["on_scene_minutes"])
    transport, handover, clears_at = none, none, zone
    if demand.hospital.size:
        chance = demand.by_class("transport_share")[priority]
        taken = own("transport", (streams(_TRANSPORT).random(size) < chance).astype(float))
        drive = own("transport_minutes", demand.to_hospital[priority, zone] * traffic)
        stay = conditions.handover_minutes * _service_factors(conditions, streams(_HANDOVER), size)
        transport, handover = taken * drive, taken * own("handover_minutes", stay)
        clears_at = np.where(taken, demand.hospital[zone], zone)
    handling = own("handling_minutes", handling)
    return CallBatch(
        number=np.arange(first, first + size),
        called=ready - handling,
        ready=ready,
        zone=zone,
        priority=priority,
        handling=handling,
        traffic=traffic,
        task=task,
        on_scene=own("on_scene_minutes", none),
        transport=transport,
        handover=handover,
        clears_at=clears_at,
    )


def _chosen(weights: Floats, rng: np.random.Generator, size: int) -> Ints:
    edges = np.cumsum(weights)
    return np.searchsorted(edges, rng.random(size) * edges[-1], side="right")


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
    """Draw lognormal factors with a mean of 1. A CV of 0 gives 1 every time."""
    variance = np.log(1 + cv * cv)
    return rng.lognormal(-variance / 2, np.sqrt(variance), size) if cv else np.ones(size)


def long_run(demand: Demand, seed: int, stream: int, count: int) -> CallBatch:
    """About `count` calls in one run, timed by the local clock, for a search to try plans on.

    A log is repeated, each time with its own chance, from a new week.
    """
    if (log := demand.conditions.call_log) is None:
        return joined(Calls(demand, seed, stream).next(count, 1))
    weeks, turns = ceil(np.ptp(log.minutes) / WEEK + 0.1), min(ceil(count / len(log.zones)), 500)
    runs = []
    for turn in range(turns):
        run = joined(Calls(demand, seed, stream + turn).next(len(log.zones), 1))
        run = run._replace(ready=run.called + run.handling + turn * weeks * WEEK)
        runs.append(run.rows(np.argsort(run.ready, kind="stable")))
    return joined(runs)
