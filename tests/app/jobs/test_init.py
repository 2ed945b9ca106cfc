import json
from datetime import datetime, timedelta

import numpy as np
import pytest

import runcard

import cases
import forms
from logs import TRAVEL, at, half_hourly


@pytest.mark.parametrize("form", forms.FORMS)
def test_a_log_in_any_form_gives_the_demand_rate_and_service_time(init, form):
    problem = init(forms.FORMS[form](half_hourly(12)), "--units", 2).problem
    assert dict(zip(problem.zones, problem.call_share * 3, strict=True)) == pytest.approx(
        {"01": 2, "02": 1, "03": 0}
    )
    assert (problem.calls_per_hour, problem.service_minutes) == (2, (40, 40))
    assert problem.travel_minutes.tolist() == [row[1:] for row in TRAVEL[1:]]


def test_each_row_left_out_is_listed_with_its_reason(init, tmp_path):
    rows = half_hourly(12)
    rows[3][3], rows[4][3], rows[5][2], rows[6][2] = "", "99", "", at(0)
    rows += [["soon", "", "", "01"], ["1999-03-04 10:00", "", "", "01"]]
    done = init(rows)
    assert done.problem.calls_per_hour == 2
    assert "1 hole" in done.out
    listed = (tmp_path / "out" / "left_out.csv").read_text().splitlines()[1:]
    assert [line.split(",")[0] for line in listed] == ["4", "5", "6", "7", "14", "15"]
    for line, words in zip(
        listed, ["is empty", "99", "clear time", "no later", "cannot be read"], strict=False
    ):
        assert words in line


def test_further_rows_of_one_incident_are_not_further_calls(init):
    header, *rows = half_hourly()
    twice = [[*row, f"E{n}"] for n, row in enumerate(rows) for _ in range(2)]
    assert init([[*header, "Incident Number"], *twice]).problem.calls_per_hour == 2


def test_clock_times_take_their_date_from_the_date_column_and_pass_midnight(init):
    rows = [
        [at(m, "%Y-%m-%d"), at(m, "%H:%M"), at(m + 45, "%H:%M"), "01"] for m in (1380, 1420, 1460)
    ]
    problem = init([["Date", "Time", "Clear", "Zone"], *rows]).problem
    assert (problem.calls_per_hour, problem.service_minutes[0]) == (1.5, 45)


def test_dates_that_read_two_ways_are_asked_about(init):
    rows = [["time", "zone"], *([f"{day:02}/03/2024 10:00", "01"] for day in (4, 5, 6))]
    assert "--dates day-first" in init(rows, status=2).err
    assert init(rows, "--dates", "day-first").problem.calls_per_hour == pytest.approx(
        1 / 24, rel=1e-5
    )


