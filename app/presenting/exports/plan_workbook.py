"""A plan's workbook: run cards or posts to edit and read back, any roster, and caveats."""

import numpy as np

from runcard.presenting.exports.run_cards import USEFUL_DEPTH, saved_rows
from runcard.presenting.exports.workbook import Sheet, workbook_bytes
from runcard.presenting.summaries.move_up import rule_sentences
from runcard.presenting.text.notes import noted
from runcard.reading.plans.post_list import post_rows
from runcard.reading.plans.roster import roster_rows
from runcard.results.plan import Result
from runcard.results.plan_facts import card_minutes
from runcard.results.standing import from_the_backtest


def plan_workbook(result: Result) -> bytes:
    roster = [Sheet("Roster", roster_rows(result.plan))] if result.plan.shifts else []
    lines = [[line] for line in noted(from_the_backtest(result.typed_notes))]
    caveats = [Sheet("Back-test", [["How far to trust this plan"], *lines])] if lines else []
    if not (move_up := result.plan.move_up):
        return workbook_bytes([_cards_sheet(result), *roster, *caveats])
    # With no columns for hours, the problem's own hold, as they do for this plan.
    units = [[*row[:2], *row[5:]] for row in roster_rows(result.plan)]
    rule = Sheet(
        "Moving up", [["What the dispatcher does"], *([one] for one in rule_sentences(move_up))]
    )
    return workbook_bytes(
        [
            Sheet("Post list", post_rows(move_up)),
            *(roster or [Sheet("Roster", units)]),
            rule,
            *caveats,
        ]
    )


def _cards_sheet(result: Result) -> Sheet:
    header, *cards = saved_rows(result.plan)
    minutes, passes = card_minutes(result.problem, result.plan)
    depth = min((len(header) - 1) // 2, USEFUL_DEPTH)
    more: list[list[str | float]] = [
        [
            *(round(time, 1) if time < np.inf else "" for time in times[:depth].tolist()),
            f"from choice {own.argmax() + 1}" if own.any() else "",
        ]
        for times, own in zip(minutes, passes, strict=True)
    ]
    more += [[""] * (depth + 1)] * (len(cards) - len(more))
    headings = [*header, *(f"minutes_{rank + 1}" for rank in range(depth)), "not closest-first"]
    marked = {(row + 1, 2 * rank + 1) for row, rank in np.argwhere(passes).tolist()}
    rows: list[list[str | float]] = [[*card, *rest] for card, rest in zip(cards, more, strict=True)]
    return Sheet("Run cards", [headings, *rows], marked, range(1 + 2 * depth, len(header)))
