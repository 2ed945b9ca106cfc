"""The compiled call loop beside SimPy, on the same calls."""

import numpy as np

import runcard
from runcard.heuristics.simulated import call_loop
from runcard.heuristics.simulated.greedy_sites import greedy_sites
from runcard.heuristics.simulated.loop_arrays import call_arrays, loop_plan, service_arrays
from runcard.models.runtime.kernels import cores, threads
from runcard.simulation.calls import Calls, joined
from runcard.simulation.scenario import scenario_of
from runcard.simulation.service import run_calls

from common import header, public_path, row, timed

CALLS, RUNS = 40_000, 100


def rates(problem):
    sites = greedy_sites(problem, np.ones((problem.units, 168)))
    plan = runcard.Plan.closest_first(problem, [problem.sites[at] for at in sites])
    scenario = scenario_of(problem, plan)
    batches = list(Calls(scenario.demand, 0, 0).next(CALLS, 1))
    arrays = service_arrays(problem), loop_plan(problem, plan), call_arrays(joined(batches))

    def compiled(_):
        call_loop.answer_calls(*arrays, 0, call_loop.outcomes_for(CALLS))

    compiled(0)
    with threads() as pool:
        jobs = [
            lambda: run_calls(scenario, [], batches, trace=False),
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
