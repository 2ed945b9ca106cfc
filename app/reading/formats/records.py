"""A JSON list of records, as an open-data portal gives it, as a table."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import as_text
from runcard.models.checks.sizes import check_cells
from runcard.reading.tables.table import Table


def records_table(path: Path, text: str, chosen: Mapping[str, str], decimal: str | None) -> Table:
    try:
        records = json.loads(text, parse_int=str)  # A long id would not survive as a number.
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid JSON: {error}. Export it again.") from None
    if not records or not all(isinstance(record, dict) for record in records):
        raise InputError(f"{path}: this JSON is not a list of records. Export it as CSV.")
    header = list(dict.fromkeys(key for record in records for key in record))
    check_cells(str(path), len(header) * len(records))
    columns = [[_cell(record.get(key)) for record in records] for key in header]
    return Table(str(path), header, columns, range(1, len(records) + 1), "record", chosen, decimal)


def _cell(value: Any) -> Any:
    return cell_text(value) if isinstance(value, dict | list) else value


def cell_text(value: Any) -> str:
    """Write a value as text, and a record that holds a point in a form that is read as one."""
    match value:
        case {"coordinates": [x, y], "type": "Point"} | {"longitude": x, "latitude": y}:
            return f"POINT ({x} {y})"
    return as_text(value)
