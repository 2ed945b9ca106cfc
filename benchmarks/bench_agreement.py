"""`mip` and `exact` against enumeration, on toys that no test has seen."""

from collections import Counter

import numpy as np
import pandas as pd

import runcard

from common import header, row

TOYS = 500
OBJECTIVES = ["response", "response-all", "response-paper", "coverage"]


def toy(seed):
    """Of 2 to 4 units. Some have unequal units, shared sites, varied travel or a queue."""
    rng = np.random.default_rng([seed, TOYS])
    units = 2 + seed % 3
    zones, sites = 3 if units == 4 else rng.integers(3, 6), rng.integers(units, 6)
    load = float(rng.choice([0.02, 0.1, 0.3, 0.5, 0.7, 0.9, 2.0]))
    return runcard.Problem(
        rng.integers(1, 21, zones),
        rng.uniform(0, 15, (zones, sites)).round(seed % 2),
        pd.DataFrame({"site": range(sites), "capacity": 1 + (rng.random(sites) < 0.2)}),
        units=units,
        utilisation=load,
        service_minutes=rng.choice([40, 75], units) if rng.random() < 0.25 else 60,
        threshold_minutes=7,
        travel_cv=0.3 * (rng.random() < 0.2),
        when_busy="queue" if load < 1 and rng.random() < 0.2 else "lost",
    )


def main():
    county = runcard.read_problem(f"{runcard.__path__[0]}/examples/county/problem.toml")
    runcard.solve(county.replace(backup=3), gap=0.03)  # Toys alone would run uncompiled.
    agreed, worst = Counter(), Counter()
    for seed in range(TOYS):
        problem, aim = toy(seed), OBJECTIVES[seed % 4]
        runs = [("exact", problem), ("mip", problem)]
        if problem.when_busy == "lost":
            short = problem.replace(backup=1 + seed // 12 % (problem.units - 1))
            runs.append(("exact, short cards", short))
            runs += [("mip, short cards", short)] if seed % 5 == 0 else []
        for label, case in runs:
            best = runcard.solve(case, method="enumerate", objective=aim).value
            found = runcard.solve(case, method=label.split(",")[0], objective=aim, gap=1e-8)
            error = abs(found.value - best) / (best or 1)
            agreed[label, found.status == "optimal" and error <= 1e-8] += 1
            worst[label] = max(worst[label], error)
    header("Method", "Proved and equal", "Not", "Largest difference")
    for label, error in worst.items():
        row(label, agreed[label, True], agreed[label, False], f"{error:.0e}")
