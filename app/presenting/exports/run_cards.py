"""Run cards as a table that a dispatcher can read, and edit."""

from contextlib import suppress
from itertools import count
from pathlib import Path
from typing import Any

from runcard.models.checks.errors import InputError
from runcard.models.data.plan import Plan
from runcard.presenting.summaries.roster import days_in_words
from runcard.reading.formats.text import read_bytes
from runcard.reading.plans.plan_file import read_plan
from runcard.reading.plans.run_cards import by_name

USEFUL_DEPTH = 6  # Few calls get further down a card than this.


def card_rows(plan: Plan) -> list[list[str]]:
    """A header, then for each zone its units in order, each with its site."""
    longest = max(len(card) for card in plan.lists.values())
    header = [f"{noun}_{rank + 1}" for rank in range(longest) for noun in ("unit", "site")]
    rows = [["zone", *header]]
    for zone, card in plan.lists.items():
        cells = [cell for unit in card for cell in (unit, plan.units[unit])]
        rows.append([zone, *cells, *[""] * (len(header) - len(cells))])
    return rows


def saved_rows(plan: Plan) -> list[list[str]]:
    """If the cards leave out a unit, or the names are not in order, rows with no zone list them."""
    rows = card_rows(plan)
    if by_name({unit for card in plan.lists.values() for unit in card}) != list(plan.units):
        rows += [["", *pair, *[""] * (len(rows[0]) - 3)] for pair in plan.units.items()]
    return rows


def roster_rows(plan: Plan) -> list[list[Any]]:
    """A header, then each shift."""
    shifts = [(unit, one) for unit, own in (plan.shifts or {}).items() for one in own]
    return [
        ["unit", "site", "start", "end", "days"],
        *(
            [unit, plan.units[unit], one["start"], one["end"], days_in_words(one)]
            for unit, one in shifts
        ),
    ]


def with_roster(rows: list[list[str]], plan: Plan) -> list[list[Any]]:
    """A CSV file has no second sheet, so each shift is a row with no zone."""
    if not plan.shifts:
        return rows
    (header, *shifts), gap = roster_rows(plan), [""] * (len(rows[0]) - 3)
    cards = [row + [""] * 3 for row in rows[1:]]
    return [rows[0] + header[2:], *cards, *(["", *one[:2], *gap, *one[2:]] for one in shifts)]


def edited_cards(folder: Path) -> dict[str, bytes]:
    """Copies, under new names, of any run cards that someone has changed since they were saved."""
    saved, copies = folder / "plan.json", {}
    for path in (folder / "run_cards.csv", folder / "run_cards.xlsx"):
        if not path.is_file():
            continue
        with suppress(InputError, OSError):
            untouched = path.stat().st_mtime <= saved.stat().st_mtime
            if untouched and read_plan(path) == read_plan(saved):
                continue
        names = (f"run_cards.edited-{number}{path.suffix}" for number in count(1))
        copies[next(name for name in names if not (folder / name).exists())] = read_bytes(path)
    return copies