def test_the_hourly_profile_allows_for_a_part_day(init):
    """Twice the rate from noon, over six and a half days."""
    minutes = [m for m in range(0, 156 * 60 + 1, 6) if m // 60 % 24 >= 12 or m % 12 == 0]
    profile = init(
        [["time", "zone"], *([at(m), "01"] for m in minutes)]
    ).problem.simulation.hourly_profile
    assert profile[:24] == pytest.approx([2 / 3] * 12 + [4 / 3] * 12, abs=0.025)


def test_coordinates_alone_give_a_grid_and_straight_line_times(init):
    calls = [["time", "x", "y"], *([at(n), x, 0] for n, x in enumerate([0, 200, 400, 6000]))]
    tables = {"stations": [["name", "x", "y", "existing"], ["A", 200, 8000, 1]]}
    assert "--xy-unit" in init(calls, status=2, **tables).err
    problem = init(calls, "--xy-unit", "m", "--grid-km", 1, "--speed-kmh", 30, **tables).problem
    assert problem.call_share.tolist() == [0.75, 0.25]
    assert problem.travel_minutes[:, 0] == pytest.approx([16, 2 * np.hypot(5.8, 8)])


def test_zones_that_lost_their_zeros_are_not_quietly_left_out(init):
    rows = half_hourly()
    rows[2][3] = "1"
    assert "leading or trailing zeros" in init(rows, status=2).err


def test_an_unknown_heading_can_be_named(init):
    start = 1709510400  # It could be an id, as well as a count of seconds.
    rows = [["Klok", "Wijk"], *([start + 1800 * n, "01"] for n in range(9))]
    assert "--set calls.KEY=VALUE" in init(rows, status=2).err
    assert (
        init(rows, "--set", "calls.time=Klok", "--set", "calls.zone=Wijk").problem.calls_per_hour
        == 2
    )


def test_nothing_is_overwritten_unasked(init, tmp_path):
    init(half_hourly())
    (tmp_path / "out" / "sites.csv").write_text("mine")
    before = (tmp_path / "out" / "problem.toml").read_text()
    assert "--force" in init(half_hourly(), "--units", 1, status=2).err
    assert (tmp_path / "out" / "problem.toml").read_text() == before
    assert init(half_hourly(), "--units", 1, "--force").problem.units == 1


def test_austins_log_gives_its_published_problem(command, tmp_path):
    folder, known = cases.public_path("austin"), cases.public("austin")
    command("init", folder / "calls.csv", "--travel", folder / "travel.csv", "--out", tmp_path)
    problem = runcard.read_problem(tmp_path / "problem.toml")
    times = [line.split(",")[0] for line in (folder / "calls.csv").read_text().splitlines()[1:]]
    hours = (datetime.fromisoformat(max(times)) - datetime.fromisoformat(min(times))) / timedelta(
        hours=1
    )
    assert problem.calls_per_hour == pytest.approx((len(times) - 1) / hours, rel=1e-5)
    assert problem.call_share == pytest.approx(known.call_share)
    assert (problem.travel_minutes == known.travel_minutes).all()


@pytest.mark.parametrize("step", [1, -1])
def test_an_incident_takes_the_time_of_all_its_units_in_any_order(init, step):
    rows = [
        [at(60 * n + 5), at(60 * n + 5 + out), "01", f"E{n}"]
        for n in range(5)
        for out in (5, 50)[::step]
    ]
    assert init([["time", "clear", "zone", "incident"], *rows]).problem.service_minutes[0] == 55


def test_placeholders_are_not_taken_for_data(init):
    rows = [
        [at(60 * n + 5), at(60 * n + 45, "%H:%M") if n % 3 else "00:00", "01", ["N/A", "0"][n % 2]]
        for n in range(60)
    ]
    problem = init([["time", "clear", "zone", "incident"], *rows]).problem
    assert (problem.calls_per_hour, problem.service_minutes[0]) == (1, 40)


def test_a_log_that_cannot_be_what_it_seems_is_questioned(init):
    days = [["time", "zone"], *([at(1440 * (n // 3)), "01"] for n in range(30))]
    assert "no times of day" in " ".join(init(days).out.split())
    rounded = [["time", "zone", "incident"], *([at(n), "01", "2.025E+11"] for n in range(300))]
    assert "rounded the numbers" in init(rounded, status=2).err
    assert "repeated exactly 3 times" in init(half_hourly() + half_hourly()[1:4], "--force").out


def test_zones_keep_their_polygons(init):
    ring = [[2, 48], [3, 48], [3, 49], [2, 49], [2, 48]]
    shape = {"type": "Polygon", "coordinates": [ring]}
    features = [{"properties": {"zone": row[0]}, "geometry": shape} for row in TRAVEL[1:]]
    problem = init(
        half_hourly(), travel=TRAVEL, zones=json.dumps({"features": features}).encode()
    ).problem
    assert problem.call_share * 3 == pytest.approx([2, 1, 0])
    assert problem.inputs.zones.outlines[2][0].tolist() == ring
