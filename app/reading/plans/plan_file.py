"""Reading a saved plan."""

import json
import re
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from runcard.models.checks.errors import InputError, within
from runcard.models.checks.phrases import listed
from runcard.models.data.plan import Plan, has_hours
from runcard.reading.formats.table_file import read_sheets
from runcard.reading.formats.text import read_text
from runcard.reading.plans.post_list import is_post_list, read_post_list
from runcard.reading.plans.roster import read_roster, roster_column
from runcard.reading.plans.run_cards import has_run_cards, plan_from_cards
from runcard.reading.tables.table import Table

FORMAT = 1
_ROSTER_TITLE = "(?i)roster|rota|shift"
# In a plan file, this is how a note is marked as a warning.
WARNING_MARK = "Warning: "


def read_plan(path: str | PathLike[str]) -> Plan:
    """Read a plan from a file.

    Args:
        path: A plan.json; or run cards or a roster, as CSV or xlsx. A roster alone gives a plan
            with no `lists`, which every job takes to mean closest-first cards, or the problem's
            own post list. A workbook may have a post list beside its roster.
    """
    path = Path(path)
    if is_json(path):
        text = read_text(path)
        with within(path):
            return _from_json(text)
    tables = read_sheets(path, re.compile(f"{_ROSTER_TITLE}|run.?cards|post.?list"))
    lists = _as_saved([table for table in tables if is_post_list(table, path)], "post list")
    if not (tables := [table for table in tables if not is_post_list(table, path)]):
        raise InputError(
            f"{path}: this is a post list with no units. Give the saved workbook, which has both. "
            "Or follow it with today's units, by --set move_up.file=FILE."
        )
    cards = [table for table in tables if has_run_cards(table)]
    rosters = [table for table in tables if table not in cards and _may_be_a_roster(table, path)]
    cards, rosters = _as_saved(cards, "run cards"), _as_saved(rosters, "roster")
    for noun, found in (("run cards", cards), ("a roster", rosters), ("a post list", lists)):
        if len(found) > 1:
            sheets = listed([table.source.removeprefix(f"{path}, ") for table in found])
            raise InputError(f"{path}: {sheets} each look like {noun}. Keep one.")
    if cards:
        plan = plan_from_cards(cards[0], rosters[0] if rosters else None)
    else:
        plan = read_roster((rosters or tables)[0])
    if not lists:
        return plan
    has_shifts = (
        cards or roster_column((rosters or tables)[0], "start") is not None or has_hours(plan)
    )
    return replace(
        plan, move_up=read_post_list(lists[0]), shifts=plan.shifts if has_shifts else None
    )


def _as_saved(tables: list[Table], title: str) -> list[Table]:
    """The sheet that still has the title which Runcard gave it, or else all of them."""
    return [table for table in tables if table.source.lower().endswith(f'"{title}"')] or tables


def _may_be_a_roster(table: Table, path: Path) -> bool:
    """Whether a sheet's title or columns suggest a roster. To miss one would drop every shift."""
    is_named = re.search(_ROSTER_TITLE, table.source.removeprefix(str(path)))
    has = {key: roster_column(table, key) is not None for key in ("unit", "site", "start", "hours")}
    return bool(is_named) or (has["unit"] and (has["site"] or has["hours"] or has["start"]))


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
    if not isinstance(plan, dict) or "units" not in plan or not plan.keys() & {"lists", "move_up"}:
        raise InputError('it needs a "plan" that holds "units" and "lists". Add them.')
    typed = json.loads(text)["plan"] if plan.keys() & {"shifts", "move_up"} else {}
    shifts, move_up = typed.get("shifts"), typed.get("move_up")  # Hours and limits are numbers.
    if isinstance(move_up, dict) and "posts" in move_up:
        move_up["posts"] = plan["move_up"]["posts"]
    lists, names = plan.get("lists", {}), plan.get("names")
    return Plan(plan["units"], lists, shifts=shifts, names=names, move_up=move_up)


def _no_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found = {}
    for key, value in pairs:
        if key in found:
            raise InputError(f'"{key}" is given twice. Keep one.')
        found[key] = value
    return found
