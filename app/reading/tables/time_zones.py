"""Between a local clock and UTC, across changes of daylight saving."""

from collections.abc import Sequence
from difflib import get_close_matches
from typing import NamedTuple
from zoneinfo import ZoneInfo, available_timezones

import numpy as np
import pandas as pd

from runcard.models.checks.errors import InputError
from runcard.models.runtime.array_types import Flags, Floats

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
