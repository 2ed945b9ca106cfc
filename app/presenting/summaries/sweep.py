"""A sweep as a table."""

from runcard.models.checks.phrases import counted
from runcard.models.data.measures import parts_of
from runcard.presenting.text.blocks import Block, Grid
from runcard.presenting.text.figures import BRIEF, figure
from runcard.results.sweep import Sweep


def sweep_blocks(sweep: Sweep) -> list[Block]:
    shown = BRIEF | {
        name: f"{BRIEF[parts_of(name)[2]]}, {parts_of(name)[1]}"
        for row in sweep.rows
        for name in row
        if name.startswith("by_priority.") and name.endswith(".coverage")
    }
    rows = [
        [*(str(row[key]) for key in sweep.varied), row["status"], row.get("model", "")]
        + [f"{row['calls_per_hour']:.4g}" if "model" in row else ""]
        + [figure(m, row[m]) if row.get(m) is not None else "" for m in shown]
        for row in sweep.rows
    ]
    header = [*sweep.varied, "Status", "Model", "Calls an hour", *shown.values()]
    reused = f"{counted(sweep.resumed, 'point')} came from an earlier run." * bool(sweep.resumed)
    return [
        Grid("Sweep", header, rows, len(sweep.varied) + 2, reused),
        *(
            f"{', '.join(f'{key}={row[key]}' for key in sweep.varied)}: {row['message']}"
            for row in sweep.rows
            if row["message"]
        ),
    ]
