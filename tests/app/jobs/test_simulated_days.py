"""Searches on simulated days. Each has a budget of work, so its seed fixes its plan."""

import signal
from collections import Counter

import pandas as pd
import pytest

import runcard
from runcard import InputError, NoPlanError, Problem
from runcard.results.notes import Interrupted

import cases
import reference

DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
BUSY_BY_DAY = [0.2] * 8 + [1.8] * 12 + [0.2] * 4
QUICK = {"work_limit": 2}


def village(simulation=None, **columns):
    """Nine in ten calls come between 08:00 and 20:00."""
    places = pd.DataFrame(
        {"id": list("ABCD"), "x": [0, 4, 8, 12], "y": [0, 2, 0, 2], "demand": [5, 1, 1, 4]}
    )
    return Problem(
        places,
        "manhattan",
        places.assign(**{"capacity": 2} | columns),
        units=3,
        calls_per_hour=1.5,
        service_minutes=50,
        threshold_minutes=5,
        when_busy="queue",
        simulation={"hourly_profile": BUSY_BY_DAY} | (simulation or {}),
    )


def on_duty(plan):
    """For each hour of the week, the units at each site."""
    week = [Counter() for _ in range(168)]
    for unit, site in plan.units.items():
        for shift in plan.shifts[unit]:
            for day in shift.get("days", DAYS):
                for hour in range(length(shift)):
                    week[(24 * DAYS.index(day) + int(shift["start"]) + hour) % 168][site] += 1
    return week


def length(shift):
    return int(shift["end"] - shift["start"]) % 24 or 24


def shifts_of(plan):
    return [shift for own in plan.shifts.values() for shift in own]


@pytest.mark.parametrize(
    ("problem", "optimum"),
    [
        (cases.toy(utilisation=0.1), 2.123642),
        (cases.toy(utilisation=0.5), 4.339502),
        (cases.toy(utilisation=0.9), 5.354950),
    ],
)
def test_on_toys_the_search_is_within_half_a_percent_of_the_proved_optimum(problem, optimum):
    result = runcard.solve(problem, model="simulated", **QUICK)
    assert (result.status, result.model, result.bound) == ("feasible", "simulated", None)
    assert reference.measures(problem, result.plan)["mean_response"] < 1.005 * optimum


def test_the_search_keeps_required_sites_and_the_limit_on_moves():
    problem = village(existing=[0, 2, 1, 0], required=[0, 0, 1, 0])
    result = runcard.solve(problem, model="simulated", max_moves=1, **QUICK)
    sites = Counter(result.plan.units.values())
    assert (sites - Counter("BBC")).total() == 1
    assert sites["C"] == 1
    gain = result.to_dict()["gains"]["today"]["differences"]["mean_response"]
    assert gain["low"] < gain["change"] < gain["high"] < 0


def test_a_gain_within_chance_keeps_the_simpler_plan():
    problem = cases.scattered(6, 5, units=2, utilisation=0.3)
    best = runcard.solve(problem, method="enumerate", closest_first=True).plan
    problem = cases.with_sites(
        problem, existing=[at in best.units.values() for at in problem.sites]
    )
    result = runcard.solve(problem, model="simulated", closest_first=True, **QUICK)
    assert result.plan == best
    assert any("chance" in note for note in result.notes)


def test_a_limit_on_one_priority_is_met_or_refused():
    classes = [{"name": "high", "share": 0.3}, {"name": "low", "share": 0.7}]
    problem = village({"priorities": classes})
    result = runcard.solve(problem, min_coverage={"high": 0.3}, **QUICK)
    assert result.measures.by_priority["high"]["coverage"] >= 0.3
    with pytest.raises(NoPlanError, match="high") as refusal:
        runcard.solve(problem, min_coverage={"high": 0.99}, **QUICK)
    assert not refusal.value.proved
    with pytest.raises(InputError, match='no priority "hihg"'):
        runcard.solve(problem, objective="coverage:hihg")


def test_the_smallest_fleet_is_erlangs_where_only_lost_calls_count():
    # At 1.25 erlangs, three units lose 9.7% of calls, and four 2.9%.
    problem = village({"hourly_profile": None}).replace(when_busy="lost")
    result = runcard.solve(problem, model="simulated", min_units=True, max_lost=0.05, work_limit=4)
    assert (result.min_units.units, result.min_units.proved) == (4, False)


def test_a_steady_solve_shows_the_day_beside_its_own_figures():
    result = runcard.solve(village())
    assert result.as_simulated.measures.mean_response > 1.5 * result.measures.mean_response
    assert any("--model simulated" in note for note in result.notes)


@pytest.mark.parametrize(
    "job",
    [
        lambda **own: runcard.solve(village(), model="simulated", **own),
        lambda **own: runcard.schedule(village(), unit_hours=72, shift_hours=12, **own),
    ],
)
@pytest.mark.parametrize("by_signal", [True, False])
def test_ctrl_c_or_the_listener_stops_a_search_and_keeps_the_best_so_far(job, by_signal):
    stages = []

    def interrupt(progress):
        if progress.stage.startswith("Choosing s") and not stages:
            stages.append(progress.stage)
            if not by_signal:
                raise StopIteration
            signal.raise_signal(signal.SIGINT)

    result = job(progress=interrupt, time_limit=20)
    assert stages
    assert Interrupted() in result.typed_notes


