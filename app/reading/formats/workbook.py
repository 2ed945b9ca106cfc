"""Excel workbooks, in and out."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import some, suggest
from runcard.models.checks.sizes import check_cells
from runcard.reading.formats.text import check_file_size
from runcard.reading.tables.headings import plain

# A formula with no value saved beside it. One that gives empty text is marked t="str".
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^>]*t="str")[^>]*><f[^<]*(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)


def sheet_rows(
    path: Path, data: bytes, sheet: str | None, role: str
) -> tuple[str, Iterator[tuple[int, Sequence[Any]]]]:
    """The sheet's title, and its rows that are not blank, each with its number."""
    with _explained(path):
        archive = zipfile.ZipFile(io.BytesIO(data))
        check_file_size(path, sum(entry.file_size for entry in archive.infolist()))
        book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
        for one in book.worksheets:
            one.reset_dimensions()  # Some programs state them wrongly.
        found = _sheet(path, book.worksheets, sheet, role)
        if formula := _UNCALCULATED.search(archive.read(found._worksheet_path)):
            raise InputError(
                f'{path}, sheet "{found.title}": the formula in {formula[1].decode()} has no saved '
                "value. Open the workbook in a spreadsheet, and save it."
            )
        return found.title, iter(list(_rows(path, found)))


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
    titles = [one.title for one in sheets]
    named = [one for one in sheets if one.title == wanted]
    named += [one for one in sheets if plain(one.title) == plain(wanted or role)]
    if named:
        return named[0]
    if wanted is not None:
        raise InputError(f'{path}: there is no sheet "{wanted}". {suggest(wanted, titles)}')
    used = [one for one in sheets if one.sheet_state == "visible" and any(_rows(path, one))]
    if len(used) > 1:
        raise InputError(
            f"{path}: it has the sheets {some((one.title for one in used), 8)}. Choose one with "
            f'the key sheet = "...", or name it "{role}".'
        )
    return (used or sheets)[0]


def _rows(path: Path, sheet: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    seen = 0
    for number, row in enumerate(sheet.iter_rows(), 1):
        check_cells(str(path), seen := seen + len(row) + 1)
        cells = [_value(cell) for cell in row]
        if any(str(cell).strip() for cell in cells):
            yield number, cells


def _value(cell: Any) -> Any:
    """A number that is formatted with leading zeros is an id, and reads as it is shown."""
    value = cell.value
    styled = type(value) in (int, float) and cell.has_style
    if styled and (form := re.fullmatch(r"0{2,}(?:\.(0+))?", cell.number_format)):
        shown = f"{value:0{len(form[0])}.{len(form[1] or '')}f}"
        return shown if float(shown) == value else value
    return "" if value is None else value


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
