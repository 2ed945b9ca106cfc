"""The ways in which a date and time are written, and what each cell says in one of them.

A cell's shape is its text with every digit as 0. A million cells have only a few shapes, so the
patterns find the fields once for each shape, and the digits are then gathered as arrays.
"""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcard.models.runtime.array_types import Floats, Ints
from runcard.reading.tables.zone_names import HOURS_AHEAD

_MONTHS = "january february march april may june july august september october november december"
MONTH_NUMBERS = {"sept": 9} | {
    name: number for number, month in enumerate(_MONTHS.split(), 1) for name in (month, month[:3])
}

_NAME = rf"(?P<name>{'|'.join(MONTH_NUMBERS)})\.?"
_DAY, _YEAR = r"(?P<day>00?)(?:st|nd|rd|th)?", "(?P<year>0000|00)"
_DATES = (
    r"(?P<year>0000)[-/.](?P<month>00?)[-/.](?P<day>00?)",
    rf"(?P<either>)(?P<day>00?)(?P<mark>[-/.])(?P<month>00?)(?P=mark){_YEAR}",
    rf"{_DAY}\.?[-/ ]*{_NAME}[-/, ]*{_YEAR}",
    rf"{_NAME}[-/ ]+{_DAY}[-/, ]+{_YEAR}",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ]+{_DAY}",
)
_PACKED_DATE = "(?P<year>0000)(?P<month>00)(?P<day>00)"
_HALF = r" *(?:(?P<half>[ap])\.? ?m(?![a-z])\.?)?"
_SECONDS = r"(?:[:.](?P<second>00?)(?:[.,:](?P<fraction>0{1,6})0*)?)?"
_CLOCK = rf"(?P<hour>00?)[:.](?P<minute>00){_SECONDS}{_HALF}"
_PACKED_CLOCK = r"(?P<hour>00)(?P<minute>00)(?:(?P<second>00)(?:[.,](?P<fraction>0{1,6})0*)?)?"
_ZONE = (
    r"(?: *(?:utc|gmt)?(?P<sign>[+-])(?P<hours_ahead>00?)(?::?(?P<minutes_ahead>00))?"
    r"(?: ?[(\[].*[)\]]| [a-z]{3,4})?"
    r"| *(?:(?P<region>[a-z]+(?:/[a-z_-]+)+) *)?"
    rf"(?P<abbreviation>{'|'.join(HOURS_AHEAD)})?)"
)
_THEN = r"(?:[ ,:_T]+| at | - )"
_FORMS = (
    *(f"{date}(?:{_THEN}{_CLOCK}{_ZONE})?" for date in (*_DATES, _PACKED_DATE)),
    *(f"{date}[ T]{_PACKED_CLOCK}{_ZONE}" for date in _DATES),
    f"{_PACKED_DATE}[ T_-]?{_PACKED_CLOCK}{_ZONE}",
    f"{_NAME} +{_DAY} {_CLOCK}{_ZONE} (?P<year>0000)",
    f"(?=00?:){_CLOCK}{_ZONE}",
)
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +)?"
_FIELDS = (
    *("year", "month", "day", "hour", "minute", "second", "fraction"),
    *("hours_ahead", "minutes_ahead"),
)
_AS_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_AT_A_TIME = 100_000


class Stamps(NamedTuple):
    """What each cell says. A part that it lacks is NaN, and so is all of an impossible cell."""

    # Days since Monday 5 January 1970. They differ only for a date such as 01/02/2024.
    day_first: Floats
    month_first: Floats
    clock: Floats  # Minutes since midnight.
    offset: Floats  # Minutes ahead of UTC.
    zone: Ints  # Which of `zones` it names in place of an offset. The first is "", for none.
    zones: list[str]


class _Form(NamedTuple):
    """Where the cells of one shape have each field, and what its letters say."""

    starts: tuple[int, ...] = (0,) * len(_FIELDS)
    widths: tuple[int, ...] = (0,) * len(_FIELDS)
    month: int = 0
    half: int = -1  # 0 for AM and 12 for PM.
    sign: int = 0
    reads_either_way: bool = False
    zone: str = ""


def read_stamps(cells: Sequence[str]) -> Stamps:
    zones = {"": 0}
    starts = range(0, len(cells) or 1, _AT_A_TIME)
    parts = [_read(cells[start : start + _AT_A_TIME], zones) for start in starts]
    day_first, month_first, clock, offset, zone = map(np.concatenate, zip(*parts, strict=True))
    return Stamps(day_first, month_first, clock, offset, zone, list(zones))


