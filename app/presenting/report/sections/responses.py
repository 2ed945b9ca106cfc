"""The curve of response times, and the figures for each priority."""

from dataclasses import replace

from runcard.presenting.charts.plan import response_chart
from runcard.presenting.report.rendering import render
from runcard.presenting.summaries.groups import priority_grid
from runcard.presenting.text.plain_figures import rounded
from runcard.results.evidence import Evidence
from runcard.results.plan import Result


def responses_section(result: Result, evidence: Evidence) -> str:
    shown = evidence.shown
    chart = response_chart(shown, evidence.change.before if evidence.change else None)
    priorities = replace(priority_grid(shown, rounded), title="")
    return render("responses.html", responses=chart, priorities=priorities)
