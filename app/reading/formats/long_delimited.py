"""A delimited file of any length, as tables of some thousands of rows each.

Arrow splits a block whose lines are each one whole row. It tells no line numbers, and takes no
short rows, so any other block is split by Python, just as a small table is.
"""

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.csv

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import as_text
from runcard.models.checks.sizes import check_size
from runcard.reading.formats.delimited import (
    GUARDED,
    delimiter_of,
    doubtful_marks,
    has_row_names,
    split_rows,
    unguarded,
)
from runcard.reading.tables.header_row import Row, table_columns
from runcard.reading.tables.table import Table
from runcard.reading.tables.text_column import TextColumn

_LONGEST_LINE = 10_000_000
_FIRST_ROWS = 100  # The header is among them.
_MOST_COLUMNS = 2000


class _Lines:
    """A text's lines, which can be taken one by one or a block at a time."""

    def __init__(self, path: Path, texts: Iterable[str]) -> None:
        self._blocks, self._block = _whole_lines(path, texts), io.StringIO()
        self.taken = 0

    def __iter__(self) -> Iterator[str]:
        while line := self._block.readline() or self._refilled().readline():
            self.taken += 1
            yield line

    def _refilled(self) -> io.StringIO:
        self._block = io.StringIO(next(self._blocks, ""))
        return self._block

    def block(self) -> str:
        text = self._block.read() or next(self._blocks, "")
        self.taken += text.count("\n")
        return text

    def put_back(self, block: str) -> None:
        self._block = io.StringIO(block)
        self.taken -= block.count("\n")


def _whole_lines(path: Path, texts: Iterable[str]) -> Iterator[str]:
    rest = ""
    for text in texts:
        lines, end, rest = (rest + text).rpartition("\n")
        check_size(str(path), len(rest), _LONGEST_LINE, "letters on a line", "Export it as CSV.")
        if end:
            yield lines + end
    if rest:
        yield rest + "\n"


def delimited_pieces(
    path: Path, texts: Iterable[str], chosen: Mapping[str, str], decimal: str | None
) -> Iterator[Table]:
    lines = _Lines(path, texts)
    lines.put_back(start := lines.block())
    delimiter = delimiter_of(path, start)
    first = list(islice(split_rows(path, lines, delimiter), _FIRST_ROWS))
    header, body = _header_and_body(path, list(map(unguarded, first)), chosen, has_row_names(start))
    check_size(str(path), len(header), _MOST_COLUMNS, "columns", "Remove those not needed.")
    bare = Table(str(path), header, [], [], "line", chosen, decimal, doubtful_marks(delimiter))
    yield _piece_of(bare, body)
    while block := lines.block():
        last, count = lines.taken, block.count("\n")
        if columns := _split_by_arrow(block, count, delimiter, len(header)):
            numbers: Any = np.arange(last - count, last) + 1
            yield _without_blank_rows(replace(bare, columns=columns, lines=numbers), columns)
            continue
        lines.put_back(block)
        rows, is_guarded = [], re.search(f"'{GUARDED}", block)
        for row in split_rows(path, lines, delimiter, lines.taken + 1):
            rows.append(unguarded(row) if is_guarded else row)
            if lines.taken >= last:  # A cell in quotation marks may have run past the block.
                break
        yield _piece_of(bare, rows)


def _header_and_body(
    path: Path, rows: list[Row], chosen: Mapping[str, str], row_names: bool
) -> tuple[list[str], list[Row]]:
    """Find the header, with its empty cells, as later rows may have something under them."""
    header, _, lines = table_columns(str(path), iter(rows), chosen, row_names)
    if not lines:
        return header, []
    at = len(rows) - len(lines)
    header = [as_text(cell) for cell in rows[at - 1][1]]
    return [""] * any(map(as_text, rows[at][1][len(header) :])) + header, rows[at:]


def _split_by_arrow(block: str, count: int, delimiter: str, width: int) -> list[TextColumn] | None:
    """Split a block of `count` lines, unless some line is not plainly one whole row."""
    if not delimiter.isascii() or delimiter in ' "' or re.search(f"'{GUARDED}", block):
        return None
    if ' "' in block and re.search(rf'(?m)(^|{re.escape(delimiter)}) +"', block):
        return None
    # The row that is added is lost if the block ends within quotation marks.
    data, names = f"{block}{delimiter * (width - 1)}0\n".encode(), list(map(str, range(width)))
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(data),
            pyarrow.csv.ReadOptions(column_names=names, block_size=len(data), use_threads=False),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=True),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if len(table) != count + 1:
        return None
    return [TextColumn.of(column.combine_chunks()[:count]) for column in table.columns]


def _without_blank_rows(piece: Table, columns: Sequence[TextColumn]) -> Table:
    is_filled = np.zeros(len(piece), bool)
    for column in columns:
        if (is_filled := is_filled | column.matching(".")).all():
            return piece
    return piece.rows(is_filled)


def _piece_of(bare: Table, rows: Sequence[Row]) -> Table:
    width, cells = len(bare.header), list[str]()
    for line, row in rows:
        if len(row) > width and "".join(row[width:]).strip():
            raise InputError(
                f"{bare.source}, line {line}: there are {len(row)} cells, but the header has "
                f"{width}. Put quotation marks round any cell that holds the separator."
            )
        cells += row if len(row) == width else islice(chain(row, [""] * width), width)
    lines: Any = np.array([line for line, _ in rows], np.int64)
    columns = [TextColumn.of(cells[at::width]) for at in range(width)]
    return replace(bare, columns=columns, lines=lines)
