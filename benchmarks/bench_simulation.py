"""The simulator against a bare SimPy loop, and two workers against one."""

import random

import numpy as np
import simpy
from joblib import Parallel, delayed

import runcard

from common import header, row, timed

CALLS, REPLICATIONS = 50_000, 20


def bare(calls):
    """Arrivals and service, a process for each call. It dispatches and records nothing."""
    env, rng = simpy.Environment(), random.Random(0)

    def serve():
        yield env.timeout(rng.expovariate(1))

    def arrive():
        for _ in range(calls):
            yield env.timeout(rng.expovariate(1.5))
            env.process(serve())

    env.run(env.process(arrive()))


def main():
    county = runcard.read_problem(f"{runcard.__path__[0]}/examples/county/problem.toml")
    total = CALLS * REPLICATIONS

    def simulate(workers):
        sites = county.sites[:5]
        runcard.simulate(county, sites, calls=CALLS, replications=REPLICATIONS, workers=workers)

    def two_bare():
        Parallel(2)(delayed(bare)(total // REPLICATIONS) for _ in range(REPLICATIONS))

    jobs = [(bare, total), (two_bare,), (simulate, 1), (simulate, 2)]
    # In turn, so that a slow spell of the machine falls on them all alike.
    rounds = np.array([[timed(*job)[1] for job in jobs] for _ in range(7)])
    rates = total / np.median(rounds, axis=0)
    header("Run", "One process", "Two", "Ratio")
    for name, (one, two) in (("Bare SimPy loop", rates[:2]), ("Runcard", rates[2:])):
        row(name, f"{one:,.0f}", f"{two:,.0f}", f"{two / one:.2f}")
    row("Ratio", *(f"{ratio:.2f}" for ratio in rates[2:] / rates[:2]), "")
