"""A table from a file, as people and spreadsheets save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from runcard.files.text import read_text
from runcard.models.cells import as_text
from runcard.models.errors import InputError
from runcard.models.table import SPELLINGS, Table, plain

Row = tuple[int, Sequence[Any]]  # A line number, and the cells on it.

_HEADER_WITHIN = 30


def read_table(
    path: Path,
    chosen: Mapping[str, str] | None = None,
    *,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """`chosen` holds the headings that the user has named, by key."""
    chosen = chosen or {}
    text = read_text(path, encoding, ', or give its code page, such as encoding = "cp1252"')
    delimiter = _delimiter(text)
    header, columns, lines = _columns(str(path), _rows(path, text, delimiter), chosen)
    doubtful = "," if delimiter == "," else ".,"
    return Table(str(path), header, columns, lines, "line", chosen, decimal, doubtful)


def _delimiter(text: str) -> str:
    """The one that splits most of the first lines into the same number of cells."""
    if stated := re.match(r"sep=(.)\n", text):
        return stated[1]
    lines = [line for line in text[:1_000_000].split("\n", 100)[:100] if line.strip()]
    bare = [re.sub(r'"[^"]*"', "", line) for line in lines]

    def agreeing(delimiter: str) -> int:
        counts = Counter(line.count(delimiter) for line in bare if delimiter in line)
        return max(counts.values(), default=0)

    # A comma may be a decimal mark, so it loses ties.
    best = max("\t;|,", key=agreeing)
    return best if agreeing(best) else ","


def _rows(path: Path, text: str, delimiter: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(f"{path}, line {line}: a quotation mark is never closed.") from None


def _columns(
    source: str, rows: Iterator[Row], chosen: Mapping[str, str]
) -> tuple[list[str], list[list[Any]], list[int]]:
    first = list(islice(rows, _HEADER_WITHIN))
    if not first:
        raise InputError(f"{source}: the file is empty. Give a header, and rows under it.")
    at = _header_row(first, chosen)
    header, body = [as_text(cell) for cell in first[at][1]], first[at + 1 :]
    width = len(header)
    cells: list[Any] = []
    lines = []
    for line, row in chain(body, rows):
        if len(row) != width:
            if _filled(row[width:]):
                raise InputError(
                    f"{source}, line {line}: there are {len(row)} cells, but the header has "
                    f"{width}. Put quotation marks round any cell that holds the separator."
                )
            row = [*row, *[""] * width][:width]
        cells += row
        lines.append(line)
    columns = [cells[at::width] for at in range(width)]
    used = [at for at in range(width) if header[at] or _filled(columns[at])]
    return [header[at] for at in used], [columns[at] for at in used], lines


def _filled(cells: Sequence[Any]) -> int:
    return sum(bool(as_text(cell)) for cell in cells)


def _header_row(rows: Sequence[Row], chosen: Mapping[str, str]) -> int:
    """The first row that is not a title: it has a known heading, or is about as full as any."""
    known = {*chain(*SPELLINGS.values()), *map(plain, chosen.values())}
    fullest = max(_filled(cells) for _, cells in rows)
    wide = [at for at, (_, cells) in enumerate(rows) if _filled(cells) >= min(2, fullest)]
    for at in wide:
        if known & {plain(as_text(cell)) for cell in rows[at][1]}:
            return at
    return next(at for at in wide if _filled(rows[at][1]) >= fullest - 1)
