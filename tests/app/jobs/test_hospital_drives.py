"""A drive to hospital that is stated outright outlives a refit, and follows a what-if."""

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard import InputError, Problem

# The nearest hospital is 1, 5 and 3 minutes away. With West closed, it is 11, 7 and 3.
LINE = pd.DataFrame({"zone": list("ABC"), "demand": [2, 1, 1], "x": [0, 4, 8], "y": 0})
HOSPITALS = pd.DataFrame({"hospital": ["West", "East"], "x": [-1, 11], "y": 0})
KINDS = [{"name": "high", "share": 0.5}, {"name": "low", "share": 0.5, "transport_minutes": 15}]
LOG = pd.DataFrame(
    {"minute": [0, 99, 199], "zone": list("ABC"), "transport_minutes": [9, 20, None]}
)


def problem(hospitals=HOSPITALS, **story):
    story = {"on_scene_minutes": 9, "transport_share": 1, "transport_minutes": 5} | story
    return Problem(
        LINE, "euclidean", units=1, utilisation=0.1, hospitals=hospitals, simulation=story
    )


def drives(start, scenario=""):
    """The drive to hospital from each zone, for each priority in turn."""
    case = runcard.what_if(start, ["A"], scenario=scenario)
    trace = runcard.simulate(*case, calls=100, replications=2, trace=True).trace
    by = [column for column in ("priority", "zone") if column in trace]
    return trace.groupby(by, observed=True).transport_minutes.mean().tolist()


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        ("", [2, 10, 6]),
        ("travel.factor=3", [2, 10, 6]),
        ("travel.fixed_minutes=2.5", [3.5, 7.5, 5.5]),
        ("travel.power=2", np.array([1, 25, 9]) * 5 / 9),
        ("travel=+50%", [3, 15, 9]),
        ("close=West", [22, 14, 6]),
        ("transport_minutes=10", [4, 20, 12]),
        ("transport_minutes=none;travel.power=2", [1, 25, 9]),
    ],
)
def test_the_drives_to_the_nearest_hospital_are_scaled_to_the_stated_mean(scenario, expected):
    assert drives(problem(), scenario) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("scenario", "factor"), [("", 1), ("travel=+50%", 1.5), ("transport_minutes=20", 2)]
)
def test_a_priority_keeps_its_own_mean_in_proportion(scenario, factor):
    expected = factor * np.array([2, 10, 6, 6, 30, 18])
    assert drives(problem(priorities=KINDS), scenario) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("scenario", "expected"),
    [
        ("", [9, 20, 0]),
        ("travel.factor=3", [9, 20, 0]),
        ("travel=+50%", [13.5, 30, 0]),
        ("close=West", [19, 22, 0]),
        ("transport_minutes=29", [18, 40, 0]),
    ],
)
def test_a_logged_drive_is_replayed_and_shows_that_a_patient_went(scenario, expected):
    assert drives(problem(call_log=LOG, transport_share=0), scenario) == pytest.approx(expected)


def test_a_mean_drive_with_no_patient_to_take_is_refused():
    with pytest.raises(InputError, match=r"transport_minutes needs a \[hospitals\]"):
        problem(hospitals=None, transport_share=0)
    with pytest.raises(InputError, match="no patient goes to hospital"):
        drives(problem(transport_share=0), "transport_minutes=8")