@pytest.mark.parametrize(
    "asked",
    [
        {"unit_hours": 72, "shift_hours": 12},
        {"unit_hours": 75, "shift_hours": [12, 10, 8], "max_starts": 3},
        {"unit_hours": 504, "shift_hours": 12, "weekly": True},
    ],
)
def test_a_roster_is_workable_and_beats_a_flat_fleet_of_the_same_hours(asked):
    problem = village(capacity=[2, 1, 1, 2], existing=[1, 1, 0, 1], required=[1, 0, 0, 0])
    result = runcard.schedule(problem, **asked, work_limit=4)
    week, shifts = on_duty(result.plan), shifts_of(result.plan)
    budget = asked["unit_hours"] * (1 if asked.get("weekly") else 7)
    assert 0.9 * budget < sum(hour.total() for hour in week) <= budget
    assert all(hour["A"] and hour <= Counter("AABCDD") for hour in week)
    assert {length(shift) for shift in shifts} <= {12, 10, 8}
    assert all(shift["start"] % 1 == 0 for shift in shifts)
    assert len({shift["start"] for shift in shifts}) <= asked.get("max_starts", 24)
    assert week[14].total() > week[3].total()
    assert result.gains["today"].differences["mean_response"]["verdict"] == "better"


def test_the_fewest_hours_are_erlangs_where_only_lost_calls_count():
    problem = village({"hourly_profile": None}).replace(when_busy="lost")
    result = runcard.schedule(
        problem, min_unit_hours=True, shift_hours=24, max_lost=0.05, work_limit=4
    )
    assert result.to_dict()["roster"]["unit_hours"] == 4 * 24


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"shift_hours": 12}, "either --unit-hours or"),
        ({"shift_hours": 12, "min_unit_hours": True}, "needs a standard"),
        ({"shift_hours": 8, "unit_hours": 72, "max_starts": 2}, "cannot cover a day"),
        ({"shift_hours": 7.5, "unit_hours": 72}, "shift_hours"),
    ],
)
def test_a_roster_that_makes_no_sense_is_refused(asked, message):
    with pytest.raises(InputError, match=message):
        runcard.schedule(village(), **asked)


def test_a_plan_with_shifts_opens_in_every_command_or_says_why_not(command, tmp_path):
    town, out = cases.EXAMPLES / "town", tmp_path / "roster"
    runcard.init(town / "calls.csv", stations=town / "stations.csv", out=tmp_path)
    problem, few = tmp_path / "problem.toml", ("--calls", 500, "--replications", 4)
    hours = ("--unit-hours", 120, "--shift-hours", 12, "--work-limit", 4)
    made = command("schedule", problem, *hours, "--out", out, "--json").json
    assert "Roster" in pd.ExcelFile(out / "run_cards.xlsx").sheet_names
    for name in ("plan.json", "run_cards.csv", "run_cards.xlsx"):
        found = command("simulate", problem, "--plan", out / name, *few, "--json").json
        assert found["plan"] == made["plan"]
    plan = ("--plan", out / "plan.json")
    scenario = ("--scenario", "close=Central", "--json")
    closed = command("compare", problem, *plan, *scenario, *few).json["cases"][1]["plan"]
    assert "Central" not in closed["units"].values()
    assert closed["shifts"] == made["plan"]["shifts"]
    tested = runcard.backtest(runcard.read_problem(problem), runcard.read_plan(plan[1]))
    assert tested.plan.shifts.keys() == made["plan"]["shifts"].keys()
    command("report", problem, *plan, "--out", tmp_path / "page.html")
    assert 'id="roster"' in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "Warning: the steady model has no hours" in command("evaluate", problem, *plan).out
    assert command("validate", problem, *plan, *few, "--json").json["verdict"] == "model-error"


@pytest.mark.parametrize("model", ["steady", "simulated"])
def test_units_of_different_hours_cannot_trade_sites_for_free(model):
    # The busiest site has the unit that works only at night.
    shifts = [{"units": [1], "start": 0, "end": 6}]
    problem = village({"shifts": shifts}, existing=[1, 1, 1, 0]).replace(calls_per_hour=0.6)
    plan = runcard.solve(problem, model=model, max_moves=1, time_limit=2).plan
    assert plan.units["U1"] == "A" or sorted(plan.units.values())[:2] == ["B", "C"]
    assert (Counter([plan.units["U2"], plan.units["U3"]]) & Counter("BC")).total() >= 1
    swapped = repr(runcard.simulate(problem, list("BAC"), calls=100))
    assert "Move one unit (00:00 to 06:00) from A to B." in swapped
    assert "Move one unit (all day) from B to A." in swapped


def test_a_site_has_no_more_units_than_its_capacity_at_any_hour():
    """Every call is at A, which has room for one. Both units are on duty from 08:00 to 20:00."""
    day = {"shifts": [{"units": [2], "start": 8, "end": 20}]}
    sites = pd.DataFrame({"site": ["A", "B"], "capacity": 1})
    problem = Problem([1], [[1, 9]], sites, units=2, utilisation=0.3, simulation=day)
    plan = runcard.solve(problem, model="simulated", work_limit=1).plan
    assert plan.units == {"U1": "A", "U2": "B"}


def test_each_other_budgets_change_is_its_mean_response_less_the_chosen_rosters():
    result = runcard.schedule(village(), unit_hours=84, shift_hours=6, **QUICK)
    rows = result.to_dict()["roster"]["budgets"]
    changes = [row["mean_response"] - result.measures.mean_response for row in rows]
    assert any(changes)
    assert [row["change"]["change"] for row in rows] == pytest.approx(changes)
