"""The compiled engine and SimPy, fed the same calls."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard import Plan, Problem
from runcard.models.checks.errors import InputError
from runcard.models.data.case import today, validated_case
from runcard.models.data.shifts import DAYS
from runcard.simulation.calls import Calls, joined
from runcard.simulation.compiled_engine import answer_calls
from runcard.simulation.engines import compiled_loop, simpy_records
from runcard.simulation.record import Record, whole_record
from runcard.simulation.setup import setup_of
from runcard.simulation.zone_grid import zone_grid

import cases


@st.composite
def services(draw, moves_up=False):
    """The first unit is on every card and may answer anything, so that no call waits for ever."""
    rng, units = np.random.default_rng(draw(st.integers(0, 2**32))), draw(st.integers(1, 6))

    is_whole = draw(st.booleans())  # Then times are whole minutes, and much happens at once.

    def places(noun, count, **more):
        x, y = rng.integers(0, 6, (2, count)) if is_whole else rng.uniform(0, 15, (2, count))
        return pd.DataFrame({noun: range(count), "x": x, "y": y, **more})

    def some_units():
        return sorted({1, *rng.integers(1, units + 1, units).tolist()})

    def maybe(**keys):
        return keys if draw(st.booleans()) else {}

    simulation = maybe(hourly_profile=rng.uniform(0.1, 2, 24).tolist()) | maybe(handling_cv=0.5)
    kinds = [
        {"name": "a", "share": 0.3, "handling_minutes": 0.5} | maybe(units=some_units()),
        {"name": "b", "share": 0.3, "travel_factor": 1.4},
        {"name": "c", "share": 0.4} | maybe(reserve=min(units - 1, 1)),
    ]
    shifts = [
        {"units": some_units(), "start": int(start), "end": int(end)}
        | maybe(days=["Mon", *rng.choice(DAYS, 3).tolist()])
        for start, end in rng.choice([0, 6, 12, 18, 24], (draw(st.integers(0, 4)), 2))
    ]
    simulation |= maybe(priorities=kinds) | {"shifts": shifts}
    if moves_up or draw(st.booleans()):
        simulation |= {"on_scene_minutes": 15} | maybe(transport_share=0.6, handover_minutes=9)
        simulation |= maybe(return_factor=1.5) | maybe(dispatch_from="road")
        simulation |= {"dispatch_from": "road"} if moves_up else {}
    zones, keys = draw(st.integers(1, 12)), maybe(turnout_minutes=1, handling_minutes=2)
    if is_whole:
        minutes = 15 * rng.integers(0, 300 // units + 200, 300)
        log = pd.DataFrame({"minute": minutes, "zone": rng.integers(0, zones, 300)})
        if "on_scene_minutes" in simulation:
            log["on_scene_minutes"] = rng.choice([0, 5, 15, 360], 300, p=[0.2, 0.4, 0.38, 0.02])
        simulation |= {
            "call_log": log,
            "service": "fixed",
            "hourly_profile": None,
            "handling_cv": 0,
        }
    else:
        keys |= maybe(travel_fixed_minutes=0.7, travel_cv=0.3)
    problem = Problem(
        places("zone", zones, demand=1),
        "manhattan" if is_whole else "euclidean",
        places("site", 5 if moves_up else 3, capacity=units),
        units=units,
        calls_per_hour=units * draw(st.sampled_from([0.3, 0.8, 1.4])),
        service_minutes=rng.choice([30, 45], units),
        when_busy=draw(st.sampled_from(["lost", "queue"])),
        hospitals=places("hospital", 2),
        simulation=simulation,
        **keys,
    )
    names = [f"U{n + 1}" for n in range(units)]
    sites, is_short = rng.choice(problem.sites, units).tolist(), draw(st.booleans())
    lists = {
        zone: [
            name for name in rng.permutation(names) if name == "U1" or rng.random() > is_short / 3
        ]
        for zone in problem.zones
    }
    homes = dict(zip(names, sites, strict=True))
    if not moves_up:
        return validated_case(problem, Plan(homes, lists))
    rule = {"moves": draw(st.integers(0, 3))} | maybe(longest_minutes=int(rng.integers(0, 12)))
    rule |= maybe(least_gain_minutes=float(rng.choice([0, 0.25, 1])))
    posts = rng.choice(problem.sites, draw(st.integers(1, units + 1))).tolist()
    return validated_case(problem, Plan(homes, {}, move_up={"posts": posts, **rule}))


def assert_the_records_are_equal(problem, plan, count):
    setup = setup_of(problem, plan)
    calls, service = joined(Calls(setup.demand, 0, 0).next(count, 1)), setup.service
    halves = calls.rows(slice(100)), calls.rows(slice(100, None))
    told, found = whole_record(simpy_records(setup, halves)), Record.blank(len(calls.zone))
    grid = zone_grid(service.points, len(problem.zones))
    rows = compiled_loop(setup.plan)(service, grid, setup.plan, calls, 0, count, found)
    # The loop gives up on calls that are still waiting a month after the last.
    assert rows == (~(told.sent > calls.ready[-1] + 4 * 168 * 60)).sum()
    for name, ours, theirs in zip(told._fields, told, found, strict=True):
        np.testing.assert_allclose(1.0 * theirs[:rows], 1.0 * ours[:rows], 0, 1e-9, err_msg=name)


@settings(max_examples=300)
@given(services())
def test_the_two_write_the_same_record(case):
    assert_the_records_are_equal(*case, 500)


@settings(max_examples=250)
@given(services(moves_up=True))
def test_the_two_write_the_same_record_under_a_post_list(case):
    assert_the_records_are_equal(*case, 300)


@pytest.mark.parametrize(("name", "calls"), [("auckland", 3000), ("utrecht", 800)])
def test_the_two_write_the_same_record_of_a_real_service(name, calls):
    assert_the_records_are_equal(*today(cases.public(name)), calls)


def figures(result):
    return pd.json_normalize({"is": result.measures.to_dict(), "in": result.intervals}).iloc[0]


@settings(max_examples=40)
@given(services() | services(moves_up=True), st.integers(0, 9))
def test_a_seed_gives_every_measure_and_interval_the_same_on_both(case, seed):
    def on(engine):
        try:
            result = runcard.simulate(*case, engine=engine, calls=300, replications=3, seed=seed)
        except InputError as error:
            return str(error)
        assert result.engine == engine
        return np.hstack(figures(result).tolist()).tolist()

    problem, plan = case
    case = problem.replace(calls_per_hour=0.2 * problem.calls_per_hour), plan
    assert on("compiled") == pytest.approx(on("simpy"), rel=1e-9, abs=1e-9, nan_ok=True)


def test_simpy_catches_a_fault_in_the_compiled_engine(monkeypatch):
    def hasty(service, *rest):
        return answer_calls(service._replace(turnout=service.turnout - 0.01), *rest)

    monkeypatch.setattr("runcard.simulation.engines.answer_calls", hasty)
    case = cases.toy(), list("123")
    with pytest.raises(RuntimeError, match="two engines disagree on call 1, whose response"):
        runcard.compare({"one": case, "other": case})
    assert runcard.compare({"one": case, "other": case}, calls=50).results["one"].engine == "simpy"


def test_the_time_with_no_unit_free_is_what_a_minute_by_minute_count_finds():
    rng = np.random.default_rng(0)
    log = pd.DataFrame({"minute": np.sort(rng.integers(0, 20_000, 250)), "zone": "1"})
    shifts = [
        {"units": [1], "start": 22, "end": 9, "days": ["Sun", "Tue"]},
        {"units": [2, 3], "start": 6, "end": 23},
    ]
    simulation = {
        "call_log": log.assign(on_scene_minutes=rng.integers(1, 200, 250)),
        "shifts": shifts,
    }
    problem = Problem(
        [1], [[3, 4, 5]], units=3, utilisation=0.5, when_busy="queue", simulation=simulation
    )
    result = runcard.simulate(problem, problem.sites, replications=2, trace=True)
    minute, busy = np.arange(log.minute.min(), log.minute.max()), {}
    day, hour = minute // 1440 % 7, minute // 60 % 24
    night = (np.isin(day, (6, 1)) & (hour >= 22)) | (np.isin(day, (0, 2)) & (hour < 9))
    on_duty = np.array([night, *[(hour >= 6) & (hour < 23)] * 2])
    for unit, calls in result.trace.query("replication == 1").groupby("unit", observed=True):
        sent = (calls.call_minute + calls.wait_minutes).to_numpy()[:, None]
        busy[unit] = (
            (sent <= minute) & (minute < sent + calls.busy_minutes.to_numpy()[:, None])
        ).any(0)
    measures, out = result.measures, np.array(list(busy.values()))
    assert measures.workloads == pytest.approx({unit: one.mean() for unit, one in busy.items()})
    assert measures.all_busy == pytest.approx((out | ~on_duty).all(axis=0).mean())
    assert measures.unit_hour_utilisation == pytest.approx(out.sum() / on_duty.sum())


@pytest.mark.parametrize("engine", ["simpy", "compiled"])
@pytest.mark.parametrize("first_day", ["2024-03-08", "2024-11-01"])
def test_shifts_and_hours_keep_to_the_local_clock_when_it_changes(engine, first_day):
    days = pd.date_range(first_day, periods=5)
    times = [
        f"{day:%Y-%m-%d} {time}" for day in days for time in ("06:30", "07:00", "18:30", "19:15")
    ]
    simulation = {"call_log": pd.DataFrame({"time": times, "zone": "1"}), "service": "fixed"}
    simulation |= {"timezone": "America/Chicago", "shifts": [{"units": [1], "start": 7, "end": 19}]}
    problem = Problem(
        [1], [[3]], units=1, calls_per_hour=1, service_minutes=10, simulation=simulation
    )
    by_hour = runcard.simulate(problem, ["1"], engine=engine, replications=2).measures.by_hour
    lost = {hour: one["lost"] for hour, one in by_hour.items() if one["lost"] >= 0}
    assert lost == {"6": 1, "7": 0, "18": 0, "19": 1}


def test_an_hour_that_the_clocks_repeat_still_takes_an_hour():
    times = ["2024-11-03 01:30-05:00", "2024-11-03 01:35-06:00", "2024-11-03 03:00-06:00"]
    simulation = {"call_log": pd.DataFrame({"time": times, "zone": "1"}), "service": "fixed"}
    problem = Problem(
        [1], [[3]], units=1, calls_per_hour=1, service_minutes=60, simulation=simulation
    )
    assert runcard.simulate(problem, ["1"], replications=2).measures.by_hour["1"]["lost"] == 0


@given(st.integers(0, 999), st.integers(1, 60))
def test_the_grid_lists_the_nearest_zone_to_any_point(seed, zones):
    rng = np.random.default_rng(seed)
    points = rng.normal(size=(zones + 2, 2)) ** 3
    grid, (low, high) = zone_grid(points, zones), (points.min(axis=0), points.max(axis=0))
    for point in rng.uniform(low, high, (50, 2)):
        column, row = ((point - low) * grid.cells_a_unit).astype(int)
        start, end = grid.starts[column * grid.side + row :][:2]
        assert np.hypot(*(points[:zones] - point).T).argmin() in grid.zones[start:end]
