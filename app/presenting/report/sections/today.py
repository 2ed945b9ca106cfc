"""Today's figures beside the plan's."""

from runcard.presenting.report.rendering import render
from runcard.presenting.summaries.change import change_grid, compared
from runcard.results.evidence import Evidence
from runcard.results.plan import Result


def today_section(result: Result, evidence: Evidence) -> str:
    if (change := evidence.change) is None:
        return ""
    skipped = ("all_busy", "coverage_standard", "workload_cv", "response_cv")
    names = [name for name in compared(change) if name not in skipped]
    return render("today.html", change=change_grid("", ("Today", "This plan"), names, change))
