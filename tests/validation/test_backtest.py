"""From a log to a model that reproduces it: init, the back-test and the fit."""

import json
import tomllib
from functools import cache

import numpy as np
import pandas as pd
import pytest

import runcard

import cases
import made_up_log
from made_up_log import KEYS, PRIORITIES, STORY, TOWN, table


@cache
def long_log():
    return made_up_log.export(16_000, seed=1)


def drafted(log, stations=None, **options):
    stations = table("stations") if stations is None else stations
    keys = {"speed_kmh": 35, "grid_km": 0.1, "hospitals": table("hospitals")} | options
    return runcard.init(log, stations=stations, **keys).problem


def test_init_recovers_the_steps_of_a_simulated_log():
    problem = drafted(long_log())
    found, (urgent, routine) = problem.simulation, problem.simulation.priorities
    pairs = [
        (problem.turnout_minutes, KEYS["turnout_minutes"]),
        (problem.calls_per_hour, 2.2),
        (found.transport_share, STORY["transport_share"]),
        (found.handover_minutes, STORY["handover_minutes"]),
        (found.service_cv, 0.45),
        (found.handling_cv, 0.5),
        (routine.on_scene_minutes, STORY["on_scene_minutes"]),
        (routine.handling_minutes, PRIORITIES[1]["handling_minutes"]),
        *((getattr(urgent, key), PRIORITIES[0][key]) for key in list(PRIORITIES[0])[1:]),
    ]
    assert [ours for ours, _ in pairs] == pytest.approx([true for _, true in pairs], rel=0.05)
    assert (urgent.name, found.optimise, found.shifts) == ("Urgent", True, ())


@pytest.mark.parametrize(
    ("names_in", "method", "within"),
    [("both", "homes", 0.05), ("the log", "homes", 0.05), ("neither", "simulator", 0.15)],
)
def test_the_fit_recovers_the_travel_of_a_simulated_log(names_in, method, within):
    """With no unit's home known, chance alone moves the fixed minutes and the spread by 5%."""
    stations = table("stations").drop(columns=["unit"] * (names_in != "both"))
    log = long_log()
    if names_in == "neither":
        log = made_up_log.export(16_000, 1, calls_per_hour=0.8).drop(columns="unit")
    test = runcard.backtest(drafted(log, stations), fit=True)
    true = {
        "travel.fixed_minutes": KEYS["travel_fixed_minutes"],
        "travel.factor": 35 / KEYS["speed_kmh"],
        "travel.cv": KEYS["travel_cv"],
        "simulation.priorities.Urgent.travel_factor": 1,
        "simulation.priorities.Routine.travel_factor": PRIORITIES[1]["travel_factor"],
    }
    assert test.fitted == pytest.approx(true, rel=within)
    assert (test.fit_method, test.verdict) == (method, "matches")


def test_the_fit_never_sees_the_later_half_and_is_judged_on_that_alone():
    log = long_log().head(2000).drop(columns=["left scene", "at hospital"])
    later, slow = log.index >= 1000, log.copy()
    slow.loc[later, "on scene"] += pd.Timedelta(minutes=4)
    one, other = (runcard.backtest(drafted(each, hospitals=None), fit=True) for each in (log, slow))
    assert other.fitted == pytest.approx(one.fitted, rel=0.01)
    minutes = (log["on scene"] - log["received"])[later].dt.total_seconds() / 60
    assert one.recorded["mean_response"] == pytest.approx(minutes.mean(), abs=1e-3)
    assert one.recorded["response_p90"] == pytest.approx(minutes.quantile(0.9), abs=1e-3)
    assert (one.passed, other.passed) == (True, False)


def test_a_delay_that_no_road_explains_is_put_down_to_the_fleet():
    log = long_log().head(1000).drop(columns="left scene")
    slow = log.assign(**{"on scene": log["on scene"] + pd.Timedelta(minutes=5)})
    notes = [runcard.backtest(drafted(one, hospitals=None), fit=True).notes for one in (log, slow)]
    assert ["too many units" in " ".join(one) for one in notes] == [False, True]


def test_units_that_are_idle_at_night_are_not_taken_to_be_off_duty():
    problem = drafted(long_log(), table("stations").drop(columns=["unit", "existing"]), grid_km=2)
    assert (problem.units, problem.simulation.shifts) == (5, ())


def test_a_named_units_hours_are_read_from_its_calls():
    shifts = [{"units": [2], "start": 8, "end": 20}, {"units": [5], "start": 14, "end": 2}]
    log = made_up_log.export(3000, calls_per_hour=1.6, shifts=shifts)
    found = drafted(log, grid_km=2).simulation.shifts
    assert [one.model_dump(exclude={"days"}) for one in found] == shifts


