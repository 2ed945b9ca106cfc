"""A roster: a table with a row for each unit, or for each of its shifts."""

import re
from collections.abc import Collection, Iterable, Sequence
from typing import Any

from runcard.models.checks.errors import InputError, within
from runcard.models.checks.ids import as_text, folded
from runcard.models.checks.phrases import some
from runcard.models.checks.sizes import MOST_UNITS, check_size
from runcard.models.data.plan import Plan
from runcard.models.data.shifts import DAYS, Day
from runcard.reading.tables.headings import plain
from runcard.reading.tables.hours import days_of, hour_of, is_always, looks_like_a_span, span_of
from runcard.reading.tables.table import Table

Shifts = list[dict[str, Any]]  # As a plan file has them.

_HEADINGS = {
    "unit": "unit unitid unitname callsign ambulance vehicle resource appliance rig truck car "
    "engine medic apparatus name",
    "site": "site siteid sitename station stationid stationname homestation base post location",
    "start": "start starttime starts shiftstart timeon on onduty from begin begins in timein",
    "end": "end endtime ends shiftend timeoff off offduty to until finish finishes out timeout",
    "days": "days day daysofweek dayofweek weekdays weekday daysworked workingdays",
    "hours": "hours times shifthours shifttimes workinghours shift time",
}
_TICKS = ("x", "y", "yes", "1", "true", "on", "✓")
_RESTS = ("", "-", "n", "no", "0", "false", "off")


def roster_column(table: Table, key: str) -> int | None:
    """The column that `key` chose, or else the one with the likeliest heading for it."""
    if key in table.chosen:
        return table.spelt(key)
    headings = [plain(heading) for heading in table.header]
    for spelling in _HEADINGS[key].split():
        if headings.count(spelling) > 1:
            heading = table.header[headings.index(spelling)]
            raise InputError(f'{table.source}: two columns are headed "{heading}". Rename one.')
        if spelling in headings:
            return headings.index(spelling)
    return None


def read_roster(table: Table) -> Plan:
    """The roster as a plan that brings its own fleet, and has no run cards."""
    unit_column, site_column = (_needed(table, key) for key in ("unit", "site"))
    spellings, codes = table.labels(unit_column, "unit")
    first_spelling = {folded(name): name for name in reversed(spellings)}
    units = [first_spelling[folded(spellings[code])] for code in codes]
    check_size(table.source, len(first_spelling), MOST_UNITS, "units", "List fewer.")
    if not units:
        raise InputError(f"{table.source}: the roster has no units. Add a row for each.")
    sites = dict.fromkeys(units, "")
    for row, unit in enumerate(units):
        site = as_text(table.columns[site_column][row])
        if site and folded(sites[unit] or site) != folded(site):
            raise table.error(
                row,
                f'unit "{unit}" is at "{site}" here, but at "{sites[unit]}" above. A unit has one '
                "site, so give this shift another unit's name.",
            )
        sites[unit] = sites[unit] or site
    for unit in (unit for unit, site in sites.items() if not site):
        raise table.error(units.index(unit), f'unit "{unit}" has no site. Give one.')
    shifts = shifts_in(table, dict(enumerate(units)), (unit_column, site_column))
    with within(table.source):
        return with_saved_ids(Plan(sites, {}, shifts=shifts), table, enumerate(units))


def roster_rows(plan: Plan) -> list[list[Any]]:
    """A header, then each shift. A unit that is always on duty has a row with no hours."""
    rows: list[list[Any]] = [["unit", "site", "start", "end", "days", "unit_key"]]
    for unit, site in plan.units.items():
        shifts = [
            [_time(hours["start"]), _time(hours["end"]), " ".join(hours.get("days", DAYS))]
            for hours in (plan.shifts or {}).get(unit, ())
        ]
        rows += [[plan.name_of(unit), site, *hours, unit] for hours in shifts or [[""] * 3]]
    return rows if plan.names else [row[:-1] for row in rows]


def _time(hour: float) -> float | str:
    """Write an hour for a roster: a whole one as a number, and any other as a clock shows it."""
    minutes, seconds = divmod(round(3600 * hour), 60)
    clock = "{:02}:{:02}".format(*divmod(minutes, 60)) + (f":{seconds:02}" if seconds else "")
    return hour if hour == int(hour) else clock


def _needed(table: Table, key: str) -> int:
    if (column := roster_column(table, key)) is None:
        raise InputError(
            f'{table.source}: there is no "{key}" column among {some(table.header, 8)}. A roster '
            "needs unit and site, and run cards need zone, unit_1 and site_1. Rename one."
        )
    return column


def with_saved_ids(plan: Plan, table: Table, rows: Iterable[tuple[int, str]]) -> Plan:
    """Runcard saves units by name, with ids such as U1 in a column of their own. Restore those."""
    if "unit_key" not in table.header:
        return plan
    cells, keys = table.columns[table.header.index("unit_key")], dict[str, str]()
    for row, name in rows:
        if (key := as_text(cells[row])) and key not in keys.values():  # A row may be a copy.
            keys.setdefault(name, key)
    keys = {name: keys.get(name, name) for name in plan.units}
    if len(set(keys.values())) < len(keys):
        return plan
    return Plan(
        {keys[name]: site for name, site in plan.units.items()},
        {zone: [keys[name] for name in card] for zone, card in plan.lists.items()},
        shifts=plan.shifts and {keys[name]: own for name, own in plan.shifts.items()},
        names={key: name for name, key in keys.items()},
    )


