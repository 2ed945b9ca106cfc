"""What every kind of change is, and the problem and plan that it works on."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import site_name
from runcard.models.data.case import fleet_of, following
from runcard.models.data.fleet import crowd_at, with_fleet
from runcard.models.data.plan import Plan, plan_of, site_positions
from runcard.models.data.problem import Problem, settings_for, with_inputs, with_sites
from runcard.models.data.unit import Fleet, Unit
from runcard.models.runtime.array_types import Cards


class Change(ABC):
    """One change to a problem and its plan. It takes effect, or else raises an InputError."""

    key: ClassVar[str]  # As in --scenario KEY=VALUE.
    needs_plan: ClassVar[bool] = False

    @classmethod
    @abstractmethod
    def read(cls, values: Sequence[Any]) -> Self:
        """Make the change from all that a scenario gives for its key, as text or as values."""

    @abstractmethod
    def apply(self, edit: "Edit") -> Iterator[str]:
        """Make the change, and say in sentences what it did."""


def only(key: str, values: Sequence[Any]) -> Any:
    """The value of a key that a scenario may give just once."""
    if len(values) > 1:
        raise InputError(f"{key} is given twice. Keep one.")
    return values[0]


def factor_of(key: str, value: Any) -> float:
    factor = np.nan
    if isinstance(value, Real) and not isinstance(value, bool):
        factor = float(value)
    elif isinstance(value, str) and re.fullmatch(r"[+-]\d+(\.\d+)?%", value):
        factor = 1 + float(value[:-1]) / 100
    elif isinstance(value, str) and re.fullmatch(r"\d*\.?\d+", value):
        factor = float(value)
    if not 0 < factor < 1e9:
        raise InputError(f"give {key} as a factor above 0 such as 1.2, or a change such as +20%.")
    return factor


def as_percent(factor: float) -> str:
    return f"{100 * abs(factor - 1):.4g}%"


class Edit:
    """A problem and its plan, if it has one yet, while changes are made to them.

    A change sets `problem`, `fleet` or `move_up`. The run cards follow when the edit is settled.
    """

    def __init__(self, problem: Problem, plan: Plan | None) -> None:
        self.problem, self.plan, self.closed = problem, plan, set[str]()
        self.move_up = plan.move_up if plan else problem.inputs.move_up
        self.displaced = "anywhere"  # Where the units of a site that closes may go.
        self._backup = problem.backup
        self._fleet: Fleet | None = None

    @property
    def fleet(self) -> Fleet:
        if self._fleet is None:
            self._fleet = self.planned_fleet
        return self._fleet

    @fleet.setter
    def fleet(self, fleet: Fleet) -> None:
        self._fleet = fleet

    @property
    def planned_fleet(self) -> Fleet:
        """The units as the plan has them, before any was moved, added or removed."""
        return fleet_of(self.problem, self.plan) if self.plan else ()

    def put(self, unit: Unit, site: str) -> None:
        self.fleet = moved(self.fleet, unit, site)

    def settle(self) -> Iterator[str]:
        """Bring the problem and the plan into line with the fleet. Say if a site gains room."""
        old, plan, fleet = self.problem, self.plan, self.fleet
        is_open = np.array([site not in self.closed for site in old.sites])
        counts = np.array([crowd_at(fleet, site) for site in old.sites])
        required = np.minimum(old.required, counts) if plan else old.required * is_open
        capacity = np.maximum(old.capacity * is_open, counts)
        for at in np.flatnonzero(capacity > old.capacity).tolist():
            if counts[at] > crowd_at(self.planned_fleet, old.sites[at]):
                site = site_name(old.sites[at])
                yield (
                    f"That is more than {site} had room for."
                    if old.capacity[at]
                    else f"That opens {site}."
                )
        problem, is_changed = old, fleet != self.planned_fleet
        if is_changed:
            roomy = with_sites(old, capacity=old.capacity + len(fleet), required=0 * required)
            problem = with_fleet(roomy, fleet)
        elif plan:  # Whatever is done to it later, the call rate stays.
            problem = with_inputs(old, settings=settings_for(old, list(old.service_minutes)))
        problem = with_sites(problem, capacity=capacity, required=required)
        is_reposted = self.move_up != (plan.move_up if plan else old.inputs.move_up)
        if is_reposted:  # A roster that is found for the changed problem must follow the new list.
            problem = with_inputs(problem, move_up=self.move_up)
        if plan and (is_changed or is_reposted or old.backup != self._backup):
            shifts = plan.shifts and {
                unit.id: [hours.as_given() for hours in unit.shifts]
                for unit in sorted(fleet, key=lambda unit: unit.turn)
            }
            plan = plan_of(problem, fleet, self._cards(problem, plan), shifts)
            plan = following(problem, plan, self.move_up)
        self.problem, self.plan, self._backup, self._fleet = problem, plan, problem.backup, None

    def _cards(self, problem: Problem, old: Plan) -> Cards:
        """Rebuild the run cards. Units that stay keep their order, and others join by drive."""
        fleet = self.fleet
        stayed = {
            unit.id: at for at, unit in enumerate(fleet) if old.units.get(unit.id) == unit.site
        }
        joining = [at for at, unit in enumerate(fleet) if unit.id not in stayed]
        drives = problem.travel_minutes[:, site_positions(problem, [unit.site for unit in fleet])]
        cards = np.full(drives.shape, -1, np.int16)
        for row, (zone, times) in enumerate(zip(problem.zones, drives.tolist(), strict=True)):
            card = [stayed[unit] for unit in old.lists.get(zone, ()) if unit in stayed]
            if len(card) < len(stayed):
                left_off = set(stayed.values()) - set(card)
                card += sorted(
                    left_off, key=lambda at: (times[at], fleet[at].id if old.lists else at)
                )
            for unit in joining:
                card.insert(sum(times[other] <= times[unit] for other in card), unit)
            if not (card := [unit for unit in card if times[unit] < np.inf]):
                raise InputError(f'that leaves no unit that can reach zone "{zone}". Keep one.')
            cards[row, : len(card)] = card
        return cards


def moved(fleet: Fleet, unit: Unit, site: str) -> Fleet:
    """The fleet with this unit at this site. A unit that is not in it joins it."""
    there = replace(unit, site=site)
    if all(other.id != unit.id for other in fleet):
        return (*fleet, there)
    return tuple(there if other.id == unit.id else other for other in fleet)
