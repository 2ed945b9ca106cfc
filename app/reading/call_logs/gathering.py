"""Gathering a log from its files, keeping only the rows and columns that may be needed."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.sizes import MOST_KEPT_BYTES, MOST_LOG_ROWS, check_size
from runcard.reading.call_logs.where import Clause, column_in, rows_meeting
from runcard.reading.notes import FreeTextDropped
from runcard.reading.tables.headings import SPELLINGS, plain
from runcard.reading.tables.joining import joined, stacked
from runcard.reading.tables.split_dates import with_whole_dates
from runcard.reading.tables.table import Table
from runcard.reading.tables.text_column import TextColumn

_LONG_LOG_ROWS = 200_000
_BYTES_A_CELL = 60  # In a list.


def gathered(files: Iterable[Iterable[Table]], clauses: Sequence[Clause]) -> Table:
    """Join a log's files, each of which comes in pieces, without ever holding all of them."""
    sieve = _Sieve(clauses)
    log = joined(stacked(sieve.sifted(pieces)) for pieces in files)
    if dropped := tuple(heading for heading in log.header if plain(heading) in sieve.free_text):
        log = log.with_columns([at for at, head in enumerate(log.header) if head not in dropped])
        log.note(FreeTextDropped(log.source, dropped))
    if unfiltered := [file for file in sieve.unfiltered if file.header]:
        _check_in_every_file(clauses, sieve.unfiltered)
        log = replace(log, unfiltered=replace(joined(unfiltered), notes=log.notes))
    return with_whole_dates(log, _named(log, clauses))


def _named(table: Table, clauses: Sequence[Clause]) -> set[int]:
    """The columns that --where or a key names."""
    chosen = set(map(plain, table.chosen.values()))
    by_keys = {at for at, heading in enumerate(table.header) if plain(heading) in chosen}
    return by_keys | set(_columns_of(clauses, table).values())


def _columns_of(clauses: Sequence[Clause], table: Table) -> dict[int, int]:
    """The column of each clause that is about the log, by the clause's number."""
    found = (column_in(clause, table, "calls") for clause in clauses)
    return {number: column for number, column in enumerate(found) if column is not None}


def _check_in_every_file(clauses: Sequence[Clause], files: Sequence[Table]) -> None:
    for clause in clauses:
        lacking = [file for file in files if column_in(clause, file, "calls") is None]
        if 0 < len(lacking) < len(files):
            raise InputError(
                f'--where {clause.text}: {lacking[0].source} has no column "{clause.heading}", '
                "though another file has. Export them alike."
            )


class _Sieve:
    def __init__(self, clauses: Sequence[Clause]) -> None:
        self._clauses, self._rows, self._bytes, self._is_judged = clauses, 0, 0, False
        self.free_text: set[str] = set()  # Plain headings.
        self.unfiltered: list[Table] = []  # For each file, in the columns that the clauses name.

    def sifted(self, pieces: Iterable[Table]) -> Iterator[Table]:
        unfiltered = []
        for piece in pieces:
            self._rows += len(piece)
            check_size(piece.source, self._rows, MOST_LOG_ROWS, "rows", "Export a shorter period.")
            if self._rows > _LONG_LOG_ROWS and len(piece) > 2000 and not self._is_judged:
                self.free_text, self._is_judged = _free_text(piece, self._clauses), True
            columns = _columns_of(self._clauses, piece)
            kept = np.ones(len(piece), bool)
            for number, column in columns.items():
                kept &= rows_meeting(self._clauses[number], piece, column)
            unfiltered.append(piece.with_columns(sorted({*columns.values()})))
            yield self._lightened(piece if kept.all() else piece.rows(kept), not kept.all())
        self.unfiltered.append(stacked(unfiltered))

    def _lightened(self, piece: Table, lost_rows: bool) -> Table:
        """Free the text of the rows that went, and empty the columns of free text."""
        columns = list(piece.columns)
        for at, cells in enumerate(columns):
            if plain(piece.header[at]) in self.free_text:
                cells = TextColumn.of([""]).rows(np.zeros(len(piece), np.int64))
            elif lost_rows and isinstance(cells, TextColumn):
                cells = cells.compacted()
            self._bytes += getattr(cells, "nbytes", _BYTES_A_CELL * len(cells))
            columns[at] = cells
        remedy = "Keep fewer rows with --where, or export a shorter period or fewer columns."
        check_size(piece.source, self._bytes, MOST_KEPT_BYTES, "bytes of cells kept", remedy)
        return replace(piece, columns=columns)


def _free_text(piece: Table, clauses: Sequence[Clause]) -> set[str]:
    """Find the columns of addresses and remarks: many different phrases, and no points in them.

    Times, ids and numbered zones differ in their digits. Their words are few.
    """
    needed = {plain(piece.header[at]) for at in _named(piece, clauses)} | {"", *SPELLINGS["zone"]}
    found = set()
    for column, heading in enumerate(piece.header):
        cells, _ = piece.distinct(column)
        if 3 * len(cells) > len(piece):
            phrases = {re.sub(r"\d", "", cell) for cell in cells if " " in cell}
            points = sum(bool(re.search(r"\d\.\d{3}", cell)) for cell in cells)
            if len(phrases) > 500 and 10 * points < len(cells):
                found.add(plain(heading))
    return found - needed
