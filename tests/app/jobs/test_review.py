"""A review against a plain count of its log, and against causes that were put there."""

import csv
from collections import Counter, defaultdict
from datetime import date, datetime, timedelta

import numpy as np
import pytest
from scipy.stats import binomtest, norm

import runcard
from runcard import InputError
from runcard.models.data.areas import Areas
from runcard.results.review import MappedCalls, least_share
from runcard.results.zone_figures import with_neighbours, zone_figures

import cases
import forms

START = datetime(2026, 3, 2)  # A Monday.
TRAVEL = {"W": (2, 9), "X": (4, 7), "E": (9, 2), "Far": (14, 16)}  # From West, and from East.
HEADER = ["Received", "Dispatched", "En route", "On scene", "Clear", "Unit", "Zone", "Suburb"]
HEADER += ["Priority"]


def call(minute, zone, unit=None, handling=1.0, turnout=1.0, drive=None, busy=30, area=None):
    unit = unit or ("M2" if zone == "E" else "M1")
    drive = TRAVEL[zone][unit == "M2"] if drive is None else drive
    steps = np.cumsum([minute, handling, turnout, drive, busy])
    stamps = [f"{START + timedelta(minutes=step):%Y-%m-%d %H:%M:%S}" for step in steps]
    return [*stamps, unit, f"{zone}1", area or {"W": "Weston", "X": "Exton"}.get(zone, "Easton")]


def usual(days=14):
    """Calls that are all in time, every two hours, and never at once."""
    return [call(120 * n, "WXE"[n % 3]) for n in range(12 * days)]


def problem_of(folder, rows, named=True, **options):
    tables = {
        "calls": [HEADER[: len(rows[0])], *sorted(rows)],
        "stations": [["station", "existing", "unit"], ["West", 1, "M1"], ["East", 1, "M2"]],
        "travel": [["zone", "West", "East"], *([f"{zone}1", *own] for zone, own in TRAVEL.items())],
    }
    tables["stations"] = [row[: 2 + named] for row in tables["stations"]]
    for role, table in tables.items():
        (folder / f"{role}.csv").write_text(forms.text(table))
    calls, stations, travel = (folder / f"{role}.csv" for role in tables)
    runcard.init(calls, stations=stations, travel=travel, out=folder / "out", **options)
    return runcard.read_problem(folder / "out" / "problem.toml")


# Each has one late call. The times are minutes after an odd hour, when no usual call is in hand.
PLANTED = {
    "handling": lambda at: [call(at, "W", handling=8)],
    "turnout": lambda at: [call(at, "W", turnout=8)],
    "slow_drive": lambda at: [call(at, "W", drive=10)],
    "too_far": lambda at: [call(at, "Far", handling=2)],
    "nearest_busy": lambda at: [call(at, "W"), call(at + 5, "W", "M2")],
    "no_unit_free": lambda at: [
        call(at, "W", busy=16),
        call(at + 1, "E"),
        call(at + 5, "W", handling=15, busy=10),
    ],
}


@pytest.mark.parametrize("named", [True, False])
def test_each_planted_cause_is_found_as_often_as_it_was_planted(tmp_path, named):
    counts = dict(zip(PLANTED, range(1, 7), strict=True))
    rows = usual()
    for n, cause in enumerate(Counter(counts).elements()):
        rows += PLANTED[cause](60 + 720 * n)
    found = runcard.review(problem_of(tmp_path, rows, named))
    assert found.late_by_cause == counts
    by_area = {area["area"]: area["late_by_cause"] for area in found.areas}
    assert +Counter(by_area["Easton"]) == {"too_far": 4}
    assert [area["area"] for area in found.areas] == ["Weston", "Easton", "Exton"]


def causes(problem):
    return +Counter(runcard.review(problem).late_by_cause)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ([call(60, "W", drive=7)], None),  # It is on the standard itself.
        ([call(60, "Far", turnout=7.5)], "too_far"),  # A usual call there is 7 minutes late.
        ([call(60, "Far", turnout=8.5)], "turnout"),
        ([call(60, "W", "M2")], "nearest_busy"),  # The log does not show where M1 was.
        ([call(60, "W"), call(90, "W", drive=10, busy=10)], "slow_drive"),  # M1 came after all.
        ([call(60, "W", busy=14), call(61, "E"), call(65, "W", handling=15)], "no_unit_free"),
    ],
)
def test_the_cause_of_a_call_that_could_be_read_two_ways(tmp_path, rows, cause):
    assert list(causes(problem_of(tmp_path, usual() + rows))) == ([cause] if cause else [])


def test_a_step_is_slow_only_beside_what_is_usual_for_its_priority(tmp_path):
    rows = [[*row, "1"] for row in usual()]
    rows += [[*call(60 + 120 * n, "W", handling=5), "2"] for n in range(40)]
    rows.append([*call(6060, "W", handling=5.5, turnout=3), "2"])
    assert causes(problem_of(tmp_path, rows)) == {"turnout": 1}


