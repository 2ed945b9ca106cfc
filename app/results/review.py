"""What a review of the log finds, as plain data."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, NamedTuple

from runcard.models.data.notes import Note, WarningNote
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Flags, Floats, Ints

CAUSES = ("handling", "no_unit_free", "turnout", "nearest_busy", "too_far", "slow_drive")


class MappedCalls(NamedTuple):
    """Scored calls, recorded or simulated, as a map needs them."""

    zone: Ints
    priority: Ints
    hour: Ints
    response: Floats  # NaN for one that was lost.
    is_late: Flags
    weeks: float  # How long they took to come.


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Review:
    problem: Problem
    start: date | None  # These two are None if the log has no dates.
    end: date | None
    recorded: Mapping[str, Any]
    # How far chance alone would move the mean response and the share in time, at 95%.
    margins: Mapping[str, float]
    earlier: Mapping[str, Any] | None  # The same number of days just before, if the log has them.
    late_by_cause: Mapping[str, int]
    areas: Sequence[Mapping[str, Any]]  # The worst served first.
    calls: MappedCalls
    typed_notes: tuple[Note, ...]


def least_share(late: int, calls: int) -> float:
    """Give the lower end of Wilson's 95% interval for a share of late calls."""
    z = 1.96
    return (late + z * z / 2 - z * (late * (calls - late) / calls + z * z / 4) ** 0.5) / (
        calls + z * z
    )


class NoResponseShown(Note):
    calls: int
    of: int


class NoPlaceShown(Note):
    calls: int


class StepsUnseen(Note):
    """The log does not show these steps, so their delays count as part of the drive."""

    steps: tuple[str, ...]


class HomesUnknown(Note):
    """The log's units are not today's by name, so a site is busy if a call near it is in hand."""


class StaffingUnknown(WarningNote):
    """No site has units today, so every open one is taken as staffed."""


class DatesBeyondLog(WarningNote):
    first: date
    last: date
