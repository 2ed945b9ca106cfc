"""Holding each figure that is not the paper's to what we got when its reason was worked out.

A reason explains one difference, of one size. reproduced.csv has those figures, from a full run
with seed 0. A tolerance is for rounding where a figure is enumerated, 1% where our GA found it, and
for chance where it comes from random draws.
"""

import csv
from dataclasses import replace
from functools import cache
from math import sqrt
from pathlib import Path

from runcard.validation.paper.findings import Finding

_RUNS = 30  # Of the paper's GA, which the tolerances are for.


@cache
def _reproduced() -> dict[tuple[str, str, str], tuple[float, float]]:
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        return {
            (row["table"], row["item"], row["printed"]): (
                float(row["ours"]),
                float(row["tolerance"]),
            )
            for row in csv.DictReader(file)
        }


def held(finding: Finding) -> Finding:
    """The finding, or the same as unexplained if it is not the one that its reason is about."""
    if finding.verdict in ("matches", "unexplained"):
        return finding
    if (known := _reproduced().get((finding.table, finding.item, finding.printed))) is None:
        return replace(
            finding, verdict="unexplained", why="We have not seen this difference before."
        )
    value, tolerance = known[0], known[1] * sqrt(_RUNS / (finding.runs or _RUNS))
    if abs(finding.value - value) <= tolerance:
        return finding
    why = f"We reproduced this as {value:g}, give or take {tolerance:.2g}."
    return replace(finding, verdict="unexplained", why=why)
