"""One evaluation as the zones grow, and whole commands."""

import subprocess
import sys
import tracemalloc

import numpy as np

import runcard

from common import header, public_path, row, scattered, timed


def evaluation(zones, units):
    """Seconds, and the bytes allocated at the peak."""
    problem = scattered(zones, 200, units=units, utilisation=0.4)
    plan = runcard.Plan.closest_first(problem, problem.sites[:units])
    seconds = min(timed(runcard.evaluate, problem.replace(), plan)[1] for _ in range(4))
    tracemalloc.start()
    runcard.evaluate(problem.replace(), plan)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return np.array([seconds, peak])


def command(*arguments):
    line = [sys.executable, "-m", "runcard", *map(str, arguments)]
    runs = (timed(subprocess.run, line, check=True, capture_output=True) for _ in range(5))
    return f"{min(seconds for _, seconds in runs):.2f} s"


def main():
    header("Units", "Model", "Zones", "Time", "Ratio", "Memory", "Ratio")
    for units, model in ((12, "exact"), (100, "approximate")):
        before = None
        for zones in (100, 1000, 10_000):
            now = evaluation(zones, units)
            time, memory = ("", "") if before is None else (f"{x:.1f}" for x in now / before)
            row(
                units,
                model,
                f"{zones:,}",
                f"{now[0]:.3f} s",
                time,
                f"{now[1] / 2**20:.1f} MiB",
                memory,
            )
            before = now
    header("Command", "Whole process")
    row("`runcard --help`", command("--help"))
    sites = ",".join(f"Store_{n}" for n in (3, 11, 12, 14, 15))
    city = public_path("san-francisco")
    row("`runcard evaluate`, san-francisco", command("evaluate", city, "--sites", sites))
