"""Between a local clock and UTC, across changes of daylight saving."""

from collections.abc import Sequence
from datetime import datetime
from difflib import get_close_matches
from functools import cache
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from runcard.models.checks.errors import InputError
from runcard.models.runtime.array_types import Flags, Floats
from runcard.reading.tables.zone_names import AMBIGUOUS, HOURS_AHEAD

MONDAY = np.datetime64("1970-01-05", "us")


class Times(NamedTuple):
    """Minutes since a Monday midnight, or NaN where a cell is not a date and time."""

    on_clock: Floats  # As the local clock showed it.
    elapsed: Floats  # With any offset from UTC taken off, so that differences are true.
    has_offset: Flags


def in_zone(times: Sequence[Times], name: str) -> list[Times]:
    """Place times in a time zone. Where an hour happens twice, take the shortest call that fits."""
    zone = time_zone(name)
    readings = [
        [
            np.where(column.has_offset, column.elapsed, _to_utc(column.on_clock, zone, dst))
            for dst in (True, False)
        ]
        for column in times
    ]
    early, late = readings[0]
    too_late = np.any(
        [np.zeros(len(late), bool), *(late > other for _, other in readings[1:])], axis=0
    )
    start = np.where(too_late, early, late)
    moments = [start, *(np.where(first >= start, first, second) for first, second in readings[1:])]
    return [Times(_to_clock(moment, zone), moment, ~np.isnan(moment)) for moment in moments]


def time_zone(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        near = get_close_matches(name.title(), available_timezones(), 1, 0.5) or ["America/Chicago"]
        raise InputError(f'there is no time zone "{name}". Give one such as {near[0]}.') from None


def region_named(name: str) -> str | None:
    """Find a region such as America/Chicago in any letter case, since Oracle writes capitals."""
    return _regions().get(name.casefold()) if "/" in name else None


@cache
def _regions() -> dict[str, str]:
    return {name.casefold(): name for name in available_timezones()}


def named_offsets(
    name: str, on_clock: Floats, local: str | None, may_guess: bool
) -> Floats | float | None:
    """The minutes by which times in a named zone are ahead of UTC, or None if that is not known.

    An abbreviation means first of all what it does in the `local` time zone.
    """
    if region := region_named(name):
        return on_clock - _to_utc(on_clock, ZoneInfo(region), True)
    for month in (1, 7) if local else ():
        moment = datetime(2020, month, 1, tzinfo=time_zone(str(local)))
        if moment.tzname() == name and (offset := moment.utcoffset()) is not None:
            return offset.total_seconds() / 60
    is_known = name in HOURS_AHEAD and (may_guess or name not in AMBIGUOUS)
    return 60 * HOURS_AHEAD[name] if is_known else None


def _stamps(minutes: Floats) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(MONDAY + np.round(minutes * 6e7).astype("timedelta64[us]"))


def _minutes(stamps: pd.DatetimeIndex) -> Floats:
    return (stamps.tz_localize(None).to_numpy("datetime64[us]") - MONDAY) / np.timedelta64(1, "m")


def _to_utc(on_clock: Floats, zone: ZoneInfo, dst: bool) -> Floats:
    flags, skipped = np.full(len(on_clock), dst), pd.Timedelta(hours=1)
    local = _stamps(on_clock).tz_localize(zone, ambiguous=flags, nonexistent=skipped)
    return _minutes(local.tz_convert("UTC"))


def _to_clock(utc: Floats, zone: ZoneInfo) -> Floats:
    return _minutes(_stamps(utc).tz_localize("UTC").tz_convert(zone))
