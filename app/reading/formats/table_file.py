"""A table from a file of any format."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import some
from runcard.models.checks.sizes import MOST_FILE_BYTES, check_cells
from runcard.models.data.notes import Note
from runcard.reading.formats.delimited import delimited_table
from runcard.reading.formats.geojson import geojson_table
from runcard.reading.formats.map_layer import is_map, layer_table, read_layer
from runcard.reading.formats.records import records_table
from runcard.reading.formats.source import Source, file_source, unpacked
from runcard.reading.formats.text import check_file_size, check_log_size, read_bytes, table_text
from runcard.reading.formats.workbook import is_workbook, sheet_table, sheet_tables
from runcard.reading.notes import CodePageAssumed, FilesPassedOver
from runcard.reading.tables.headings import plain
from runcard.reading.tables.joining import joined, stacked
from runcard.reading.tables.table import Table

# What a file that is not read may start with, what it then is, and what to do.
_UNPACK, _EXPORT = "Unpack it first.", "Export the table as CSV."
_NOT_READ = (
    (rb"7z\xbc\xaf", "a 7-Zip archive", _UNPACK),
    (rb"Rar!\x1a", "a RAR archive", _UNPACK),
    (rb"\x28\xb5\x2f\xfd", "packed with Zstandard", _UNPACK),
    (rb"\x1f\x8b", "packed twice", _UNPACK),
    (rb"(?s).{257}ustar[\0 ]", "a tar archive", _UNPACK),
    (rb"%PDF-", "a PDF document", _EXPORT),
    (rb"(?s)\0.{3}Standard (Jet|ACE) DB", "an Access database", _EXPORT),
    (rb"\0{12}\xc2\xea\x81\x60", "a SAS data set", _EXPORT),
    (rb"\$FL[23]@", "an SPSS data set", _EXPORT),
    (rb"<stata_dta>", "a Stata data set", _EXPORT),
    (rb"ARROW1\0", "an Arrow or Feather file", "Save it as Parquet."),
    (rb"(?s)[\x03\x30\x83].[\x01-\x0c][\x01-\x1f]...\0", "a dBASE table", _EXPORT),
)
_MARKUP = re.compile(
    r"(?i)\s*(<(\?xml|!doctype|html|head|meta|style|body|div|table)\b|MIME-Version)"
)


def read_table(path: Path, chosen: Mapping[str, str] | None = None, **how: Any) -> Table:
    """Read a whole table. `how` has the other fields of a `TableFile`."""
    cells = 0

    def checked(piece: Table) -> Table:
        nonlocal cells
        check_cells(str(path), cells := cells + len(piece) * len(piece.header))
        return piece

    tables = TableFile(path, chosen or {}, **how).tables()
    return joined(stacked(map(checked, pieces)) for pieces in tables)


def read_sheets(path: Path, needed: re.Pattern[str]) -> list[Table]:
    """Every table in a plan's file. A sheet whose title matches `needed` is never passed over."""
    if is_workbook(data := read_bytes(path)):
        return sheet_tables(path, data, needed)
    return [read_table(path, role="run_cards")]


@dataclass(frozen=True)
class TableFile:
    """A file, whose format is told from its content, and the keys that say how to read it."""

    path: Path
    chosen: Mapping[str, str] = field(default_factory=dict)  # Headings that the user named.
    role: str = ""  # Of several sheets or layers, the one that is named after this is taken.
    sheet: str | None = None
    layer: str | None = None
    encoding: str | None = None
    decimal: str | None = None

    def tables(self) -> Iterator[Iterator[Table]]:
        """Give each table in the file, of which a zip may have several, as one piece or more."""
        path = self.path
        source = file_source(path, check_log_size if self.role == "calls" else check_file_size)
        start = source.start()
        is_small_zip = start.startswith(b"PK") and source.size <= MOST_FILE_BYTES
        if self.sheet is None and is_map(source.read() if is_small_zip else start):
            layer = read_layer(path, _whole(source).read(), self.layer, self.role, self.encoding)
            yield iter([layer_table(layer, self.chosen, self.decimal)])
            return
        if self.layer is not None:
            raise InputError(f"{path}: this is not a map with layers. Remove layer.")
        members, paperwork = unpacked(source)
        kinds = []
        for member in members:
            first = next(pieces := self._pieces(member))
            kinds.append((member.path.suffix.lower(), set(map(plain, first.header))))
            _check_alike(path, members, kinds[0], kinds[-1])
            if paperwork:
                first.note(FilesPassedOver(str(path), tuple(paperwork)))
            yield chain([first], pieces)

    def _pieces(self, source: Source) -> Iterator[Table]:
        path, start, chosen, decimal = source.path, source.start(), self.chosen, self.decimal
        _refuse_other_formats(path, start)
        if is_workbook(start):
            yield sheet_table(path, _whole(source).read(), chosen, decimal, self.sheet, self.role)
        elif self.sheet is not None:
            raise InputError(f"{path}: this is not a workbook, so it has no sheets. Remove sheet.")
        elif start.startswith(b"PAR1\x15"):
            from runcard.reading.formats.parquet import parquet_pieces  # Arrow is slow to import.

            yield from parquet_pieces(source, chosen, decimal)
        else:
            yield from self._text_pieces(source)

    def _text_pieces(self, source: Source) -> Iterator[Table]:
        path, chosen, decimal = source.path, self.chosen, self.decimal
        keyed = self.role != "run_cards"  # A plan is named on its own, with nowhere to put keys.
        remedy = ', or give its code page, such as encoding = "cp1252"' if keyed else " or xlsx"
        text = table_text(path, source.blocks, self.encoding, remedy)
        texts = chain([start := next(text.blocks)], text.blocks)
        notes: list[Note] = [CodePageAssumed(str(path))] if text.is_assumed else []
        if _MARKUP.match(start):
            raise InputError(
                f"{path}: whatever its name, this is a web page or XML. If it shows the table, "
                "open it in a spreadsheet, and save it as xlsx or CSV."
            )
        is_object, is_list = re.match(r'\s*\{\s*"', start), re.match(r"\s*\[\s*[\[{\]]", start)
        if self.role == "calls" and not (is_object or is_list):
            from runcard.reading.formats.long_delimited import delimited_pieces

            pieces = delimited_pieces(path, texts, chosen, decimal)
        else:
            _whole(source).check_size(text.length)
            read = geojson_table if is_object else records_table if is_list else delimited_table
            pieces = iter([read(path, "".join(texts), chosen, decimal)])
        for piece in pieces:
            for note in notes:
                piece.note(note)
            yield piece


def _whole(source: Source) -> Source:
    """Give a source the lower limit of a file that has to be held in memory all at once."""
    return source._replace(limit=check_file_size)


def _refuse_other_formats(path: Path, start: bytes) -> None:
    for mark, kind, remedy in _NOT_READ:
        if re.match(mark, start):
            raise InputError(f"{path}: this is {kind}, which Runcard does not read. {remedy}")
    if is_map(start):
        raise InputError(f"{path}: this is a map, which cannot be read in this way. {_UNPACK}")


def _check_alike(
    path: Path, members: list[Source], first: tuple[str, set[str]], other: tuple[str, set[str]]
) -> None:
    """Refuse a zip unless its files have one suffix, and most of their headings in common."""
    if first != other and (
        first[0] != other[0] or 3 * len(first[1] & other[1]) < 2 * len(first[1] | other[1])
    ):
        raise InputError(
            f"{path}: it holds {some(member.path.name for member in members)}, which are not parts "
            "of one table. Unpack it, and name the file that you mean."
        )
