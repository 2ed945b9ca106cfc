"""A user's table, from a file or a data frame, that can say where each of its cells came from."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any, Self

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import as_id, as_text, id_fault
from runcard.models.checks.phrases import some, suggest
from runcard.models.checks.sizes import LARGEST_NUMBER
from runcard.models.data.notes import Note
from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.reading.notes import ColumnTaken, KeysUnused
from runcard.reading.tables.durations import DurationForm, as_minutes, clock_parts
from runcard.reading.tables.headings import SPELLINGS, WORDS, plain
from runcard.reading.tables.numbers import as_number, decimal_mark, is_missing, reads_two_ways
from runcard.reading.tables.text_column import TextColumn
from runcard.reading.tables.value_kinds import sample_of

# From a cell and the decimal mark to a number, or NaN.
Parser = Callable[[object, str], float]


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
    crs: str | None = None  # Of the columns x and y, if it is known.
    files: Sequence[str] | None = None  # For each row, if several files were joined.
    durations: DurationForm | None = None
    # If rows were chosen as they were read: every row, in the columns that they were chosen by.
    unfiltered: "Table | None" = None
    # These grow as the table is read: what was guessed, the keys looked for, and their headings.
    notes: list[Note] = field(default_factory=list)
    asked: set[str] = field(default_factory=set)
    used: dict[str, str] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.lines)

    def error(self, row: int, message: str) -> InputError:
        source = self.files[row] if self.files else self.source
        return InputError(f"{source}, {self.line_word} {self.lines[row]}: {message}")

    def find(self, key: str, *kinds: str) -> int | None:
        """The column that `key` chose, or else the likeliest for `kinds`."""
        column = self.spelt(key, *kinds)
        if column is None and (likely := self.worded(*kinds or [key])):
            column = likely[0]
            self.note(ColumnTaken(self.source, self.header[column], key))
        if column is not None:
            self.used[key] = self.header[column]
        return column

    def spelt(self, key: str, *kinds: str) -> int | None:
        """The column that `key` chose, or else the first with a usual heading for `kinds`."""
        headings = [plain(heading) for heading in self.header]
        self.asked.add(key)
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
            spellings = [
                s for kind in kinds or [key] for s in SPELLINGS.get(kind, ()) if s not in taken
            ]
        for spelling in spellings:
            if headings.count(spelling) > 1:
                heading = self.header[headings.index(spelling)]
                raise InputError(f'{self.source}: two columns are headed "{heading}". Rename one.')
            if spelling in headings:
                return headings.index(spelling)
        return None

    def worded(self, *kinds: str) -> list[int]:
        """The columns whose headings and values both suggest one of `kinds`, likeliest first."""
        taken = {plain(heading) for heading in self.chosen.values()}
        ranked = sorted(
            (order, rank, column)
            for order, kind in enumerate(kind for kind in kinds if kind in WORDS)
            for column, heading in enumerate(self.header)
            if (rank := WORDS[kind].rank(heading))
            and plain(heading) not in taken
            and WORDS[kind].suits(heading, sample_of(self.columns[column]))
        )
        return [column for *_, column in ranked]

    def note(self, note: Note) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def rows(self, kept: Flags) -> Self:
        """Return a table of just the flagged rows, which still knows where each came from."""

        def some_of(cells: Sequence[Any]) -> Any:
            if isinstance(cells, TextColumn):
                return cells.rows(kept)
            if isinstance(cells, np.ndarray):
                return cells[kept]
            return [cells[row] for row in rows.tolist()]

        rows = np.flatnonzero(kept)
        return replace(
            self,
            columns=list(map(some_of, self.columns)),
            lines=some_of(self.lines),
            outlines=self.outlines and some_of(self.outlines),
            files=self.files and some_of(self.files),
        )

    def with_columns(self, kept: Sequence[int]) -> Self:
        header, columns = [self.header[at] for at in kept], [self.columns[at] for at in kept]
        return replace(self, header=header, columns=columns)

    def need(self, key: str, *kinds: str) -> int:
        if (column := self.find(key, *kinds)) is None:
            heading = SPELLINGS[kinds[0] if kinds else key][0]
            raise InputError(
                f'{self.source}: there is no "{heading}" column among {some(self.header, 8)}. '
                f'Rename one, or name it with the key {key} = "...".'
            )
        return column

    def all_notes(self) -> list[Note]:
        """Return the notes from reading the table, and a warning of any keys that went unused."""
        unused = tuple(sorted(self.chosen.keys() - self.asked))
        warnings = [KeysUnused(f"for {self.source}", unused)] if unused else []
        return self.notes + warnings

    def distinct(self, column: int) -> tuple[list[str], Ints]:
        """The column's distinct cells as text in order of appearance, and which each row has."""
        cells = self.columns[column]
        return cells.distinct() if isinstance(cells, TextColumn) else _coded(cells, as_text)

    def labels(self, column: int, noun: str) -> tuple[list[str], Ints]:
        """The column's distinct ids in order of appearance, and which of them each row has."""
        names, codes = _coded(self.columns[column], as_id)
        for code, name in enumerate(names):
            if fault := id_fault(name):
                raise self.error(int(np.argmax(codes == code)), f"the {noun} id {fault}")
        return names, codes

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
        placeholder: float | None = None,
        whole: bool = False,
        parse: Parser = as_number,
    ) -> Floats:
        """The columns as (rows, columns) of numbers, with `missing` in cells that have none.

        A cell that holds `placeholder` is infinite. `describe(row, column, shown)` words the start
        of a complaint about a cell.
        """
        decimal = self._decimal(columns)
        values = np.empty((len(self), len(columns)))
        for at, column in enumerate(columns):
            found = values[:, at] = _parse(self.columns[column], decimal, parse)
            good = (found >= least) & (found <= LARGEST_NUMBER)
            if placeholder is not None:
                good |= found == placeholder
                values[found == placeholder, at] = np.inf
            if whole:
                good &= found == np.round(found)
            for row in np.flatnonzero(~good).tolist():
                cell = self.columns[column][row]
                if missing is None or not is_missing(cell):
                    text = as_text(cell)
                    shown = f'"{text[:40]}"' if text else "empty"
                    raise self.error(row, f"{describe(row, column, shown)}. {remedy}")
                values[row, at] = missing
        return values

    def numbers_or_nan(self, columns: Sequence[int], parse: Parser = as_number) -> Floats:
        """Read columns as numbers, with NaN for bad cells, since a log's bad rows are left out."""
        decimal = self._decimal(columns)
        return np.column_stack([_parse(self.columns[column], decimal, parse) for column in columns])

    def minutes_parser(self, columns: Sequence[int]) -> Parser:
        """Choose a parser for lengths of time: `as_number`, unless some are written as 0:02:30."""
        seen = 0
        for column in (self.columns[at] for at in columns):
            if ":" not in "".join(map(str, _marked(column, ":"))):
                continue
            for row, cell in enumerate(column):
                if (parts := clock_parts(cell)) == 2 and not self.durations:
                    raise self.error(
                        row,
                        f'"{as_text(cell)}" could be minutes and seconds, or hours and minutes. '
                        'Say which with the key durations = "m:ss" or "h:mm".',
                    )
                seen += parts
        if not seen:
            return as_number
        return lambda cell, decimal: (
            as_minutes(cell, self.durations) if clock_parts(cell) else as_number(cell, decimal)
        )

    def _decimal(self, columns: Sequence[int]) -> str:
        if self.decimal:
            return self.decimal
        texts = [_marked(self.columns[at], "[.,]") for at in columns]
        if mark := decimal_mark(chain(*texts)):
            return mark
        for column, marked in zip(columns, texts, strict=True):
            for cell in marked:
                if reads_two_ways(cell, self.doubtful):
                    if mark := decimal_mark(chain(*self._columns_of_numbers())):
                        return mark
                    raise self.error(
                        self.columns[column].index(cell),
                        f'"{cell.strip()}" could have a decimal mark or a thousands separator. '
                        'Say which mark is decimal with the key decimal = "." or ",".',
                    )
        return "."

    def _columns_of_numbers(self) -> list[Sequence[Any]]:
        """Return the columns known to hold numbers, as an id like 12.01 shows no decimal mark."""
        found = (self.spelt(key) for key in ("demand", "x", "y", "lon", "lat"))
        return [self.columns[column] for column in found if column is not None]


def _coded(cells: Sequence[Any], name: Callable[[Any], str]) -> tuple[list[str], Ints]:
    index: dict[str, int] = {}
    codes = np.fromiter(
        (index.setdefault(name(c), len(index)) for c in cells), np.int64, len(cells)
    )
    return list(index), codes


def _marked(column: Sequence[Any], mark: str) -> Sequence[Any]:
    """Narrow a column to the cells that may have a mark, where that is quick to do."""
    if isinstance(column, TextColumn):
        return column.rows(column.matching(mark))
    return () if isinstance(column, np.ndarray) else column


def _parse(column: Sequence[Any], decimal: str, parse: Parser) -> Floats:
    if isinstance(column, TextColumn):
        values = column.plain_numbers() if decimal == "." else np.full(len(column), np.nan)
        cells, codes = column.rows(rest := np.isnan(values)).distinct()
        values[rest] = np.array([parse(cell, decimal) for cell in cells])[codes]
        return values
    if decimal == ".":
        try:
            return np.array(column, np.float64)
        except (TypeError, ValueError, OverflowError):
            pass
    return np.array([parse(cell, decimal) for cell in column])
