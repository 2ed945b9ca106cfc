"""A frontier in words and tables."""

from functools import partial

import numpy as np

from runcard.models.checks.phrases import counted
from runcard.models.data.measures import LABELS
from runcard.models.data.plan import card_length
from runcard.presenting.text.blocks import Block, Grid
from runcard.presenting.text.figures import describe, figure, site_list
from runcard.presenting.text.notes import noted
from runcard.results.frontier import Frontier, named_plans, values_on
from runcard.results.plan import Result

_MOST_ROWS = 20


def frontier_blocks(frontier: Frontier) -> list[Block]:
    extent = (
        f"Every plan with {card_length(frontier.plans[0].problem)} was tried, so this is "
        "their whole frontier."
        if frontier.complete
        else "These are the best plans found. Better ones, and others between them, may exist."
    )
    titles = ("With optimised run cards", "With closest-first run cards")
    grids = map(partial(_grid, frontier), titles, named_plans(frontier).values())
    notes = noted(note for result in frontier.plans for note in result.typed_notes)
    return [describe(frontier.plans[0].problem), extent, *grids, *notes]


def _grid(frontier: Frontier, title: str, results: dict[str, Result]) -> Block:
    if not results:
        return f"{title}, no plan was found that meets the limits."
    named = list(results.items())
    shown = np.unique(np.linspace(0, len(named) - 1, _MOST_ROWS).round().astype(int))
    rows = [
        [name, site_list(result.plan)]
        + [
            figure(aim.measure, value) if aim.measure else f"{value:.6g}"
            for aim, value in zip(frontier.aims, values_on(frontier, result), strict=True)
        ]
        for name, result in (named[at] for at in shown)
    ]
    labels = [LABELS[aim.measure][0] if aim.measure else aim.name for aim in frontier.aims]
    more = f"Only {len(rows)} are shown. Save with --out for all." * (len(rows) < len(named))
    return Grid(
        f"{title}: {counted(len(named), 'plan')}", ["Plan", "Sites", *labels], rows, 2, more
    )
