"""A cross-check as a table and a verdict."""

from collections.abc import Sequence

from runcard.models.checks.phrases import counted, listed
from runcard.models.data.measures import SINGLE
from runcard.presenting.text.blocks import Block, Grid
from runcard.presenting.text.figures import figure, run_size, span
from runcard.presenting.text.notes import noted
from runcard.presenting.text.plain_figures import short_label
from runcard.results.plan import CrossCheck
from runcard.validation.crosscheck import RISK

_MOST_ROWS = 30


def check_blocks(check: CrossCheck) -> list[Block]:
    return [check_grid(check, SINGLE), *noted(check.typed_notes), check_conclusion(check)]


def check_conclusion(check: CrossCheck) -> str:
    if check.departures:
        error = check.rows[0].error
        return (
            f"With {listed(check.departures)}, the model is not expected to be "
            "exact. Its "
            f"mean response is {abs(error):.1%} {'above' if error > 0 else 'below'} the "
            "simulated one."
        )
    judged = [row.agrees for row in check.rows if row.agrees is not None]
    if all(judged):
        skipped = len(check.rows) - len(judged)
        rest = f" {skipped} more had too few calls to judge." if skipped else ""
        return f"The simulation agrees with the model on all {len(judged)} figures.{rest}"
    return (
        f"The simulation DISAGREES with the model on {judged.count(False)} of "
        f"{counted(len(judged), 'figure')}. Do not rely on this plan's figures."
    )


def check_grid(check: CrossCheck, measures: Sequence[str]) -> Grid:
    """Tabulate these measures, and any figure on which the model should agree but does not."""
    failed = [row.agrees is False and not check.departures for row in check.rows]
    shown = [r for r, bad in zip(check.rows, failed, strict=True) if bad or r.measure in measures]
    words = {True: "yes", False: "NO", None: "too few calls"}
    rows = [
        [
            short_label(row.measure) + (f", {row.id}" if row.id else ""),
            figure(row.measure, row.model, unit=False),
            figure(row.measure, row.simulated, unit=False),
            span(row.measure, row.low, row.high),
            f"{row.error:+.1%}" if row.simulated > 5e-4 else "",
            words[row.agrees],
        ]
        for row in shown[:_MOST_ROWS]
    ]
    footnote = (
        f"Times are minutes. {run_size(check.simulation)} Every unit and zone was compared too. "
        f"The intervals allow for that: together they hold with {1 - RISK:.1%} confidence."
    )
    header = ["Measure", "Model", "Simulated", "Interval", "Error", "Inside"]
    title = f"The {check.model} model against simulation"
    columns = slice(-1 if check.departures else None)  # Then there is no test to pass.
    return Grid(title, header[columns], [row[columns] for row in rows], footnote=footnote)