def test_units_on_duty_are_counted_from_runs_of_calls():
    """Six units work all day and six from 8 to 20, with a call every 100 minutes.

    The day's units have new names each day.
    """
    start, rows = pd.Timestamp("2024-03-04"), []
    for unit, minute in np.ndindex(12, 144):
        sent = 100 * minute + 8 * unit
        name = unit if unit < 6 else f"{unit}-{sent // 1440}"
        if unit < 6 or 480 <= sent % 1440 < 1170:
            rows.append([*(start + pd.Timedelta(minutes=sent + m) for m in (0, 40)), "A", name])
    log = pd.DataFrame(rows, columns=["received", "cleared", "zone", "unit"])
    problem = runcard.init(log, travel=pd.DataFrame({"zone": ["A"], "North": [3]})).problem
    part_time = {unit: one for one in problem.simulation.shifts for unit in one.units}
    assert (problem.units, len(part_time)) == (12, 6)
    assert all(abs(one.start - 8) <= 1 and abs(one.end - 20) <= 1 for one in part_time.values())


def test_a_call_is_told_by_the_unit_that_arrived_first(init, tmp_path):
    header = ["Incident", "Received", "Dispatched", "Arrived", "Cleared", "Zone", "Unit"]
    rows = [
        ["1", "2024-03-04 09:00", "09:01", "", "09:04", "01", "M1"],
        ["1", "2024-03-04 09:00", "09:03", "09:08", "09:30", "01", "M2"],
        ["2", "2024-03-04 11:00", "11:02", "10:50", "11:20", "02", "M1"],
    ]
    assert "out of order" in init([header, *rows]).out
    clean = pd.read_csv(tmp_path / "out" / "clean_calls.csv").fillna(-1).iloc[:, 2:]
    assert clean.to_numpy().tolist() == [
        [3, 8, 22 + 3, "M2", 3, 27 + 3, 2],
        [2, -1, 18 - 5, "M1", 2, 18, 1],
    ]


def test_the_commands_fit_the_town_and_every_report_says_how_the_model_stands(command, tmp_path):
    def report_on(folder, *flags):
        page = tmp_path / "page.html"
        command("report", folder / "problem.toml", "--sites", "existing", "--out", page, *flags)
        return page.read_text(encoding="utf-8")

    lists = [f"--{name}={TOWN / name}.csv" for name in ("stations", "hospitals")]
    command("init", TOWN / "calls.csv", *lists, "--out", tmp_path, "--speed-kmh", 25)
    assert "has not been back-tested" in report_on(tmp_path)
    assert (
        "far off" in command("backtest", tmp_path / "problem.toml", status=1).out.splitlines()[-1]
    )
    assert "Do not plan with it" in report_on(tmp_path)
    fitted = tmp_path / "fitted"
    found = command("backtest", tmp_path / "problem.toml", "--fit", "--out", fitted, "--json").json
    assert found == json.loads((fitted / "backtest.json").read_text())
    text = (fitted / "problem.toml").read_text(encoding="utf-8")
    assert tomllib.loads(text)["travel"]["factor"] == found["fitted"]["travel.factor"]
    assert "# Found by runcard init" in text
    assert f"{abs(found['errors']['mean_response']):.1%}" in report_on(fitted)
    assert "has changed since" in report_on(fitted, "--set", "travel.factor=1")
    assert "Where the model is wrong" in (fitted / "report.html").read_text(encoding="utf-8")
    command("backtest", tmp_path / "problem.toml", "--fit", "--out", tmp_path)
    assert (
        "factor" not in (tmp_path / "problem.before-fit-1.toml").read_text().split("[travel]")[-1]
    )


def test_a_problem_with_no_recorded_responses_cannot_be_back_tested(command):
    assert "response_minutes" in command("backtest", cases.TOY, status=2).err


@pytest.mark.parametrize(
    ("stations", "where"),
    [
        ("engines.csv", ["Unit Type=ENGINE", "Call Type=Medical Incident"]),
        ("stations.csv", ["Unit Type=MEDIC,PRIVATE"]),
    ],
)
def test_san_franciscos_later_week_is_reproduced(stations, where):
    folder = cases.public_path("sf-calls")
    problem = runcard.init(folder / "calls.csv", stations=folder / stations, where=where).problem
    test = runcard.backtest(problem, fit=True)
    pairs = [(test.recorded, test.simulated)]
    if stations == "engines.csv":
        assert test.unit_correlation >= 0.9
    else:
        pairs = [tuple(one["by_priority"][name] for one in pairs[0]) for name in ("3", "2")]
    for recorded, simulated in pairs:
        assert simulated["mean_response"] == pytest.approx(recorded["mean_response"], rel=0.05)
        assert simulated["response_p90"] == pytest.approx(recorded["response_p90"], rel=0.10)


def recorded_by_hour(times, responses, **keys):
    log = pd.DataFrame({"time": times, "zone": "1", "response_minutes": responses})
    simulation = {"call_log": log, **keys}
    problem = runcard.Problem([1], [[10]], units=1, utilisation=0.1, simulation=simulation)
    by_hour = runcard.backtest(problem, ["1"]).recorded["by_hour"]
    return {hour: one["mean_response"] for hour, one in by_hour.items()}


def test_a_back_tests_hours_are_the_local_clocks_after_it_is_put_forward():
    times = ["2024-03-09 08:30", "2024-03-11 08:30"]
    assert recorded_by_hour(times, [4, 8], timezone="America/Chicago") == {"8": 6}


def test_each_call_of_a_log_that_is_out_of_order_keeps_its_own_response():
    times = ["2024-03-04 15:00", "2024-03-04 09:00"]
    assert recorded_by_hour(times, [4, 8]) == {"15": 4, "9": 8}
