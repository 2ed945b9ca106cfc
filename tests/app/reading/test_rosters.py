"""Rosters, as people type them and as Runcard saves them."""

from datetime import datetime, time, timedelta
from itertools import product

import openpyxl
import pytest

import runcard
from runcard import InputError, Plan
from runcard.reading.plans.roster import roster_rows
from runcard.reading.tables.hours import days_of, hour_of, span_of

import cases

WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri"]


@pytest.mark.parametrize("name", ["plan.json", "run_cards.csv", "run_cards.xlsx"])
def test_a_saved_plan_keeps_its_days(name, tmp_path):
    plain = Plan.closest_first(cases.toy(), list("123"))
    shifts = {
        "U1": [
            {"start": 7.5, "end": 19, "days": WEEKDAYS},
            {"start": 9, "end": 9, "days": ["Sun"]},
        ],
        "U2": [{"start": 19, "end": 7}],
        "U3": [{"start": 0, "end": 24}],
    }
    plan = Plan(plain.units, plain.lists, shifts=shifts)
    runcard.simulate(cases.toy(), plan, calls=50, replications=2).save(tmp_path)
    assert runcard.read_plan(tmp_path / name) == plan


def read(tmp_path, *rows, header="unit,site,start,end,days"):
    (tmp_path / "roster.csv").write_text("\n".join([header, *rows]), encoding="utf-8")
    return runcard.read_plan(tmp_path / "roster.csv")


@pytest.mark.parametrize(
    ("typed", "hour"),
    [
        *((typed, 7) for typed in ("7", "07:00", "0700", "700", "7am", "7 A.M.", "07h", "7.0")),
        *((typed, 7.5) for typed in ("7.30", "7.5", "0730", "07h30", "7:30:00", "7:30 AM")),
        *((typed, 7 + 25 / 60) for typed in ("07.25", "7.25 am")),
        ("7.25", 7.25),
        *((typed, 19) for typed in ("7:00 PM", "7pm", "1900 hrs", "19.00")),
        *(("12 AM", 0), ("12:30 pm", 12.5), ("noon", 12), ("midnight", 0), ("2400", 24)),
        *(("7.75", 7.75), ("7.45", 7.75), ("7.333333", 7.333333), ("0030", 0.5)),
    ],
)
def test_a_time_reads_as_people_type_it(typed, hour, tmp_path):
    assert read(tmp_path, f"A,North,{typed},3,").shifts == {"A": ({"start": hour, "end": 3},)}


@pytest.mark.parametrize(
    "typed", ["7.3", "7.50", "0.291667", "25", "0760", "13pm", "early", "7-19", "-1", ""]
)
def test_a_time_in_doubt_is_refused(typed, tmp_path):
    with pytest.raises(InputError, match=r'line 2: start is ".*Give a time'):
        read(tmp_path, f"A,North,{typed},19,")


@pytest.mark.parametrize(
    ("typed", "days"),
    [
        *((typed, WEEKDAYS) for typed in ("Mon-Fri", "monday to friday", "M–F", "Weekdays")),
        ("Fri - Mon", ["Fri", "Sat", "Sun", "Mon"]),
        ("Tues/Thurs & Sundays", ["Tue", "Thu", "Sun"]),
        ("Mo-Tu; weekends", ["Mon", "Tue", "Sat", "Sun"]),
        *((typed, None) for typed in ("Daily", "every day", "Mon-Sun", "")),
    ],
)
def test_days_read_as_people_type_them(typed, days, tmp_path):
    assert read(tmp_path, f"A,North,7,19,{typed}").shifts["A"][0].get("days") == days


@pytest.mark.parametrize("typed", ["not Sun", "T", "Mon-", "4 on 4 off", "1-5", "Mon-Wed-Fri"])
def test_days_in_doubt_are_refused(typed, tmp_path):
    with pytest.raises(InputError, match="Give days such as"):
        read(tmp_path, f"A,North,7,19,{typed}")


