"""A frontier in words and tables."""

from functools import partial

import numpy as np

from runcard.models.checks.phrases import counted
from runcard.models.data.measures import LABELS
from runcard.models.data.plan import card_length
from runcard.presenting.summaries.first_page import FirstPage, trust_in
from runcard.presenting.summaries.who_gains import who_gains
from runcard.presenting.text.blocks import Block, Conclusion, Grid
from runcard.presenting.text.figures import describe, figure, site_list
from runcard.presenting.text.notes import noted
from runcard.presenting.text.plain_figures import change_in, short_label
from runcard.results.plan import BeforeAndAfter, Result
from runcard.results.studies import Frontier, named_plans, values_on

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
    return [
        describe(frontier.plans[0].problem),
        extent,
        *grids,
        *notes,
        Conclusion(f"Conclusion: {frontier_conclusion(frontier)}"),
    ]


def frontier_first_page(frontier: Frontier) -> FirstPage:
    first, last = frontier.plans[0], frontier.plans[-1]
    trust, warnings = trust_in(note for result in frontier.plans for note in result.typed_notes)
    return FirstPage(
        question="What must be given up on one aim to gain on the other?",
        answer=[frontier_conclusion(frontier)],
        who_heading="Who gains and who loses, from the first plan to the last",
        who=who_gains(BeforeAndAfter(first, last)) if first is not last else [],
        trust=trust,
        warnings=warnings,
    )


def frontier_conclusion(frontier: Frontier) -> str:
    """Say what the frontier's two ends trade, and name any plan that is a good middle way."""
    named = named_plans(frontier)["optimised"]
    names = list(named)
    values = np.array([values_on(frontier, result) for result in named.values()])
    first, second = (
        short_label(aim.measure).lower() if aim.measure else aim.name for aim in frontier.aims
    )
    if len(names) == 1:
        return f'{names[0]} is best on both "{first}" and "{second}", so there is nothing to trade.'
    changes = [
        change_in(aim.measure, {"change": change}) if aim.measure else f"{change:+.3g}"
        for aim, change in zip(frontier.aims, values[-1] - values[0], strict=True)
    ]
    words = (
        f'{names[0]} is best on "{first}", and {names[-1]} on "{second}". Going from one to the '
        f"other changes the first by {changes[0]}, and the second by {changes[1]}."
    )
    with np.errstate(invalid="ignore"):
        given_up, gained = np.nan_to_num((values - values[0]) / (values[-1] - values[0])).T
    if (gained - given_up)[at := int((gained - given_up).argmax())] < 0.1:
        return words
    share = f"{gained[at]:.0%} of that gain for {given_up[at]:.0%} of the cost"
    return f"{words} {names[at]} gets {share}."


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
    more = f"Only {len(rows)} are shown. Save with --out for all." if len(rows) < len(named) else ""
    return Grid(
        f"{title}: {counted(len(named), 'plan')}", ["Plan", "Sites", *labels], rows, 2, more
    )
