"""The two maps, if the zones have coordinates."""

from runcard.presenting.charts.plan_map import plan_map
from runcard.presenting.charts.zone_shapes import can_map
from runcard.presenting.report.rendering import render
from runcard.results.evidence import Evidence
from runcard.results.plan import Result


def map_section(result: Result, evidence: Evidence) -> str:
    if not can_map(result.problem):
        return ""
    return render("map.html", map=plan_map(result), is_sketch=not result.problem._zones.outlines)
