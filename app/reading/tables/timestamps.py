"""Dates and times in a call log, however the dispatch system wrote them."""

import re
from collections.abc import Sequence
from datetime import datetime
from itertools import compress, product
from typing import Any, Literal, NamedTuple

import numpy as np
import pandas as pd

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import as_text
from runcard.models.runtime.array_types import Floats
from runcard.reading.tables.headings import words_of
from runcard.reading.tables.table import Table
from runcard.reading.tables.time_zones import MONDAY, Times, in_zone
from runcard.reading.tables.value_kinds import UNIX_TIME, are_unix_times

DateOrder = Literal["day-first", "month-first"]

_EXCEL_MONDAY = 25573  # The same day as a spreadsheet counts it.
_OFFSET = r"(?<=[\dMm]) ?(?:Z|UTC|([+-])(\d\d):?(\d\d)?)$"
_CLOCKS = ("%H:%M:%S", "%H:%M", "%H:%M:%S.%f", "%I:%M:%S %p", "%I:%M %p", "%I:%M%p", "%I:%M:%S%p")
_PLAIN_DATES = (
    *("%Y-%m-%d", "%Y/%m/%d", "%Y.%m.%d", "%Y%m%d", "%d %b %Y", "%d %B %Y", "%d-%b-%Y", "%d-%b-%y"),
    *("%b %d, %Y", "%B %d, %Y", "%b %d %Y", "%Y %b %d"),
)
_EITHER_WAY = [f"%d{mark}%m{mark}{year}" for mark in "/.-" for year in ("%y", "%Y")]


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
    columns = [[as_text(cell) for cell in table.columns[column]] for column in at]
    undated = [_is_clock(column) for column in columns]
    if any(undated):
        date = table.need("date") if undated[0] else at[0]
        days = [_day_of(as_text(cell)) for cell in table.columns[date]]
        for column in compress(columns, undated):
            column[:] = map(" ".join, zip(days, column, strict=True))
    times = _read_dated(table, columns, keys.order, keys.order_remedy, dates_alone)
    for place, reading in zip(at, times, strict=True):
        reading.has_offset[:] |= bool({"utc", "gmt"} & {*words_of(table.header[place])})
    for later in compress(times[1:], undated[1:]):
        overnight = 24 * 60 * (later.on_clock < times[0].on_clock - 60)
        later.on_clock[:] += overnight
        later.elapsed[:] += overnight
    if keys.timezone:
        return in_zone(times, keys.timezone)
    _check_one_clock(table, times, columns, keys.timezone_remedy)
    return times


def _day_of(cell: str) -> str:
    """Return a cell's date without its time of day, writing out a spreadsheet's day number."""
    if serial := re.fullmatch(r"(\d{5})(?:[.,]\d+)?", cell):
        return str(np.datetime64("1899-12-30") + int(serial[1]))
    return re.sub(r"[ T,]+\d?\d:\d\d.*", "", cell)


def _check_one_clock(
    table: Table, times: Sequence[Times], cells: Sequence[Sequence[str]], remedy: str
) -> None:
    """Refuse a mix of times with and without offsets from UTC, when the time zone is unknown."""
    read = np.array([~np.isnan(reading.on_clock) for reading in times])
    stated = np.array([reading.has_offset for reading in times])
    if (read & stated).any() and (read & ~stated).any():
        (column, row), other = np.argwhere(read & stated)[0], np.argwhere(read & ~stated)[0]
        raise table.error(
            int(row),
            f'"{cells[column][row]}" is in UTC or has an offset from it, but '
            f'"{cells[other[0]][other[1]]}" has none. {remedy}',
        )


