"""The model's figures against a simulation's."""

from dataclasses import replace

from runcard.presenting.report.rendering import render
from runcard.presenting.summaries.cross_check import check_conclusion, check_grid
from runcard.presenting.text.blocks import Block
from runcard.presenting.text.figures import EVERYDAY
from runcard.results.evidence import Evidence
from runcard.results.plan import Result


def check_section(result: Result, evidence: Evidence) -> str:
    return render("check.html", check=_check_blocks(evidence))


def _check_blocks(evidence: Evidence) -> list[Block]:
    if check := evidence.check:
        return [check_conclusion(check), replace(check_grid(check, EVERYDAY[:7]), title="")]
    if evidence.failure:
        return [f"The plan could not be simulated: {evidence.failure}"]
    return ["The figures in this report come from the simulation itself."]
