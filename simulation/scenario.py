"""One problem under one plan, in the plain terms that a replication needs."""

from dataclasses import dataclass

import numpy as np

from runcard.models.data.calls import CallClass, task_minutes
from runcard.models.data.conditions import Conditions
from runcard.models.data.fingerprint import fingerprint
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.data.shifts import Rota, rotas_of
from runcard.models.runtime.array_types import Floats
from runcard.simulation.calls import Demand, demand_of


@dataclass(frozen=True, eq=False)
class Scenario:
    name: str
    zones: tuple[str, ...]
    units: tuple[str, ...]
    cards: list[list[int]]
    demand: Demand
    table: Floats  # (zones, units) of minutes, before any factor and the fixed minutes.
    home: Floats  # (places, units): the mean drive back from where a unit clears.
    onward: Floats | None  # (places, zones), as `table`, if units are sent from the road.
    points: Floats | None  # (places + units, 2) on a flat map, likewise.
    task_minutes: list[float]  # Each unit's mean busy time, less the drives if those are added.
    turnout: float
    outside: float
    queues: bool
    rotas: dict[int, Rota]  # Units that are not here are always on duty.

    @property
    def conditions(self) -> Conditions:
        return self.demand.conditions

    @property
    def classes(self) -> tuple[CallClass, ...]:
        return self.demand.classes

    @property
    def adds_drives(self) -> bool:
        """Whether turnout and the drives count in the busy time."""
        return self.conditions.on_scene_minutes is not None

    @property
    def busy_until_home(self) -> bool:
        return self.conditions.return_drive and self.onward is None

    @property
    def groups(self) -> list[tuple[str, str]]:
        """The priorities and hours that have measures of their own."""
        priorities = [("by_priority", one.name) for one in self.conditions.priorities]
        hours = range(24 if self.conditions.varies_by_hour else 0)
        return priorities + [("by_hour", str(hour)) for hour in hours]

    def cards_for(self, kind: CallClass) -> list[list[int]]:
        if len(kind.units) == len(self.units):
            return self.cards
        return [[unit for unit in card if unit in kind.units] for card in self.cards]

    def busy_minutes(self, table: Floats) -> Floats:
        """(zones, units): the mean time for which a call keeps a unit, given the way to it."""
        demand, total = self.demand, np.zeros(table.shape)
        for kind in (one for one in self.classes if one.share):
            minutes = kind.task * np.array(self.task_minutes)
            if self.adds_drives:
                minutes = minutes + self.turnout + demand.fixed + kind.slope * table
                minutes = minutes + self._after_the_scene(kind)
            total += kind.share * minutes
        return total

    def _after_the_scene(self, kind: CallClass) -> Floats:
        demand, zones = self.demand, len(self.zones)
        back = self.home if self.busy_until_home else np.zeros(self.home.shape)
        if not demand.to_hospital.size:
            return back[:zones]
        away = demand.fixed + kind.slope * demand.to_hospital + self.conditions.handover_minutes
        taken = away[:, None] + back[demand.hospital]
        return kind.transport_share * taken + (1 - kind.transport_share) * back[:zones]


def scenario_of(problem: Problem, plan: Plan) -> Scenario:
    """The plan must be in the problem's own spelling."""
    conditions, drives, demand = problem.simulation, problem.simulation.drives, demand_of(problem)
    unit_at = {unit: n for n, unit in enumerate(plan.units)}
    sites = np.array([problem.sites.index(site) for site in plan.units.values()])
    table = problem.inputs.in_minutes(problem.inputs.travel[:, sites])
    back = problem.inputs.in_minutes(drives.home[:, sites]) if drives else table
    onward = points = None
    if drives and drives.onward is not None and drives.points is not None:
        onward = problem.inputs.in_minutes(drives.onward)
        points = drives.points[np.append(np.arange(len(onward)), len(onward) + sites)]
    return Scenario(
        name=problem.name,
        zones=problem.zones,
        units=tuple(plan.units),
        cards=[[unit_at[unit] for unit in plan.lists[zone]] for zone in problem.zones],
        demand=demand,
        table=table,
        home=demand.fixed + problem.inputs.settings.travel_factor * conditions.return_factor * back,
        onward=onward,
        points=points,
        task_minutes=task_minutes(problem),
        turnout=problem.turnout_minutes,
        outside=problem.outside_minutes,
        queues=problem.when_busy == "queue",
        rotas=rotas_of(conditions.shifts),
    )


def must_agree(one: Scenario, other: Scenario, measure: str) -> bool:
    """Whether the measure is the same in both by its nature, and not just in the calls seen."""
    if measure == ("lost" if one.queues else "mean_wait") and one.queues == other.queues:
        return True
    ignored = {"name", "units", "demand"}
    of_load = ("lost", "all_busy", "mean_wait", "unit_hour_utilisation", "workload_cv")
    is_simple = not any(each.adds_drives or each.conditions.priorities for each in (one, other))
    if measure in of_load and is_simple:
        ignored |= {"table", "home", "travel_cv", "turnout", "outside", "fixed", "classes"}
        if measure != "workload_cv" and _is_pooled(one) and _is_pooled(other):
            ignored |= {"zones", "cards", "share"}
    facts = (
        [value for key, value in (vars(each) | vars(each.demand)).items() if key not in ignored]
        for each in (one, other)
    )
    return len(set(map(fingerprint, facts))) == 1


def _is_pooled(scenario: Scenario) -> bool:
    """Whether any unit will do for any call, so that only the number busy matters."""
    alike = len(set(scenario.task_minutes)) == 1 and not scenario.rotas
    return alike and all(len(card) == len(scenario.units) for card in scenario.cards)
