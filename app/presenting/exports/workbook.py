"""Rows of text as an Excel workbook."""

import io
from collections.abc import Iterable, Sequence
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter


def workbook_bytes(title: str, rows: Iterable[Sequence[str]]) -> bytes:
    """One sheet of text under a frozen header. Nothing in it is a formula."""
    book, (header, *body) = openpyxl.Workbook(write_only=True), rows
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "B2"
    for at, column in enumerate(zip(header, *body[:200], strict=True), 1):
        sheet.column_dimensions[get_column_letter(at)].width = min(max(map(len, column)) + 3, 40)

    def as_text(text: str, bold: bool = False) -> Any:
        cell = WriteOnlyCell(sheet, text)
        cell.data_type, cell.number_format, cell.quotePrefix = "s", "@", not bold
        cell.font = Font(name="Calibri", size=11, bold=bold)
        return cell

    sheet.append([as_text(heading, bold=True) for heading in header])
    for row in body:
        sheet.append(
            [as_text(text) if text.startswith(tuple("=+-@#")) else text or None for text in row]
        )
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()
