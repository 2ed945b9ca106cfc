"""The curve of response times, and the table of measures."""

from dataclasses import replace

from runcard.presenting.charts.plan import response_chart
from runcard.presenting.report.rendering import render
from runcard.presenting.summaries.plan import measures_grid
from runcard.results.evidence import Evidence
from runcard.results.plan import Result


def responses_section(result: Result, evidence: Evidence) -> str:
    chart = response_chart(result, evidence.change.before if evidence.change else None)
    measures = replace(measures_grid(result), title="")
    return render("responses.html", result=result, responses=chart, measures=measures)
