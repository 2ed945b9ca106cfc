"""The approximation's error in the mean response, against exact and simulated values."""

import numpy as np

import runcard
from runcard.models.data.plan import plan_arrays
from runcard.models.evaluation.approximation import approximate
from runcard.models.evaluation.formulas import MEAN_RESPONSE, measure
from runcard.models.evaluation.problem_arrays import arrays

from common import header, public, row

CASES = [
    ("austin", {"units": 16, "calls_per_hour": 8}, "16 units"),
    ("austin", {"units": 16, "calls_per_hour": 8, "backup": 4}, "16 units, cards of 4"),
    ("austin", {"units": 16, "calls_per_hour": 8, "service_minutes": [40, 70] * 8}, "16 unequal"),
    ("mclp324", {}, "10 units"),
    ("austin", {"units": 25}, "25 units"),
    ("austin", {}, "37 units"),
    ("mclp818", {}, "30 units"),
]


def errors(problem, plan):
    """Larson's, and with pairs."""
    if problem.units <= 24:
        truth = runcard.evaluate(problem, plan, model="exact")
    else:
        truth = runcard.simulate(problem, plan, calls=200_000, seed=99)
    data, (sites, cards) = arrays(problem), plan_arrays(problem, truth.plan)
    found = (measure(data, sites, cards, approximate(data, cards, p)[0])[0] for p in (False, True))
    return [values[MEAN_RESPONSE] / truth.measures.mean_response - 1 for values in found]


def main():
    header(
        "Case",
        "Truth",
        "Optimised plan: Larson",
        "With pairs",
        "Worst random plan: Larson",
        "With pairs",
    )
    rng = np.random.default_rng(0)
    for name, changes, label in CASES:
        problem = public(name, **changes)
        exact, places = problem.units <= 24, np.repeat(problem.sites, problem.capacity)
        best = errors(problem, runcard.solve(problem, time_limit=15).plan)
        drawn = [
            errors(problem, rng.permutation(places)[: problem.units])
            for _ in range(20 if exact else 3)
        ]
        worst = [max(column, key=abs) for column in zip(*drawn, strict=True)]
        row(
            f"{name}, {label}",
            "exact" if exact else "simulated",
            *(f"{e:+.2%}" for e in (*best, *worst)),
        )
