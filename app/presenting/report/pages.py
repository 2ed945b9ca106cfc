"""The page on a plan, and the page on a study of many."""

from collections.abc import Sequence
from pathlib import Path

from matplotlib.figure import Figure

from runcard.presenting.report.rendering import render_page
from runcard.presenting.report.sections.assumptions import assumptions_section
from runcard.presenting.report.sections.check import check_section
from runcard.presenting.report.sections.fleet import fleet_section
from runcard.presenting.report.sections.map import map_section
from runcard.presenting.report.sections.proof import proof_section
from runcard.presenting.report.sections.recommendation import recommendation_section
from runcard.presenting.report.sections.responses import responses_section
from runcard.presenting.report.sections.run_cards import run_cards_section, zone_data
from runcard.presenting.report.sections.sites import sites_section
from runcard.presenting.report.sections.today import today_section
from runcard.presenting.report.sections.workloads import workloads_section
from runcard.presenting.text.blocks import Block
from runcard.results.evidence import Evidence
from runcard.results.plan import Result

SECTIONS = (
    recommendation_section,
    map_section,
    run_cards_section,
    today_section,
    sites_section,
    workloads_section,
    responses_section,
    fleet_section,
    proof_section,
    check_section,
    assumptions_section,
)


def plan_page(result: Result, evidence: Evidence) -> str:
    path = Path(result.problem.name)
    return render_page(
        "plan.html",
        title="Ambulance deployment plan",
        source=path.absolute().parent.name if path.name == "problem.toml" else path.stem,
        sections=[section(result, evidence) for section in SECTIONS],
        zone_data=zone_data(result),
    )


def study_page(title: str, chart: Figure, blocks: Sequence[Block]) -> str:
    return render_page("study.html", title=title, chart=chart, blocks=blocks)
