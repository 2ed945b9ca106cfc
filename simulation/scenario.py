"""One problem under one plan, in the plain terms that a replication needs."""

from dataclasses import dataclass

import numpy as np

from runcard.models.data.conditions import DAYS, Conditions, Shift
from runcard.models.data.fingerprint import fingerprint
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats

WEEK = 7 * 24 * 60.0

# The stretches of the week, in minutes from Monday midnight, in which a unit is on duty.
Rota = list[tuple[float, float]]


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    zones: tuple[str, ...]
    units: tuple[str, ...]
    cards: list[list[int]]
    share: Floats  # (zones,) of the calls.
    travel: Floats  # (zones, units)
    task_minutes: list[float]  # Each unit's mean busy time, less the drive if that is added.
    calls_per_minute: float
    travel_cv: float
    turnout: float
    threshold: float
    outside: float
    queues: bool
    rotas: dict[int, Rota]  # Units that are not here are always on duty.
    conditions: Conditions

    @property
    def drives(self) -> int:
        """How many times the drive counts in the busy time."""
        conditions = self.conditions
        return 0 if conditions.on_scene_minutes is None else 1 + conditions.return_drive

    def busy_minutes(self) -> Floats:
        """(zones, units): the mean time for which a call keeps a unit."""
        driving = self.turnout + self.drives * self.travel if self.drives else 0
        return np.broadcast_to(np.array(self.task_minutes) + driving, self.travel.shape)


def scenario_of(problem: Problem, plan: Plan) -> Scenario:
    """The plan must be in the problem's own spelling."""
    conditions, log = problem.simulation, problem.simulation.call_log
    unit_at = {unit: n for n, unit in enumerate(plan.units)}
    minutes = np.array(problem.service_minutes)
    if conditions.on_scene_minutes is not None:
        minutes *= conditions.on_scene_minutes / minutes.mean()
    share, rate = problem.call_share, problem.calls_per_hour / 60
    if log is not None:
        share = np.bincount(log.zones, minlength=len(share)) / len(log.zones)
        rate = (len(log.zones) - 1) / np.ptp(log.minutes)
    return Scenario(
        name=problem.name,
        zones=problem.zones,
        units=tuple(plan.units),
        cards=[[unit_at[unit] for unit in plan.lists[zone]] for zone in problem.zones],
        share=share,
        travel=problem.travel_minutes[:, [problem.sites.index(s) for s in plan.units.values()]],
        task_minutes=minutes.tolist(),
        calls_per_minute=rate,
        travel_cv=problem.travel_cv,
        turnout=problem.turnout_minutes,
        threshold=problem.threshold_minutes,
        outside=problem.outside_minutes,
        queues=problem.when_busy == "queue",
        rotas=_rotas(conditions.shifts),
        conditions=conditions,
    )


def _rotas(shifts: tuple[Shift, ...]) -> dict[int, Rota]:
    stretches: dict[int, Rota] = {}
    for shift in shifts:
        hours = (shift.end - shift.start) % 24 or 24
        for day in shift.days:
            start = 60 * (24 * DAYS.index(day) + shift.start) % WEEK
            end = start + 60 * hours
            parts = [(start, end)] if end <= WEEK else [(start, WEEK), (0.0, end - WEEK)]
            for unit in shift.units:
                stretches.setdefault(unit - 1, []).extend(parts)
    return {unit: _joined(parts) for unit, parts in stretches.items()}


def _joined(stretches: Rota) -> Rota:
    joined: Rota = []
    for start, end in sorted(stretches):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return joined


def must_agree(one: Scenario, other: Scenario, measure: str) -> bool:
    """Whether the measure is the same in both by its nature, and not just in the calls seen."""
    if measure == "lost" and one.queues and other.queues:
        return True
    ignored = {"name", "units"}
    if measure in ("lost", "all_busy", "workload_cv") and not (one.drives or other.drives):
        ignored |= {"travel", "travel_cv", "turnout", "threshold", "outside"}
        if measure != "workload_cv" and _is_pooled(one) and _is_pooled(other):
            ignored |= {"zones", "cards", "share"}
    facts = ([v for k, v in vars(each).items() if k not in ignored] for each in (one, other))
    return len(set(map(fingerprint, facts))) == 1


def _is_pooled(scenario: Scenario) -> bool:
    """Whether any unit will do for any call, so that only the number busy matters."""
    alike = len(set(scenario.task_minutes)) == 1 and not scenario.rotas
    return alike and all(len(card) == len(scenario.units) for card in scenario.cards)
