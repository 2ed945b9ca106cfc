"""What init makes of a log, where a careless model would misjudge a change."""

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard.reading.call_logs.notes import FleetGuessed

from dispatch_log import STATIONS, clean_log, warned

TRAVEL = pd.DataFrame({"zone": ["A"], "North": [3]})


def stamped(**minutes):
    start = pd.Timestamp("2024-03-04")
    return pd.DataFrame(
        {name: start + pd.to_timedelta(np.round(60 * at), "s") for name, at in minutes.items()}
    ).assign(zone="A")


def queueing_log(units):
    """Handling takes 1.5 minutes on average, and then a call waits for the first unit free."""
    rng, free, sent = np.random.default_rng(0), np.zeros(units), []
    called = np.cumsum(rng.exponential(20, 3000))
    for ready in called + rng.uniform(1, 2, len(called)):
        sent.append(max(ready, free.min()))
        free[free.argmin()] = sent[-1] + 50
    sent = np.array(sent)
    return stamped(received=called, dispatched=sent, arrived=sent + 5, cleared=sent + 50)


def test_a_wait_for_a_unit_is_not_taken_for_handling():
    log = queueing_log(5)
    assert (log.dispatched - log.received).mean() > pd.Timedelta(minutes=2.5)
    draft = runcard.init(log, travel=TRAVEL, units=5)
    assert draft.to_dict()["handling_minutes"] == pytest.approx(1.5, abs=0.03)


def test_every_call_keeps_its_handling_where_none_waits():
    draft = runcard.init(queueing_log(30), travel=TRAVEL, units=30)
    assert draft.tables["clean_calls"].handling_minutes.notna().all()


def profile_of(by_day, seed):
    """Eight weeks of 75 calls a day, three times as many by day as by night, times `by_day`."""
    rng, hours = np.random.default_rng(seed), np.arange(8 * 168)
    true = np.outer(by_day, np.where(abs(np.arange(24) - 13.5) < 6, 1.5, 0.5)).ravel()
    begun = np.repeat(hours, rng.poisson(75 / 24 * true[hours % 168]))
    log = stamped(received=60 * (begun + rng.random(len(begun))))
    found = runcard.init(log, travel=TRAVEL).problem.simulation.hourly_profile
    return np.array(found), true / true.mean()


@pytest.mark.parametrize("seed", range(3))
def test_noise_is_not_taken_for_a_weekly_pattern(seed):
    found, true = profile_of(np.ones(7), seed)
    assert found == pytest.approx(true, rel=0.3)
    assert (found.reshape(7, 24) == found[:24]).all()


def test_a_real_weekly_pattern_is_kept_with_less_noise_than_its_raw_counts():
    found, true = profile_of([1, 1, 1, 1, 1, 1.5, 1.5], 0)
    assert found[120:].mean() / found[:120].mean() == pytest.approx(1.5, abs=0.1)
    raw = np.sqrt(np.mean(true / (8 * 75 / 24)))  # Poisson's, for an hour of the week.
    assert np.std(found - true) < raw / 2


def test_a_quiet_towns_fleet_is_the_units_that_its_log_names_but_for_a_visitor():
    log = clean_log()
    log.loc[[40, 200], "unit"] = "Neighbour 1"
    log.loc[log.index > 150, "unit"] = log.unit.replace("M1", "M1 renamed")
    slow = (log.received - log.received[0]) * 9
    log = log.assign(**{s: log[s] + slow for s in ("received", "dispatched", "arrived", "cleared")})
    draft = runcard.init(log, stations=STATIONS.drop(columns="existing"))
    assert (draft.problem.units, warned(draft, FleetGuessed)) == (8, [])


@pytest.mark.parametrize(("stations", "units"), [(2, 4), (7, 7)])
def test_with_no_units_named_the_fleet_is_a_guess_with_a_warning(stations, units):
    """About 1.3 units are busy, which is 40% of 3.3."""
    sites = pd.DataFrame({"station": range(stations), "lon": 24.95, "lat": 60.18})
    draft = runcard.init(clean_log().drop(columns="unit"), stations=sites)
    assert warned(draft, FleetGuessed) == [FleetGuessed(units, units == stations)]
    assert draft.problem.units == units


def test_the_recorded_drive_to_hospital_is_kept_where_patients_pass_the_nearest():
    log = clean_log(1000).assign(left_scene=lambda log: log.arrived + pd.Timedelta(minutes=12))
    log["at_hospital"] = log.left_scene + pd.Timedelta(minutes=25)
    log["cleared"] = log.at_hospital + pd.Timedelta(minutes=10)
    hospitals = pd.DataFrame({"hospital": ["Next door"], "lon": [24.95], "lat": [60.18]})
    problem = runcard.init(log, stations=STATIONS, hospitals=hospitals).problem
    trace = runcard.simulate(
        problem, ["West", "East"] * 4, calls=2000, replications=2, trace=True
    ).trace
    after_arrival = trace["busy_minutes"] - trace["drive_minutes"] - problem.turnout_minutes
    assert after_arrival.mean() == pytest.approx(12 + 25 + 10, rel=0.03)
