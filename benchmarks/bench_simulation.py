"""The simulator against a bare SimPy loop, and two workers against one."""

import random

import simpy

import runcard

from common import header, row, timed

CALLS, REPLICATIONS = 200_000, 10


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

    jobs = {
        "Bare SimPy loop": (bare, total),
        "One worker": (simulate, 1),
        "Two workers": (simulate, 2),
    }
    header("Run", "Calls a second", "Ratio to the row above")
    above = None
    for name, job in jobs.items():
        rate = total / min(timed(*job)[1] for _ in range(3))
        row(name, f"{rate:,.0f}", f"{rate / above:.2f}" if above else "")
        above = rate