@pytest.mark.parametrize(
    ("header", "rows"),
    [
        ("Call sign,Station,On,Off,Days", ["A,North,0700,1900,Mon-Tue", "B,South,,,"]),
        ("Vehicle,Base,Hours,Days,Crew", ["A,North,7am to 7pm,Mon Tue,2", "B,South,24/7,,2"]),
        ("Unit,Site,Mon,Tue,Wed-Sun", ["A,North,07:00-19:00,7-19,off", "B,South,x,x,x"]),
        ("Unit,Site,Shift,From,To,Mo,Tu,We", ["A,North,Day,7,19,x,x,", "B,South,Full,,,,,"]),
    ],
)
def test_a_roster_reads_in_each_layout(header, rows, tmp_path):
    shifts = {"A": [{"start": 7, "end": 19, "days": ["Mon", "Tue"]}]}
    expected = Plan({"A": "North", "B": "South"}, {}, shifts=shifts)
    assert read(tmp_path, *rows, header=header) == expected


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        ("unit,site,Beginn,Ende", ["A,North,7,19"], '"Beginn" seems to hold hours'),
        ("unit,site,Duty", ["A,North,07:00-19:00"], '"Duty" seems to hold hours'),
        ("unit,site,start,Stops", ["A,North,7,19"], '"Stops" seems to hold hours'),
        ("unit,site,start,end,Pattern", ["A,North,7,19,Mon-Fri"], '"Pattern" seems to hold'),
        ("unit,site,start,end,start 2,end 2", ["A,North,7,11,15,19"], '"start 2" seems to hold'),
        ("unit,site,Shift", ["A,North,Nights"], 'Shift is "Nights"'),
        ("unit,site,start,end", ["A,North,7,19", "a,South,19,7"], "A unit has one site"),
        ("unit,site,start,end", ["A,North,7,19", "A,North,,"], "none on another"),
        ("unit,site,start,end", ["A,North,15,700", "B,North,700,1900"], 'start is "15"'),
        ("unit,site", ["A,"], "has no site"),
    ],
)
def test_hours_that_cannot_be_read_never_mean_always_on_duty(header, rows, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(tmp_path, *rows, header=header)


def test_a_spreadsheets_own_times_are_read(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    book.active.append(["Not a table", 1, 2, 3])
    sheet = book.create_sheet("March")
    for row in (
        ["Unit", "Station", "Start", "End"],
        ["A", "North", time(7, 20), timedelta(days=1)],
    ):
        sheet.append(row)
    book.save(tmp_path / "roster.xlsx")
    (hours,) = runcard.read_plan(tmp_path / "roster.xlsx").shifts["A"]
    assert hours == pytest.approx({"start": 7 + 1 / 3, "end": 24})


@pytest.fixture
def saved(tmp_path):
    plain = Plan.closest_first(cases.toy(), list("123"))
    shifts = {"U3": [{"start": 19, "end": 7}], "U2": [{"start": 7.5, "end": 19, "days": WEEKDAYS}]}
    plan = Plan(plain.units, plain.lists, shifts=shifts)
    result = runcard.simulate(cases.toy(), plan, calls=50, replications=2)
    result.save(tmp_path)
    return result


def test_edited_cards_keep_their_units_in_order_and_their_shifts(saved, tmp_path):
    path = tmp_path / "run_cards.csv"
    text = path.read_text().replace("start,end", "Start time,End time")
    path.write_text(text.replace("Mon Tue Wed Thu Fri\n", "Mon-Fri\n"))
    found = runcard.read_plan(path)
    assert (found, list(found.units)) == (saved.plan, ["U1", "U2", "U3"])
    path.write_text(text.replace("Start time,End time", "Von,Bis"))
    with pytest.raises(InputError, match='"Von" seems to hold hours'):
        runcard.read_plan(path)


@pytest.mark.parametrize("title", ["Roster 2027", "Sheet2"])
def test_a_renamed_sheet_keeps_its_shifts(saved, tmp_path, title):
    book = openpyxl.load_workbook(tmp_path / "run_cards.xlsx")
    book["Roster"].title = title
    book.save(tmp_path / "run_cards.xlsx")
    assert runcard.read_plan(tmp_path / "run_cards.xlsx") == saved.plan


def test_a_saved_roster_is_a_plan_and_an_edited_one_is_copied_first(saved, tmp_path):
    path = tmp_path / "roster.csv"
    again = runcard.simulate(cases.toy(), runcard.read_plan(path), calls=50, replications=2)
    assert again.plan == saved.plan
    saved.save(tmp_path)
    assert not list(tmp_path.glob("*edited*"))
    edited = path.read_text().replace("19,7", "20,7")
    path.write_text(edited)
    runcard.evaluate(cases.toy(), list("123")).save(tmp_path)
    assert (tmp_path / "roster.edited-1.csv").read_text() == edited


def test_every_clock_time_reads_back_in_each_form():
    for hour, minute in product(range(24), (0, 1, 30, 59)):
        half = f"{hour % 12 or 12}:{minute:02} {'pm' if hour > 11 else 'am'}"
        for typed in (f"{hour}:{minute:02}", f"{hour:02}{minute:02}", f"{hour}h{minute:02}", half):
            assert hour_of(typed) == pytest.approx(hour + minute / 60), typed
        seconds = (f"{hour}:{minute:02}:45", time(hour, minute, 45))
        for cell in (*seconds, datetime(1904, 1, 1, hour, minute, 45)):
            assert hour_of(cell) == pytest.approx(hour + minute / 60 + 45 / 3600), cell
    assert [hour_of(typed) for typed in ("12 noon", "midday", "7,5", "1 am")] == [12, 12, 7.5, 1]
    unclear = ("24:01", "7:30:60", "0 am", "0:30 pm", "0.25 x", datetime(2024, 3, 4, 7))
    assert {hour_of(cell) for cell in unclear} == {None}


def test_every_run_of_days_reads_in_its_order_round_the_week():
    week = [*WEEKDAYS, "Sat", "Sun"] * 2
    for first, count in product(range(7), range(1, 8)):
        days = week[first : first + count]
        for link in ("-", " thru ", " till "):
            assert days_of(f"{days[0]}.{link}{days[-1]}") == days
        assert days_of(" and ".join([*days, days[0]])) == days
    assert days_of("M, W, F") == ["Mon", "Wed", "Fri"]


def test_a_span_has_two_clear_ends_or_is_the_whole_day():
    spans = ("19 until 0", "0-7", "all day", "24 hrs", "7", "7-19-23", "7-late", "early-7")
    assert list(map(span_of, spans)) == [(19, 0), (0, 7), (0, 24), (0, 24), *[None] * 4]


@pytest.mark.parametrize(
    ("header", "rows", "shifts"),
    [
        ("unit,site,days", ["A,North,Sat"], [(0, 24, "Sat")]),
        ("unit,site,days", ["A,North,Daily"], []),
        ("unit,site,start,end", ["A,North,24h,"], []),
        ("unit,site,start,end", ["A,North,0,24"], [(0, 24, "")]),
        ("unit,site,start,end", ["A,North,15,23"], [(15, 23, "")]),
        ("unit,site,start,end", ["A,North,15,23", "A,North,2,5"], [(15, 23, ""), (2, 5, "")]),
        ("unit,site,start,end", ["A,,7,9", "a,North,19,21"], [(7, 9, ""), (19, 21, "")]),
        ("unit,site,start,end", ["A,North,7,9", "a,NORTH,0,1"], [(7, 9, ""), (0, 1, "")]),
        ("unit,site,start,end,hours,crew", ["A,North,7,19,12,2"], [(7, 19, "")]),
        ("unit,site,Mon,Tue,Wed", ["A,North,7-9,X,7-9"], [(7, 9, "Mon Wed"), (0, 24, "Tue")]),
        ("unit,site,hours,Mon,Tue,Wed", ["A,North,7-9,y,1-2,-"], [(7, 9, "Mon"), (1, 2, "Tue")]),
        ("unit,site,Weekdays,Weekend", ["A,North,Sun,"], [(0, 24, "Sun")]),
        ("unit,site,start,end", ["A,North,15,23", "A,,7:30,9"], [(15, 23, ""), (7.5, 9, "")]),
        ("unit,site,days,washed", ["A,North,Sat,Mon"], [(0, 24, "Sat")]),
        ("unit,site,Sat,washed,crew,bay", ["A,North,x,Mon,2,3"], [(0, 24, "Sat")]),
        ("unit,site,hours,crew,bay", ["A,North,7-9,2,3"], [(7, 9, "")]),
        ("unit,site,hours,on", ["A,North,7-9,"], [(7, 9, "")]),
        ("unit,site,hours,off", ["A,North,7-9,"], [(7, 9, "")]),
        ("name,unit,site,crew,M,note", ["Al,A,North,2,x,daily"], []),
    ],
)
def test_a_units_rows_add_up_to_its_shifts(header, rows, shifts, tmp_path):
    plan = read(tmp_path, *rows, header=header)
    found = (plan.shifts or {}).get("A", ())
    assert plan.units == {"A": "North"}
    assert [(one["start"], one["end"], " ".join(one.get("days", ()))) for one in found] == shifts


@pytest.mark.parametrize(
    ("header", "row", "words"),
    [
        ("unit,site,Mon,Tue", "A,North,off,no", "off on every day"),
        ("unit,site,Mon,Tue", "A,North,x,late", 'Tue is "late"'),
        ("unit,site,Mon,Duty", "A,North,x,7:00", '"Duty" seems to hold hours'),
        ("unit,site,hours,Duty", "A,North,7-9,19-21", '"Duty" seems to hold hours'),
        ("unit,site,start,end", "A,North,7,", 'end is ""'),
        ("unit,site,start,Start", "A,North,7,8", "two columns|twice"),
        ("unit,site,start", "A,North,7", 'end is ""'),
        ("unit,site,Starts at,end", "A,North,7,19", '"Starts at" seems to hold hours'),
        ("unit,site,Duty", "A,North,7:30\nB,North,8\nC,North,late", '"Duty" seems to hold'),
        ("unit,site,Duty", "A,North,Sat\nB,North,Daily", '"Duty" seems to hold'),
        ("unit,crew", "A,2", 'no "site" column'),
    ],
)
def test_a_row_that_gives_no_clear_hours_or_site_is_refused(header, row, words, tmp_path):
    with pytest.raises(InputError, match=words):
        read(tmp_path, row, header=header)


def test_a_written_roster_reads_back_to_the_second_with_its_names_and_ids(tmp_path):
    shifts = {"U1": [{"start": 7 + 5 / 60, "end": 19 + 1 / 60 + 9 / 3600, "days": ["Sun"]}]}
    plan = Plan({"U1": "North", "U2": "South"}, {}, shifts=shifts, names={"U1": "Red"})
    header, *rows = (",".join(map(str, row)) for row in roster_rows(plan))
    assert rows == ["Red,North,07:05,19:01:09,Sun,U1", "U2,South,,,,U2"]
    found = read(tmp_path, *rows, header=header)
    assert (found, found.names) == (plan, plan.names)
    copied = read(tmp_path, *rows, rows[0].replace("Red", "Blue"), header=header)
    assert (list(copied.units), copied.names) == (["U1", "U2", "Blue"], plan.names)
    clash = read(tmp_path, *rows, "U1,South,,,,", header=header)
    assert (list(clash.units), clash.names) == (["Red", "U2", "U1"], None)


def test_a_written_roster_has_ids_only_beside_names_and_whole_hours_as_numbers():
    plan = Plan({"A": "North"}, {}, shifts={"A": [{"start": 7, "end": 9.5, "days": ["Sat"]}]})
    assert roster_rows(plan)[1:] == [["A", "North", 7, "09:30", "Sat"]]
    assert roster_rows(Plan(plan.units, {}))[1:] == [["A", "North", "", "", ""]]


@pytest.mark.parametrize("heading", ["hours", "Tour"])
@pytest.mark.parametrize("typed", ["9-5", "9:00-5:00", "7-7", "1-9pm", "7am-3", "7-11 p.m."])
def test_hours_that_could_be_in_either_half_of_the_day_are_refused(typed, heading, tmp_path):
    (tmp_path / "roster.csv").write_text(f"unit,site,{heading}\nM1,North,{typed}\n")
    with pytest.raises(InputError, match="hours"):
        runcard.read_plan(tmp_path / "roster.csv")


def test_a_span_is_clear_by_the_24_hour_clock_or_with_both_halves():
    spans = ("09:00-05:00", "0700-0700", "8-12", "9am-5pm", "19-7", "noon-8pm")
    assert list(map(span_of, spans)) == [(9, 5), (7, 7), (8, 12), (9, 17), (19, 7), (12, 20)]
