"""CSV and its like as a table, however a spreadsheet or R saved it."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from runcard.models.checks.errors import InputError
from runcard.models.checks.sizes import MOST_COLUMNS, check_cells, check_size
from runcard.reading.tables.header_row import Row, table_columns
from runcard.reading.tables.table import Table

# Text that a spreadsheet would run as a formula, or that looks already guarded against that.
GUARDED = r"'*[=+\-@]"
_IS_GUARDED = re.compile(f"'{GUARDED}").match


def delimited_table(path: Path, text: str, chosen: Mapping[str, str], decimal: str | None) -> Table:
    delimiter = delimiter_of(path, text)
    check_cells(str(path), text.count(delimiter) + text.count("\n"))
    rows = split_rows(path, io.StringIO(text), delimiter)
    if re.search(f"'{GUARDED}", text):
        rows = map(unguarded, rows)
    header, columns, lines = table_columns(str(path), rows, chosen, has_row_names(text))
    doubtful = doubtful_marks(delimiter)
    return Table(str(path), header, columns, lines, "line", chosen, decimal, doubtful)


def doubtful_marks(delimiter: str) -> str:
    return "," if delimiter == "," else ".,"


def has_row_names(text: str) -> bool:
    """Whether each row starts with a quotation mark, as those from R's write.table do.

    R puts no heading over its row names. Their quotes tell them from the extra cell that a decimal
    comma would make.
    """
    return text.count('\n"') >= text.strip().count("\n")


def unguarded(row: Row) -> Row:
    line, cells = row
    return line, [cell[1:] if _IS_GUARDED(cell) else cell for cell in cells]


def delimiter_of(path: Path, text: str) -> str:
    delimiter = _delimiter(text)
    _check_width(path, text, delimiter)
    return delimiter


def _check_width(path: Path, text: str, delimiter: str) -> None:
    """Refuse too many columns before any row is split, since each column takes much memory."""
    if text.count(delimiter) >= MOST_COLUMNS:
        widest = max(line.count(delimiter) for line in io.StringIO(text))
        remedy = "Remove the columns that are not needed."
        check_size(str(path), widest + 1, MOST_COLUMNS, "columns", remedy)


def _delimiter(text: str) -> str:
    """Guess the separator: the one that splits most of the first lines into equally many cells."""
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


def split_rows(path: Path, lines: Iterable[str], delimiter: str, first: int = 1) -> Iterator[Row]:
    """Split lines into the rows that are not blank, each with the number of its first line."""
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = first
    try:
        for cells in reader:
            if "".join(cells).strip():
                yield line, cells
            line = reader.line_num + first
    except csv.Error:
        raise InputError(f"{path}, line {line}: a quotation mark is never closed.") from None
