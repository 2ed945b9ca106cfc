"""A sheet of an Excel workbook as a table."""

import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import some, suggest
from runcard.models.checks.sizes import MOST_COLUMNS, check_cells
from runcard.reading.formats.text import check_file_size
from runcard.reading.tables.header_row import Row, table_columns
from runcard.reading.tables.headings import plain
from runcard.reading.tables.table import Table

# A formula with no value saved beside it. One that gives empty text is marked t="str".
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_FORMULA = re.compile(rb'<c r="(\w+)"[^>]*><f[^<]*(?:</f>)?<v>([^<]*)</v>')
_MERGED = re.compile(rb'<mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')


def sheet_table(
    path: Path,
    data: bytes,
    chosen: Mapping[str, str],
    decimal: str | None,
    sheet: str | None,
    role: str,
) -> Table:
    with _explained(path):
        archive, book = _opened(path, data)
        return _table(
            path, archive, book, _sheet(path, book.worksheets, sheet, role), chosen, decimal
        )


def sheet_tables(path: Path, data: bytes, needed: re.Pattern[str]) -> list[Table]:
    """Each sheet that holds a table. One whose title matches `needed` must hold one."""
    tables, faults = [], []
    with _explained(path):
        archive, book = _opened(path, data)
        for sheet in book.worksheets:
            if not needed.search(sheet.title) and sheet.sheet_state != "visible":
                continue
            try:
                tables.append(_table(path, archive, book, sheet, {}, None))
            except InputError as fault:  # It may be empty, or hold someone's notes.
                if needed.search(sheet.title):
                    raise
                faults.append(fault)
        if not tables:
            raise faults[0]
    return tables


def _opened(path: Path, data: bytes) -> tuple[zipfile.ZipFile, Any]:
    archive = zipfile.ZipFile(io.BytesIO(data))
    check_file_size(path, sum(entry.file_size for entry in archive.infolist()))
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # Some programs state them wrongly.
    return archive, book


def _table(
    path: Path,
    archive: zipfile.ZipFile,
    book: Any,
    sheet: Any,
    chosen: Mapping[str, str],
    decimal: str | None,
) -> Table:
    source, xml = f'{path}, sheet "{sheet.title}"', archive.read(sheet._worksheet_path)
    if cell := _uncalculated(xml, book.calculation and book.calculation.fullCalcOnLoad):
        raise InputError(
            f"{source}: the formula in {cell} has never been worked out. Open the workbook in "
            "a spreadsheet, and save it."
        )
    rows = _unmerged(list(_rows(path, sheet)), xml)
    return Table(source, *table_columns(source, iter(rows), chosen), "row", chosen, decimal, ".,")


def _uncalculated(xml: bytes, asks_for_it: bool) -> str | None:
    """Find a formula cell that a script saved with no value, or with 0 to be recalculated."""
    if empty := _UNCALCULATED.search(xml):
        return empty[1].decode()
    formulas = _FORMULA.findall(xml) if asks_for_it else []
    all_zero = formulas and all(value == b"0" for _, value in formulas)
    return formulas[0][0].decode() if all_zero else None


def _unmerged(rows: list[Row], xml: bytes) -> list[Row]:
    """Copy a merged cell's value to each row that it covers, and a number to each column too.

    Text across columns is a title, or a banner over the headings. A banner's row is dropped.
    """
    by_number = {number: list(cells) for number, cells in rows}
    covered, banners = Counter[int](), Counter[int]()
    for cells in _MERGED.findall(xml):
        left, top, right, bottom = range_boundaries(cells.decode())
        if (value := next(iter(by_number.get(top, [])[left - 1 :]), "")) == "":
            continue
        is_text = isinstance(value, str)
        covered[top] += bottom > top
        banners[top] += is_text and right > left and bottom == top
        columns = range(left - 1, left if is_text else min(right, MOST_COLUMNS))
        for row in filter(None, map(by_number.get, range(top, min(bottom, rows[-1][0]) + 1))):
            row += [""] * (columns.stop - len(row))
            row[columns.start : columns.stop] = [value] * len(columns)

    def is_banner(number: int, cells: Sequence[Any]) -> bool:
        filled = sum(cell != "" for cell in cells)
        return (
            bool(banners[number] and covered[number])
            and filled == banners[number] + covered[number]
        )

    return [(number, cells) for number, cells in by_number.items() if not is_banner(number, cells)]


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except Exception:  # A damaged archive can fail anywhere in zipfile, the parser or openpyxl.
        raise InputError(
            f"{path}: this is not a readable .xlsx workbook. It may be damaged, locked, or of "
            "another kind. Save it as .xlsx or CSV."
        ) from None


def _sheet(path: Path, sheets: Sequence[Any], wanted: str | None, role: str) -> Any:
    titles = [sheet.title for sheet in sheets]
    named = [sheet for sheet in sheets if sheet.title == wanted]
    named += [sheet for sheet in sheets if plain(sheet.title) == plain(wanted or role)]
    if named:
        return named[0]
    if wanted is not None:
        raise InputError(f'{path}: there is no sheet "{wanted}". {suggest(wanted, titles)}')
    used = [sheet for sheet in sheets if sheet.sheet_state == "visible" and any(_rows(path, sheet))]
    if len(used) > 1:
        raise InputError(
            f"{path}: it has the sheets {some((sheet.title for sheet in used), 8)}. Choose one "
            f'with the key sheet = "...", or name it "{role}".'
        )
    return (used or sheets)[0]


def _rows(path: Path, sheet: Any) -> Iterator[Row]:
    seen = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        check_cells(str(path), seen := seen + len(row) + 1)
        cells = [_value(cell) for cell in row]
        if any(str(cell).strip() for cell in cells):
            yield number, cells


def _value(cell: Any) -> Any:
    """Read a cell. A number formatted with leading zeros is an id, so it is read as shown."""
    value = cell.value
    styled = type(value) in (int, float) and cell.has_style
    if styled and (form := re.fullmatch(r"0{2,}(?:\.(0+))?", cell.number_format)):
        shown = f"{value:0{len(form[0])}.{len(form[1] or '')}f}"
        return shown if float(shown) == value else value
    return "" if value is None else value
