"""Times of day and days of the week, as people type them in a roster."""

import re
from datetime import datetime, time, timedelta

from runcard.models.checks.ids import as_text
from runcard.models.data.shifts import DAYS, Day

_TO = r"\s*(?:[-\u2010-\u2015]+|\bto\b|\btill?\b|\buntil\b|\bthr(?:u|ough)\b)\s*"
_CLOCK = re.compile(r"(\d{1,2})(?:[:h](\d\d)(?::(\d\d))?)?|(\d{1,2})(\d\d)|(\d{1,2})[.,](\d\d)")
_BARE_HOUR = re.compile(r"([1-9]|1[0-2])([:.]\d\d)?")
_ALWAYS = re.compile(r"24 ?(/7|x7|h|hrs?|hours?)|all day|always|round the clock")
_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SHORT = {"m": "mo", "w": "we", "f": "fr", "weds": "wed"}
_GROUPS = {
    r"daily|every ?day|all( days| week)?|7 days( a week)?|24/7": "mon-sun",
    r"week ?days?": "mon-fri",
    r"week ?ends?": "sat-sun",
}


def hour_of(cell: object) -> float | None:
    """Hours from midnight, from such as 7, 7.5, 0730, 07:30 or 7:30 PM. None if it is not clear."""
    if isinstance(cell, datetime) and cell.year <= 1904:  # A spreadsheet's time with no date.
        cell = cell.time()
    if isinstance(cell, time):
        cell = timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second)
    if isinstance(cell, timedelta):
        hour = round(cell.total_seconds()) / 3600
    else:
        hour = _typed_hour(as_text(cell).casefold())
    return hour if 0 <= hour <= 24 else None


def _typed_hour(text: str) -> float:
    """Read a typed time of day as hours from midnight, or return -1 if it is not clear."""
    text = {"noon": "12", "midday": "12", "midnight": "0"}.get(text.removeprefix("12 "), text)
    if half := re.fullmatch(r"(.*?)\s*([ap])\.? ?(?:m\.?)?", text):
        hour = _clock_hour(half[1])
        return hour % 12 + (12 if half[2] == "p" else 0) if 1 <= hour < 13 else -1
    text = re.sub(r"\s*(h|hrs?|hours|uhr)$", "", text)
    # Quarters are shares of an hour, as saved rosters have had them. 7.3 may once have been 7.30.
    if re.fullmatch(r"\d{1,2}[.,](0|5|75)|(1?\d|2\d)[.,]25|[1-9]\d?[.,]\d{3,}", text):
        return float(text.replace(",", "."))
    return -1 if re.fullmatch(r"\d+[.,]50|0[.,]\d+", text) else _clock_hour(text)


def _clock_hour(text: str) -> float:
    if not (found := _CLOCK.fullmatch(text)):
        return -1
    hour, minute, second, *_ = (*(int(part) for part in found.groups() if part), 0, 0)
    return hour + minute / 60 + second / 3600 if max(minute, second) < 60 else -1


def span_of(cell: object) -> tuple[float, float] | None:
    """The start and the end in such as 07:00-19:00 or 7am to 7pm. None if they are not clear."""
    if not looks_like_a_span(cell):
        return None
    if is_always(cell):
        return 0, 24
    typed = re.split(_TO, as_text(cell).casefold())
    start, end = (hour_of(part) or 0 for part in typed)
    # Such as 9-5 or 1-9pm would be twenty hours by the 24-hour clock, and is seldom meant so.
    bare = [bool(_BARE_HOUR.fullmatch(part)) for part in typed]
    has_half = any(re.search(r"[ap]\.? ?(m\.?)?$", part) for part in typed)
    return None if (any(bare) and has_half) or (all(bare) and end <= start) else (start, end)


def looks_like_a_span(cell: object) -> bool:
    """Whether the cell gives hours, even if it leaves open which half of the day they are in."""
    ends = [hour_of(part) for part in re.split(_TO, as_text(cell).casefold())]
    return is_always(cell) or (len(ends) == 2 and None not in ends)


def is_always(cell: object) -> bool:
    """Whether the cell says that a unit works round the clock."""
    return bool(_ALWAYS.fullmatch(as_text(cell).casefold()))


def days_of(cell: object) -> list[Day] | None:
    """The days in such as Mon-Fri, "Sat, Sun" or Daily. None if they are not clear."""
    text, days = as_text(cell).casefold().replace(".", " ").strip(), list[Day]()
    for words, span in _GROUPS.items():
        text = re.sub(rf"\b(?:{words})\b", span, text)
    for part in re.split(r"(?:[\s,;/&+|]|\band\b)+", re.sub(_TO, "-", text).strip(" ,;")):
        ends = [_day_number(word) for word in part.split("-")]
        if len(ends) > 2 or -1 in ends:
            return None
        days += [DAYS[(ends[0] + step) % 7] for step in range((ends[-1] - ends[0]) % 7 + 1)]
    return list(dict.fromkeys(days))


def _day_number(word: str) -> int:
    """Number the day that a word names, from 0 for Monday, or return -1 if it names none."""
    word = _SHORT.get(word, word)
    numbers = (n for n, name in enumerate(_NAMES) if len(word) > 1 and f"{name}s".startswith(word))
    return next(numbers, -1)