@lru_cache(1)
def _patterns() -> list[re.Pattern[str]]:
    return [re.compile(rf"""(?i)[='"# ]*{_WEEKDAY}{form}['"# ]*""") for form in _FORMS]


@lru_cache(4096)
def _form_of(shape: bytes) -> _Form:
    if len(shape) > 80 or shape.count(b"0") < 3:
        return _Form()
    # Some programs put a narrow space before AM. Three plain ones keep the bytes in their places.
    text = shape.replace("\u202f".encode(), b"   ").decode("latin-1")
    found = next(filter(None, (pattern.fullmatch(text) for pattern in _patterns())), None)
    if found is None:
        return _Form()
    said = {name: part for name, part in found.groupdict().items() if part is not None}
    return _Form(
        starts=tuple(found.start(name) if name in said else 0 for name in _FIELDS),
        widths=tuple(len(said.get(name, "")) for name in _FIELDS),
        month=MONTH_NUMBERS.get(said.get("name", "").lower(), 0),
        half={"a": 0, "p": 12}.get(said.get("half", "").lower(), -1),
        sign={"+": 1, "-": -1}.get(said.get("sign", ""), 0),
        reads_either_way="either" in said,
        zone=said.get("region") or said.get("abbreviation", "").upper(),
    )


def _read(
    cells: Sequence[str], zones: dict[str, int]
) -> tuple[Floats, Floats, Floats, Floats, Ints]:
    data = "\0".join([*cells, ""]).encode(errors="replace")
    if data.count(0) > len(cells):
        return _read([cell.replace("\0", "?") for cell in cells], zones)
    shapes = data.translate(_AS_ZEROS).split(b"\0")[:-1]
    codes = {shape: code for code, shape in enumerate(dict.fromkeys([b"", *shapes]))}
    which = np.fromiter(map(codes.__getitem__, shapes), np.int64, len(shapes))
    forms = [_form_of(shape) for shape in codes]
    starts, widths, *facts = map(np.array, zip(*(form[:-1] for form in forms), strict=True))
    named_month, half, sign, either = (fact[which] for fact in facts)
    lengths = np.array([len(shape) + 1 for shape in codes])[which]
    digits, begins = np.frombuffer(data, np.uint8), np.cumsum(lengths) - lengths
    width = dict(zip(_FIELDS, widths.T[:, which], strict=True))
    year, month, day, hour, minute, second, fraction, hours_ahead, minutes_ahead = (
        _number(digits, begins + start[which], width[name])
        for name, start in zip(_FIELDS, starts.T, strict=True)
    )
    year += np.where(width["year"] == 2, np.where(year < 69, 2000, 1900), 0)
    month += named_month
    day_first = _days(year, month, day)
    month_first = np.where(either, _days(year, day, month), day_first)
    hour = np.where((half >= 0) & (hour <= 12), hour % 12 + half, hour)
    clock = 60 * hour + minute + (second + fraction / 10.0 ** width["fraction"]) / 60
    is_sound = (clock <= 24 * 60) & (minute < 60) & (second <= 60) & (hours_ahead <= 14)
    is_sound &= (half != 0) | (hour < 12)
    is_sound &= (width["year"] == 0) | ~np.isnan(day_first) | ~np.isnan(month_first)
    return (
        np.where(is_sound, day_first, np.nan),
        np.where(is_sound, month_first, np.nan),
        np.where(is_sound & (width["hour"] > 0), clock, np.nan),
        np.where(is_sound & (sign != 0), sign * (60 * hours_ahead + minutes_ahead), np.nan),
        np.array([zones.setdefault(form.zone, len(zones)) for form in forms])[which] * is_sound,
    )


def _number(digits: NDArray[np.uint8], starts: Ints, widths: Ints) -> Ints:
    """Read the whole number at each of `starts`. With no width, it is 0."""
    values = np.zeros(len(starts), np.int64)
    for place in range(widths.max(initial=0)):
        digit = digits.take(starts + place, mode="clip")
        values = np.where(place < widths, 10 * values + digit - ord("0"), values)
    return values


# The day on which each month from 1950 to 2199 begins. Other years stand for "not known".
_FIRSTS = (
    np.arange("1950-01", "2200-02", dtype="datetime64[M]") - np.datetime64("1970-01-05")
).astype(np.int64)


def _days(year: Ints, month: Ints, day: Ints) -> Floats:
    months = 12 * (year - 1950) + month - 1
    days = _FIRSTS.take(months, mode="clip") + day - 1
    is_real = (year >= 1950) & (month >= 1) & (month <= 12) & (day >= 1)
    return np.where(is_real & (days < _FIRSTS.take(months + 1, mode="clip")), days, np.nan)
