"""Problems for tests: the known ones, and Hypothesis strategies for others."""

import json
import os
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import strategies as st

import runcard
from runcard import Plan, Problem, read_problem
from runcard.models.data import fingerprint

import reference

EXAMPLES = Path(runcard.__file__).parent / "examples"
TOY = EXAMPLES / "toy" / "problem.toml"
COUNTY = EXAMPLES / "county" / "problem.toml"


def toy(**changes):
    return runcard.read_problem(TOY, changes)


def county(**changes):
    return runcard.read_problem(COUNTY, changes)


def counterexample():
    """Here no closest-first plan is optimal."""
    zones = {"x": [9, 2, 1, 2, 4], "y": [6, 8, 6, 0, 4], "demand": [11, 1, 4, 2, 16]}
    return Problem(
        pd.DataFrame({"zone": list("12345"), **zones}), "manhattan", units=3, utilisation=0.9
    )


def public_path(name):
    if "RUNCARD_DATA" not in os.environ:
        pytest.skip("RUNCARD_DATA does not name a folder of the public data sets")
    return Path(os.environ["RUNCARD_DATA"]) / name


def public(name, **changes):
    return runcard.read_problem(public_path(name) / "problem.toml", changes)


def scattered(zones, sites, seed=0, **settings):
    """Random points in a square of 20 minutes."""
    rng = np.random.default_rng(seed)
    offsets = rng.uniform(0, 20, (zones, 1, 2)) - rng.uniform(0, 20, (sites, 2))
    return Problem(rng.uniform(1, 10, zones), np.hypot(*offsets.T).T, **settings)


def with_sites(problem, **columns):
    """The problem with these columns in its sites table."""
    keys = ("units", "calls_per_hour", "service_minutes", "backup", "threshold_minutes")
    return Problem(
        problem.call_share,
        problem.travel_minutes,
        pd.DataFrame({"site": problem.sites, **columns}),
        **{key: getattr(problem, key) for key in keys},
    )


def best_by_reference(problem, measure, sign=1, max_moves=None):
    return sign * min(
        sign
        * reference.measures(problem, Plan(*plan), percentile=measure == "response_p90")[measure]
        for plan in reference.plans(problem, max_moves)
    )


STEADY = st.sampled_from([0.05, 0.3, 0.6, 0.8])
LOADS = st.sampled_from([0.001, 0.02, 0.1, 0.3, 0.5, 0.9, 2.0, 10.0])


@st.composite
def problems(draw, units=(1, 4), zones=(1, 4), sites=(1, 4), loads=LOADS, plain=False, cv=True):
    """Whole-minute times, so ties are common. `plain` means equal units and full run cards."""
    count, zone_count, site_count = (draw(st.integers(*span)) for span in (units, zones, sites))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    demand = rng.integers(0, 9, zone_count)
    demand[rng.integers(zone_count)] += 1
    capacity = rng.integers(1, 3, site_count)
    capacity[0] += max(count - capacity.sum(), 0)
    unequal = not plain and draw(st.booleans())
    return Problem(
        demand,
        rng.integers(0, 13, (zone_count, site_count)),
        pd.DataFrame({"site": [f"S{i}" for i in range(site_count)], "capacity": capacity}),
        units=count,
        utilisation=draw(loads),
        service_minutes=rng.choice([20.0, 45.0, 120.0], count) if unequal else 50,
        backup=count if plain or draw(st.booleans()) else draw(st.integers(1, count)),
        threshold_minutes=6,
        turnout_minutes=draw(st.sampled_from([0, 1.5])),
        travel_cv=draw(st.sampled_from([0, 0, 0.4])) if cv else 0,
    )


def queued(problem):
    return problem.replace(when_busy="queue", backup=None)


@st.composite
def planned(draw, **limits):
    """A problem and any plan for it."""
    problem = draw(problems(**limits))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    units = [f"U{n + 1}" for n in range(problem.units)]
    sites = rng.permutation(np.repeat(problem.sites, problem.capacity)).tolist()
    lists = {zone: rng.permutation(units)[: problem.backup].tolist() for zone in problem.zones}
    return problem, Plan(dict(zip(units, sites, strict=False)), lists)


def backtested(folder, more="", **outcome):
    """Write a problem of two zones, with `more` at its end and a back-test's outcome beside it.

    The outcome is as the first releases saved it, unless `outcome` adds keys.
    """
    (folder / "zones.csv").write_text("zone,demand,x,y\nA,3,0,0\nB,1,6,0\n")
    (folder / "sites.csv").write_text("site,x,y,existing,capacity\nA,0,0,0,3\nB,6,0,1,3\n")
    (path := folder / "problem.toml").write_text(
        "units = 1\ncalls_per_hour = 1.0\nservice_minutes = 30\n"
        'zones.file = "zones.csv"\nsites.file = "sites.csv"\ntravel.metric = "euclidean"\n' + more
    )
    saved = {"verdict": "matches", "calls": 900, "fitted": True, "mean_error": 0, "p90_error": 0}
    saved["fingerprint"] = fingerprint.tested_part(read_problem(path))
    (folder / "problem.backtest.json").write_text(json.dumps(saved | outcome))
    return read_problem(path)


def moving_up(folder, table='file = "posts.csv"\nmoves = 1', posts="site\nC\nA\nE\n", more=""):
    """Write a problem of five places along a road. Its three units follow `posts`, if `table`."""
    places = "id,x,y,demand,existing,capacity\n"
    places += "A,0,0,3,1,2\nB,5,1,1,1,2\nC,10,0,5,0,2\nD,15,1,1,0,2\nE,20,0,2,1,2\n"
    (folder / "places.csv").write_text(places)
    (folder / "posts.csv").write_text(posts)
    (path := folder / "problem.toml").write_text(
        'units = 3\ncalls_per_hour = 1.0\nservice_minutes = 60\nwhen_busy = "queue"\n'
        'zones.file = "places.csv"\nsites.file = "places.csv"\ntravel.metric = "euclidean"\n'
        f'[simulation]\non_scene_minutes = 55\ndispatch_from = "road"\n{more}\n'
        + (f"[move_up]\n{table}\n" if table else "")
    )
    return path
