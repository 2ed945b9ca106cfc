"""Small changes to a problem, with a plan adjusted to them as little as it can be."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import count
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from runcard.jobs.changed_conditions import (
    hospitals_among,
    with_handover,
    with_travel,
    without_hospitals,
)
from runcard.jobs.search.options import Options, task_of
from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds
from runcard.models.checks.keys import Keys, Positive
from runcard.models.data.case import validated_case
from runcard.models.data.fleet import unit_hours
from runcard.models.data.plan import Plan
from runcard.models.data.problem import (
    Problem,
    settings_for,
    with_conditions,
    with_inputs,
    with_sites,
    without_conditions,
)
from runcard.models.data.shifts import Shift, most_at_once
from runcard.models.runtime.progress import Clock
from runcard.models.search.enumeration import best_closest
from runcard.results.notes import SiteClosed


class Changes(Keys):
    demand: Positive = 1.0
    travel: Positive = 1.0
    handover: Positive = 1.0
    close: list[str] = Field(default_factory=list)
    add: list[str] = Field(default_factory=list)
    remove: list[str] = Field(default_factory=list)
    units: Annotated[int, Field(ge=1)] | None = None


def what_if(
    problem: Problem,
    plan: Plan | Iterable[str],
    *,
    demand: float = 1.0,
    close: str | Sequence[str] = (),
    add: str | Sequence[str] = (),
    remove: str | Sequence[str] = (),
    move: Sequence[tuple[str, str]] = (),
    units: int | None = None,
    travel: float = 1.0,
    handover: float = 1.0,
) -> tuple[Problem, Plan]:
    """A changed problem and plan, to evaluate, simulate or compare.

    `demand` multiplies the call rate, which otherwise stays as it is. The units at a site in
    `close` move to the best sites with room. `add` and `remove` name the site of one unit more
    or fewer, and `move` has pairs of sites, from and to. A unit's name may stand for the site
    that it leaves. `units` adds or removes them wherever is best. Other units keep their sites
    and their order on the run cards, and a new one joins each card by its travel time.

    `travel` multiplies every drive, and `handover` the time at hospital. `close` may name a
    hospital, whose patients then go to the nearest other.
    """
    given: dict[str, Any] = {"close": close, "add": add, "remove": remove}
    given = {key: [value] if isinstance(value, str) else value for key, value in given.items()}
    changes = Changes.of(
        "what-if", **given, demand=demand, units=units, travel=travel, handover=handover
    )
    if not all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in move):
        raise InputError('what-if: give move as pairs of sites, such as [("North", "South")].')
    problem, plan = validated_case(problem, plan)
    hospitals = hospitals_among(problem, changes.close)
    problem = with_handover(with_travel(problem, changes.travel), changes.handover)
    problem = without_hospitals(problem, hospitals)
    sites = [name for name in changes.close if name not in hospitals]
    fleet = _Fleet(problem, plan, changes.model_copy(update={"close": sites}))
    for site in changes.remove:
        fleet.remove(fleet.last_at(site))
    for site in changes.add:
        fleet.add(fleet.known(site))
    for start, end in move:
        unit = fleet.last_at(start)
        fleet.sites[unit] = fleet.known(end)
    for unit, site in list(fleet.sites.items()):
        if site in fleet.closed:
            fleet.relocate(unit)
    while changes.units and len(fleet.sites) > changes.units:
        fleet.remove(fleet.least_useful())
    while changes.units and len(fleet.sites) < changes.units:
        fleet.relocate(fleet.add(problem.sites[0]))
    return fleet.finished()


def with_demand(problem: Problem, factor: float) -> Problem:
    return _at_load(problem, problem.service_minutes, factor)


def _at_load(problem: Problem, minutes: Sequence[float], demand: float) -> Problem:
    if demand != 1 and problem.simulation.call_log:
        raise InputError("a replayed log has the calls that it has. To change demand, remove it.")
    return with_inputs(problem, settings=settings_for(problem, list(minutes), demand))


class _Fleet:
    def __init__(self, problem: Problem, plan: Plan, changes: Changes) -> None:
        self.problem, self.plan, self.demand = problem, plan, changes.demand
        self.sites = dict(plan.units)
        self.minutes = dict(zip(plan.units, problem.service_minutes, strict=True))
        self.closed = {self.known(site) for site in changes.close}

    def known(self, site: str) -> str:
        names = KnownIds("site", self.problem.sites)
        if (at := names.find(site)) is None:
            raise InputError(names.unknown(site))
        return self.problem.sites[at]

    def last_at(self, site: str) -> str:
        """A unit may be named in place of its site."""
        if site in self.sites and site not in self.problem.sites:
            return site
        if not (there := [unit for unit, at in self.sites.items() if at == self.known(site)]):
            raise InputError(f'the plan has no unit at "{site}". Name a site with one.')
        return there[-1]

    def remove(self, unit: str) -> None:
        if len(self.sites) == 1:
            raise InputError("that would leave no units. Keep at least one.")
        if any(one.units for one in self.problem.simulation.priorities):
            raise InputError("a priority names its units by number, so none can be removed.")
        del self.sites[unit]

    def shifts_of(self, units: Iterable[str]) -> tuple[Shift, ...]:
        """Each unit keeps its hours, under its new number. A new one is always on duty."""
        old, new = list(self.plan.units), {unit: n for n, unit in enumerate(units, 1)}
        kept = (
            shift.model_copy(
                update={"units": [new[old[n - 1]] for n in shift.units if old[n - 1] in new]}
            )
            for shift in self.problem.simulation.shifts
        )
        return tuple(shift for shift in kept if shift.units)

    def crowd_at(self, site: str, sites: Mapping[str, str]) -> int:
        """The most units on duty there at once."""
        there = [n for n, at in enumerate(sites.values()) if at == site]
        return most_at_once(self.shifts_of(sites), there) if len(there) > 1 else len(there)

    def add(self, site: str) -> str:
        unit = next(f"U{n}" for n in count(len(self.minutes) + 1) if f"U{n}" not in self.minutes)
        minutes = self.problem.service_minutes
        self.sites[unit] = site
        self.minutes[unit] = minutes[0] if len(set(minutes)) == 1 else float(np.mean(minutes))
        return unit

    def relocate(self, unit: str) -> None:
        options = [
            moved
            for site, room in zip(self.problem.sites, self.problem.capacity, strict=True)
            if site not in self.closed
            and self.crowd_at(site, moved := self.sites | {unit: site}) <= room
        ]
        if not options:
            raise InputError("no open site has room for the unit. Raise a capacity, or remove one.")
        self.sites = self._best(options)

    def least_useful(self) -> str:
        kept = self._best(
            [{u: s for u, s in self.sites.items() if u != gone} for gone in self.sites]
        )
        return next(unit for unit in self.sites if unit not in kept)

    def _best(self, options: list[dict[str, str]]) -> dict[str, str]:
        """Under closest-first run cards, with every unit alike."""
        minutes = [float(np.mean(self.problem.service_minutes))] * len(options[0])
        # With shifts, every unit is taken as on duty, under a load that keeps each as busy.
        demand = self.demand * 168 * self.problem.units / unit_hours(self.problem)
        problem = _at_load(without_conditions(self._without_rules()), minutes, demand)
        problem = problem.replace(when_busy="lost")
        task = task_of(problem, None, Options(), Clock())
        rows = [[problem.sites.index(site) for site in option.values()] for option in options]
        return options[rows.index(best_closest(task, np.array(rows)).sites.tolist())]

    def _without_rules(self) -> Problem:
        capacity = self.problem.capacity
        return with_sites(self.problem, capacity=capacity + len(self.sites), required=0 * capacity)

    def finished(self) -> tuple[Problem, Plan]:
        old = self.problem
        is_open = np.array([site not in self.closed for site in old.sites])
        counts = np.array([self.crowd_at(site, self.sites) for site in old.sites])
        problem = self._without_rules()
        problem = with_conditions(problem, shifts=self.shifts_of(self.sites))
        problem = _at_load(problem, [self.minutes[u] for u in self.sites], self.demand)
        problem = with_sites(
            problem,
            capacity=np.maximum(old.capacity * is_open, counts),
            required=np.minimum(old.required, counts),
        )
        for site in sorted(self.closed):
            went = [
                self.sites[u] for u, at in self.plan.units.items() if at == site and u in self.sites
            ]
            problem = with_inputs(
                problem, notes=(*problem.inputs.notes, SiteClosed(site, tuple(went)))
            )
        if self.sites == self.plan.units:
            return problem, self.plan
        columns = [old.sites.index(site) for site in self.sites.values()]
        lists = {
            zone: self._card(zone, dict(zip(self.sites, times, strict=True)), problem.backup)
            for zone, times in zip(old.zones, old.travel_minutes[:, columns].tolist(), strict=True)
        }
        shifts = {unit: own for unit, own in (self.plan.shifts or {}).items() if unit in self.sites}
        return problem, Plan(self.sites, lists, shifts=shifts or None)

    def _card(self, zone: str, times: dict[str, float], backup: int) -> list[str]:
        stayed = {unit for unit, site in self.sites.items() if self.plan.units.get(unit) == site}
        card = [unit for unit in self.plan.lists[zone] if unit in stayed]
        card += sorted(stayed - set(card), key=lambda unit: (times[unit], unit))
        for unit in self.sites:
            if unit not in stayed:
                card.insert(sum(times[other] <= times[unit] for other in card), unit)
        return [unit for unit in card if times[unit] < np.inf][:backup]
