"""Dates and times in a call log, however the dispatch system wrote them."""

import re
from collections.abc import Sequence
from itertools import compress
from typing import Literal, NamedTuple

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import as_text
from runcard.models.runtime.array_types import Floats
from runcard.reading.tables.date_forms import Stamps, read_stamps
from runcard.reading.tables.headings import words_of
from runcard.reading.tables.table import Table
from runcard.reading.tables.time_zones import Times, in_zone, named_offsets, region_named
from runcard.reading.tables.value_kinds import DAY_COUNT, UNIX_TIME, are_unix_times, sample_of
from runcard.reading.tables.zone_names import AMBIGUOUS, are_of_one_place

DateOrder = Literal["day-first", "month-first"]

_DAY = 24 * 60
_EXCEL_MONDAY = 25573  # The first day of `Stamps`, as a spreadsheet counts it.


class TimeKeys(NamedTuple):
    """What the user has said of a log's dates and time zone, and the advice if more is needed."""

    order: DateOrder | None
    timezone: str | None
    order_remedy: str
    timezone_remedy: str


def read_times(
    table: Table, at: Sequence[int], keys: TimeKeys, dates_alone: bool = False
) -> list[Times]:
    """Read columns of times that share one order of day and month. If both fit, it is an error.

    A column of clock times takes its dates from the table's date column, or from the first of
    `at`. Where it then comes before that first column, midnight has passed.
    """
    columns = [_stamps_in(table, column) for column in at]
    undated = [_is_undated(stamps) for stamps in columns]
    dated_by = list(at)
    if any(undated):
        date = table.need("date") if undated[0] else at[0]
        dates = _stamps_in(table, date) if undated[0] else columns[0]
        for place in compress(range(len(at)), undated):
            _take_dates(columns[place], dates)
            dated_by[place] = date
    order = keys.order or _order_shown(table, dated_by, columns, keys.order_remedy)
    names = {name for stamps in columns for name in _zones_in(stamps)}
    times = []
    for column, stamps in zip(at, columns, strict=True):
        days = stamps.day_first if order == "day-first" else stamps.month_first
        on_clock = _DAY * days + (np.nan_to_num(stamps.clock) if dates_alone else stamps.clock)
        offset = _offsets(table, column, stamps, on_clock, names, keys)
        is_utc = bool({"utc", "gmt"} & {*words_of(table.header[column])})
        times.append(Times(on_clock, on_clock - np.nan_to_num(offset), ~np.isnan(offset) | is_utc))
    for later in compress(times[1:], undated[1:]):
        overnight = _DAY * (later.on_clock < times[0].on_clock - 60)
        later.on_clock[:] += overnight
        later.elapsed[:] += overnight
    if len(names) == 1 and (region := region_named(*names)):
        # A region's name does not tell the two hours apart when the clocks go back.
        times = in_zone([one._replace(has_offset=one.has_offset & False) for one in times], region)
    if keys.timezone:
        return in_zone(times, keys.timezone)
    _check_one_clock(table, at, times, keys.timezone_remedy)
    return times


def _stamps_in(table: Table, column: int) -> Stamps:
    """Read a column's cells, among them any counts of seconds from 1970 or of days from 1900."""
    cells, codes = table.distinct(column)
    stamps = read_stamps(cells)
    unread = np.flatnonzero(np.isnan(stamps.clock) & np.isnan(stamps.day_first))
    is_unix = 2 * len(unread) > len(cells) and are_unix_times(sample_of(table.columns[column]))
    is_count = re.compile(UNIX_TIME if is_unix else DAY_COUNT).search
    counted = [place for place in unread.tolist() if is_count(cells[place])]
    counts = np.array([cells[place].replace(",", ".") for place in counted], float)
    if is_unix:  # It began on a Thursday.
        minutes = np.where(counts > 1e11, counts / 1000, counts) / 60 - 4 * _DAY
        stamps.offset[counted] = 0
    else:
        minutes = np.round((counts - _EXCEL_MONDAY) * 86400) / 60
    stamps.day_first[counted] = stamps.month_first[counted] = minutes // _DAY
    if is_unix or (minutes % _DAY > 0).any():
        stamps.clock[counted] = minutes % _DAY
    day_first, month_first, clock, offset, zone, zones = stamps
    return Stamps(
        day_first[codes], month_first[codes], clock[codes], offset[codes], zone[codes], zones
    )


