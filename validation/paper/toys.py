"""Section 4: Table 2, and the study of random toys."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from runcard.models.data.problem import with_inputs
from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.runtime.progress import Clock
from runcard.models.search.enumeration import card_table
from runcard.models.search.scores import aimed_at_each
from runcard.validation.paper.findings import Finding, interval, judged, mean_interval, number
from runcard.validation.paper.runs import COVERAGE, MRT, Bench, each

_COLUMNS = {
    "St. Cov.": "coverage_standard",
    "Ex. Cov.": "coverage_paper",
    "MRT": "mean_response_paper",
    "P[111]": "all_busy",
}
_TABLE_2 = {
    0.1: ((1.0, 0.954, 2.123, 0.003), "1-2-3"),
    0.5: ((1.0, 0.721, 4.340, 0.134), "1-2-3"),
    0.9: ((1.0, 0.517, 5.355, 0.309), "1-2-4"),
}
_STUDY = "Random toys (new draws)"


def table_2(toy: Bench) -> Iterator[Finding]:
    for load, (figures, sites) in _TABLE_2.items():
        bench = toy.at(load)
        best = bench.best_of_all(MRT)
        measures = bench.measures(best)
        for (name, measure), printed in zip(_COLUMNS.items(), figures, strict=True):
            yield number("Table 2", f"ρ = {load}: {name}", printed, measures[measure])
        ours = "-".join(toy.problem.sites[site] for site in best.sites)
        yield judged("Table 2", f"ρ = {load}: locations", sites, ours, ours == sites)


def _closest_values(bench: Bench, objective: str, sites: Ints) -> Floats:
    """The objective under closest-first cards, for every way of breaking their ties."""
    task = bench.task(objective)
    times = task.data.minutes[sites]
    table, starts = card_table(task.data, sites, lambda j, card: np.diff(times[card, j]).min() >= 0)
    rows = np.array(list(product(*map(range, starts[:-1], starts[1:]))))
    return aimed_at_each(task.data, task.goal, sites, table[rows])[:, 0]


def _tie_cost(bench: Bench, sites: Ints) -> float:
    values = _closest_values(bench, MRT, sites)
    return float(100 * (values.max() / values.min() - 1))


def _instance(bench: Bench) -> list[float]:
    """In percent: what closest-first loses, what ties cost, and what the most coverage trades."""
    fast, wide = bench.best_of_all(MRT), bench.best_of_all(COVERAGE)
    closest = [
        min(_closest_values(bench, aim, sites).min() for sites in bench.placements())
        for aim in (MRT, COVERAGE)
    ]
    return [
        100 * (closest[0] / fast.value - 1),
        100 * (1 - closest[1] / wide.value),
        _tie_cost(bench, fast.sites),
        100 * (-wide.value / bench.measures(fast).coverage_paper - 1),
        100 * (bench.measures(wide).mean_response_paper / fast.value - 1),
    ]


def _drawn(toy: Bench, count: int, seed: int) -> Iterator[Bench]:
    """The toy's fleet and standard, with other demands and places."""
    rng = np.random.default_rng(seed)
    for _ in range(count):
        points, demand = rng.integers(0, 11, (5, 2)), rng.integers(1, 21, 5)
        travel = np.abs(points[:, None] - points).sum(axis=2)
        zones = replace(toy.problem.inputs.zones, demand=demand.astype(float))
        problem = with_inputs(toy.problem, zones=zones, travel=travel.astype(float))
        yield from (Bench(problem).at(load) for load in _TABLE_2)


def toy_study(toy: Bench, layouts: int, seed: int, clock: Clock) -> Iterator[Finding]:
    from scipy.stats import binomtest, fisher_exact  # It is slow to import.

    rows = each(clock, "Random toys", _instance, list(_drawn(toy, layouts, seed)))
    slower, less_covered, ties, gain, price = np.array(rows).T
    count, beaten = len(rows), int((slower > 1e-7).sum())
    yield judged(
        _STUDY,
        "Closest-first minimises MRT",
        "always",
        f"in {count - beaten} of {count}; at worst {slower.max():.2f}% over",
        not beaten,
        "The claim is false. Enumeration finds plans that beat every closest-first one.",
        slower.max(),
    )
    own = _tie_cost(toy.at(0.1), toy.at(0.1).best_of_all(MRT).sites)
    yield judged(
        _STUDY,
        "Worst cost of breaking ties badly",
        "under 2%",
        f"{ties.max():.1f}%",
        ties.max() < 2,
        (f"The paper's own Table 1 loses {own:.1f}% at ρ = 0.1." if own > 2 else ""),
        ties.max(),
    )
    yield judged(
        _STUDY,
        "Coverage that closest-first loses: median",
        "under 1%",
        f"{np.median(less_covered):.2f}%",
        # A sign test, since a few draws can fall either side of the median.
        binomtest(int((less_covered < 1).sum()), count, alternative="less").pvalue > 0.05,
    )
    yield judged(
        _STUDY,
        "Coverage that closest-first loses: most",
        "under 3.8%",
        f"{less_covered.max():.2f}%",
        less_covered.max() < 3.8,
        (
            "The most of a few hundred draws is a matter of luck."
            if (less_covered > 3.8).mean() < 0.02
            else ""
        ),
        less_covered.max(),
    )
    if layouts < 30:  # These are too skewed for the mean of a few to say anything.
        return
    yield interval(_STUDY, "Coverage gained by aiming at it", (3.15, 2.75, 3.55), _by_layout(gain))
    yield interval(_STUDY, "MRT given up for that", (65.2, 56.33, 74.24), _by_layout(price))
    worth = int((gain > price + 1e-9).sum())
    yield judged(
        _STUDY,
        "The gain is more than the price",
        "in 4 of 300",
        f"in {worth} of {count}",
        fisher_exact([[4, 296], [worth, count - worth]]).pvalue > 0.05,
    )


def _by_layout(values: Floats) -> tuple[float, float, float]:
    """The three loads of one layout are not independent."""
    return mean_interval(values.reshape(-1, len(_TABLE_2)).mean(axis=1).tolist())
