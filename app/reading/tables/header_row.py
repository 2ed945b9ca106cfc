"""Finding a table among the rows of a file: its header, under any title, and its columns."""

import re
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from typing import Any

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import as_text
from runcard.models.checks.sizes import check_cells
from runcard.reading.tables.headings import SPELLINGS, plain

Row = tuple[int, Sequence[Any]]  # A line number, and the cells on it.
_HEADER_WITHIN = 30


def table_columns(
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


def _is_value(cell: Any) -> bool:
    """Whether a cell is a number, a date or a time."""
    return bool(re.fullmatch(r"[-+]?\d[\d.,:/ T+-]*(Z| ?[AP]M)?", as_text(cell)))


def _header_row(rows: Sequence[Row], chosen: Mapping[str, str]) -> int:
    """The first row that is not a title: it has a known heading, or is about as full as any."""
    fullest = max(_filled(cells) for _, cells in rows)
    wide = [at for at, (_, cells) in enumerate(rows) if _filled(cells) >= min(2, fullest)]
    known = [at for at in wide if _is_known(rows[at][1], chosen)]
    full = [at for at in wide if _filled(rows[at][1]) >= fullest - 1]
    cells = [as_text(cell) for cell in rows[full[0]][1] if as_text(cell)]
    if len({*cells}) == len(cells) and not any(map(_is_value, cells)):
        # Under a row of plain words, a row with numbers is data, even if it says "Hospital".
        known = [at for at in known if at <= full[0] or not any(map(_is_value, rows[at][1]))]
    # A line such as "Date, 1 March" over a wider table is a title too.
    return next(
        (at for at in known if at >= full[0] or _filled(rows[at][1]) > 2), (known or full)[0]
    )