def _is_undated(stamps: Stamps) -> bool:
    is_timed, lacks_date = ~np.isnan(stamps.clock), np.isnan(stamps.day_first)
    return bool(2 * (is_timed & lacks_date & np.isnan(stamps.month_first)).sum() > is_timed.sum())


def _take_dates(stamps: Stamps, dates: Stamps) -> None:
    """Give a date to each time of day that has none."""
    lacking = np.isnan(stamps.day_first) & np.isnan(stamps.month_first) & ~np.isnan(stamps.clock)
    stamps.day_first[lacking] = dates.day_first[lacking]
    stamps.month_first[lacking] = dates.month_first[lacking]


def _order_shown(
    table: Table, at: Sequence[int], columns: Sequence[Stamps], remedy: str
) -> DateOrder:
    """Tell whether the day or the month comes first, from the dates that read one way only."""
    only_day, only_month = (np.zeros(len(table), bool) for _ in range(2))
    for day, month, *_ in columns:
        only_day |= np.isnan(month) & ~np.isnan(day)
        only_month |= np.isnan(day) & ~np.isnan(month)
    if only_day.any() and only_month.any():
        rows = [table.lines[int(np.argmax(only))] for only in (only_day, only_month)]
        raise InputError(
            f"{table.source}: {table.line_word} {rows[0]} has the day first, but "
            f"{table.line_word} {rows[1]} has the month first. Write all dates one way."
        )
    if only_day.any() or only_month.any():
        return "day-first" if only_day.any() else "month-first"
    for column, (day, month, *_) in zip(at, columns, strict=True):
        if (differ := np.abs(day - month) > 0).any():
            shown = as_text(table.columns[column][row := int(np.argmax(differ))])
            raise table.error(row, f'"{shown}" could have the day or the month first. {remedy}')
    return "day-first"


def _zones_in(stamps: Stamps) -> set[str]:
    """The zones that a column's times name, with "" if some time names none."""
    used = np.bincount(stamps.zone[~np.isnan(stamps.clock)])
    return {stamps.zones[code] for code in np.flatnonzero(used)}


def _offsets(
    table: Table, column: int, stamps: Stamps, on_clock: Floats, names: set[str], keys: TimeKeys
) -> Floats:
    """Each time's minutes ahead of UTC, as a number or a zone's name gives them, or else NaN."""
    offsets = stamps.offset
    # An ambiguous name does no harm if no time has to be set against another place's clock.
    is_harmless = not keys.timezone and are_of_one_place(names)
    for name in sorted(_zones_in(stamps) - {""}):
        rows = np.flatnonzero(stamps.zone == stamps.zones.index(name))
        found = named_offsets(name, on_clock[rows], keys.timezone, is_harmless)
        if found is None:
            fault = "stands for several time zones" if name in AMBIGUOUS else "is no time zone"
            shown = as_text(table.columns[column][int(rows[0])])
            remedy = keys.timezone_remedy if name in AMBIGUOUS else "Correct it."
            raise table.error(int(rows[0]), f'in "{shown}", {name} {fault}. {remedy}')
        offsets[rows] = found
    return offsets


def _check_one_clock(table: Table, at: Sequence[int], times: Sequence[Times], remedy: str) -> None:
    """Refuse a mix of times with and without offsets from UTC, when the time zone is unknown."""
    read = np.array([~np.isnan(reading.on_clock) for reading in times])
    stated = np.array([reading.has_offset for reading in times])
    if (read & stated).any() and (read & ~stated).any():
        places = [divmod(int(np.argmax(read & kind)), len(table)) for kind in (stated, ~stated)]
        shown = [as_text(table.columns[at[column]][row]) for column, row in places]
        raise table.error(
            places[0][1],
            f'"{shown[0]}" is in UTC or has an offset from it, but "{shown[1]}" has none. {remedy}',
        )
