"""One ambulance: its name, where it waits, and when it works."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field

from runcard.models.data.shifts import Hours, Shift, rotas_of


@dataclass(frozen=True, kw_only=True)
class Unit:
    id: str  # Its key in plans and measures. It differs from `name` only if that is such as U1.
    name: str  # What the service calls it.
    site: str  # Empty if that is not known yet.
    shifts: tuple[Hours, ...] = ()  # With none, it is always on duty.
    service_minutes: float
    kept_for: frozenset[str] = frozenset()  # The priorities that list it among their own units.
    # Of units that come on duty together, the lowest is the first to take a waiting call.
    turn: int = field(default=0, compare=False)

    @property
    def duty(self) -> Hashable:
        """A key that is equal for units with the same hours, however their shifts are written."""
        return tuple(rotas_of(shifts_of((self,))).get(0, ()))

    @property
    def role(self) -> Hashable:
        """A key that is equal for units that could trade sites without changing any figure."""
        return self.duty, self.service_minutes, self.kept_for


Fleet = tuple[Unit, ...]


def unit_ids(count: int) -> list[str]:
    """The ids of units that the service has not named."""
    return [f"U{number + 1}" for number in range(count)]


def is_own_name(name: str) -> bool:
    """Whether it is a name of the service's own, and not one that Runcard made up."""
    return not re.fullmatch(r"U\d+", name)


def shifts_of(fleet: Fleet) -> tuple[Shift, ...]:
    """The fleet's hours as a problem holds them, with the units numbered from 1."""
    in_turn = sorted(enumerate(fleet, 1), key=lambda numbered: numbered[1].turn)
    return tuple(
        Shift(units=[number], **hours.as_given())
        for number, unit in in_turn
        for hours in unit.shifts
    )