def test_a_station_is_no_help_in_the_hours_when_it_has_no_unit(tmp_path):
    rows = [call(120 * n, "WXE"[n % 3], "M2" if n % 12 < 4 else None) for n in range(168)]
    shifts = {"simulation.shifts": [{"units": ["M1"], "start": 8, "end": 24}]}
    problem_of(tmp_path, rows)
    problem = runcard.read_problem(tmp_path / "out" / "problem.toml", shifts)
    assert causes(problem) == {"too_far": 2 * 14}  # W calls at 00:00 and at 06:00.


def test_a_late_call_with_no_zone_keeps_its_area_and_has_a_cause(tmp_path):
    lost = [call(60, "W", turnout=8), call(780, "Far"), call(1500, "W")]
    problem = problem_of(tmp_path, usual() + [[*row[:-2], "", "Moor"] for row in lost])
    found = runcard.review(problem)
    assert (found.areas[0]["area"], found.areas[0]["calls"]) == ("Moor", 3)
    assert +Counter(found.late_by_cause) == {"turnout": 1, "slow_drive": 1}
    assert len(found.calls.zone) == runcard.backtest(problem).recorded["calls"] == len(usual())


def test_a_unit_sent_as_it_clears_shows_no_shortage_if_most_of_the_fleet_is_free(tmp_path):
    rows = [*usual(), call(60, "W", busy=16), call(65, "W", handling=15, busy=10)]
    problem = problem_of(tmp_path, rows)
    assert causes(problem) == {"no_unit_free": 1}
    sites = tmp_path / "out" / "sites.csv"
    sites.write_text("site,existing,capacity\nWest,2,2\nEast,3,3\n")
    larger = runcard.read_problem(sites.with_name("problem.toml"), {"units": 5})
    assert causes(larger) == {"handling": 1}


@pytest.mark.parametrize(("place", "cause"), [("A", "slow_drive"), ("E", "nearest_busy")])
def test_a_post_that_the_free_units_do_not_reach_is_no_slow_drive(tmp_path, place, cause):
    """The list is C, A, E. While one unit is on a call at C, the other two leave E empty."""
    rows = [(120 * n, "ABCDE"[n % 5], 5 * (n % 5 % 2) + 1, 30) for n in range(60)]
    rows += [(7260, "C", 1, 50), (7290, place, 12, 30)]
    header = ("minute", "zone", "response_minutes", "busy_minutes")
    (tmp_path / "log.csv").write_text(forms.text([header, *rows]))
    problem = runcard.read_problem(cases.moving_up(tmp_path, more='call_log = "log.csv"'))
    assert causes(problem) == {cause: 1}


def test_where_there_is_a_log_an_areas_minutes_are_said_to_be_the_models(tmp_path):
    today = problem_of(tmp_path, usual()), ["West", "East"]
    for scenario, names_an_area in (("move=East>West", True), ("demand=+0.1%", False)):
        both = {"today": today, "then": runcard.what_if(*today, scenario=scenario)}
        told = " ".join(str(runcard.compare(both, calls=500, engine="compiled")).split())
        assert ("minutes are the model's" in told) == names_an_area


def plain_count(minutes):
    late = sum(one > 9 for one in minutes)
    return len(minutes), sum(minutes) / len(minutes), 1 - late / len(minutes)


def figures(own):
    return pytest.approx((own["calls"], own["mean_response"], own["coverage"]), abs=1e-3)


def test_the_figures_are_a_plain_count_of_the_log(command, tmp_path):
    town = cases.EXAMPLES / "town"
    runcard.init(town / "calls.csv", stations=town / "stations.csv", out=tmp_path)
    groups, unplaced = defaultdict(list), 0
    with (town / "calls.csv").open() as file:
        for row in csv.DictReader(file.readlines()[2:]):
            if not row["on scene"]:
                continue
            came = datetime.fromisoformat(row["received"])
            reached = datetime.fromisoformat(f"{came.date()} {row['on scene']}")
            day, minutes = came.date(), (reached - came).total_seconds() / 60 % 1440
            if date(2026, 3, 11) <= day < date(2026, 3, 25):
                groups["earlier", ""].append(minutes)
            if date(2026, 3, 25) <= day <= date(2026, 4, 7):
                groups["all", ""].append(minutes)
                unplaced += not row["latitude"]
                groups["by_priority", row["priority"]].append(minutes)
                groups["by_hour", str(came.hour)].append(minutes)
                groups["by_week", str(day - timedelta(day.weekday()))].append(minutes)
    dates = ("--from", "2026-03-25", "--to", "2026-04-07")
    found = command("review", tmp_path / "problem.toml", *dates, "--json").json
    assert (found["from"], found["to"]) == dates[1::2]
    assert plain_count(groups.pop(("earlier", ""))) == figures(found["earlier"])
    every = groups.pop(("all", ""))
    assert plain_count(every) == figures(found["recorded"])
    assert found["recorded"]["response_p90"] == pytest.approx(np.quantile(every, 0.9), abs=0.05)
    assert len(groups) == 2 + 24 + 3
    for (by, name), minutes in groups.items():
        assert plain_count(minutes) == figures(found["recorded"][by][name]), (by, name)
    late = sum(one > 9 for one in every)
    assert sum(found["late_by_cause"].values()) == late
    assert sum(area["late"] for area in found["areas"]) == late
    others = [area for area in found["areas"] if not area["area"].startswith("Near ")]
    assert [(area["area"], area["calls"]) for area in others] == [("Place not known", unplaced)]
    assert f"count {unplaced} calls with no zone" in " ".join(found["notes"])


