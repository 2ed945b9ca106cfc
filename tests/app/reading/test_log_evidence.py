"""A log's values decide which column is which, whatever its headings say."""

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard.reading.call_logs import notes

from dispatch_log import START, STATIONS, clean_log, counted, figures, said, stamps, warned

MINUTE = pd.Timedelta(minutes=1)


def read(export, stations=STATIONS):
    return runcard.init(export.astype(str), stations=stations)


def as_length(spans):
    return spans.map(lambda span: str(span).split()[-1])


def test_a_stamp_after_the_dispatch_is_not_the_call_whatever_it_is_called():
    log = clean_log()
    export = log.rename(columns={"received": "Alarm"})
    export["Call Time"] = log.dispatched + 2 * MINUTE
    assert figures(read(export)) == pytest.approx(counted(log), rel=1e-3)


@pytest.mark.parametrize(
    "stray",
    [lambda log: as_length(log.dispatched - log.received), lambda log: log.dispatched + MINUTE],
    ids=["a duration", "en route"],
)
def test_with_no_time_of_call_the_response_is_from_the_dispatch_and_said_to_be(stray):
    log = clean_log()
    draft = read(log.drop(columns="received").assign(**{"Response Time": stray(log)}))
    assert figures(draft) == pytest.approx(counted(log.assign(received=log.dispatched)), rel=1e-3)
    assert "counted from the dispatch" in said(draft)


