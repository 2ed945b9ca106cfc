"""How busy each unit is."""

from runcard.presenting.charts.plan import workload_chart
from runcard.presenting.report.rendering import render
from runcard.results.evidence import Evidence
from runcard.results.plan import Result


def workloads_section(result: Result, evidence: Evidence) -> str:
    return render("workloads.html", workloads=workload_chart(evidence.shown))
