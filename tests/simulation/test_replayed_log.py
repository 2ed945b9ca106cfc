"""A log is read as it was written: in any order, with blanks, and over a change of clocks."""

import numpy as np
import pandas as pd
import pytest

from runcard import InputError, Problem

LINE = pd.DataFrame({"zone": list("ABC"), "demand": 1, "x": [0, 4, 8], "y": 0})
KINDS = [{"name": "high", "share": 0.5}, {"name": "low", "share": 0.5}]
HOSPITALS = pd.DataFrame({"hospital": ["West"], "x": [-1], "y": 0})


def read(log, hospitals=HOSPITALS, **story):
    story = {"call_log": pd.DataFrame(log), "priorities": KINDS, "on_scene_minutes": 9} | story
    return Problem(
        LINE, "euclidean", units=1, utilisation=0.1, hospitals=hospitals, simulation=story
    )


@pytest.mark.parametrize("day", ["2024-01-03", "2024-03-07", "2024-10-31"])
@pytest.mark.parametrize("part", [slice(None), slice(20, 55)])
def test_each_call_keeps_its_own_row_however_the_log_is_ordered(day, part):
    rng, count = np.random.default_rng(0), 60
    elapsed = 60 * 7 * rng.integers(0, 25, count)  # Many calls share a time.
    times = pd.Timestamp(f"{day} 09:30", tz="America/Chicago") + pd.to_timedelta(elapsed, "min")
    names = ("handling_minutes", "on_scene_minutes", "handover_minutes", "response_minutes")
    names += ("busy_minutes", "dispatch_minutes", "units_sent")
    rows = pd.DataFrame({name: rng.integers(0, 30, count) for name in names})
    rows = rows.assign(priority=rng.integers(0, 2, count), transport=rng.integers(0, 2, count))
    rows = rows.mask(rng.random(rows.shape) < 0.3)
    rows = rows.assign(time=times, zone=rng.integers(0, 3, count), unit=rng.choice(["M1", ""], 60))
    written = rows.assign(
        time=times.strftime("%Y-%m-%d %H:%M"),
        zone=rows.zone.map(LINE.zone),
        priority=rows.priority.map({0: "high", 1: "low"}),
        transport=rows["transport"].map({0: "no", 1: "yes"}),
    )
    log = read(written, timezone="America/Chicago").simulation.call_log.part(part)
    rows = rows.sort_values("time", kind="stable")
    monday = pd.Timestamp(day) - pd.Timedelta(days=pd.Timestamp(day).weekday())
    rows["local"] = (rows.time.dt.tz_localize(None) - monday).dt.total_seconds() / 60
    rows["minutes"] = rows.local.iloc[0] + (rows.time - rows.time.min()).dt.total_seconds() / 60
    found = {"minutes": log.minutes, "local": log.local_minutes, "zone": log.zones, **log.given}
    found |= {"response_minutes": log.responses, "unit": log.units, **log.recorded}
    assert set(found) == set(rows) - {"time"}
    for name, values in found.items():
        np.testing.assert_array_equal(values, rows[name].to_numpy()[part], err_msg=name)
    assert (log.clock_shift is None) == (day == "2024-01-03")


def test_minutes_are_kept_past_the_first_week_and_give_way_to_times():
    log = {"minute": [30_000, 20_000], "zone": "A"}
    assert read(log).simulation.call_log.minutes.tolist() == [20_000, 30_000]
    timed = log | {"time": ["2024-03-05 01:00", "2024-03-05 02:00"]}
    assert read(timed).simulation.call_log.minutes.tolist() == [1500, 1560]


@pytest.mark.parametrize(("dates", "days"), [("day-first", [3, 32]), ("month-first", [1, 2])])
def test_the_dates_key_says_which_number_is_the_day(dates, days):
    log = {"time": ["1/2/2024 00:30", "1/3/2024 00:30"], "zone": "A"}
    assert (read(log, dates=dates).simulation.call_log.minutes // 1440).tolist() == days


@pytest.mark.parametrize(
    ("without", "left_out"),
    [({"priorities": []}, {"priority"}), ({"hospitals": None}, {"transport", "handover_minutes"})],
)
def test_a_column_that_the_problem_cannot_use_is_left_out(without, left_out):
    story = {"priority": "low", "transport": "no", "handover_minutes": 3, "handling_minutes": 1}
    problem = read({"minute": [0, 5], "zone": "A"} | story, **without)
    assert set(problem.simulation.call_log.given) == set(story) - left_out


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"minute": [5, 5]}, "two times or more"),
        ({"minute": [5, None]}, r"row 2.*Give minutes, 0 or more\.$"),
        ({"handling_minutes": [0, -0.5]}, "row 2.*or leave it empty"),
        ({"units_sent": [1, "some"]}, "row 2.*units_sent.*Give a number"),
        ({"transport": ["yes", "2"]}, 'row 2.*transport is "2"'),
        ({"priority": ["", "middling"]}, "row 2.*middling"),
    ],
)
def test_a_bad_cell_is_refused_by_its_row(columns, words):
    with pytest.raises(InputError, match=words):
        read({"minute": [0, 5], "zone": "A"} | columns)
