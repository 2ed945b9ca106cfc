"""The back-test's verdict, on logs whose true responses are known."""

import numpy as np
import pandas as pd
import pytest

import runcard


def verdict(recorded, gap=100, **columns):
    """The model answers every call in ten minutes, and is then busy for twenty in all."""
    log = pd.DataFrame(
        {"minute": gap * np.arange(len(recorded)), "zone": "1", "response_minutes": recorded}
    )
    simulation = {"call_log": log.assign(**columns), "service": "fixed"}
    if "priority" in columns:
        simulation["priorities"] = [{"name": "high", "share": 0.5}, {"name": "low", "share": 0.5}]
    keys = {
        "calls_per_hour": 1,
        "service_minutes": 20,
        "threshold_minutes": 30,
        "simulation": simulation,
    }
    return runcard.backtest(runcard.Problem([1], [[10]], units=1, **keys), ["1"]).verdict


@pytest.mark.parametrize(
    ("error", "expected"),
    [(0.049, "matches"), (0.051, "rough"), (-0.051, "rough"), (0.149, "rough"), (0.151, "far-off")],
)
def test_the_mean_may_be_5_percent_out_for_a_match_and_15_for_a_rough_one(error, expected):
    assert verdict(np.full(200, 10 / (1 + error))) == expected


@pytest.mark.parametrize(
    ("error", "expected"),
    [(-0.099, "matches"), (-0.101, "rough"), (-0.249, "rough"), (-0.251, "far-off")],
)
def test_the_90th_percentile_may_be_10_percent_out_or_25(error, expected):
    slow = 10 / (1 + error)
    assert verdict(np.tile([slow, 20 - slow], 100)) == expected


@pytest.mark.parametrize(("calls", "expected"), [(100, "far-off"), (99, "matches")])
def test_a_priority_with_a_hundred_calls_is_judged_on_its_own(calls, expected):
    is_high = np.arange(2000) < calls
    found = verdict(np.where(is_high, 7, 10), priority=np.where(is_high, "high", "low"))
    assert found == expected


def test_a_model_that_loses_recorded_calls_does_not_match():
    assert verdict(np.full(200, 10), gap=15) == "far-off"
