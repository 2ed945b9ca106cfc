"""Reading a saved plan."""

import json
import zipfile
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from runcard.models.checks.errors import InputError, within
from runcard.models.data.plan import Plan
from runcard.reading.formats.table_file import read_table
from runcard.reading.formats.text import read_text
from runcard.reading.plans.run_cards import plan_from_cards
from runcard.reading.tables.table import Table

FORMAT = 1
# In a plan file, this is how a note is marked as a warning.
WARNING_MARK = "Warning: "


def read_plan(path: str | PathLike[str]) -> Plan:
    """The plan in a plan.json, or in run cards saved as CSV or xlsx."""
    path = Path(path)
    if not is_json(path):
        return plan_from_cards(read_table(path, role="run_cards"), _roster_sheet(path))
    text = read_text(path)
    with within(path):
        return _from_json(text)


def _roster_sheet(path: Path) -> Table | None:
    if not zipfile.is_zipfile(path):
        return None
    has_one = False
    with suppress(KeyError), zipfile.ZipFile(path) as book, book.open("xl/workbook.xml") as sheets:
        has_one = b'name="roster"' in sheets.read(1_000_000).lower()
    return read_table(path, role="roster") if has_one else None


def is_json(path: Path) -> bool:
    return path.suffix.lower() not in (".csv", ".tsv", ".txt", ".xlsx", ".xls", ".xlsm")


def _from_json(text: str) -> Plan:
    try:
        # Numbers stay as they were typed, in case they are ids.
        saved = json.loads(text, object_pairs_hook=_no_repeats, parse_float=str, parse_int=str)
    except (json.JSONDecodeError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}. Give a plan.json.") from None
    if not isinstance(saved, dict) or "format" not in saved:
        raise InputError(f'this is not a plan file. It needs "format": {FORMAT}, and a "plan".')
    if saved["format"] not in (str(FORMAT), f"{FORMAT}.0"):
        raise InputError(
            f"its format is {str(saved['format'])[:20]}, but this version of Runcard reads format "
            f"{FORMAT}. Upgrade Runcard, or correct the format."
        )
    plan = saved.get("plan")
    if not isinstance(plan, dict) or not {"units", "lists"} <= plan.keys():
        raise InputError('it needs a "plan" that holds "units" and "lists". Add them.')
    shifts = json.loads(text)["plan"]["shifts"] if "shifts" in plan else None  # Hours are numbers.
    return Plan(plan["units"], plan["lists"], shifts=shifts)


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f'"{key}" is given twice. Keep one.')
        found[key] = value
    return found
