"""The back-test's verdict, on logs whose true responses are known."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import runcard
from runcard.validation.backtest.pairs import Pairs
from runcard.validation.backtest.replay import Replay
from runcard.validation.backtest.response_checks import level_checks
from runcard.validation.backtest.unit_checks import fleet_check


def verdict(recorded, gap=100, standard=30, **columns):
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
        "threshold_minutes": standard,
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


@pytest.mark.parametrize(("late", "expected"), [(4, "matches"), (6, "rough")])
def test_the_share_in_time_may_be_5_points_out(late, expected):
    recorded = np.where(np.arange(1000) % 100 < late, 10.2, 10)
    assert verdict(recorded, standard=10.1) == expected


@pytest.mark.parametrize(
    ("is_fitted", "margins", "passed"),
    [(False, 0.99, True), (False, 1.01, False), (True, 1.41, True), (True, 1.42, False)],
)
def test_noise_is_students_over_days_and_a_fit_doubles_its_variance(is_fitted, margins, passed):
    by_day, day = 10 + np.linspace(-1, 1, 10), np.arange(200) // 20
    model = 10 + margins * stats.t.ppf(0.995, 9) * stats.sem(by_day)
    columns = dict.fromkeys(Pairs._fields, np.zeros(200, int)) | {"call": np.arange(200)}
    pairs = Pairs(**columns)._replace(day=day, recorded=by_day[day], simulated=np.full(200, model))
    figures = [{"mean_response": mean, "by_priority": {}} for mean in (10, model)]
    assert next(level_checks(pairs, figures, [], np.array([30]), is_fitted)).passed is passed


CALL = np.arange(720)  # One an hour, for thirty days.


@pytest.mark.parametrize(
    ("logged", "sent", "figures"),
    [
        (CALL % 2, CALL % 2 + 2 * (CALL >= 360), (2, 4)),
        (CALL % 2 + 2 * (CALL >= 360), CALL % 4, (2, 4)),
    ],
    ids=["in all", "in a few hours"],
)
def test_a_model_that_sends_more_different_units_than_the_log_fails(logged, sent, figures):
    log = pd.DataFrame({"minute": 60 * CALL, "zone": "1", "response_minutes": 10})
    keys = {"calls_per_hour": 1, "service_minutes": 20}
    log["unit"] = [f"M{unit}" for unit in logged]
    problem = runcard.Problem([1], [[10] * 4], units=4, simulation={"call_log": log}, **keys)
    check = fleet_check(problem, Replay._make([sent[None]] * len(Replay._fields)))
    assert (check.recorded, check.simulated, check.passed) == (*figures, False)
