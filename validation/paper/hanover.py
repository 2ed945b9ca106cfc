"""Section 6.3's experiment, on stand-ins for Hanover County."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from runcard.models.runtime.progress import Clock
from runcard.validation.paper.findings import Finding
from runcard.validation.paper.runs import COVERAGE, MRT, Bench, each, gap

_COLUMNS = ("Min. MRT", "Gap MRT (%)", "Exp. Cov.", "Max. Ex. Cov.")
_TABLE_6 = {
    0.2: (4.53, -1.48, 0.88, 0.89),
    0.3: (4.82, -1.08, 0.83, 0.85),
    0.4: (4.97, -1.03, 0.78, 0.81),
}
_WHY = (
    "The Hanover County data are not public. These stand-ins have its five units, cards of three "
    "and loads, but other places and calls, and an assumed threshold. So only the pattern can be "
    "compared with the paper's, and each figure is held to our own earlier run."
)


def _row(bench: Bench, runs: int, seed: int, load: float) -> list[tuple[float, float | None]]:
    """Each column's figure, with the gap of the plan that it comes from."""
    bench = bench.at(load, units=5)
    yardstick, fast = bench.best_closest(MRT), bench.best_found(MRT)
    gaps = [gap(bench.by_paper_ga(seed + run), yardstick) for run in range(runs)]
    of_fast = [fast.value, float(np.mean(gaps)), bench.measures(fast).coverage_paper]
    wide, left = bench.best_found(COVERAGE), bench.proof_gap(MRT, fast)
    return [*((value, left) for value in of_fast), (-wide.value, bench.proof_gap(COVERAGE, wide))]


def table_6(name: str, bench: Bench, runs: int, seed: int, clock: Clock) -> Iterator[Finding]:
    table = f"Table 6, on {name} as a stand-in"
    rows = each(clock, table, partial(_row, bench, runs, seed), list(_TABLE_6))
    for (load, figures), row in zip(_TABLE_6.items(), rows, strict=True):
        for column, printed, (ours, left) in zip(_COLUMNS, figures, row, strict=True):
            yield Finding(
                table,
                f"ρ = {load}: {column}",
                f"{printed:.2f}",
                f"{ours:.2f}",
                "stand-in",
                _WHY,
                ours,
                runs if column.startswith("Gap") else None,
                left,
            )
