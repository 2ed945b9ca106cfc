"""The smallest fleet in words, and the other sizes as a table."""

from runcard.models.checks.phrases import counted
from runcard.presenting.text.blocks import Block, Grid
from runcard.presenting.text.figures import BRIEF, figure
from runcard.results.plan import FleetCurve


def fleet_blocks(curve: FleetCurve) -> list[Block]:
    rows = [
        [str(row["units"]), "yes" if row["meets"] else "no", row["model"]]
        + [figure(name, row[name]) for name in BRIEF]
        for row in curve.rows
    ]
    header = ["Units", "Within limits", "Model", *BRIEF.values()]
    return [
        Grid("The best plan found for each fleet size", header, rows, 3),
        fleet_conclusion(curve),
    ]


def fleet_conclusion(curve: FleetCurve) -> str:
    fleet = counted(curve.units, "unit")
    if curve.proved:
        return (
            f"The smallest fleet that keeps to the limits is {fleet}. That is proved, among plans "
            "whose run cards have the usual length."
        )
    return (
        f"The smallest fleet found to keep to the limits is {fleet}. That is not proved: a "
        "smaller one may do."
    )
