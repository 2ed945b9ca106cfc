"""A user's table, from a file or a data frame, that can say where each of its cells came from."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from typing import Any

import numpy as np

from runcard.models import cells
from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import as_text, id_fault
from runcard.models.checks.phrases import some, suggest
from runcard.models.checks.sizes import LARGEST_NUMBER
from runcard.models.runtime.array_types import Floats, Ints

# The headings that each kind of column may go by. Earlier ones win.
SPELLINGS = {
    "zone": ("zone", "zoneid", "zonename", "tract", "destination", "to"),
    "site": ("site", "siteid", "sitename", "station", "stationid", "stationname", "origin", "from"),
    "id": ("id", "name", "featureid"),
    "demand": ("demand", "calls", "weight", "population"),
    "x": ("x", "easting"),
    "y": ("y", "northing"),
    "lon": ("lon", "long", "lng", "longitude"),
    "lat": ("lat", "latitude"),
    "capacity": ("capacity",),
    "existing": ("existing",),
    "required": ("required",),
    "time": (
        *("time", "calltime", "received", "timereceived", "callreceived", "receivedtime"),
        *("receivedat", "incidenttime", "incidentdatetime", "alarmtime", "timeofcall"),
        *("datetime", "calldatetime", "timestamp", "created", "calldate", "date"),
    ),
    "date": ("date", "calldate", "incidentdate", "datereceived"),
    "dispatch": (
        *("dispatch", "dispatched", "dispatchtime", "timedispatched", "dispatchedtime"),
        *("dispatchedat", "assigned", "timeassigned", "assignedtime"),
    ),
    "clear": (
        *("clear", "cleared", "cleartime", "timecleared", "clearedtime", "clearedat"),
        *("available", "availabletime", "timeavailable", "inservice", "inservicetime"),
        *("unitclear", "unitcleared", "unitcleartime", "timeunitclear", "timeunitcleared"),
    ),
    "incident": (
        *("incident", "incidentid", "incidentnumber", "incidentno", "callid", "callnumber"),
        *("eventid", "eventnumber", "runnumber", "runid", "cadnumber", "cadid", "incidentnum"),
    ),
    "service": ("serviceminutes", "servicetime", "duration"),
    "value": ("value",),
    "minutes": (
        *("minutes", "travelminutes", "traveltime", "driveminutes", "drivetime", "time"),
        *("seconds", "duration"),
    ),
    "distance": ("distance", "miles", "km", "metres", "meters"),
}


def plain(heading: str) -> str:
    """A heading without its letter case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", heading.casefold())


