"""The two maps, or why there are none."""

from runcard.presenting.charts.plan_map import plan_map
from runcard.presenting.charts.zone_shapes import can_map
from runcard.presenting.report.rendering import render
from runcard.results.evidence import Evidence
from runcard.results.plan import Result


def map_section(result: Result, evidence: Evidence) -> str:
    drawn = plan_map(evidence.shown) if can_map(result.problem) else None
    return render("map.html", map=drawn, is_sketch=not result.problem.inputs.zones.outlines)
