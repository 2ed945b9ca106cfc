"""What every benchmark needs: the public data, a stopwatch, and a table."""

import os
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np

import runcard

# The proved optima of the paper's 30 zones with three units, by utilisation.
PAPER30 = {
    0.1: 0.58620030,
    0.2: 0.64820680,
    0.3: 0.67810471,
    0.4: 0.70237917,
    0.5: 0.72230031,
    0.6: 0.73660939,
    0.7: 0.74863358,
    0.8: 0.75879501,
    0.9: 0.76744887,
}


class NoDataError(Exception):
    pass


def public_path(name):
    if "RUNCARD_DATA" not in os.environ:
        raise NoDataError("RUNCARD_DATA does not name a folder of the public data sets")
    return Path(os.environ["RUNCARD_DATA"]) / name / "problem.toml"


def public(name, **changes):
    return runcard.read_problem(public_path(name), changes)


def scattered(zones, sites, seed=0, **settings):
    """Random points in a square of 20 minutes."""
    rng = np.random.default_rng(seed)
    (x, y), (site_x, site_y) = rng.uniform(0, 20, (2, zones, 1)), rng.uniform(0, 20, (2, sites))
    return runcard.Problem(rng.uniform(1, 10, zones), np.hypot(x - site_x, y - site_y), **settings)


def in_new_process(job, *arguments):
    """So that the peak of memory is the job's own."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(job, *arguments).result()


def peak_gib():
    """Of this process. Linux's ru_maxrss would count its parent's too."""
    status = Path("/proc/self/status").read_text().split()
    return int(status[status.index("VmHWM:") + 1]) / 2**20


def timed(job, *arguments, **options):
    start = time.perf_counter()
    result = job(*arguments, **options)
    return result, time.perf_counter() - start


def header(*cells):
    print()
    row(*cells)
    print("|" + "---|" * len(cells))


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