def test_a_stamp_in_seconds_from_1970_is_not_an_incident_number():
    log = clean_log()
    steps = ["received", "dispatched", "arrived", "cleared"]
    export = log.assign(**{s: (log[s] - pd.Timestamp(0)) // pd.Timedelta(seconds=1) for s in steps})
    export = export.drop(columns="incident").rename(columns={"dispatched": "Incident Dispatch"})
    assert figures(read(export)) == pytest.approx(counted(log), rel=1e-3)


@pytest.mark.parametrize("has_number", [True, False])
def test_rows_that_share_a_time_and_a_place_are_one_call(has_number):
    log = clean_log(second_units=0.6)
    export = log.rename(columns={"incident": "Tour"}).assign(**{"Call ID": log.index + 1000})
    draft = read(export if has_number else export.drop(columns="Tour"))
    assert figures(draft) == pytest.approx(counted(log), rel=1e-3)
    assert draft.headings.get("calls.incident") == ("Tour" if has_number else None)
    assert bool(warned(draft, notes.RowsShareACall)) != has_number


@pytest.mark.parametrize(
    ("heading", "form"),
    [
        ("Response (seconds)", lambda spans: spans.dt.total_seconds()),
        ("Response Time", lambda spans: spans.dt.total_seconds()),
        ("Response Time", lambda spans: spans / MINUTE),
        ("Response Time", as_length),
    ],
)
def test_a_response_that_is_a_length_of_time_is_read(heading, form):
    log = clean_log()
    draft = read(log.drop(columns="arrived").assign(**{heading: form(log.arrived - log.received)}))
    assert figures(draft) == pytest.approx(counted(log), rel=1e-3)


def test_one_row_out_of_order_spoils_nothing_else():
    export = (log := clean_log()).copy()
    export.loc[7, "dispatched"] = log.received[7] - 600 * MINUTE
    assert figures(read(export)) == pytest.approx(counted(log), rel=0.01)


def test_a_time_past_midnight_with_its_calls_date_is_on_the_next_day():
    log = clean_log()
    late = log.cleared.dt.normalize() - log.received.dt.normalize()
    assert late.max() == pd.Timedelta(days=1)
    draft = read(log.assign(cleared=log.cleared - late))
    assert figures(draft) == pytest.approx(counted(log), rel=1e-3)


def test_two_likely_readings_are_both_given_with_their_figures():
    log = clean_log()
    export = log.assign(**{"On Scene": log.arrived + 2 * MINUTE})
    (doubt,) = warned(read(export), notes.TwoReadings)
    median = ((log.arrived - log.received) / MINUTE).median()
    both = sorted([doubt.response, doubt.other_response])
    assert both == pytest.approx([median, median + 2], abs=0.1)


def test_a_clean_log_has_no_warning_and_its_timeline_is_one_of_its_rows():
    log = clean_log()
    draft = read(log)
    assert not [note for note in draft.notes if note.startswith("Warning")]
    moments = draft.account.timeline.moments
    (row,) = log[log.received.astype(str) == moments[0].cell].itertuples()
    steps = [row.received, row.dispatched, row.arrived, row.cleared]
    assert [moment.cell for moment in moments] == list(map(str, steps))
    minutes = [(step - row.received) / MINUTE for step in steps]
    assert [moment.minutes for moment in moments] == pytest.approx(minutes, abs=0.01)
    assert all(str(step) in said(draft) for step in steps)


def test_a_few_stray_rows_from_long_before_do_not_thin_the_rate():
    log = clean_log()
    early = log.head(60).assign(incident=[f"E{n}" for n in range(60)])
    shift = START - early.received - pd.to_timedelta(np.arange(1, 61) * 15, "h")
    for step in ("received", "dispatched", "arrived", "cleared"):
        early[step] += shift
    draft = read(pd.concat([early[::-1], log]))
    assert figures(draft)[0] == pytest.approx(counted(log)[0], rel=0.02)
    assert warned(draft, notes.ThinStretch)[0].days == pytest.approx(60 * 15 / 24, abs=1)


def test_a_clock_that_has_lost_its_am_and_pm_is_warned_of():
    log = clean_log()[["received", "lon", "lat"]]
    export = log.assign(received=log.received.dt.strftime("%Y-%m-%d %I:%M"))
    assert warned(read(export), notes.HalfADay)
    assert not warned(read(log), notes.HalfADay)


@pytest.mark.parametrize("form", ["unnamed", "no point"])
def test_positions_are_known_by_lying_near_the_stations(form):
    log = clean_log()
    export = log.assign(P=24.9071 + log.index % 2 / 100, Q=60.1891).rename(
        columns={"lon": "B", "lat": "A"}
    )
    if form == "no point":
        export = log.assign(**{a: log[a].astype(str).str.replace(".", "") for a in ("lon", "lat")})
    pd.testing.assert_frame_equal(read(export).tables["zones"], read(log).tables["zones"])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [("Status", ["Active", "Closed"]), ("Date Closed", ["", "2014-06-30"])],
)
def test_a_closed_station_is_warned_of_with_a_flag_that_leaves_it_out(heading, cells):
    stations = STATIONS.assign(**{heading: cells})
    (note,) = warned(read(clean_log(), stations), notes.ClosedStations)
    draft = runcard.init(clean_log(), stations=stations, where=[note.where])
    assert (note.count, draft.problem.sites) == (1, ("West",))


def test_a_quiet_services_missing_years_do_not_thin_its_rate():
    rng = np.random.default_rng(0)
    days = np.cumsum(np.append(rng.exponential(0.25, 1000), rng.exponential(5, 60)))
    draft = read(pd.DataFrame({"received": stamps(1440 * days), "lon": 24.95, "lat": 60.18}))
    assert figures(draft)[0] == pytest.approx(999 / (days[999] - days[0]) / 24, rel=0.03)
    assert warned(draft, notes.ThinStretch)


def test_a_count_of_units_does_not_name_them():
    log = clean_log()[["received", "arrived", "lon", "lat"]]
    export = log.assign(number_of_responding_apparatus=1 + log.index % 17)
    draft = read(export, STATIONS.drop(columns="existing"))
    assert "calls.unit" not in draft.headings
    assert warned(draft, notes.FleetGuessed)


def test_an_incident_number_whose_rows_often_differ_in_place_is_taken_with_a_warning():
    log = clean_log(second_units=0.5)
    is_moved = log.incident.duplicated() & (log.index % 5 < 2)
    export = log.rename(columns={"incident": "Numero"}).assign(lon=log.lon + 0.05 * is_moved)
    draft = read(export)
    assert figures(draft) == pytest.approx(counted(log), rel=1e-3)
    assert [note.heading for note in warned(draft, notes.ToldByValues)] == ["Numero"]


def test_a_time_that_most_rows_lack_does_not_start_the_story():
    log = clean_log()
    export = log[["received", "dispatched", "lon", "lat"]].astype(str)
    export.loc[log.index % 5 < 3, "received"] = "0000-00-00 00:00:00"
    draft = read(export.rename(columns={"dispatched": "Despacho"}))
    assert figures(draft)[0] == pytest.approx(counted(log)[0], rel=1e-3)


def test_x_and_y_that_are_all_zero_are_no_positions():
    export = clean_log().drop(columns=["lon", "lat"]).assign(x=0, y=0)
    stations = pd.DataFrame({"station": ["A"], "x": [5000], "y": [9000]})
    with pytest.raises(runcard.InputError, match="zone"):
        runcard.init(export, stations=stations, xy_unit="m")


def test_only_a_value_that_is_in_no_row_at_all_is_warned_of():
    log = clean_log()
    export = log.assign(Nature=np.array(["Fall", "Fire", "Trip"])[log.index % 3])
    draft = runcard.init(
        export, stations=STATIONS, where="Nature!=Fire", unscored="Nature=Fire,Trip,Trap"
    )
    assert [note.value for note in warned(draft, notes.NoRowMatches)] == ["Trap"]
