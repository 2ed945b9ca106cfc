"""Run cards as a table that a dispatcher can read."""

from runcard.models.plan import Plan


def card_rows(plan: Plan) -> list[list[str]]:
    """A header, then for each zone its units in order, each with its site."""
    longest = max(len(card) for card in plan.lists.values())
    header = [f"{noun}_{rank + 1}" for rank in range(longest) for noun in ("unit", "site")]
    rows = [["zone", *header]]
    for zone, card in plan.lists.items():
        cells = [cell for unit in card for cell in (unit, plan.units[unit])]
        rows.append([zone, *cells, *[""] * (len(header) - len(cells))])
    return rows
