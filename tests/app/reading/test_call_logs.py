"""Dispatch exports as services have them. Each holds two calls an hour, of 40 minutes."""

import re
import shlex

import pandas as pd
import pytest

import runcard
from runcard.reading.tables.durations import as_minutes

import cases
import forms
from logs import TRAVEL, at, half_hourly

STATIONS = [["name", "lon", "lat"], ["A", -87.625, 41.875], ["B", -87.7, 41.9]]


def load(done):
    return done.problem.calls_per_hour, done.problem.service_minutes[0]


def pasted(done):
    """The flag that a warning offers."""
    return shlex.split(re.search(r"add (--where .*?) and check", " ".join(done.out.split()))[1])


def with_others(heading, ours, theirs):
    header, *rows = half_hourly(12)
    others = [[at(30 * n + 7), at(30 * n + 8), at(30 * n + 18), "03"] for n in range(8)]
    return [[*header, heading], *([*r, ours] for r in rows), *([*r, theirs] for r in others)]


def placed(headings, cells):
    """Calls at two points, a quarter of them at the second."""
    points = [(-87.625, 41.875)] * 3 + [(-87.7, 41.9)]
    rows = [[*row[:3], *cells(*points[n % 4])] for n, row in enumerate(half_hourly(12)[1:])]
    return [headings, *rows]


@pytest.mark.parametrize(
    ("heading", "ours", "theirs"),
    [
        ("Call Type", "Medical Emergency", "Structure Fire"),
        ("title", "EMS: FALL VICTIM", "Traffic: DISABLED VEHICLE"),
        ("Apparatus_Type", "Ambulance", "Ladder"),
    ],
)
def test_other_services_are_noticed_and_the_offered_flag_leaves_them_out(
    init, heading, ours, theirs
):
    rows = with_others(heading, ours, theirs)
    mixed = init(rows)
    assert re.search(r"Warning: .* 12 and .* 8", " ".join(mixed.out.split()))
    chosen = init(rows, *pasted(mixed), "--force", "--units", "3")
    assert (load(chosen), "Warning" in chosen.out) == ((2, 40), False)


@pytest.mark.parametrize("where", ["kind=ems", "Kind!=Fire", "KIND=e*", "Kind=EMS,Other"])
def test_where_ignores_case_and_takes_wildcards_and_exclusions(init, where):
    assert load(init(with_others("Kind", "EMS", "Fire"), "--where", where)) == (2, 40)


def test_every_where_must_hold_and_a_slip_in_one_is_named(init):
    rows = with_others("Kind", "EMS", "Fire")
    assert '"Kind"' in init(rows, "--where", "Knid=EMS", status=2).err
    assert '"EMS"' in init(rows, "--where", "Kind=EMZ", status=2).err
    done = init(rows, "--where", "Kind=EMS", "--where", "Zone!=02")
    assert done.problem.call_share.tolist() == [1, 0, 0]


def test_offices_among_the_stations_are_noticed(init):
    kinds = ["FACILITY_TYPE", "EMS Station", "Administrative Office"]
    stations = [[*row, kind] for row, kind in zip(STATIONS, kinds, strict=True)]
    calls = placed(["time", "sent", "clear", "lon", "lat"], lambda *point: point)
    mixed = init(calls, stations=stations)
    assert init(calls, *pasted(mixed), "--force", stations=stations).problem.sites == ("A",)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("Received DtTm,Dispatch DtTm,Available DtTm,Location", lambda x, y: [f"({y}, {x})"]),
        ("CallCreatedAt,UnitAssignedAt,UnitClearedAt,geom", lambda x, y: [f"POINT ({x} {y})"]),
        ("time,dispatch,clear,X,Y", lambda x, y: [x, y]),
        (
            "INCIDENT_DT,UNIT_NOTIFIED,UNIT_CLOSED,Destination,Incident_Latitude,Incident_Longitude",
            lambda x, y: ["General Hospital", y, x],
        ),
    ],
)
def test_columns_are_told_by_their_words_and_values(init, headings, cells):
    done = init(placed(headings.split(","), cells), stations=STATIONS)
    assert load(done) == (2, 40)
    assert sorted(done.problem.call_share) == [0.25, 0.75]
    assert done.problem.travel_minutes.min(axis=1) == pytest.approx([0, 0], abs=1e-6)
    assert f'time from "{headings.split(",")[0]}"' in " ".join(done.out.split())


def test_a_likely_column_that_went_unused_and_an_idle_flag_are_named(init):
    rows = [[*row, row[0] if n else "Entry Time"] for n, row in enumerate(half_hourly())]
    said = " ".join(init(rows, "--grid-km", 1, "--set", "stations.id=x").out.split())
    assert 'Not used: "Entry Time"' in said
    assert re.search("--grid-km.*stations.id.* had no effect", said)


def test_a_heading_that_looks_like_a_number_is_a_name(init):
    rows = [["x1", "2024"], *([row[0], row[3]] for row in half_hourly()[1:])]
    assert load(init(rows, "--set", "calls.time=x1", "--set", "calls.zone=2024"))[0] == 2


def test_dates_alone_give_a_rate_and_no_profile(init):
    rows = [["date", "zone"], *([at(2 * n, "%Y-%m-%d"), "01"] for n in range(7200))]
    problem = init(rows).problem
    assert (problem.calls_per_hour, problem.simulation.hourly_profile) == (30, None)


def test_calls_that_kept_no_unit_count_in_neither_the_rate_nor_the_service_time(init):
    rows = half_hourly(12) + [[at(30 * n + 9)] * 3 + ["01"] for n in range(6)]
    assert load(init(rows)) == (2, 40)


def test_a_log_with_no_rows_is_an_error(init):
    assert "the log has no calls" in init(half_hourly(0), status=2).err