def _is_clock(column: Sequence[str]) -> bool:
    sample = [cell for cell in column[:: len(column) // 200 + 1] if cell]
    return 2 * sum(bool(re.match(r"\d?\d:\d\d", cell)) for cell in sample) > len(sample)


def _read_dated(
    table: Table,
    columns: Sequence[Sequence[str]],
    order: DateOrder | None,
    remedy: str,
    dates_alone: bool,
) -> list[Times]:
    readings = [_Column(column, dates_alone) for column in columns]
    if order is None:
        ways: tuple[DateOrder, DateOrder] = ("day-first", "month-first")
        day, month = (np.concatenate([one.read(way).on_clock for one in readings]) for way in ways)
        only_day, only_month = np.isnan(month) & ~np.isnan(day), np.isnan(day) & ~np.isnan(month)
        if only_day.any() and only_month.any():
            rows = [
                table.lines[int(np.argmax(only)) % len(table)] for only in (only_day, only_month)
            ]
            raise InputError(
                f"{table.source}: {table.line_word} {rows[0]} has the day first, but "
                f"{table.line_word} {rows[1]} has the month first. Write all dates one way."
            )
        if not (only_day | only_month).any() and (differ := np.abs(day - month) > 0).any():
            column, row = divmod(int(np.argmax(differ)), len(table))
            shown = columns[column][row]
            raise table.error(row, f'"{shown}" could have the day or the month first. {remedy}')
        order = "month-first" if only_month.any() else "day-first"
    return [reading.read(order) for reading in readings]


class _Column:
    def __init__(self, cells: Sequence[str], dates_alone: bool) -> None:
        clocks = [mark + clock for mark in (" ", "T", ", ") for clock in _CLOCKS]
        self._clocks = ["", *clocks] if dates_alone else clocks
        text = pd.Series(cells, dtype=object)
        self._offset, self._has_offset = np.zeros(len(text)), np.zeros(len(text), bool)
        sample = text.iloc[:: len(text) // 500 + 1]
        if any(":" in cell and re.search(_OFFSET, cell) for cell in sample):
            sign, hours, minutes = text.str.extract(_OFFSET).fillna("0").to_numpy().T
            self._offset = np.where(sign == "-", -1, 1) * (
                60 * hours.astype(int) + minutes.astype(int)
            )
            bare = text.str.replace(_OFFSET, "", regex=True)
            self._has_offset, text = (bare != text).to_numpy(), bare
        self._text, self._filled = text, (text != "").to_numpy()
        self._minutes = np.full(len(text), np.nan)
        if are_unix_times([cell for cell in sample if cell]):
            self._minutes, self._has_offset = _from_unix(text), self._filled
        self._fill(self._minutes, _PLAIN_DATES)
        if (rest := np.isnan(self._minutes)).any():
            self._minutes[rest] = _from_spreadsheet(text[rest])
        self._read: dict[str, Floats] = {}

    def read(self, order: DateOrder) -> Times:
        if order not in self._read:
            dates = [d if order == "day-first" else f"%m{d[2]}%d{d[5:]}" for d in _EITHER_WAY]
            self._read[order] = self._minutes.copy()
            self._fill(self._read[order], dates)
        return Times(self._read[order], self._read[order] - self._offset, self._has_offset.copy())

    def _fill(self, minutes: Floats, dates: Sequence[str]) -> None:
        """Find a format that fits some unread cell, read all that it fits, and go round again."""
        formats = ["".join(parts) for parts in product(dates, self._clocks)]
        while len(unread := np.flatnonzero(np.isnan(minutes) & self._filled)):
            sample = self._text.iloc[unread[:: len(unread) // 40 + 1]]
            timed = pd.Series(
                [cell for cell in sample if ":" in cell or "" in self._clocks], dtype=object
            )
            seen = set(map(_marks, timed))
            fitting = (f for f in formats if _marks(f) in seen and _parsed(timed, f).notna().any())
            if (found := next(fitting, None)) is None:
                return
            formats.remove(found)
            parsed = _parsed(self._text.iloc[unread], found).to_numpy("datetime64[us]")
            minutes[unread] = (parsed - MONDAY) / np.timedelta64(1, "m")


def _marks(text: str) -> str:
    """Return only the punctuation in some text, which a cell shares with its date format."""
    return re.sub(r"[\w\s%]", "", text)


def _parsed(text: "pd.Series[Any]", form: str) -> "pd.Series[Any]":
    parsed = pd.to_datetime(text, format=form, errors="coerce")
    plausible = (parsed > datetime(1950, 1, 1)) & (parsed < datetime(2200, 1, 1))
    return parsed.where(plausible & ~text.isin(["now", "today"]))


def _from_unix(text: "pd.Series[Any]") -> Floats:
    count = pd.to_numeric(text.where(text.str.match(UNIX_TIME))).to_numpy(float)
    return np.where(count > 1e11, count / 1000, count) / 60 - 4 * 24 * 60  # It began on a Thursday.


def _from_spreadsheet(text: "pd.Series[Any]") -> Floats:
    """Read days since 1900, as a spreadsheet shows a time that has lost its format, as minutes."""
    days = np.array([_days(cell) for cell in text])
    has_clock = (days % 1 > 0).any()
    return np.round((days - _EXCEL_MONDAY) * 86400) / 60 if has_clock else days * np.nan


def _days(cell: str) -> float:
    return float(cell.replace(",", ".")) if re.fullmatch(r"[2-6]\d{4}([.,]\d+)?", cell) else np.nan
