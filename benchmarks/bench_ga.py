"""Both genetic algorithms against proved optima and best known plans."""

import numpy as np

import runcard

from common import PAPER30, header, public, row, timed

SEEDS = range(30)
SAN_FRANCISCO = [(4, 0.3, 8.45834227), (5, 0.2, 6.87500474), (5, 0.4, 8.39939246)]


def runs(problem, method, best):
    runcard.solve(problem, method=method)  # Compile first.
    done = [timed(runcard.solve, problem, method=method, seed=seed) for seed in SEEDS]
    values, seconds = np.array([(result.value, seconds) for result, seconds in done]).T
    excess = np.maximum(values / best - 1, 0)
    return (
        f"{(values < best + 1e-8).sum()} of {len(SEEDS)}",
        f"{excess.mean():.3%}",
        f"{seconds.mean():.2f} s",
    )


def main():
    columns = [f"{m} {c}" for m in ("`ga`", "`paper-ga`") for c in ("hits", "excess", "time")]
    header("Case", "Units", "Utilisation", *columns)
    for name, units, load, best in [
        *(("paper30", 3, load, best) for load, best in PAPER30.items()),
        *(("san-francisco", *case) for case in SAN_FRANCISCO),
    ]:
        problem = public(name, units=units, utilisation=load)
        row(name, units, load, *runs(problem, "ga", best), *runs(problem, "paper-ga", best))