def test_a_column_in_utc_needs_the_time_zone_of_the_others(init):
    rows = half_hourly(12)
    for row in rows[1:]:
        row[2] = f"{pd.Timestamp(row[2]) + pd.Timedelta(hours=6):%Y-%m-%dT%H:%M}Z"
    assert "--timezone" in init(rows, status=2).err
    assert "America/Chicago" in init(rows, "--timezone", "america/chicgo", status=2).err
    assert load(init(rows, "--timezone", "America/Chicago")) == (2, 40)


@pytest.mark.parametrize("start", ["2024-03-10 05:10", "2024-11-03 04:10"])
def test_a_call_across_a_change_of_the_clocks_keeps_its_length(init, start):
    moments = pd.date_range(start, periods=4, freq="150min", tz="UTC") + pd.Timedelta("10min")

    def shown(minutes):
        return (moments + pd.Timedelta(minutes=minutes)).tz_convert("America/Chicago")

    pairs = zip(shown(0), shown(40), strict=True)
    rows = [["time", "clear", "zone"], *([f"{a:%F %R}", f"{b:%F %R}", "01"] for a, b in pairs)]
    assert load(init(rows, "--timezone", "America/Chicago")) == (0.4, 40)


def test_times_in_utc_are_warned_of_and_a_time_zone_puts_the_profile_right(init):
    """Twice the rate from 18:00 to 06:00 UTC, which is noon to midnight in Chicago in winter."""
    minutes = [m for m in range(0, 120 * 60 + 1, 6) if (m // 60 - 6) % 24 >= 12 or m % 12 == 0]
    rows = [["time", "zone"], *([at(m, "%Y-%m-%dT%H:%M:%SZ"), "01"] for m in minutes)]
    assert "times are in UTC" in init(rows).out
    profile = init(rows, "--timezone", "America/Chicago", "--force").problem.simulation
    assert profile.hourly_profile[:24] == pytest.approx([2 / 3] * 12 + [4 / 3] * 12, abs=0.03)


def test_a_duration_that_reads_two_ways_is_asked_about(init):
    def log(cell):
        return [["time", "zone", "duration"], *([at(30 * n), "01", cell] for n in range(5))]

    assert "durations" in init(log("1:30"), status=2).err
    assert load(init(log("1:30"), "--set", "calls.durations=h:mm")) == (2, 90)
    assert load(init(log("0:40:30"), "--force")) == (2, 40.5)


def test_several_files_make_one_log_and_python_takes_data_frames(command, tmp_path):
    header, *rows = half_hourly(12)
    parts = {"may": [header, *rows[:5]], "june": [r[::-1] for r in [header, *rows[5:]]]}
    for name, part in (parts | {"travel": TRAVEL}).items():
        (tmp_path / name).write_text(forms.text(part))
    months = [tmp_path / name for name in parts]
    said = command("init", *months, "--travel", tmp_path / "travel", "--out", tmp_path, "--json")
    assert (said.json["calls_per_hour"], said.json["service_minutes"]) == (2, 40)
    draft = runcard.init(pd.DataFrame(rows, columns=header), travel=tmp_path / "travel")
    assert (draft.problem.calls_per_hour, draft.problem.service_minutes[0]) == (2, 40)


def test_san_franciscos_export_gives_the_load_that_its_rows_add_up_to():
    folder = cases.public_path("sf-calls")
    files = {"calls": folder / "calls.csv", "stations": folder / "stations.csv"}
    assert any("Unit Type=" in note for note in runcard.init(**files).notes)
    problem = runcard.init(**files, where="Unit Type=MEDIC,PRIVATE").problem
    assert problem.calls_per_hour == pytest.approx(12.06, abs=0.005)
    assert problem.utilisation * problem.units == pytest.approx(12.33, rel=0.02)


@pytest.mark.parametrize("scale", [1, 1000])
def test_times_counted_from_1970_are_read_as_utc(init, scale):
    start = 1709510400  # 2024-03-04 00:00 UTC.
    rows = [[scale * (start + 1800 * n + gap) for gap in (0, 2400)] + ["01"] for n in range(9)]
    done = init([["Call_Date_Time", "Clear_Date_Time", "Zone"], *rows])
    assert (load(done), "UTC" in done.out) == ((2, 40), True)


def test_a_station_with_degrees_needs_no_x_and_y_and_postcodes_name_zones(init):
    stations = [[*STATIONS[0], "X_COORD", "Y_COORD"], [*STATIONS[1], 5, 6], [*STATIONS[2], "", ""]]
    zones = [["zip", "lon", "lat"], ["01", -87.6, 41.8], ["02", -87.7, 41.9]]
    problem = init(half_hourly(), stations=stations, zones=zones).problem
    assert (problem.sites, problem.zones) == (("A", "B"), ("01", "02"))


def test_times_of_day_follow_a_spreadsheets_date_numbers_and_unreadable_ones_are_listed():
    rows = [(46000.5 + day, "12:06:00", 46000.53125 + day, "A") for day in range(40)]
    log = pd.DataFrame(rows, columns=["received", "on scene", "cleared", "zone"])
    log.loc[3, "on scene"] = "see notes"
    draft = runcard.init(log, travel=pd.DataFrame({"zone": ["A"], "North": [2]}), units=1)
    assert any("response is 6.00 minutes" in line and "39 of 40" in line for line in draft.found)
    unread = {"of": "the on_scene time", "why": "it cannot be read as a time", "rows": 1}
    assert draft.to_dict()["left_out"] == [unread]


@pytest.mark.parametrize("form", ["h:mm", "m:ss"])
def test_a_duration_keeps_its_days_with_or_without_seconds(form):
    assert as_minutes("1 day, 2:30", form) == as_minutes("1 day, 2:30:00", form) == 1590
