"""Calls as plain data: the classes that they fall into, and a run of them one by one."""

from typing import NamedTuple

import numpy as np

from runcard.models.data.conditions import Priority
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats, Ints


class CallClass(NamedTuple):
    """A priority of call, with the problem's values filled in where it has none of its own."""

    name: str
    share: float
    threshold: float
    handling: float
    task: float  # Its time on scene, over the problem's.
    transport_share: float
    slope: float  # A drive takes the fixed minutes, and this many times the table's.
    reserve: int
    transport_minutes: float | None  # Its mean drive to hospital, if that is stated.
    scored: bool


class CallBatch(NamedTuple):
    """A run of calls. Each array has an entry for each call, in the order that they need a unit."""

    number: Ints  # In the order of drawing, or of the log.
    called: Floats  # When it came, in minutes from Monday midnight by the local clock.
    ready: Floats  # When handling ends, on a clock that is never put forward or back.
    zone: Ints
    priority: Ints
    handling: Floats
    traffic: Floats  # Its drives take this many times their mean.
    task: Floats  # Its time on scene, as a multiple of the unit's mean; or 0 if that is given.
    on_scene: Floats  # The time on scene if it is given, or else 0.
    transport: Floats  # The drive to hospital, or 0.
    handover: Floats
    clears_at: Ints  # A place, as `Drives` numbers them.

    def rows(self, which: Ints | slice) -> "CallBatch":
        return CallBatch._make(column[which] for column in self)


def call_classes(problem: Problem) -> tuple[CallClass, ...]:
    """List the priorities, most urgent first. A problem with none has one class of call."""
    conditions = problem.simulation
    priorities = conditions.priorities or (Priority(name="all", share=1.0),)
    total = sum(priority.share for priority in priorities)

    def own(value: float | None, usual: float) -> float:
        return usual if value is None else value

    scene = conditions.on_scene_minutes or 1.0
    return tuple(
        CallClass(
            name=priority.name,
            share=priority.share / total,
            threshold=own(priority.threshold_minutes, problem.threshold_minutes),
            handling=own(priority.handling_minutes, problem.handling_minutes),
            task=own(priority.on_scene_minutes, scene) / scene,
            transport_share=own(priority.transport_share, conditions.transport_share),
            slope=problem.inputs.settings.travel_factor * priority.travel_factor,
            reserve=priority.reserve,
            transport_minutes=priority.transport_minutes or conditions.transport_minutes,
            scored=priority.scored,
        )
        for priority in priorities
    )


def scored_classes(problem: Problem) -> tuple[CallClass, ...]:
    """List the priorities whose calls count in the response figures."""
    return tuple(kind for kind in call_classes(problem) if kind.scored)


def zone_shares(problem: Problem) -> Floats:
    """Give each zone's share of the scored calls, which a replayed log decides if there is one."""
    if (log := problem.simulation.call_log) is None:
        return problem.call_share
    zones = log.zones[log.may_be_scored(problem.simulation.priorities)]
    return np.bincount(zones, minlength=len(problem.zones)) / max(len(zones), 1)


def nearest_hospital_minutes(problem: Problem, slope: float | None = None) -> Floats:
    """Give each zone's mean drive to the nearest open hospital, as [travel] has it."""
    drives, settings = problem.simulation.drives, problem.inputs.settings
    assert drives
    table = problem.inputs.raised(drives.to_hospital).min(axis=1)
    return settings.travel_fixed_minutes + (slope or settings.travel_factor) * table


def transport_minutes(problem: Problem) -> Floats:
    """Return (priorities, zones): the mean drive to hospital, scaled to any mean that is stated."""
    usual = nearest_hospital_minutes(problem)
    mean = zone_shares(problem) @ usual
    pattern = usual / mean if mean else np.ones(len(usual))
    return np.array(
        [
            nearest_hospital_minutes(problem, kind.slope)
            if kind.transport_minutes is None
            else kind.transport_minutes * pattern
            for kind in call_classes(problem)
        ]
    )


def task_minutes(problem: Problem) -> list[float]:
    """Each unit's mean busy time, or its time on scene if the drives are added to that."""
    minutes = np.array(problem.service_minutes)
    if (on_scene := problem.simulation.on_scene_minutes) is not None:
        minutes *= on_scene / minutes.mean()
    return minutes.tolist()


def hourly_load(problem: Problem) -> Floats:
    """Estimate how many units the calls keep busy in each of the week's 168 hours."""
    conditions, rate = problem.simulation, problem.calls_per_hour
    profile = np.ones(168) if conditions.hourly_profile is None else conditions.hourly_profile
    if log := conditions.call_log:
        rate = 60 * len(log.minutes) / np.ptp(log.minutes)
        counts = np.bincount(log.hours_of_day, minlength=24)
        profile = np.tile(counts / counts.mean(), 7)
    return profile * rate * (np.mean(problem.service_minutes) + conditions.unlogged_minutes) / 60
