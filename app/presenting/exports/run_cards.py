"""Run cards as a table that a dispatcher can read, and edit."""

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from runcard.models.checks.errors import InputError
from runcard.models.data.plan import Plan, has_hours, keyed_by_name
from runcard.presenting.exports.folder import copies_of
from runcard.reading.formats.table_file import read_table
from runcard.reading.plans.plan_file import read_plan
from runcard.reading.plans.post_list import read_post_list
from runcard.reading.plans.roster import roster_rows
from runcard.reading.plans.run_cards import by_name

USEFUL_DEPTH = 6  # Few calls get further down a card than this.


def card_rows(plan: Plan) -> list[list[str]]:
    """A header, then for each zone its units in order, each with its site."""
    longest = max(map(len, plan.lists.values()))
    header = [f"{noun}_{rank + 1}" for rank in range(longest) for noun in ("unit", "site")]
    rows = [["zone", *header]]
    for zone, card in plan.lists.items():
        cells = [cell for unit in card for cell in (unit, plan.units[unit])]
        rows.append([zone, *cells, *[""] * (len(header) - len(cells))])
    return rows


def saved_rows(plan: Plan) -> list[list[str]]:
    """The run cards by name, with rows that have no zone if the cards alone would lose something.

    Those rows list the units in order. They give each unit's id too, where that is not its name.
    """
    named = keyed_by_name(plan)
    rows = card_rows(named)
    on_cards = {unit for card in named.lists.values() for unit in card}
    if plan.names or by_name(on_cards) != list(named.units):
        rows += [["", *pair, *[""] * (len(rows[0]) - 3)] for pair in named.units.items()]
    if not plan.names:
        return rows
    keys = ["unit_key", *[""] * len(plan.lists), *plan.units]
    return [[*row, key] for row, key in zip(rows, keys, strict=True)]


def with_roster(rows: list[list[str]], plan: Plan) -> list[list[Any]]:
    """Add each shift to the run cards as a row with no zone, since CSV has no second sheet."""
    if not plan.shifts:
        return rows
    (header, *shifts), gap = roster_rows(plan), [""] * (len(rows[0]) - 3)
    if has_hours(plan):
        shifts = [shift for shift in shifts if shift[4]]
    else:
        shifts = [[*shift[:4], "Daily"] for shift in shifts]
    cards = [row + [""] * 3 for row in rows[1:]]
    return [rows[0] + header[2:5], *cards, *(["", *row[:2], *gap, *row[2:5]] for row in shifts)]


def edited_copies(folder: Path) -> dict[str, bytes]:
    """Copies, under new names, of cards, posts or a roster that were changed after their saving."""
    saved, edited = folder / "plan.json", []
    for path in (
        folder / name for name in ("run_cards.csv", "run_cards.xlsx", "roster.csv", "posts.csv")
    ):
        if not path.is_file():
            continue
        with suppress(InputError, OSError):
            plan = read_plan(saved)
            if path.name == "posts.csv":
                found = replace(plan, move_up=read_post_list(read_table(path)))
            else:
                found = read_plan(path)
            whole = replace(
                found, lists=found.lists or plan.lists, move_up=found.move_up or plan.move_up
            )
            is_same = whole == plan
            if (
                is_same
                and found.names == plan.names
                and path.stat().st_mtime <= saved.stat().st_mtime
            ):
                continue
        edited.append(path)
    return copies_of(edited)
