"""The day hour by hour, with the roster if the plan has one."""

from dataclasses import replace

from runcard.models.data.plan import has_hours
from runcard.presenting.charts.day import day_chart
from runcard.presenting.report.rendering import render
from runcard.presenting.summaries.roster import budget_grids, roster_grid
from runcard.results.evidence import Evidence
from runcard.results.plan import Result


def day_section(result: Result, evidence: Evidence) -> str:
    shown = evidence.shown
    if not shown.measures.by_hour:
        return ""
    other, name = (evidence.change.before if evidence.change else None), "Today"
    if other is None and (steady := result.gains.get("steady")):
        other, name = steady.other, "The steady model's plan"
    roster = replace(roster_grid(shown), title="") if has_hours(shown.plan) else None
    return render(
        "day.html", chart=day_chart(shown, other, name), budgets=budget_grids(result), roster=roster
    )
