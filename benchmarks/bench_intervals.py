"""How often each kind of 95% interval holds the exact hypercube's figure."""

import numpy as np

import runcard
from runcard.models.data.measures import SINGLE

from common import header, row

SEEDS = range(200)
EFFORT = {"calls": 500, "replications": 10, "workers": 1}


def cases():
    """Each is two plans or scenarios. With fixed travel, few response times are possible."""
    examples = f"{runcard.__path__[0]}/examples"
    toy, county = (runcard.read_problem(f"{examples}/{n}/problem.toml") for n in ("toy", "county"))
    varied, queue = toy.replace(travel_cv=0.3), toy.replace(when_busy="queue")
    today = np.repeat(county.sites, county.existing).tolist()
    return {
        "toy": [(toy, list("123")), (toy, list("124"))],
        "varied": [(varied, list("123")), (varied, list("234"))],
        "queue": [(queue, list("123")), runcard.what_if(queue, list("123"), demand=1.1)],
        "county": [(county, today), (county, runcard.solve(county).plan)],
    }


def shares_held(pair):
    """By measure: of the intervals on the first case's figure, and on the difference."""
    first, second = (runcard.evaluate(*case).measures for case in pair)
    held = np.zeros((len(SINGLE), 2))
    for seed in SEEDS:
        found = runcard.compare(dict(zip("ab", pair, strict=True)), seed=seed, **EFFORT)
        for at, name in enumerate(SINGLE):
            (low, high), change = found.results["a"].intervals[name], found.differences["b"][name]
            held[at, 0] += low - 1e-9 <= first[name] <= high + 1e-9
            held[at, 1] += (
                change["low"] - 1e-9 <= second[name] - first[name] <= change["high"] + 1e-9
            )
    return held / len(SEEDS)


def main():
    found = {name: shares_held(pair) for name, pair in cases().items()}
    header("Measure", *found)
    for at, name in enumerate(SINGLE):
        row(f"`{name}`", *("{:.0%}, {:.0%}".format(*one[at]) for one in found.values()))
