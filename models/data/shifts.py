"""When units are on duty."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field

from runcard.models.checks.keys import Keys
from runcard.models.runtime.array_types import Floats

Day = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
DAYS: tuple[Day, ...] = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
Hour = Annotated[float, Field(ge=0, le=24)]
UnitNumbers = Annotated[list[Annotated[int, Field(ge=1)]], Field(min_length=1)]

WEEK = 7 * 24 * 60.0

# The stretches of the week, in minutes from Monday midnight, in which a unit is on duty.
Rota = list[tuple[float, float]]


class Hours(Keys):
    """A spell on duty. One that does not end after it starts runs into the next day."""

    start: Hour
    end: Hour
    days: Annotated[list[Day], Field(min_length=1)] = Field(default_factory=lambda: list(DAYS))

    @property
    def hours(self) -> float:
        return (self.end - self.start) % 24 or 24

    def as_given(self) -> dict[str, Any]:
        """Return the hours as a plan file holds them, with no days if they are daily."""
        times = {
            key: int(at) if at == int(at) else at
            for key, at in (("start", self.start), ("end", self.end))
        }
        return times | ({} if set(self.days) == set(DAYS) else {"days": list(self.days)})


class Shift(Hours):
    units: UnitNumbers

    def __repr_args__(self) -> Any:
        """List the units first, since saved proofs hold a fingerprint of this order."""
        return [(key, getattr(self, key)) for key in ("units", "start", "end", "days")]


def rotas_of(shifts: Iterable[Shift]) -> dict[int, Rota]:
    """Map each unit, numbered from 0, to its stretches on duty. One left out is always on."""
    stretches: dict[int, Rota] = {}
    for shift in shifts:
        for day in shift.days:
            start = 60 * (24 * DAYS.index(day) + shift.start) % WEEK
            end = start + 60 * shift.hours
            parts = [(start, end)] if end <= WEEK else [(start, WEEK), (0.0, end - WEEK)]
            for unit in shift.units:
                stretches.setdefault(unit - 1, []).extend(parts)
    return {unit: joined_stretches(parts) for unit, parts in stretches.items()}


def joined_stretches(stretches: Rota) -> Rota:
    joined: Rota = []
    for start, end in sorted(stretches):
        if joined and start <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(end, joined[-1][1]))
        else:
            joined.append((start, end))
    return joined


def minutes_on_duty(rota: Rota, until: Floats) -> Floats:
    """Count the minutes on duty from the first Monday midnight to each time in `until`."""
    starts, ends = np.array(rota).T
    weeks, rest = np.divmod(until, WEEK)
    return weeks * (ends - starts).sum() + (np.clip(rest[:, None], starts, ends) - starts).sum(1)


def duty_by_hour(shifts: Iterable[Shift], units: int) -> Floats:
    """Return (units, 168): the share of each hour of the week that each unit is on duty."""
    duty = np.ones((units, 168))
    for unit, rota in rotas_of(shifts).items():
        duty[unit] = np.diff(minutes_on_duty(rota, np.linspace(0, WEEK, 169))) / 60
    return duty


def most_at_once(shifts: Iterable[Shift], units: Iterable[int]) -> int:
    """Count the most of these units, numbered from 0, that are ever on duty together."""
    rotas = rotas_of(shifts)
    stretches = [stretch for unit in units for stretch in rotas.get(unit, [(0.0, WEEK)])]
    starts, ends = np.sort(np.reshape(stretches, (-1, 2)), axis=0).T
    on_duty = np.searchsorted(starts, starts, "right") - np.searchsorted(ends, starts, "right")
    return int(on_duty.max(initial=0))
