"""Each check fails a model that has the fault which it looks for, and passes one that has not."""

import re
from functools import cache

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard.models.data.problem import with_conditions
from runcard.results import backtest as notes
from runcard.validation.backtest import travel_check
from runcard.validation.backtest.replay import replayed, with_log
from runcard.validation.backtest.unit_checks import is_sent_at_once

import made_up_log
from made_up_log import table

MINUTE = pd.Timedelta(minutes=1)
LATER_STEPS = ["on scene", "left scene", "at hospital", "cleared"]


@cache
def town_log(unlogged=0):
    log = made_up_log.export(5000, 3, unlogged_minutes=unlogged)
    return log.assign(cleared=log.cleared - unlogged * MINUTE)


def drafted(log, stations=None, **keys):
    stations = table("stations") if stations is None else stations
    return runcard.init(log, stations=stations, hospitals=table("hospitals"), **keys).problem


@cache
def fitted_town(unlogged=0):
    return runcard.backtest(drafted(town_log(unlogged)), fit=True)


def delayed(log, minutes):
    return log.assign(**{step: log[step] + minutes * MINUTE for step in LATER_STEPS})


def failed(test):
    return {check.name for check in test.checks if check.passed is False}


def note_of(test, kind):
    (note,) = (note for note in test.typed_notes if isinstance(note, kind))
    return note


def test_a_right_model_passes_every_check_and_gains_no_parameter():
    test = fitted_town()
    names = "mean_response response_p90 coverage lost load_slope by_area by_hour fleet unit_homes"
    assert [check.name for check in test.checks if check.passed] == [*names.split(), "travel"]
    assert not {"travel.power", "simulation.unlogged_minutes"} & test.fitted.keys()


def test_the_recorded_load_slope_is_a_plain_regression_on_the_units_busy():
    log = town_log().head(600)
    test = runcard.backtest(drafted(log))
    sent, cleared = log.dispatched.to_numpy(), log.cleared.to_numpy()
    busy = [((sent < called) & (called <= cleared)).sum() for called in log.received.to_numpy()]
    groups = pd.get_dummies(log.priority + log.received.dt.hour.astype(str))
    responses = (log["on scene"] - log.received) / MINUTE
    slope = np.linalg.lstsq(np.column_stack([busy, groups]).astype(float), responses)[0][0]
    (check,) = (check for check in test.checks if check.name == "load_slope")
    assert check.recorded == pytest.approx(slope, rel=0.01)
    assert [row.calls for row in test.by_busy_units] == pytest.approx(np.bincount(busy), abs=2)


def test_the_fit_finds_unlogged_time_and_says_so():
    test = fitted_town(15)
    assert test.fitted["simulation.unlogged_minutes"] == pytest.approx(15, abs=3)
    assert test.verdict == "matches"
    assert "more than the log shows" in " ".join(repr(test).split())


def test_slow_roads_in_place_of_unlogged_time_reach_the_mean_and_fail_the_load_slope():
    test = fitted_town(15)

    def slowed(by):
        scenario = f"simulation.unlogged_minutes=0;travel=+{by:.0f}%"
        return runcard.backtest(*runcard.what_if(test.problem, test.plan, scenario=scenario))

    means = [slowed(by).simulated["mean_response"] for by in (0, 50)]
    again = slowed(np.interp(test.recorded["mean_response"], means, (0, 50)))
    assert ("load_slope" in failed(again), "mean_response" in failed(again)) == (True, False)
    note = note_of(again, notes.LoadSlopeOff)
    assert note.recorded > 1.25 * note.simulated


def test_the_alternatives_lie_on_both_sides_of_the_fit_and_take_in_the_truth():
    outcome = fitted_town(15).problem.inputs.provenance.last_backtest
    others = pd.DataFrame(outcome["alternatives"])
    for key, true in (("simulation.unlogged_minutes", 15), ("calls_per_hour", 2.2)):
        assert 0.5 * true < others[key].min() < true < others[key].max() < 1.5 * true


def test_the_fit_finds_drives_that_bend(monkeypatch):
    monkeypatch.setitem(made_up_log.KEYS, "travel_power", 0.6)
    monkeypatch.setitem(made_up_log.KEYS, "travel_factor", 2)
    stations = table("stations").drop(columns="unit")
    test = runcard.backtest(drafted(made_up_log.export(5000), stations, grid_km=0.25), fit=True)
    assert test.fitted["travel.power"] == pytest.approx(0.6, abs=0.15)


def test_a_rush_hour_fails_the_pattern_by_hour_and_is_named():
    log = town_log()
    test = runcard.backtest(drafted(delayed(log, 6 * (log.received.dt.hour == 17))), fit=True)
    assert (failed(test) & {"by_hour", "by_area"}, test.verdict) == ({"by_hour"}, "rough")
    assert note_of(test, notes.HourOff).hour == 17


def test_a_slow_district_fails_the_pattern_by_area_and_is_named():
    log, stations = town_log(), table("stations").query("existing > 0")
    west = stations.loc[stations.longitude.idxmin()]
    is_near = np.hypot(log.longitude - west.longitude, log.latitude - west.latitude) < 0.025
    test = runcard.backtest(drafted(delayed(log, 4 * is_near)), fit=True)
    assert failed(test) & {"by_hour", "by_area"} == {"by_area"}
    assert note_of(test, notes.AreaOff).site == west.station


