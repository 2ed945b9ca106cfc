"""Sections 6.2 and 6.4: the case of 30 zones."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from runcard.models.data.measures import Measures
from runcard.models.evaluation.plan_measures import solve_exactly
from runcard.models.runtime.progress import Clock
from runcard.models.search.task import Candidate
from runcard.validation.paper.findings import (
    LAST_DIGIT,
    Finding,
    interval,
    judged,
    mean_interval,
    number,
)
from runcard.validation.paper.runs import COVERAGE, MRT, Bench, each, gap

LOADS = (0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)
# By units and load: Table 5's MRT and Gap, then Table 7's CVs of workload and of individual MRT.
_TABLES_5_AND_7 = {
    (3, 0.1): (0.587, -0.26, 0.387, 0.594),
    (3, 0.2): (0.649, -0.07, 0.250, 0.590),
    (3, 0.3): (0.679, -0.08, 0.039, 0.565),
    (3, 0.4): (0.703, -0.02, 0.029, 0.541),
    (3, 0.5): (0.722, -0.02, 0.038, 0.549),
    (3, 0.6): (0.737, -0.03, 0.018, 0.539),
    (3, 0.7): (0.750, -0.14, 0.031, 0.531),
    (3, 0.8): (0.759, -0.04, 0.028, 0.525),
    (3, 0.9): (0.767, 0.00, 0.025, 0.520),
    (4, 0.1): (0.485, -0.51, 0.357, 0.605),
    (4, 0.2): (0.518, -0.27, 0.105, 0.529),
    (4, 0.3): (0.536, -0.37, 0.318, 0.489),
    (4, 0.4): (0.542, -0.53, 0.335, 0.436),
    (4, 0.5): (0.544, -0.78, 0.325, 0.512),
    (4, 0.6): (0.551, -0.46, 0.317, 0.501),
    (4, 0.7): (0.591, -1.46, 0.612, 0.556),
    (4, 0.8): (0.602, -0.98, 0.609, 0.551),
    (4, 0.9): (0.621, -1.00, 0.605, 0.548),
}
# By load: the least CV by enumeration, that by the GA, and the MRT given up for it in percent.
_TABLE_8 = {
    0.1: (0.489, 0.364, 37.853),
    0.2: (0.504, 0.355, 32.423),
    0.3: (0.496, 0.367, 24.485),
    0.4: (0.478, 0.375, 19.698),
    0.5: (0.465, 0.380, 16.345),
    0.6: (0.458, 0.384, 13.764),
    0.7: (0.454, 0.389, 11.954),
    0.8: (0.481, 0.392, 11.051),
    0.9: (0.476, 0.397, 9.612),
}
_NEAR = 2.0  # Percent. The paper's GA ended within this of its yardstick.
_CV = "response-cv-paper"

_GA_MEAN = "The paper prints what its GA reached, which is within its own Gap of this minimum."
_EQUATION_4 = (
    "With three of four units on a card, equation 4 counts a call lost while a unit is free as "
    "answered in no time, so its minimum falls as the load rises. The printed figure does not, "
    "and we could not reproduce it."
)
SELECTION = "The paper does not state its GA's selection or rules of survival, so ours may differ."
_OTHER_PLAN = (
    "The paper measured its GA's plan, not the best. Plans within 2% of the best MRT have CVs on "
    "both sides of the printed one."
)
_ZERO_TIME = (
    "The paper's zone means count a lost call as answered in no time, as equation 4 does. Worked "
    "out that way, the same plan gives the printed figure."
)
_NOT_THE_LEAST = (
    "Both sides say that they tried every set of sites, so neither can be better. We match at "
    "three loads, and at the others find sets under the printed least. We do not know why."
)
_MISPRINT = (
    "The other column of this row fits our best plan, and no near plan has this CV. It may be a "
    "misprint."
)


@dataclass(frozen=True)
class _Case:
    best: Measures  # With closest-first cards.
    near: list[Measures]
    gaps: list[float]
    spread_by_equation_4: float
    proof_gap: float | None


def _case(bench: Bench, runs: int, seed: int, key: tuple[int, float]) -> _Case:
    bench = bench.at(key[1], key[0])
    task, placements = bench.task(MRT), bench.placements()
    values = task.closest_scores(placements)[:, 1]
    rows = np.argsort(values)[: (values <= values.min() * (1 + _NEAR / 100)).sum()]
    close: list[Candidate] = [task.scored(placements[row]) for row in rows]
    found = [bench.by_paper_ga(seed + run) for run in range(runs)]
    near = [bench.measures(one) for one in (*close, *found) if gap(one, close[0]) > -_NEAR]
    answered = task.data.share * (1 - solve_exactly(task.data, close[0].cards).unsent)
    means = answered * list(near[0].zone_response.values())
    gaps = [gap(one, close[0]) for one in found]
    spread = float(means.std(ddof=1) / means.mean())
    return _Case(near[0], near, gaps, spread, bench.proof_gap(MRT, close[0]))


def tables_5_and_7(
    bench: Bench, loads: Sequence[float], runs: int, seed: int, clock: Clock
) -> Iterator[Finding]:
    keys = [key for key in _TABLES_5_AND_7 if key[1] in loads]
    cases = each(clock, "Tables 5 and 7", partial(_case, bench, runs, seed), keys)
    named = [("{} units, ρ = {}".format(*key), _TABLES_5_AND_7[key]) for key in keys]
    for (name, (mrt, printed_gap, *_)), case in zip(named, cases, strict=True):
        ours, why = case.best.mean_response_paper, ""
        if ours < mrt <= ours * (1 - printed_gap / 100) + LAST_DIGIT:
            why = _GA_MEAN
        elif ours < mrt and case.best.lost > case.best.all_busy + 0.01:
            why = _EQUATION_4
        yield replace(number("Table 5", f"{name}: MRT", mrt, ours, why), gap=case.proof_gap)
        mean, low, high = mean_interval(case.gaps)
        shown = (f"{printed_gap:.2f}%", f"{mean:.2f}% ({low:.2f} to {high:.2f})")
        matches = low <= printed_gap <= high
        yield replace(
            judged("Table 5", f"{name}: Gap", *shown, matches, SELECTION, mean),
            runs=runs,
            gap=case.proof_gap,
        )
    columns = {"workload CV": "workload_cv", "Ind. MRT CV": "response_cv_paper"}
    for (name, (_, _, *spreads)), case in zip(named, cases, strict=True):
        for (column, measure), printed in zip(columns.items(), spreads, strict=True):
            seen = [one[measure] for one in case.near]
            fits = abs(case.spread_by_equation_4 - spreads[1]) <= LAST_DIGIT
            if fits and measure == "response_cv_paper":
                why = _ZERO_TIME
            elif min(seen) - LAST_DIGIT <= printed <= max(seen) + LAST_DIGIT:
                why = _OTHER_PLAN
            else:
                why = _MISPRINT if fits else ""
            finding = number("Table 7", f"{name}: {column}", printed, case.best[measure], why)
            yield replace(finding, gap=case.proof_gap)


def _least_spread(bench: Bench, load: float) -> tuple[float, float]:
    bench = bench.at(load)
    allowed = bench.best_found(MRT).value * (1 + _TABLE_8[load][2] / 100)
    return bench.best_closest(_CV).value, bench.best_found(_CV, allowed).value


def table_8(bench: Bench, loads: Sequence[float], clock: Clock) -> Iterator[Finding]:
    whys = {
        "Enum.": ("differs", _NOT_THE_LEAST),
        "Loc./Disp.": (
            "better",
            "Our GA finds a lower CV, with no more MRT than the paper gave up.",
        ),
    }
    found = each(clock, "Table 8", partial(_least_spread, bench), loads)
    for load, values in zip(loads, found, strict=True):
        for (column, (verdict, why)), printed, ours in zip(
            whys.items(), _TABLE_8[load], values, strict=False
        ):
            finding = number("Table 8", f"ρ = {load}: {column}", printed, ours)
            lower = ours < printed - LAST_DIGIT
            yield replace(finding, verdict=verdict, why=why) if lower else finding


def _coverage_case(bench: Bench, load: float) -> list[float]:
    bench = bench.at(load)
    fast, wide = (bench.measures(bench.best_closest(aim)) for aim in (MRT, COVERAGE))
    return [
        100 * (1 - fast.coverage_paper / wide.coverage_paper),
        100 * (wide.coverage_paper / fast.coverage_paper - 1),
        100 * (wide.mean_response_paper / fast.mean_response_paper - 1),
        100 * (-bench.best_found(COVERAGE).value / wide.coverage_paper - 1),
    ]


def coverage_comparison(bench: Bench, clock: Clock) -> Iterator[Finding]:
    """With three units."""
    assumed = (
        "This rests on an assumed threshold: the paper states none, and we take "
        f"{bench.problem.threshold_minutes:g}."
    )
    for finding in _coverage_findings(bench, clock):
        yield replace(finding, why=f"{finding.why} {assumed}".strip())


def _coverage_findings(bench: Bench, clock: Clock) -> Iterator[Finding]:
    table = "Section 6.2"
    *columns, joint = np.array(each(clock, table, partial(_coverage_case, bench), LOADS)).T
    printed = {
        "Coverage that the fastest plan lacks": (7.2, 6.14, 8.31),
        "Coverage gained by aiming at it": (7.9, 6.64, 9.09),
        "MRT given up for that": (19.2, 16.35, 21.97),
    }
    for (item, figures), column in zip(printed.items(), columns, strict=True):
        yield interval(table, item, figures, mean_interval(column.tolist()))
    item, ours = "Coverage gained by run cards", f"{joint.min():.2f}% to {joint.max():.2f}%"
    if joint.max() > 1e-6:
        why = "Our GA finds run cards that beat the best closest-first plan."
        yield Finding(table, item, "none", ours, "better", why, joint.max())
    else:
        yield Finding(table, item, "none", ours, "matches", "", joint.max())
