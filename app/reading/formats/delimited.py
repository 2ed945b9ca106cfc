"""A table from a file, as people and spreadsheets save them."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import as_text
from runcard.models.checks.sizes import check_cells
from runcard.presenting.exports.folder import GUARDED
from runcard.reading.formats.geojson import feature_table
from runcard.reading.formats.text import decoded, read_bytes
from runcard.reading.tables.headings import SPELLINGS, plain
from runcard.reading.tables.table import Table

Row = tuple[int, Sequence[Any]]  # A line number, and the cells on it.

_HEADER_WITHIN = 30


def read_table(
    path: Path,
    chosen: Mapping[str, str] | None = None,
    *,
    role: str = "",
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """The kind of file is told by what is in it. `chosen` holds headings that the user has named.

    In a workbook of several sheets, the one named after the table's `role` is taken.
    """
    chosen, data = chosen or {}, read_bytes(path)
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from runcard.reading.formats.workbook import sheet_rows  # openpyxl is slow to import.

        title, rows = sheet_rows(path, data, sheet, role)
        source = f'{path}, sheet "{title}"'
        return Table(source, *_columns(source, rows, chosen), "row", chosen, decimal, ".,")
    if sheet is not None:
        raise InputError(f"{path}: this is not a workbook, so it has no sheets. Remove sheet.")
    keyed = role != "run_cards"  # A plan is named on its own, with nowhere to put keys.
    remedy = ', or give its code page, such as encoding = "cp1252"' if keyed else " or xlsx"
    text = decoded(path, data, encoding, remedy)
    if re.match(r'\s*\{\s*"', text):
        return feature_table(path, text, chosen, decimal)
    delimiter = _delimiter(text)
    check_cells(str(path), text.count(delimiter) + text.count("\n"))
    rows = _rows(path, text, delimiter)
    if re.search(f"'{GUARDED}", text):
        rows = ((line, [re.sub(f"^'(?={GUARDED})", "", c) for c in cells]) for line, cells in rows)
    # R's write.table puts no heading over the row names. It quotes them, which tells them from
    # the extra cell that a decimal comma would make.
    row_names = text.count('\n"') >= text.strip().count("\n")
    header, columns, lines = _columns(str(path), rows, chosen, row_names)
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
    source: str, rows: Iterator[Row], chosen: Mapping[str, str], row_names: bool = False
) -> tuple[list[str], list[list[Any]], list[int]]:
    first = list(islice(rows, _HEADER_WITHIN))
    if not first:
        raise InputError(f"{source}: the file is empty. Give a header, and rows under it.")
    at = _header_row(first, chosen)
    header, body = [as_text(cell) for cell in first[at][1]], first[at + 1 :]
    unheaded = body and all(len(row) == len(header) + 1 and _filled(row[-1:]) for _, row in body)
    if row_names and unheaded and (body[0][1][0] == "1" or not _is_known(header, chosen)):
        header.insert(0, "")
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
        check_cells(source, len(cells))
        lines.append(line)
    columns = [cells[at::width] for at in range(width)]
    used = [at for at in range(width) if header[at] or _filled(columns[at])]
    return [header[at] for at in used], [columns[at] for at in used], lines


def _filled(cells: Sequence[Any]) -> int:
    return sum(bool(as_text(cell)) for cell in cells)


def _is_known(cells: Sequence[Any], chosen: Mapping[str, str]) -> bool:
    known = {*chain(*SPELLINGS.values()), *map(plain, chosen.values())}
    return any(plain(as_text(cell)) in known for cell in cells)


def _header_row(rows: Sequence[Row], chosen: Mapping[str, str]) -> int:
    """The first row that is not a title: it has a known heading, or is about as full as any."""
    fullest = max(_filled(cells) for _, cells in rows)
    wide = [at for at, (_, cells) in enumerate(rows) if _filled(cells) >= min(2, fullest)]
    known = [at for at in wide if _is_known(rows[at][1], chosen)]
    full = [at for at in wide if _filled(rows[at][1]) >= fullest - 1]
    # A line such as "Date, 1 March" over a wider table is a title too.
    return next(
        (at for at in known if at >= full[0] or _filled(rows[at][1]) > 2), (known or full)[0]
    )
