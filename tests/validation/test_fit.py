"""The fit of travel, on logs whose drives lie on a known line."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from runcard import Plan, Problem
from runcard.validation.backtest.line import Travel, line_through, nearest_minutes, with_travel
from runcard.validation.backtest.replay import log_of, replayed
from runcard.validation.backtest.travel_check import (
    FitTooFast,
    FitTooSlow,
    FitTooVaried,
    absurd_travel,
)
from runcard.validation.backtest.travel_fit import fit_by_simulating, fit_from_homes

LINE = pd.DataFrame({"zone": range(5), "demand": 1, "x": [2, 4, 7, 11, 16], "y": 0})
SITES = pd.DataFrame({"site": ["Near", "Far"], "x": [0, -40], "y": 0})
KINDS = [
    {"name": "a", "share": 0.5, "handling_minutes": 1, "travel_factor": 1.1},
    {"name": "b", "share": 0.5, "handling_minutes": 3},
]


def a_log(count, fixed=2, factors=(0.8, 1.3), cv=0, of_b=None):
    """Calls far apart, each answered from the near site."""
    rng = np.random.default_rng(0)
    zone, is_b = rng.integers(0, 5, count), np.arange(count) < (of_b or count // 2)
    traffic = stats.lognorm.ppf(
        (rng.permutation(count) + 0.5) / count, np.log1p(cv**2) ** 0.5 + 1e-12
    )
    drive = (fixed + np.where(is_b, *factors[::-1]) * LINE.x.to_numpy()[zone]) * traffic
    return pd.DataFrame(
        {
            "minute": 500.0 * np.arange(count),
            "zone": zone,
            "priority": np.where(is_b, "b", "a"),
            "response_minutes": np.where(is_b, 3, 1) + 1.5 + drive / np.sqrt(1 + cv**2),
        }
    )


def case(log, keys=(), **story):
    story = {"call_log": log, "service": "fixed", "priorities": KINDS} | story
    keys = {"calls_per_hour": 1, "service_minutes": 30, "turnout_minutes": 1.5} | dict(keys)
    problem = Problem(LINE, "euclidean", SITES, units=2, simulation=story, **keys)
    return problem, Plan.closest_first(problem, ["Near", "Far"])


def from_homes(log, units=None, keys=(), **story):
    units = np.zeros(len(log), int) if units is None else np.array(units)
    problem, plan = case(log, keys, **story)
    travel = fit_from_homes(problem, plan, units, replayed(problem, plan, 0, 0, "compiled"))
    return travel and (travel.fixed, *travel.factors, travel.cv)


def by_simulating(log, keys=()):
    problem, plan = case(log, keys)
    clues = nearest_minutes(problem, plan)[log_of(problem)[0].zones]
    travel = fit_by_simulating(
        problem, clues, lambda other, turn: replayed(other, plan, turn, 12_000, "compiled")
    )
    return travel.fixed, *travel.factors, travel.cv


@pytest.mark.parametrize("fit", [from_homes, by_simulating])
def test_drives_that_lie_on_a_line_give_that_line_whatever_travel_was_before(fit):
    log = a_log(120)
    log.loc[::9, "response_minutes"] = np.nan
    before = {"travel_fixed_minutes": 0.5, "travel_factor": 2, "travel_cv": 0.2}
    assert fit(log, keys=before) == pytest.approx((2, 0.8, 1.3, 0), abs=1e-6)


@pytest.mark.parametrize("fit", [from_homes, by_simulating])
@pytest.mark.parametrize("cv", [0.225, 0.575])
def test_the_spread_is_that_of_lognormal_traffic(fit, cv):
    fixed, *factors, found = fit(a_log(4000, cv=cv))
    assert found == pytest.approx(cv, rel=0.05)
    assert fixed + 8 * np.array(factors) == pytest.approx([8.4, 12.4], rel=0.03)


def test_a_calls_own_handling_is_taken_off_its_response():
    log = a_log(80).assign(handling_minutes=np.arange(80) % 7)
    log["response_minutes"] += log.handling_minutes - np.where(log.priority == "b", 3, 1)
    assert from_homes(log) == pytest.approx((2, 0.8, 1.3, 0), abs=1e-6)


@pytest.mark.parametrize(("of_b", "shares"), [(29, True), (30, False)])
def test_a_priority_with_under_30_calls_shares_the_commonests_factor(of_b, shares):
    _, a, b, _ = from_homes(a_log(100, of_b=of_b))
    assert (a == b) == shares


@pytest.mark.parametrize(("fixed", "factors"), [(-1, (1, 2)), (9, (0.01, 0.5))])
def test_the_fixed_minutes_are_bounded_and_each_prioritys_mean_is_still_met(fixed, factors):
    table, priority = np.tile([2.0, 4, 7, 11, 16], 20), np.arange(100) % 2
    means = fixed + 8 * np.array(factors)
    found, slopes = line_through(
        fixed + np.take(factors, priority) * table, table, table, priority, 2
    )
    assert found == pytest.approx(0 if fixed < 0 else 0.85 * means.min())
    assert found + 8 * slopes == pytest.approx(means)


@pytest.mark.parametrize(
    ("count", "known", "is_fitted"),
    [(40, 29, False), (40, 30, True), (200, 39, False), (200, 40, True)],
)
def test_a_fit_from_homes_needs_30_drives_from_home_and_a_fifth_of_all(count, known, is_fitted):
    assert bool(from_homes(a_log(count), np.where(np.arange(count) < known, 0, -1))) == is_fitted


@pytest.mark.parametrize(
    ("story", "kept", "back"),
    [
        ({}, 30, None),
        ({"on_scene_minutes": 12}, 12 + 1.5, None),
        ({"on_scene_minutes": 12, "transport_share": 1e-9}, 12 + 1.5, 25),
    ],
)
def test_a_drive_is_from_home_if_the_unit_had_twice_the_drive_back_and_5_minutes(story, kept, back):
    """The last call has a delay that spoils the fit, unless it is left out."""
    keys = {"hospitals": pd.DataFrame({"hospital": ["H"], "x": [25], "y": 0})}
    log = a_log(80)
    log.loc[79, "response_minutes"] += 20
    earlier = log.iloc[78]
    home_by = (
        earlier.minute + earlier.response_minutes + kept + 2 * (back or LINE.x[earlier.zone]) + 5
    )
    for margin in (-0.1, 0.1):
        log.loc[79, "minute"] = home_by + margin
        line = from_homes(log, keys=keys, **story)[:3]
        assert (line == pytest.approx((2, 0.8, 1.3))) == (margin < 0)


def test_each_drive_is_from_the_site_of_the_unit_that_was_logged():
    """Each call for the far unit comes a minute after one for the near unit."""
    log, units = a_log(60), np.arange(60) % 2
    log["minute"] -= 499 * units
    factor = np.where(log.priority == "b", 1.3, 0.8)
    log["response_minutes"] += units * factor * 40
    assert from_homes(log, units) == pytest.approx((2, 0.8, 1.3, 0), abs=1e-6)


def test_the_line_counts_each_drive_by_the_inverse_square_of_its_usual_length():
    rng = np.random.default_rng(0)
    table = rng.uniform(1, 20, 300)
    drives = (3 + table) * rng.lognormal(0, 0.4, 300)
    fixed, (factor,) = line_through(drives, table, table, np.zeros(300, int), 1)
    weighted = np.polyfit(
        table, drives, 1, w=1 / np.maximum(fixed + factor * table, 0.3 * drives.mean())
    )
    assert fixed == pytest.approx(weighted[1], abs=0.01)


def test_chance_in_the_replays_own_drives_does_not_flatten_the_line():
    """Each call is replayed twice, from a minute nearer and a minute further than it really was."""
    remoteness = np.repeat([2.0, 3, 5], 20)
    table = remoteness + np.tile([-1, 1], 30)
    fixed, factors = line_through(2 + 1.5 * remoteness, table, remoteness, np.zeros(60, int), 1)
    assert (fixed, *factors) == pytest.approx((2, 1.5))


def test_fitted_travel_goes_into_the_problem_to_four_figures_and_the_replay_takes_it_out_again():
    log = a_log(10)
    problem, plan = case(log)
    fitted = with_travel(problem, Travel(1.23456, np.array([0.8, 1.4]), 0.3))
    assert [one.travel_factor for one in fitted.simulation.priorities] == [1, 1.75]
    assert fitted.travel_minutes[:, 0] == pytest.approx(1.235 + 0.8 * LINE.x.to_numpy())
    assert fitted.travel_cv == 0.3
    for calls, times in ((0, 2), (79, 7), (10_000, 50)):
        replay = replayed(fitted, plan, 0, calls, "compiled")
        np.testing.assert_allclose(replay.table, np.tile(log.zone.map(LINE.x), (times, 1)))
        assert len(np.unique(replay.drive)) == 10 * times


@pytest.mark.parametrize(
    ("speed", "slowest", "fastest"), [(None, 2.5, 0.35), (60, 60 / 12, 60 / 110)]
)
def test_travel_that_no_road_explains_is_warned_of(speed, slowest, fastest):
    """With a speed, the limits are 12 and 110 km/h."""
    problem, _ = case(a_log(5), {"speed_kmh": speed, "travel_unit": "km"} if speed else {})

    def warnings(fixed=1, factor=1, cv=0.3):
        return list(absurd_travel(with_travel(problem, Travel(fixed, np.full(2, factor), cv)), 5))

    assert warnings(4.5, slowest, 0.9) == warnings(factor=fastest + 1e-4) == []
    assert warnings(fixed=4.51) == [FitTooSlow(4.51, 1, False)]
    assert warnings(factor=slowest + 0.01) == [FitTooSlow(1, slowest + 0.01, False)]
    assert warnings(factor=fastest - 0.001, cv=0.91) == [
        FitTooFast(pytest.approx(fastest - 0.001, abs=1e-4), False),
        FitTooVaried(0.91, False),
    ]


def test_handling_that_was_not_logged_is_taken_off_at_its_mean():
    fixed, *factors, _ = from_homes(a_log(1000), handling_cv=0.3)
    assert fixed + 8 * np.array(factors) == pytest.approx([8.4, 12.4], abs=0.1)


def test_each_round_has_new_chance_and_starts_from_the_mean_of_the_later_rounds(monkeypatch):
    lines, rounds, (problem, plan) = iter([1, 2, 4, 8, 16, 32]), [], case(a_log(10))

    def watched(problem, turn):
        rounds.append((turn, problem.inputs.settings.travel_fixed_minutes))
        return replayed(problem, plan, turn, 0, "compiled")

    monkeypatch.setattr(
        "runcard.validation.backtest.line.line_through", lambda *_: (next(lines), np.ones(2))
    )
    travel = fit_by_simulating(problem, np.ones((10, 1)), watched)
    assert rounds == list(enumerate([0, 1, 1.5, 3, 6, 9.333]))
    assert travel.fixed == pytest.approx((8 + 16 + 32) / 3)


def test_units_whose_drives_follow_the_nearest_site_are_not_taken_to_wait_at_their_own():
    assert from_homes(a_log(120), units=[1] * 120) is None
