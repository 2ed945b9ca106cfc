"""Dates and times, as databases and spreadsheets write them."""

from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import numpy as np
import pytest

import runcard
from runcard.reading.tables.table import Table
from runcard.reading.tables.timestamps import TimeKeys, read_times
from runcard.reading.tables.value_kinds import are_dates, are_times, have_clocks

MONDAY = datetime(1970, 1, 5)
# Through a leap year, by a step that visits every hour, noon and midnight among them.
MOMENTS = [datetime(2024, 1, 1, 0, 10) + n * timedelta(hours=49, minutes=7) for n in range(179)]


def minutes(moments):
    return [(moment.replace(tzinfo=None) - MONDAY) / timedelta(minutes=1) for moment in moments]


def read(*columns, timezone=None, dates_alone=False):
    header = [f"time {n}" for n in range(len(columns))]
    table = Table("log", header, columns, range(2, len(columns[0]) + 2))
    keys = TimeKeys(None, timezone, "Give --dates.", "Give --timezone.")
    return read_times(table, range(len(columns)), keys, dates_alone)


def assert_close(found, expected):
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-6)


@pytest.mark.parametrize(
    "form",
    [
        "{0:%d%b%y:%H:%M:%S}",  # SAS
        "{0:%d%b%Y:%H:%M:%S}.000",
        "{0:%d-%b-%y %I.%M.%S}.000000 {0:%p}",  # Oracle
        "{0:%d-%b-%y %I.%M.%S}.000000000 {0:%p} -05:00",
        "{0:%b} {0.day:2} {0:%Y} {1:2}:{0:%M%p}",  # SQL Server
        "{0:%b %d %Y %I:%M:%S}:000{0:%p}",
        "{0:%Y-%m-%d %H:%M:%S}.0000000 +02:00",
        "{0:%d %b %Y %H:%M:%S}:000",
        "{0:%a %b %d %H:%M:%S} EDT {0:%Y}",
        "{0:%A, %B} {0.day}, {0:%Y} at {1}:{0:%M}\u202f{0:%p}",
        "'{0:%Y-%m-%d %H:%M:%S}'",
        '="{0:%d/%m/%Y %H:%M}"',
        "{0.month}/{0.day}/{0:%y} {0.hour}:{0:%M}",
        "{0:%d.%m.%Y %H.%M}",
        "{0:%Y%m%d%H%M%S}",
        "{0:%Y%m%d%H%M}",
        "{0:%Y%m%dT%H%M%S}Z",
        "{0:%m/%d/%Y %H%M}",
    ],
)
def test_each_form_is_known_for_a_time_and_is_read(form):
    cells = [form.format(moment, moment.hour % 12 or 12) for moment in MOMENTS]
    for written in (cells, [cell.upper() for cell in cells]):
        assert (are_dates(written), have_clocks(written)) == (True, True)
        assert_close(read(written)[0].on_clock, minutes(MOMENTS))


@pytest.mark.parametrize("form", ["%d%b%Y", "%Y%m%d", "%d-%b-%y 12.00.00 AM", "%Y-%m-%dT00:00:00Z"])
def test_dates_alone_have_no_clock(form):
    cells = [moment.strftime(form) for moment in MOMENTS]
    assert (are_dates(cells), have_clocks(cells)) == (True, False)
    midnights = [moment.replace(hour=0, minute=0) for moment in MOMENTS]
    assert_close(read(cells, dates_alone=True)[0].on_clock, minutes(midnights))


@pytest.mark.parametrize("fraction", [".25", ",250", ":250", ".2500000"])
def test_a_fraction_of_a_second_counts(fraction):
    whole, later = read(["2024-05-13 00:10:00"], [f"2024-05-13 00:10:00{fraction}"])
    assert_close(60 * (later.elapsed - whole.elapsed), [0.25])


def test_an_impossible_time_is_not_read():
    days = ["2023-02-29", "2024-04-31", "2024-13-01", "2024-00-10", "1900-01-01", "9999-12-31"]
    clocks = ["24:01", "10:60", "10:00:61", "13:00 AM", "10:00+25:00", "10:00\0"]
    cells = [*(f"{day} 10:00" for day in days), *(f"2024-05-13 {clock}" for clock in clocks)]
    assert np.isnan(read(cells)[0].on_clock).all()


def test_ids_that_begin_with_a_year_or_a_date_are_not_times():
    assert not are_times([f"2024{n:04}" for n in range(101, 332)])
    assert not are_times([f"202405{day}{n:04}" for day in (13, 14) for n in range(1, 49)])
    assert not are_times([f"202405{day}-{n:04}" for day in (13, 14) for n in range(1, 1300, 7)])


@pytest.mark.parametrize(
    ("region", "suffix", "timezone"),
    [
        ("America/New_York", "%Z", None),
        ("America/Chicago", "%Z", None),
        ("Europe/London", "%Z", None),
        ("Europe/Paris", "%Z", None),
        ("Australia/Adelaide", "%Z", "Australia/Adelaide"),
        ("Europe/Dublin", "%Z", "Europe/Dublin"),
        ("Asia/Shanghai", "%Z", "Asia/Shanghai"),
        ("America/Chicago", "AMERICA/CHICAGO", None),
    ],
)
def test_a_zones_name_gives_the_true_moment_across_changes_of_the_clocks(region, suffix, timezone):
    starts = [datetime(2024, 1, 1, 0, 20, tzinfo=UTC) + timedelta(hours=n) for n in range(8784)]
    moments = [starts, [start + timedelta(minutes=50) for start in starts]]
    local = [[moment.astimezone(ZoneInfo(region)) for moment in column] for column in moments]
    cells = [[f"{moment:%Y-%m-%d %H:%M {suffix}}" for moment in column] for column in local]
    called, cleared = read(*cells, timezone=timezone)
    assert_close(called.on_clock, minutes(local[0]))
    assert_close(cleared.elapsed - called.elapsed, 50)
    if suffix == "%Z":
        assert_close(called.elapsed, minutes(starts))


def test_a_zone_that_could_be_several_or_is_none_is_named():
    local, universal = ["2024-05-13 08:10 CST"], ["2024-05-13 00:40Z"]
    with pytest.raises(runcard.InputError, match=r"line 2: .* CST stands for several.*--timezone"):
        read(local, universal)
    called, cleared = read(local, universal, timezone="Asia/Shanghai")
    assert_close(cleared.elapsed - called.elapsed, [30])
    with pytest.raises(runcard.InputError, match="America/Gotham is no time zone"):
        read(["2024-05-13 08:10 America/Gotham"])