@dataclass(frozen=True, eq=False)
class Table:
    source: str
    header: list[str]
    columns: Sequence[Sequence[Any]]
    lines: Sequence[int]
    line_word: str = "line"
    # Headings that the user has chosen, by the key that chose them.
    chosen: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    # The marks that may separate thousands here. A point does not in a comma-separated file.
    doubtful: str = ","
    # For each row, the rings of its outline, if the file had polygons.
    outlines: Sequence[Sequence[Floats]] | None = None

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.source}, {self.line_word} {self.lines[row]}: {message}")

    def find(self, key: str, *kinds: str) -> int | None:
        """The column that `key` chose, or else the first with a usual heading for `kinds`."""
        headings = [plain(heading) for heading in self.header]
        if (wanted := self.chosen.get(key)) is not None:
            if self.header.count(wanted) == 1:
                return self.header.index(wanted)
            if plain(wanted) not in headings:
                raise InputError(
                    f'{self.source}: {key} = "{wanted}", but there is no such column. '
                    + suggest(wanted, self.header)
                )
            spellings = [plain(wanted)]
        else:
            taken = {plain(heading) for heading in self.chosen.values()}
            spellings = [s for kind in kinds or [key] for s in SPELLINGS[kind] if s not in taken]
        for spelling in spellings:
            if headings.count(spelling) > 1:
                heading = self.header[headings.index(spelling)]
                raise InputError(f'{self.source}: two columns are headed "{heading}". Rename one.')
            if spelling in headings:
                return headings.index(spelling)
        return None

    def need(self, key: str, *kinds: str) -> int:
        if (column := self.find(key, *kinds)) is None:
            heading = SPELLINGS[kinds[0] if kinds else key][0]
            raise InputError(
                f'{self.source}: there is no "{heading}" column among {some(self.header, 8)}. '
                f'Rename one, or name it with the key {key} = "...".'
            )
        return column

    def labels(self, column: int, noun: str) -> tuple[list[str], Ints]:
        """The column's distinct ids in order of appearance, and which of them each row has."""
        index: dict[str, int] = {}
        by_cell = {
            cell: index.setdefault(_id(cell), len(index))
            for cell in dict.fromkeys(self.columns[column])
        }
        codes = np.array([by_cell.get(cell, 0) for cell in self.columns[column]], np.int64)
        for name, code in index.items():
            if fault := id_fault(name):
                raise self.error(int(np.argmax(codes == code)), f"the {noun} id {fault}")
        return list(index), codes

    def ids(self, column: int, noun: str) -> tuple[str, ...]:
        """The column as ids, each different."""
        names, codes = self.labels(column, noun)
        if len(names) < len(self):
            row = int(np.argmax(codes != np.arange(len(self))))
            raise self.error(
                row,
                f'{noun} "{names[codes[row]]}" is already on {self.line_word} '
                f"{self.lines[codes[row]]}. Give each {noun} one row.",
            )
        return tuple(names)

    def numbers(
        self,
        columns: Sequence[int],
        describe: Callable[[int, int, str], str],
        remedy: str,
        *,
        least: float = -LARGEST_NUMBER,
        missing: float | None = None,
        whole: bool = False,
    ) -> Floats:
        """The columns as (rows, columns) of numbers, with `missing` in cells that have none.

        `describe(row, column, shown)` words the start of a complaint about a cell.
        """
        decimal = self._decimal(columns)
        values = np.empty((len(self), len(columns)))
        for at, column in enumerate(columns):
            found = values[:, at] = _parse(self.columns[column], decimal)
            good = (found >= least) & (found <= LARGEST_NUMBER)
            if whole:
                good &= found == np.round(found)
            for row in np.flatnonzero(~good).tolist():
                cell = self.columns[column][row]
                if missing is None or not cells.is_missing(cell):
                    text = as_text(cell)
                    shown = f'"{text[:40]}"' if text else "empty"
                    raise self.error(row, f"{describe(row, column, shown)}. {remedy}")
                values[row, at] = missing
        return values

    def numbers_or_nan(self, columns: Sequence[int]) -> Floats:
        """For a log, whose bad rows are left out and listed."""
        decimal = self._decimal(columns)
        return np.column_stack([_parse(self.columns[column], decimal) for column in columns])

    def _decimal(self, columns: Sequence[int]) -> str:
        if self.decimal:
            return self.decimal
        texts = [self.columns[at] for at in columns if not isinstance(self.columns[at], np.ndarray)]
        if mark := cells.decimal_mark(chain(*texts)):
            return mark
        for column in texts:
            for row, cell in enumerate(column):
                if cells.reads_two_ways(cell, self.doubtful):
                    if mark := cells.decimal_mark(chain(*self._columns_of_numbers())):
                        return mark
                    raise self.error(
                        row,
                        f'"{cell.strip()}" could have a decimal mark or a thousands separator. '
                        'Say which mark is decimal with the key decimal = "." or ",".',
                    )
        return "."

    def _columns_of_numbers(self) -> list[Sequence[Any]]:
        """Those known by their headings. An id such as 12.01 says nothing of the decimal mark."""
        found = (self.find(key) for key in ("demand", "x", "y", "lon", "lat"))
        return [self.columns[column] for column in found if column is not None]


def _id(cell: object) -> str:
    return unicodedata.normalize("NFC", as_text(cell))


def _parse(column: Sequence[Any], decimal: str) -> Floats:
    if decimal == ".":
        try:
            return np.array(column, np.float64)
        except (TypeError, ValueError, OverflowError):
            pass
    return np.array([cells.as_number(cell, decimal) for cell in column])


def frame_table(source: str, frame: Any) -> Table:
    """A data frame as a table. An index that is not just the row numbers is its first column."""
    header = [_id(heading) for heading in frame.columns]
    series = [frame.iloc[:, at] for at in range(len(header))]
    numbered = frame.index.names == [None] and frame.index.equals(
        frame.reset_index(drop=True).index
    )
    if not numbered:
        for level, name in reversed(list(enumerate(frame.index.names))):
            if _id(name) not in header:
                header.insert(0, _id(name))
                series.insert(0, frame.index.get_level_values(level))
    columns = [
        one.to_numpy()
        if one.dtype == np.float64 and not one.hasnans
        else one.to_numpy(dtype=object, na_value=None).tolist()
        for one in series
    ]
    return Table(source, header, columns, range(1, len(frame) + 1), "row")
