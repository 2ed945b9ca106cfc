"""Today's figures beside the plan's, and the moves between them."""

from runcard.models.data.measures import label_of
from runcard.presenting.report.rendering import render
from runcard.presenting.summaries.comparison import compared
from runcard.presenting.summaries.plan import move_sentences
from runcard.presenting.text.blocks import Grid
from runcard.presenting.text.figures import figure, span
from runcard.results.evidence import Change, Evidence
from runcard.results.plan import Result


def today_section(result: Result, evidence: Evidence) -> str:
    if not result.problem.existing.any():
        return ""
    change = evidence.change and _change_grid(evidence.change)
    return render("today.html", change=change, moves=move_sentences(result.problem, result.plan))


def _change_grid(change: Change) -> Grid:
    header, rows = ["Measure", "Today", "This plan", "Change"], []
    names = compared(change.before, change.after)
    names = [name for name in names if name not in ("all_busy", "coverage_standard")]
    for name in names:
        old, new = change.before.measures[name], change.after.measures[name]
        difference = figure(name, round(new - old, 9) + 0.0, sign="+")
        rows.append([label_of(name), figure(name, old), figure(name, new), difference])
    if (found := change.differences) is None:
        return Grid("", header, rows)
    for name, row in zip(names, rows, strict=True):
        row.append(span(name, found[name]["low"], found[name]["high"], "+"))
    footnote = (
        "Both plans were simulated afresh on the same calls, so this plan's figures differ a "
        "little from those elsewhere in the report."
    )
    return Grid("", [*header, "95% interval"], rows, 1, footnote)
