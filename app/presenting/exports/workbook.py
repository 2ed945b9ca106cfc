"""Rows of text as an Excel workbook."""

import io
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

_MARK = PatternFill("solid", fgColor="FCE4C8")


class Sheet(NamedTuple):
    title: str
    rows: Sequence[Sequence[str | float]]  # The first is the header.
    marked: Collection[tuple[int, int]] = ()  # Cells by row and column, from 0.
    folded: range = range(0)  # Columns that are there, but closed until someone opens them.


def workbook_bytes(sheets: Sequence[Sheet]) -> bytes:
    """Write the sheets as a workbook, with frozen headers that repeat in print and no formulas."""
    book = openpyxl.Workbook(write_only=True)
    for sheet in sheets:
        _fill(book.create_sheet(sheet.title), sheet)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _fill(sheet: Any, content: Sheet) -> None:
    is_prose = len(content.rows[0]) == 1
    sheet.freeze_panes, sheet.print_title_rows = "A2" if is_prose else "B2", "1:1"
    sheet.page_setup.orientation = "landscape"
    for at, column in enumerate(zip(*content.rows[:200], strict=True)):
        shape = sheet.column_dimensions[get_column_letter(at + 1)]
        shape.width = min(max(len(str(cell)) for cell in column) + 3, 110 if is_prose else 40)
        if at in content.folded:
            shape.hidden, shape.outlineLevel = True, 1

    def cell_for(value: str | float, row: int, column: int) -> Any:
        is_risky = isinstance(value, str) and value.startswith(tuple("=+-@#"))
        if row and not (is_risky or is_prose) and (row, column) not in content.marked:
            return None if value == "" else value
        cell = WriteOnlyCell(sheet, value)
        cell.data_type, cell.number_format, cell.quotePrefix = "s", "@", is_risky
        cell.font = Font(name="Calibri", size=11, bold=not row or (row, column) in content.marked)
        if (row, column) in content.marked:
            cell.fill = _MARK
        if is_prose:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
        return cell

    for row, values in enumerate(content.rows):
        sheet.append([cell_for(value, row, column) for column, value in enumerate(values)])