@pytest.mark.parametrize(("change", "words"), [(-1, "too few units"), (2, "too many units")])
def test_a_fleet_unlike_the_logs_never_matches(change, words):
    stations = table("stations").drop(columns="unit").assign(capacity=9)
    stations.loc[stations.existing.idxmax(), "existing"] += change
    test = runcard.backtest(drafted(town_log(), stations), fit=True)
    assert "fleet" in failed(test)
    assert words in " ".join(test.notes)


def test_units_that_keep_to_no_area_suggest_move_up():
    log = town_log()
    shuffled = log.assign(unit=np.random.default_rng(0).permutation(log.unit))
    problem = drafted(shuffled, overrides={"calls.unit": "unit"})
    assert "move-up" in " ".join(runcard.backtest(problem).notes)


def test_booked_trips_that_go_to_any_unit_do_not_suggest_move_up():
    log = town_log()
    is_trip = log.index % 5 < 3
    units = log.unit.mask(is_trip, np.random.default_rng(0).permutation(log.unit))
    export = log.assign(unit=units, nature=np.where(is_trip, "Trip", "Fall"))
    problem = drafted(export, overrides={"calls.unit": "unit"}, unscored="nature=Trip")
    assert "unit_homes" not in failed(runcard.backtest(problem))


def test_stations_far_from_the_town_are_far_off_although_the_mean_is_reached():
    stations = table("stations").drop(columns="unit")
    far = stations.assign(latitude=stations.latitude + 0.4)
    test = runcard.backtest(drafted(town_log().head(1000), far), fit=True)
    assert (test.verdict, "mean_response" in failed(test)) == ("far-off", False)
    assert note_of(test, travel_check.FitTooFast).factor < 0.1


def test_a_priority_that_drives_five_times_as_slowly_is_warned_of():
    log = made_up_log.export(600, calls_per_hour=0.3)
    drives = (log["on scene"] - log["en route"]) / MINUTE
    test = runcard.backtest(
        drafted(delayed(log, 3 * drives * (log.priority == "Routine"))), fit=True
    )
    assert note_of(test, travel_check.PriorityTooSlow).name == "Routine"


def test_a_short_log_is_too_short_to_tell_and_its_checks_are_null():
    test = runcard.backtest(drafted(town_log().head(25), speed_kmh=42))
    checks = {check["name"]: check["passed"] for check in test.to_dict()["checks"]}
    assert (test.verdict, checks["mean_response"], checks["load_slope"]) == (
        "too-short",
        None,
        None,
    )


def test_no_parameter_is_fitted_to_hide_a_wrong_fleet():
    stations = table("stations").drop(columns="unit").assign(capacity=9)
    stations.loc[stations.existing.idxmax(), "existing"] += 2
    test = runcard.backtest(drafted(town_log(15), stations), fit=True)
    assert "fleet" in failed(test)
    assert "simulation.unlogged_minutes" not in test.fitted


def test_unlogged_time_that_the_log_denies_is_taken_out():
    problem = with_conditions(fitted_town().problem, unlogged_minutes=15)
    test = runcard.backtest(problem, fit=True)
    assert test.fitted["simulation.unlogged_minutes"] == pytest.approx(0, abs=3)


def test_with_no_units_named_a_flat_load_slope_bends_the_drives(monkeypatch):
    monkeypatch.setitem(made_up_log.KEYS, "travel_power", 0.5)
    monkeypatch.setitem(made_up_log.KEYS, "travel_factor", 3)
    log = made_up_log.export(16_000, calls_per_hour=1).drop(columns="unit")
    test = runcard.backtest(drafted(log, table("stations").drop(columns="unit")), fit=True)
    assert test.fit_method == "simulator"
    assert 0.5 <= test.fitted["travel.power"] < 1


@pytest.mark.parametrize(("unlogged", "expected"), [(0, True), (15, False)])
def test_units_that_restock_are_not_sent_as_soon_as_they_clear(unlogged, expected):
    test = fitted_town(unlogged)
    log = test.problem.inputs.provenance.records(("Urgent", "Routine"))
    problem = with_log(with_conditions(test.problem, unlogged_minutes=0), log)
    assert is_sent_at_once(problem, replayed(problem, test.plan, 0, 0, "compiled")) == expected


@pytest.mark.parametrize(
    ("unlogged", "key"), [(15, "simulation.unlogged_minutes"), (0, "simulation.handover_minutes")]
)
def test_the_alternatives_have_both_more_and_less_busy_time_at_the_fitted_power(unlogged, key):
    """With no unlogged time to take away, a logged step is shortened."""
    problem = fitted_town(unlogged).problem
    others = pd.DataFrame(problem.inputs.provenance.last_backtest["alternatives"])
    others, own = others[others["travel.power"] == 1], problem.simulation
    assert others[key].min() < getattr(own, key.removeprefix("simulation."))
    assert others["simulation.unlogged_minutes"].max() > own.unlogged_minutes + 0.5


def test_a_sites_calls_are_those_of_all_its_units():
    log, stations = town_log().head(600), table("stations").dropna(subset="unit")
    expected = {
        row.station: log.unit.isin(re.findall(r"M\d+", row.unit)).sum()
        for row in stations.itertuples()
    }
    assert stations.existing.max() > 1
    found = runcard.backtest(drafted(log)).calls_by_site
    assert {site: recorded for site, (recorded, _) in found.items()} == expected
