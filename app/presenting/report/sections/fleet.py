"""Performance against fleet size, if the smallest fleet was asked for."""

from runcard.presenting.charts.plan import fleet_chart
from runcard.presenting.report.rendering import render
from runcard.presenting.summaries.fleet_curve import fleet_blocks
from runcard.results.evidence import Evidence
from runcard.results.plan import Result


def fleet_section(result: Result, evidence: Evidence) -> str:
    if not result.min_units:
        return ""
    blocks = fleet_blocks(result.min_units)
    return render("fleet.html", fleet=fleet_chart(result), fleet_blocks=blocks)
