"""Section 6.1: the GA under each of Table 3's settings."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from math import ceil

import numpy as np

from runcard.models.options import Tuning
from runcard.models.runtime.progress import Clock
from runcard.validation.paper.findings import Finding, interval
from runcard.validation.paper.midsize import LOADS, SELECTION
from runcard.validation.paper.runs import MRT, Bench, each, gap

# Mutation rate, crossover rate and population.
_TABLE_3 = (
    *((m, c, size) for size in (30, 100) for c in (0.4, 0.6) for m in (0.02, 0.05)),
    *((0.01, 0.5, 65), (0.059, 0.5, 65), (0.036, 0.332, 65), (0.036, 0.668, 65)),
    *((0.036, 0.5, 6), (0.036, 0.5, 123), (0.036, 0.5, 65)),
)
_TABLE_4 = {7: (-0.191, -0.823, -0.058), 8: (-0.208, -0.476, -0.049), 14: (-0.271, -0.712, -0.109)}
_INDIVIDUALS = 10_000


def wilcoxon_interval(values: Sequence[float]) -> tuple[float, float, float]:
    """The median of the pairwise means, and the signed-rank test's exact 95% interval."""
    count = len(values)
    means = np.sort((np.add.outer(values, values) / 2)[np.triu_indices(count)])
    chances = np.ones(1)  # Of each sum of ranks, when each counts with a chance of a half.
    for rank in range(1, count + 1):
        chances = (np.pad(chances, (0, rank)) + np.pad(chances, (rank, 0))) / 2
    outside = max(int((np.cumsum(chances) <= 0.025).sum()) - 1, 0)
    return float(np.median(means)), float(means[outside]), float(means[-1 - outside])


def tuning_experiment(bench: Bench, runs: int, seed: int, clock: Clock) -> Iterator[Finding]:
    """The runs take the nine loads in turn, and each has a seed of its own."""
    benches = [bench.at(load) for load in LOADS]
    yardsticks = [one.best_closest(MRT) for one in benches]

    def gaps(setting: tuple[float, float, int]) -> list[float]:
        mutation, crossover, size = setting
        tuning = Tuning(
            population=size,
            generations=ceil(_INDIVIDUALS / size),
            mutation_rate=mutation,
            crossover_rate=crossover,
        )
        found = (benches[run % len(LOADS)].by_paper_ga(seed + run, tuning) for run in range(runs))
        return [gap(one, yardsticks[run % len(LOADS)]) for run, one in enumerate(found)]

    for number, found in enumerate(each(clock, "Tuning", gaps, _TABLE_3), 1):
        item = "Setting {}: Pm {}, Pc {}, population {}".format(number, *_TABLE_3[number - 1])
        ours = wilcoxon_interval(found)
        if number in _TABLE_4:
            yield replace(interval("Table 4", item, _TABLE_4[number], ours, SELECTION), runs=runs)
        else:
            yield Finding(
                "Table 4",
                item,
                "",
                "{:.2f}% ({:.2f} to {:.2f})".format(*ours),
                "not printed",
                "",
                ours[0],
                runs,
            )
