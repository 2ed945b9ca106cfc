"""A response or a busy time that a log gives as a length of time, and not as two stamps."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import pairwise
from math import isfinite

import numpy as np

from runcard.models.runtime.array_types import Floats
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.columns import by_heading
from runcard.reading.call_logs.stamps import typical
from runcard.reading.tables.durations import as_minutes, clock_parts
from runcard.reading.tables.headings import words_of
from runcard.reading.tables.numbers import as_number
from runcard.reading.tables.table import Table
from runcard.reading.tables.value_kinds import sample_of

_SECONDS, _MINUTES = {"seconds", "second", "secs", "sec", "s"}, {"minutes", "mins", "min"}
_HOURS = {"hours", "hrs"}
_LENGTH = {"time", "tm", "duration", "interval", *_SECONDS, *_MINUTES, *_HOURS}
_NAMES = {
    "response": {"response", "responsetime", "attendance"},
    "service": {"service", "inservice", "busy", "committed", "task", "duration"},
}
_ANOTHER_LENGTH = {
    *("dispatch", "travel", "turnout", "handling", "phone", "hospital", "transport", "patient"),
    *("target", "goal", "standard", "valid", "average", "avg", "date"),
}
# No service's median is longer than this many minutes, so a larger one is in seconds.
_LONGEST = {"response": 60, "service": 300}


def length_columns(
    table: Table, steps: Mapping[str, int], stamps: Collection[int]
) -> dict[str, int]:
    """Find a column of lengths for the response and the busy time, if no stamp gives them."""
    found: dict[str, int] = {}
    for key, step in (("response", "on_scene"), ("service", "clear")):
        if step in steps and (key not in table.chosen or step in table.chosen):
            continue
        columns = by_heading(table, key)
        if key not in table.chosen:
            columns = [
                at
                for at in (*columns, *_worded(table, key))
                if at not in (*stamps, *found.values()) and _are_lengths(table, at)
            ]
        found |= {key: columns[0]} if columns else {}
    return found


def _worded(table: Table, key: str) -> list[int]:
    others = _ANOTHER_LENGTH | ({"scene", *_NAMES["response"]} if key == "service" else set())
    words = [{*own, *map("".join, pairwise(own))} for own in map(words_of, table.header)]
    return [
        at
        for at, own in enumerate(words)
        if own & _NAMES[key] and own & _LENGTH and not own & others
    ]


def _are_lengths(table: Table, column: int) -> bool:
    cells = sample_of(table.columns[column])
    numbers = (as_number(cell.replace(",", "."), ".") for cell in cells)
    fitting = sum(
        bool(clock_parts(cell)) or (isfinite(number) and number < 1e5)
        for cell, number in zip(cells, numbers, strict=True)
    )
    return 2 * fitting > len(cells)


def read_lengths(account: Account, table: Table, key: str) -> tuple[Floats, str]:
    """Read a column of lengths as minutes, and say in what unit it was written."""
    column = account.columns[key]
    words = {*words_of(table.header[column])}
    if key == "response" and not table.durations:
        # A response of 7:30 is not in hours, and one of 0:07 is not in seconds.
        shown = np.array([as_minutes(cell, "m:ss") for cell in sample_of(table.columns[column])])
        table = replace(table, durations="h:mm" if typical(shown) < 1 else "m:ss")
    parse = table.minutes_parser([column])
    values = table.numbers_or_nan([column], parse)[:, 0]
    if parse is not as_number or words & _MINUTES:
        return values, "minutes"
    if words & _SECONDS or typical(values) > _LONGEST[key]:
        return values / 60, "seconds"
    return (60 * values, "hours") if words & _HOURS else (values, "minutes")
