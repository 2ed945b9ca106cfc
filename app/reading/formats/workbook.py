"""A sheet of a workbook as a table: xlsx, xls, xlsb or ods."""

import io
import re
import zipfile
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import date, datetime
from pathlib import Path
from typing import Any

from python_calamine import (
    CalamineSheet,
    CalamineWorkbook,
    PasswordError,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import some, suggest
from runcard.models.checks.sizes import check_cells
from runcard.reading.formats.text import check_file_size
from runcard.reading.formats.xlsx_cells import XlsxCells
from runcard.reading.tables.header_row import Row, table_columns
from runcard.reading.tables.headings import plain
from runcard.reading.tables.swapped_dates import swap_back
from runcard.reading.tables.table import Table


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheet_table(
    path: Path,
    data: bytes,
    chosen: Mapping[str, str],
    decimal: str | None,
    sheet: str | None,
    role: str,
) -> Table:
    with _explained(path):
        book = _Book(path, data)
        return book.table(book.title(sheet, role), chosen, decimal)


def sheet_tables(path: Path, data: bytes, needed: re.Pattern[str]) -> list[Table]:
    """Each sheet that holds a table. One whose title matches `needed` must hold one."""
    tables, faults = [], []
    with _explained(path):
        book = _Book(path, data)
        for title, is_visible in book.sheets.items():
            if not needed.search(title) and not is_visible:
                continue
            try:
                tables.append(book.table(title, {}, None))
            except InputError as fault:  # It may be empty, or hold someone's notes.
                if needed.search(title):
                    raise
                faults.append(fault)
        if not tables:
            raise faults[0]
    return tables


class _Book:
    def __init__(self, path: Path, data: bytes) -> None:
        self._path, self._xlsx = path, None
        if data.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            check_file_size(path, sum(entry.file_size for entry in archive.infolist()))
            if "xl/workbook.xml" in archive.namelist():
                self._xlsx = XlsxCells(archive)
        self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.sheets = {
            sheet.name: sheet.visible == SheetVisibleEnum.Visible
            for sheet in self._book.sheets_metadata
            if sheet.typ == SheetTypeEnum.WorkSheet
        }

    def title(self, wanted: str | None, role: str) -> str:
        """Choose the sheet that is `wanted`, or is named after `role`, or is the only one used."""
        named = [title for title in self.sheets if title == wanted]
        named += [title for title in self.sheets if plain(title) == plain(wanted or role)]
        if named:
            return named[0]
        if wanted is not None:
            raise InputError(
                f'{self._path}: there is no sheet "{wanted}". {suggest(wanted, self.sheets)}'
            )
        visible = [title for title, is_visible in self.sheets.items() if is_visible]
        used = [t for t in visible if len(visible) == 1 or any(_rows(self._sheet(t), {}))]
        if len(used) > 1:
            raise InputError(
                f"{self._path}: it has the sheets {some(used, 8)}. Choose one with the key "
                f'sheet = "...", or name it "{role}".'
            )
        return (used or list(self.sheets))[0]

    def table(self, title: str, chosen: Mapping[str, str], decimal: str | None) -> Table:
        source, sheet = f'{self._path}, sheet "{title}"', self._sheet(title)
        if self._xlsx and (cell := self._xlsx.uncalculated(title)):
            raise InputError(
                f"{source}: the formula in {cell} has never been worked out. Open the workbook in "
                "a spreadsheet, and save it."
            )
        rows = _unmerged(_rows(sheet, self._xlsx.shown(title) if self._xlsx else {}), sheet)
        header, columns, lines = table_columns(source, iter(rows), chosen)
        notes = swap_back(source, columns)
        return Table(source, header, columns, lines, "row", chosen, decimal, ".,", notes=notes)

    def _sheet(self, title: str) -> CalamineSheet:
        source = f'{self._path}, sheet "{title}"'
        if self._xlsx:  # Calamine makes room for every cell up to the furthest that is filled.
            check_cells(source, self._xlsx.extent(title))
        sheet = self._book.get_sheet_by_name(title)
        check_cells(source, (sheet.total_height + 1) * (sheet.total_width + 1))
        return sheet


def _rows(sheet: CalamineSheet, shown: Mapping[tuple[int, int], str]) -> Iterator[Row]:
    rows: list[list[Any]] = sheet.to_python(skip_empty_area=False)
    for (row, column), text in shown.items():
        with suppress(IndexError):
            rows[row][column] = text
    for number, cells in enumerate(rows, 1):
        if any(str(cell).strip() for cell in cells):
            # Calamine gives a time at midnight as a date alone.
            yield (
                number,
                [datetime(c.year, c.month, c.day) if type(c) is date else c for c in cells],
            )


def _unmerged(rows: Iterator[Row], sheet: CalamineSheet) -> list[Row]:
    """Copy a merged cell's value to each row that it covers, and a number to each column too.

    Text across columns is a title, or a banner over the headings. A banner's row is dropped.
    """
    by_number = {number: list(cells) for number, cells in rows}
    covered, banners = Counter[int](), Counter[int]()
    for (above, left), (last, right) in sheet.merged_cell_ranges or ():
        top, bottom = above + 1, min(last, sheet.total_height) + 1
        if (value := next(iter(by_number.get(top, [])[left:]), "")) == "":
            continue
        is_text = isinstance(value, str)
        covered[top] += bottom > top
        banners[top] += is_text and right > left and bottom == top
        columns = slice(left, (left if is_text else right) + 1)
        for row in filter(None, map(by_number.get, range(top, bottom + 1))):
            row[columns] = [value] * len(row[columns])

    def is_banner(number: int, cells: Sequence[Any]) -> bool:
        return (
            bool(banners[number] and covered[number])
            and sum(cell != "" for cell in cells) == banners[number] + covered[number]
        )

    return [(number, cells) for number, cells in by_number.items() if not is_banner(number, cells)]


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError(f"{path}: this workbook has a password. Save a copy without.") from None
    except BaseException:  # A damaged file can fail anywhere, and a Rust panic is no Exception.
        raise InputError(
            f"{path}: this is not a readable workbook. It may be damaged, or locked, or another "
            "kind of document or archive. Save the table as xlsx or CSV."
        ) from None
