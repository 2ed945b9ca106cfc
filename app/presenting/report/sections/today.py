"""Today's figures beside the plan's, and the moves between them."""

from runcard.models.data.measures import LABELS
from runcard.presenting.report.rendering import render
from runcard.presenting.summaries.plan import move_sentences
from runcard.presenting.text.blocks import Grid
from runcard.presenting.text.figures import EVERYDAY, figure, span
from runcard.results.evidence import Change, Evidence
from runcard.results.plan import Result

_COMPARED = [name for name in EVERYDAY if name not in ("all_busy", "coverage_standard")]


def today_section(result: Result, evidence: Evidence) -> str:
    if not result.problem.existing.any():
        return ""
    change = evidence.change and _change_grid(evidence.change)
    return render("today.html", change=change, moves=move_sentences(result.problem, result.plan))


def _change_grid(change: Change) -> Grid:
    header, rows = ["Measure", "Today", "This plan", "Change"], []
    for name in _COMPARED:
        old, new = change.before.measures[name], change.after.measures[name]
        difference = figure(name, round(new - old, 9) + 0.0, sign="+")
        rows.append([LABELS[name][0], figure(name, old), figure(name, new), difference])
    if (found := change.differences) is None:
        return Grid("", header, rows)
    for name, row in zip(_COMPARED, rows, strict=True):
        row.append(span(name, found[name]["low"], found[name]["high"], "+"))
    footnote = (
        "Both plans were simulated afresh on the same calls, so this plan's figures differ a "
        "little from those elsewhere in the report."
    )
    return Grid("", [*header, "95% interval"], rows, 1, footnote)
