"""Shifts that overlap, touch and wrap the week, against a plain look at each half hour."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard.models.data.shifts import (
    Hours,
    Shift,
    duty_by_hour,
    minutes_on_duty,
    most_at_once,
    rotas_of,
)

from plain_day import DAYS, WEEK, on_duty

HOUR = st.sampled_from([0, 0.5, 2, 3, 6, 7.5, 12, 18, 23.5, 24])
SHIFT = st.fixed_dictionaries(
    {"units": st.lists(st.integers(1, 3), min_size=1, unique=True), "start": HOUR, "end": HOUR},
    optional={"days": st.lists(st.sampled_from(DAYS[::-1]), min_size=1, unique=True)},
).filter(lambda shift: (shift["start"], shift["end"]) != (24, 0))
SHIFTS = st.lists(SHIFT, min_size=1, max_size=4)


@settings(max_examples=150)
@given(SHIFTS)
def test_every_count_of_duty_is_that_of_the_half_hours_on_duty(written):
    shifts, middles = [Shift(**shift) for shift in written], np.arange(15, WEEK, 30)
    duty = np.array([on_duty(written, unit, middles) for unit in (1, 2, 3)])
    np.testing.assert_allclose(duty_by_hour(shifts, 3), duty.reshape(3, 168, 2).mean(axis=2))
    for units in ([], [1], [0, 2], [0, 1, 2]):
        assert most_at_once(shifts, units) == duty[units].sum(axis=0).max()
    for unit, rota in rotas_of(shifts).items():
        changes = 30 * np.flatnonzero(np.diff(duty[unit], prepend=False, append=False))
        assert np.ravel(rota).tolist() == changes.tolist()
        so_far = minutes_on_duty(rota, np.arange(30.0, 3 * WEEK + 1, 30))
        np.testing.assert_allclose(so_far, 30 * np.tile(duty[unit], 3).cumsum())


@given(SHIFT)
def test_hours_are_written_as_they_were_given(shift):
    keys = {key: value for key, value in shift.items() if key != "units"}
    is_daily = len(keys.get("days", DAYS)) == 7
    expected = {key: keys[key] for key in ("start", "end", "days")[: 3 - is_daily]}
    assert repr(Hours(**keys).as_given()) == repr(expected)


@settings(max_examples=25)
@given(SHIFTS, st.sampled_from(["2024-01-05", "2024-02-29", "2024-10-25"]), st.booleans())
def test_the_first_unit_on_duty_by_the_local_clock_answers_each_call(shifts, day, is_compiled):
    """Two of the logs span a change of clocks. Calls take next to no time."""
    first = pd.Timestamp(f"{day} 00:07", tz="America/Chicago")
    times = pd.date_range(first, periods=560, freq="45min")
    log = pd.DataFrame({"time": [time.isoformat() for time in times], "zone": "1"})
    story = {"call_log": log, "shifts": shifts, "service": "fixed"}
    problem = runcard.Problem(
        [1], [[1, 2, 3]], units=3, calls_per_hour=1, service_minutes=0.01, simulation=story
    )
    engine = "compiled" if is_compiled else "simpy"
    result = runcard.simulate(problem, problem.sites, replications=2, trace=True, engine=engine)
    monday = pd.Timestamp(day) - pd.Timedelta(days=first.weekday())
    local = np.sort((times.tz_localize(None) - monday).total_seconds() / 60)
    duty = np.array([on_duty(shifts, unit, local) for unit in (1, 2, 3)])
    trace = result.trace.query("replication == 1")
    np.testing.assert_allclose(trace.call_minute, local)
    expected = np.where(duty.any(axis=0), duty.argmax(axis=0), -1)
    repeated = (local // 60 == 13 * 24 + 1) & (day == "2024-10-25")
    assert (trace.unit.cat.codes == expected)[~repeated].all()


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
def test_a_call_waits_weeks_past_a_change_of_clocks_for_the_unit_whose_shift_is_listed_first(
    engine,
):
    """On Fridays, units 2 and 1 come on for one call each. Five calls come on a Monday."""
    times = ["2024-03-08 08:30", *(f"2024-03-11 09:0{minute}" for minute in range(5))]
    shifts = [{"units": [unit], "start": 8, "end": 9, "days": ["Fri"]} for unit in (2, 1)]
    story = {"call_log": pd.DataFrame({"time": times, "zone": "1"}), "shifts": shifts}
    story |= {"timezone": "America/Chicago", "service": "fixed"}
    keys = {"calls_per_hour": 0.001, "service_minutes": 90, "when_busy": "queue"}
    problem = runcard.Problem([1], [[1, 2]], units=2, simulation=story, **keys)
    trace = runcard.simulate(problem, ["1", "2"], replications=2, trace=True, engine=engine).trace
    assert trace.unit[:6].tolist() == ["U1", "U2", "U1", "U2", "U1", "U2"]
    waits = [95 * 60 + WEEK * (call // 2) - call for call in range(5)]
    assert trace.wait_minutes[:6].tolist() == pytest.approx([0, *waits])
