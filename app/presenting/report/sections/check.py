"""Every measure in full, and how it was checked."""

from dataclasses import replace

from runcard.models.checks.phrases import listed
from runcard.presenting.report.rendering import render
from runcard.presenting.summaries.cross_check import check_conclusion, check_grid
from runcard.presenting.summaries.plan import gain_grids, measures_grid
from runcard.presenting.text.blocks import Block
from runcard.presenting.text.figures import EVERYDAY
from runcard.results.evidence import Evidence
from runcard.results.plan import Result
from runcard.results.plan_facts import takes_in_conditions


def check_section(result: Result, evidence: Evidence) -> str:
    shown = evidence.shown
    return render(
        "check.html",
        measures=replace(
            measures_grid(replace(shown, as_simulated=None, objective=result.objective)), title=""
        ),
        model=shown.model,
        has_idle_zones=0 in result.problem.call_share,
        check=[*gain_grids(result), *_check_blocks(result, evidence)],
    )


def _check_blocks(result: Result, evidence: Evidence) -> list[Block]:
    if check := evidence.check:
        return [check_conclusion(check), replace(check_grid(check, EVERYDAY[:7]), title="")]
    if evidence.failure:
        return [f"The plan could not be simulated: {evidence.failure}"]
    if takes_in_conditions(result) or not (departures := result.problem.simulation.departures()):
        return []
    error = result.measures.mean_response / evidence.shown.measures.mean_response - 1
    return [
        f"The steady model leaves out {listed(departures)}. Its mean response for this plan is "
        f"{abs(error):.1%} {'above' if error > 0 else 'below'} the simulated one. Any proof above "
        "holds for that model alone."
    ]
