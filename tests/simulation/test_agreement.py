"""Which differences between two cases are said to be certain."""

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard import Plan, Problem
from runcard.models.data.conditions import CallLog
from runcard.simulation.agreement import is_same

TRAVEL = [[2, 7, 4], [6, 3, 9]]
OF_LOAD = {"lost", "all_busy", "mean_wait", "unit_hour_utilisation"}
UNMOVED, NO_WAITS = OF_LOAD | {"workload_cv"}, {"mean_wait"}
SHIFTS = {"simulation": {"shifts": [{"units": [2], "start": 8, "end": 20}]}}
PROFILE = {"simulation": {"hourly_profile": [1, 3] * 12}}
KINDS = {"simulation": {"priorities": [{"name": "a", "share": 1}]}}
SWAPPED = {"cards": ["21", "12"]}


def case(sites="12", cards=("12", "21"), demand=(2, 1), **keys):
    keys = {"units": 2, "calls_per_hour": 1.5, "service_minutes": 40} | keys
    lists = {str(zone): [f"U{unit}" for unit in card] for zone, card in enumerate(cards, 1)}
    return Problem(list(demand), TRAVEL, **keys), Plan({"U1": sites[0], "U2": sites[1]}, lists)


def differences(both, change):
    pairs = {"old": case(**both), "new": case(**both | change)}
    return runcard.compare(pairs, calls=150, replications=3).differences["new"]


@pytest.mark.parametrize(
    ("both", "change", "certain"),
    [
        ({}, {"sites": "13"}, UNMOVED),
        ({}, {"travel_factor": 2, "travel_fixed_minutes": 1, "travel_cv": 0.3}, UNMOVED),
        ({}, {"turnout_minutes": 1, "handling_minutes": 2, "threshold_minutes": 3}, UNMOVED),
        ({}, {"outside_minutes": 50}, UNMOVED),
        ({}, SWAPPED, OF_LOAD),
        ({}, {"demand": (1, 4)}, OF_LOAD),
        ({}, {"calls_per_hour": 1.6}, NO_WAITS),
        ({}, {"service_minutes": 41}, NO_WAITS),
        ({}, {"cards": ["1", "21"]}, NO_WAITS),
        ({}, {"simulation": {"service": "fixed"}}, NO_WAITS),
        ({}, {"when_busy": "queue"}, set()),
        ({}, SHIFTS, NO_WAITS),
        ({"cards": ["1", "21"]}, SWAPPED, NO_WAITS),
        ({"cards": ["1", "2"]}, {"cards": ["2", "1"]}, NO_WAITS),
        ({"service_minutes": [30, 50]}, SWAPPED, NO_WAITS),
        ({"when_busy": "queue"}, SWAPPED, OF_LOAD),
        ({"when_busy": "queue"}, {"calls_per_hour": 1.6}, {"lost"}),
        ({"simulation": {"on_scene_minutes": 20}}, {"sites": "13"}, NO_WAITS),
        (KINDS, {"sites": "13"}, NO_WAITS),
        (SHIFTS, SWAPPED, NO_WAITS),
        (SHIFTS, {"sites": "13", "turnout_minutes": 1}, UNMOVED),
        (PROFILE, SWAPPED, OF_LOAD),
    ],
)
def test_a_measure_is_certainly_the_same_only_if_the_change_cannot_reach_it(both, change, certain):
    found = differences(both, change)
    assert {name for name in UNMOVED if found[name]["verdict"] == "same"} == certain
    assert found["mean_response"]["low"] < found["mean_response"]["high"]
    for name, one in found.items():
        if not name.endswith(("p90", "standard", "worst_zone")):
            assert one["low"] != one["high"] or abs(one["change"]) < 1e-9, name


def test_two_cases_that_were_built_alike_are_the_same_in_every_measure():
    log = pd.DataFrame(
        {"minute": 20 * np.arange(72), "zone": "1", "handling_minutes": [1, None] * 36}
    )
    found = differences({"simulation": SHIFTS["simulation"] | {"call_log": log}}, {})
    assert {one["verdict"] for one in found.values() if not np.isnan(one["change"])} == {"same"}


def log(minutes=(0.0, 1), **more):
    return CallLog(np.array(minutes), np.zeros(2, int), **more)


@pytest.mark.parametrize(
    ("one", "other", "same"),
    [
        (1, 1.0, True),
        (1, 2.0, False),
        (None, np.ones(2), False),
        ((1, 2), (1, 2, 3), False),
        ((1, 2), (1, 3), False),
        ({"a": 1}, {"b": 1}, False),
        ({"a": 1}, {"a": 2}, False),
        (log(), log((0.0, 2)), False),
        (log(), log(responses=np.ones(2)), True),
    ],
)
def test_values_are_the_same_only_if_all_that_could_change_a_figure_is(one, other, same):
    assert is_same(one, other) == is_same(other, one) == same


@pytest.mark.parametrize("both", [PROFILE, SHIFTS])
def test_slower_handling_moves_calls_between_hours_so_no_hours_change_is_certain(both):
    found = differences(both, {"handling_minutes": 5})
    moved = [one for name, one in found.items() if name.endswith(".lost") and one["change"]]
    assert moved
    assert {one["verdict"] for one in moved} == {"within chance"}
