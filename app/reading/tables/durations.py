"""Lengths of time that are written as a clock shows them."""

import re
from datetime import timedelta
from math import nan
from typing import Literal

from runcard.models.checks.ids import as_text

# What 2:30 means.
DurationForm = Literal["m:ss", "h:mm"]

_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d))?([.,]\d+)?")


def clock_parts(cell: object) -> int:
    """Count the parts of a clock-style time: 2 in 2:30, 3 in 0:02:30, and 0 in anything else."""
    if isinstance(cell, timedelta):
        return 3
    found = _CLOCK.fullmatch(as_text(cell))
    return 0 if found is None else 2 + bool(found[4])


def as_minutes(cell: object, form: DurationForm | None) -> float:
    if isinstance(cell, timedelta):
        return cell.total_seconds() / 60
    if (found := _CLOCK.fullmatch(as_text(cell))) is None:
        return nan
    days, first, second, third, fraction = (
        float((n or "0").replace(",", ".")) for n in found.groups()
    )
    if found[4]:
        return 1440 * days + 60 * first + second + (third + fraction) / 60
    is_hours = form == "h:mm" or found[1]  # After a count of days, 2:30 can only be hours.
    return 1440 * days + (first + (second + fraction) / 60) * (60 if is_hours else 1)
