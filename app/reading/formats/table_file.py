"""A table from a file of any format."""

import re
from collections.abc import Mapping
from pathlib import Path

from runcard.models.checks.errors import InputError
from runcard.reading.formats.delimited import delimited_table
from runcard.reading.formats.geojson import geojson_table
from runcard.reading.formats.map_layer import is_map, layer_table, read_layer
from runcard.reading.formats.text import read_bytes, table_text
from runcard.reading.notes import CodePageAssumed
from runcard.reading.tables.table import Table


def read_table(
    path: Path,
    chosen: Mapping[str, str] | None = None,
    *,
    role: str = "",
    sheet: str | None = None,
    layer: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Table:
    """Read a table, telling its format from its content. `chosen` has headings the user named.

    In a workbook of several sheets, the one named after the table's `role` is taken.
    """
    chosen, data = chosen or {}, read_bytes(path)
    if sheet is None and is_map(data):
        return layer_table(read_layer(path, data, layer, role, encoding), chosen, decimal)
    if layer is not None:
        raise InputError(f"{path}: this is not a map with layers. Remove layer.")
    if data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        from runcard.reading.formats.workbook import sheet_table  # openpyxl is slow to import.

        return sheet_table(path, data, chosen, decimal, sheet, role)
    if sheet is not None:
        raise InputError(f"{path}: this is not a workbook, so it has no sheets. Remove sheet.")
    keyed = role != "run_cards"  # A plan is named on its own, with nowhere to put keys.
    remedy = ', or give its code page, such as encoding = "cp1252"' if keyed else " or xlsx"
    text, assumed = table_text(path, data, encoding, remedy)
    is_json = re.match(r'\s*\{\s*"', text)
    table = (geojson_table if is_json else delimited_table)(path, text, chosen, decimal)
    if assumed:
        table.notes.append(CodePageAssumed(str(path)))
    return table


def read_sheets(path: Path, needed: re.Pattern[str]) -> list[Table]:
    """Every table in a plan's file. A sheet whose title matches `needed` is never passed over."""
    if (data := read_bytes(path)).startswith(b"PK\x03\x04"):
        from runcard.reading.formats.workbook import sheet_tables  # openpyxl is slow to import.

        return sheet_tables(path, data, needed)
    return [read_table(path, role="run_cards")]
