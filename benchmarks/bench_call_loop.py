"""The compiled engine beside SimPy, on the same calls."""

import numpy as np

import runcard
from runcard.heuristics.simulated.greedy_sites import greedy_sites
from runcard.models.runtime.kernels import cores, threads
from runcard.simulation.calls import Calls, joined
from runcard.simulation.compiled_engine import answer_calls
from runcard.simulation.engines import simpy_records
from runcard.simulation.record import Record
from runcard.simulation.setup import setup_of
from runcard.simulation.zone_grid import zone_grid

from common import header, public_path, row, timed

CALLS, RUNS = 40_000, 100


def rates(problem):
    sites = greedy_sites(problem, np.ones((problem.units, 168)))
    setup = setup_of(problem, runcard.Plan.closest_first(problem, np.array(problem.sites)[sites]))
    calls, service = joined(Calls(setup.demand, 0, 0).next(CALLS, 1)), setup.service
    grid = zone_grid(service.points, len(problem.zones))

    def compiled(_):
        answer_calls(service, grid, setup.plan, calls, 0, CALLS, Record.blank(CALLS))

    compiled(0)
    with threads() as pool:
        jobs = [
            lambda: list(simpy_records(setup, [calls])),
            lambda: list(map(compiled, range(RUNS))),
            lambda: list(pool.map(compiled, range(RUNS))),
        ]
        seconds = np.median([[timed(job)[1] for job in jobs] for _ in range(5)], axis=0)
    return CALLS * np.array([1, RUNS, RUNS]) / seconds


def main():
    header("Case", "SimPy", "Compiled", "Ratio", f"On {cores()} cores", "Ratio")
    for name, file in (("austin", "day.toml"), ("auckland", "problem.toml")):
        simpy, one, every = rates(runcard.read_problem(public_path(name).with_name(file)))
        row(
            f"{name}/{file}",
            *(f"{x:,.0f}" for x in (simpy, one, one / simpy, every, every / simpy)),
        )