def shifts_in(table: Table, units: dict[int, str], others: Collection[int]) -> dict[str, Shifts]:
    """Each unit's shifts, from the rows that `units` names. `others` are columns with no hours."""
    columns, found = _HourColumns(table, list(units), others), dict[str, Shifts]()
    for row, unit in units.items():
        shifts = columns.shifts(row)
        if unit in found and bool(shifts) != bool(found[unit]):
            raise table.error(
                row,
                f'unit "{unit}" has hours on one row and none on another, which would mean always. '
                "Fill them in, or delete the row.",
            )
        found.setdefault(unit, []).extend(shifts)
    return found


class _HourColumns:
    """The columns that give hours: a start and an end, or both in one cell, or one for each day."""

    def __init__(self, table: Table, rows: Sequence[int], others: Collection[int]) -> None:
        self._table, self._rows = table, rows
        self._start, self._end, self._days, self._span = (
            roster_column(table, key) for key in ("start", "end", "days", "hours")
        )
        if self._start is not None and self._end is not None:
            self._span = None  # Then it holds a shift's name, or its length.
        self._by_day = {
            column: days
            for column, heading in enumerate(table.header)
            if column != self._days and len(heading) > 1 and (days := days_of(heading))
        }
        known = {*others, self._start, self._end, self._days, self._span, *self._by_day}
        self._check_the_rest([at for at in range(len(table.header)) if at not in known])

    def _filled(self, column: int) -> list[Any]:
        cells = self._table.columns[column]
        return [cells[row] for row in self._rows if as_text(cells[row])]

    def _check_the_rest(self, columns: list[int]) -> None:
        """Refuse other columns that seem to hold hours, or their units would pass as always on."""
        table, cells = self._table, {column: self._filled(column) for column in columns}
        for column in columns if self._days is None and not self._by_day else ():
            if any(len(days_of(cell) or DAYS) < len(DAYS) for cell in cells[column]):
                raise self._unknown(column)
        times = [
            at
            for at in columns
            if any(hour_of(c) is not None or looks_like_a_span(c) for c in cells[at])
        ]
        clocks = [at for at in times if not all(as_text(cell).isdigit() for cell in cells[at])]
        has_ends = self._start is not None and self._end is not None
        if has_ends:  # A second shift on the same row is the one thing to fear.
            ends = (_HEADINGS["start"] + " " + _HEADINGS["end"]).split()
            suspects = [
                at for at in times if re.sub(r"\d+(nd)?", "", plain(table.header[at])) in ends
            ]
        elif self._span is not None or self._by_day:
            suspects = clocks
        else:
            suspects = (
                times if len(times) > 1 or (self._start, self._end) != (None, None) else clocks
            )
        if suspects:
            raise self._unknown(suspects[0])

    def _unknown(self, column: int) -> InputError:
        return InputError(
            f'{self._table.source}: column "{self._table.header[column]}" seems to hold hours. '
            "Head the hours start, end and days, with a row for each shift. Or delete the column."
        )

    def _cell(self, row: int, column: int | None) -> Any:
        return "" if column is None else self._table.columns[column][row]

    def _unreadable(self, row: int, column: int | None, key: str, remedy: str) -> InputError:
        heading = key if column is None else self._table.header[column]
        text = as_text(self._cell(row, column))[:40]
        return self._table.error(row, f'{heading} is "{text}". {remedy}')

    def shifts(self, row: int) -> Shifts:
        """The row's shifts, or none if its unit is always on duty."""
        hours, spells = self._hours(row), dict[tuple[float, float], list[Day]]()
        typed = self._cell(row, self._days)
        if any(as_text(self._cell(row, column)) for column in self._by_day):
            for column, days in self._by_day.items():
                if spell := self._spell_on(row, column, hours):
                    spells.setdefault(spell, []).extend(days)
            if not spells:
                raise self._table.error(row, "the unit is off on every day. Delete the row.")
        elif as_text(typed):
            if not (worked := days_of(typed)):
                remedy = "Give days such as Mon-Fri, Sat Sun, or Daily."
                raise self._unreadable(row, self._days, "days", remedy)
            spells[hours or (0, 24)] = worked
        elif hours:
            spells[hours] = list(DAYS)
        if not hours and {spell: set(days) for spell, days in spells.items()} == {(0, 24): {*DAYS}}:
            return []
        return [{"start": start, "end": end, "days": days} for (start, end), days in spells.items()]

    def _spell_on(
        self, row: int, column: int, hours: tuple[float, float] | None
    ) -> tuple[float, float] | None:
        """The cell under a day: a tick for the row's hours, hours of its own, or a day off."""
        text = as_text(self._cell(row, column)).casefold()
        if text in _RESTS:
            return None
        if not (spell := (hours or (0, 24)) if text in _TICKS else span_of(text)):
            raise self._unreadable(row, column, "day", "Give hours such as 07:00-19:00, x or off.")
        return spell

    def _hours(self, row: int) -> tuple[float, float] | None:
        start, end, span = (self._cell(row, at) for at in (self._start, self._end, self._span))
        if as_text(span):
            if not (found := span_of(span)):
                raise self._unreadable(row, self._span, "hours", "Give such as 07:00-19:00.")
            return None if is_always(span) else found
        if not as_text(end) and (not as_text(start) or is_always(start)):
            return None
        return self._hour(row, self._start, "start"), self._hour(row, self._end, "end")

    def _hour(self, row: int, column: int | None, key: str) -> float:
        cell = self._cell(row, column)
        hour = hour_of(cell)
        if column is not None and as_text(cell) == "15":  # A spreadsheet makes that of 0015.
            beside = map(as_text, self._filled(column))
            hour = None if any(text.isdigit() and int(text) > 99 for text in beside) else hour
        if hour is None:
            raise self._unreadable(row, column, key, "Give a time such as 07:30 or 7:30 PM.")
        return hour