def test_one_late_call_does_not_make_its_area_the_worst(tmp_path):
    rows = [*usual(), call(60, "W", handling=8, area="Hamlet")]
    rows += [call(780 + 120 * n, "W", handling=8) for n in range(40)]
    found = runcard.review(problem_of(tmp_path, rows))
    ranked = [(area["area"], area["late"], area["calls"]) for area in found.areas]
    assert ranked[:2] == [("Weston", 40, 96), ("Hamlet", 1, 1)]
    low = binomtest(40, 96).proportion_ci(method="wilson").low
    assert least_share(40, 96) == pytest.approx(low, abs=1e-5)


def test_bad_dates_are_refused_and_dates_beyond_the_log_are_told(tmp_path, command):
    problem = problem_of(tmp_path, usual())
    for dates, words in (
        ({"start": "last month"}, "is not a date"),
        ({"start": "2026-03-09", "end": "2026-03-03"}, "earlier date first"),
        ({"start": "2026-05-01"}, "runs from 2026-03-02 to 2026-03-15"),
    ):
        with pytest.raises(InputError, match=words):
            runcard.review(problem, **dates)
    found = runcard.review(problem, start=date(2026, 3, 15), end="2026-03-31")
    assert (found.end, found.recorded["calls"]) == (date(2026, 3, 15), 12)
    assert "does not cover all of those dates" in found.notes[0]
    assert runcard.review(problem, start="2026-03-05").earlier is None
    assert "log" in command("review", cases.TOY, status=2).err


def test_the_report_opens_with_the_question_and_names_the_worst_area(tmp_path, command):
    problem_of(tmp_path, [*usual(), *(call(60 + 120 * n, "X", turnout=8) for n in range(9))])
    told = command("review", tmp_path / "out" / "problem.toml", "--out", tmp_path / "r").out
    page = (tmp_path / "r" / "report.html").read_text(encoding="utf-8")
    assert "How did we do from 2 March 2026 to 15 March 2026?" in page
    assert "Exton: 9 of 65 calls late (14%). Commonest cause: slow turnout" in page
    assert "Exton Slow turnout 65" in " ".join(told.split())


def test_a_few_calls_that_were_held_for_long_do_not_make_the_model_late(tmp_path):
    handling = np.random.default_rng(0).lognormal(0.6, 0.5, 900)
    handling[::100] = 25
    rows = [call(120 * n, "W", handling=minutes) for n, minutes in enumerate(handling)]
    dropped = [call(60 + 120 * n, "W", handling=20) for n in range(20)]
    problem = problem_of(tmp_path, rows + [[*row[:3], "", *row[4:]] for row in dropped])
    assert problem.handling_minutes == pytest.approx(handling.mean(), abs=0.02)
    problem = problem.replace(threshold_minutes=7.5, calls_per_hour=0.01)  # The rest takes 3.
    found = runcard.simulate(problem, ["West", "East"], calls=2000, engine="compiled").measures
    # No lognormal with that mean has the log's share. The one with the plain CV is twice as far.
    sigma = np.sqrt(np.log1p(handling.var() / handling.mean() ** 2))
    plain = norm.cdf(np.log(4.5 / handling.mean()) / sigma + sigma / 2)
    share = np.mean(handling <= 4.5)
    assert abs(found.coverage - share) < abs(plain - share) / 2


def test_a_quiet_zones_change_is_averaged_with_its_neighbours():
    points, calls = np.array([[0.0, 0], [1, 0], [3, 0], [9, 0]]), np.array([10.0, 190, 500, 0])
    pooled = with_neighbours(np.array([20, 0, 1, np.nan]), calls, points)
    assert pooled.tolist() == [1, 1, 1, 1]
    assert with_neighbours(np.array([2.0, 0, 5, 1]), 100 * calls, points).tolist() == [2, 0, 5, 5]


def test_the_maps_figures_are_for_the_chosen_calls_and_pool_a_zone_with_few():
    zone, hour = np.array([0] * 6 + [1, 1, 2]), np.array([8] * 5 + [23, 8, 8, 8])
    response = np.array([4.0] * 5 + [10, 11, 11, 20])
    calls = MappedCalls(zone, (zone == 2).astype(int), hour, response, response > 9, 0.5)
    areas = Areas(("A", "B"), np.array([0, 0, 1]))
    whole = zone_figures(calls, areas)
    assert (whole.calls.tolist(), whole.late.tolist()) == ([12, 4, 2], [2, 4, 2])
    assert whole.mean_response == pytest.approx([5, 52 / 8, np.nan], nan_ok=True)  # B has one call.
    some = zone_figures(calls, areas, 0, range(7, 19))
    assert some.mean_response == pytest.approx([4, 6, np.nan], nan_ok=True)
