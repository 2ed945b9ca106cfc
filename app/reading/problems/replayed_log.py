"""A log of calls to replay, with as much of each call's story as it tells."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Any, Literal

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds, as_text
from runcard.models.data.conditions import CallLog
from runcard.models.data.shifts import WEEK
from runcard.models.runtime.array_types import Floats
from runcard.reading.formats.data_frame import frame_table
from runcard.reading.notes import ColumnNeeds
from runcard.reading.tables.area_column import SAVED_HEADING, area_names
from runcard.reading.tables.headings import plain
from runcard.reading.tables.id_columns import column_positions
from runcard.reading.tables.joining import joined
from runcard.reading.tables.numbers import as_count, is_missing
from runcard.reading.tables.table import Table

_AT_HOSPITAL = ("transport", "transport_minutes", "handover_minutes")
_STORY = ("priority", "handling_minutes", "on_scene_minutes", *_AT_HOSPITAL)
_RECORDED = ("busy_minutes", "dispatch_minutes", "units_sent", "turnout_minutes")
_MONDAY = date(1970, 1, 5)  # Stamps are read as minutes since then.


@dataclass(frozen=True)
class LogReader:
    zones: tuple[str, ...]
    has_hospitals: bool
    dates: Literal["day-first", "month-first"] | None
    timezone: str | None

    def read(self, given: Any, priorities: tuple[str, ...], unplaced: Any = None) -> CallLog:
        """Read a log. Any `unplaced` calls, which have the same columns, get the zone -1."""
        table = _table_of(given, "call_log")
        where = column_positions(table, table.need("zone"), KnownIds("zone", self.zones))
        if unplaced is not None:
            table = joined([table, _table_of(unplaced, "unplaced_calls")])
            where = np.append(where, np.full(len(table) - len(where), -1))
        on_clock, elapsed, week = self._times(table)
        if len(table) < 2 or not np.ptp(elapsed):
            raise InputError(f"{table.source}: a log needs calls at two times or more. Add some.")
        order = np.argsort(elapsed, kind="stable")
        unit, response = _column(table, "unit"), _column(table, "response_minutes")
        area = _column(table, SAVED_HEADING)
        offsets = (on_clock - elapsed)[order]
        shift = np.round(offsets - offsets[0], 3)
        return CallLog(
            on_clock[order[0]] % week + elapsed[order] - elapsed[order[0]],
            where[order],
            given={name: values[order] for name, values in self._story(table, priorities).items()},
            responses=None if response is None else _minutes(table, response)[order],
            units=None if unit is None else np.array([*map(as_text, table.columns[unit])])[order],
            recorded={name: values[order] for name, values in _recorded(table).items()},
            clock_shift=shift if shift.any() else None,
            areas=None if area is None else area_names(table, area)[order],
            monday=_MONDAY + timedelta(weeks=on_clock[order[0]] // WEEK) if week == WEEK else None,
        )

    def _times(self, table: Table) -> tuple[Floats, Floats, float]:
        """Each call's minute by the local clock, and by one that never changes.

        The third value is what to count the first call's minute within: a week, for real dates.
        """
        if table.spelt("time") is None and (column := _column(table, "minute")) is not None:
            minutes = _minutes(table, column, missing=None)
            return minutes, minutes, np.inf
        from runcard.reading.tables.timestamps import TimeKeys, read_times  # It brings in pandas.

        stated = TimeKeys(
            self.dates,
            self.timezone,
            'In [simulation], give dates = "day-first" or "month-first".',
            'In [simulation], give the local time zone, such as timezone = "America/Chicago".',
        )
        on_clock, elapsed, _ = read_times(table, [when := table.need("time")], stated)[0]
        for row in np.flatnonzero(np.isnan(elapsed)).tolist():
            shown = as_text(table.columns[when][row])[:40]
            raise table.error(row, f'the time is "{shown}". Give one such as 2024-03-01 14:05:00.')
        return on_clock, elapsed, WEEK

    def _story(self, table: Table, priorities: tuple[str, ...]) -> dict[str, Floats]:
        needs = {} if priorities else {"priority": "[[simulation.priorities]]"}
        if not self.has_hospitals:
            needs |= dict.fromkeys(_AT_HOSPITAL, "[hospitals]")
        story = {}
        for name in _STORY:
            if (column := _column(table, name)) is None:
                continue
            if name in needs:
                table.note(ColumnNeeds(table.source, table.header[column], needs[name]))
            elif name == "priority":
                story[name] = _priorities(table, column, KnownIds("priority", priorities))
            else:
                story[name] = (_yes_or_no if name == "transport" else _minutes)(table, column)
        if "transport_minutes" in story:  # A drive to hospital shows that a patient went.
            went = story.get("transport", np.nan)
            is_shown = np.isnan(went) & (story["transport_minutes"] > 0)
            story["transport"] = np.where(is_shown, 1, went)
        return story


def _table_of(given: Any, key: str) -> Table:
    """Take a table, a data frame, or a table's keys with their problem file."""
    if isinstance(given, tuple):
        given = given[0].read(given[1], key)
    if not isinstance(given, Table) and not hasattr(given, "columns"):
        raise InputError(f"{key}: give a data frame with the columns time and zone.")
    return given if isinstance(given, Table) else frame_table(key, given)


def _recorded(table: Table) -> dict[str, Floats]:
    return {
        name: (_count if name == "units_sent" else _minutes)(table, column)
        for name in _RECORDED
        if (column := _column(table, name)) is not None
    }


def _column(table: Table, name: str) -> int | None:
    """Find a column by its exact name only, so that nothing in a raw export is taken for it."""
    headings = [plain(heading) for heading in table.header]
    return headings.index(plain(name)) if plain(name) in headings else None


def _minutes(table: Table, column: int, missing: float | None = np.nan) -> Floats:
    return table.numbers(
        [column],
        lambda row, _, shown: f"{table.header[column]} is {shown}",
        "Give minutes, 0 or more" + (", or leave it empty." if missing else "."),
        least=0,
        missing=missing,
        parse=table.minutes_parser([column]),
    )[:, 0]


def _count(table: Table, column: int) -> Floats:
    return table.numbers(
        [column],
        lambda row, _, shown: f"{table.header[column]} is {shown}",
        "Give a number, 0 or more, or leave it empty.",
        least=0,
        missing=np.nan,
    )[:, 0]


def _yes_or_no(table: Table, column: int) -> Floats:
    flags = table.numbers_or_nan([column], as_count)[:, 0]
    for row in np.flatnonzero(~np.isin(flags, (0, 1))).tolist():
        if not is_missing(cell := table.columns[column][row]):
            raise table.error(row, f'transport is "{as_text(cell)[:40]}". Give yes or no.')
    return flags


def _priorities(table: Table, column: int, names: KnownIds) -> Floats:
    is_given = np.array([not is_missing(cell) for cell in table.columns[column]])
    positions = np.full(len(table), np.nan)
    positions[is_given] = column_positions(table.rows(is_given), column, names)
    return positions
