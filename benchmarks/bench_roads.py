"""Travel by road: how near it is to OSRM's, and how long a city's table takes."""

import os
import tempfile

import numpy as np
import pandas as pd

from common import header, public, public_path, row, timed


def main():
    with tempfile.TemporaryDirectory() as os.environ["RUNCARD_CACHE_DIR"]:
        problem = public("harrisburg")
        osrm = pd.read_csv(public_path("harrisburg").with_name("osrm.csv"), index_col=0)
        ratios = osrm.loc[list(problem.zones), list(problem.sites)] / problem.travel_minutes
        errors = np.abs(np.median(ratios) / ratios - 1)
        header("Factor", "Median error", "90th percentile")
        row(f"{np.median(ratios):.2f}", *(f"{np.quantile(errors, q):.1%}" for q in (0.5, 0.9)))
        header("Reading `auckland`", "Time")
        for when in ("The first time", "Again"):
            row(when, f"{timed(public, 'auckland')[1]:.2f} s")
