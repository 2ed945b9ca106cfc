"""A date or a time of day that a log spreads over several columns, such as Day, Month and Year."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from runcard.models.runtime.array_types import Ints
from runcard.reading.notes import ColumnsCombined
from runcard.reading.tables.date_forms import MONTH_NUMBERS
from runcard.reading.tables.headings import words_of
from runcard.reading.tables.table import Table
from runcard.reading.tables.text_column import TextColumn
from runcard.reading.tables.value_kinds import are_dates, have_clocks, sample_of

# Each part's words in a heading, and its least and greatest values.
_PARTS = {
    "year": ({"year", "yr", "yyyy", "yy"}, 0, 2199),
    "month": ({"month", "mon", "mth"}, 1, 12),
    "day": ({"day", "dd"}, 1, 31),
    "hour": ({"hour", "hr", "hh"}, 0, 24),
    "minute": ({"minute", "min"}, 0, 59),
    "second": ({"second", "sec", "ss"}, 0, 60),
}
_DATE, _CLOCK = ("year", "month", "day"), ("hour", "minute")


def with_whole_dates(table: Table, keep: Collection[int]) -> Table:
    """Put such parts together, if the log has no whole dates, or no whole times of day.

    The new column takes the place of its parts, but for those in `keep`.
    """
    groups = _parts_by_subject(table)
    samples = [sample_of(cells) for cells in table.columns] if groups else []
    lacks_dates, lacks_clocks = (not any(map(test, samples)) for test in (are_dates, have_clocks))
    header, columns, spent = list(table.header), list(table.columns), set[int]()
    for subject, found in groups.items():
        date = _DATE if lacks_dates and found.keys() >= {*_DATE} else ()
        clock = (*_CLOCK, "second") if lacks_clocks and found.keys() >= {*_CLOCK} else ()
        if parts := {part: found[part] for part in (*date, *clock) if part in found}:
            header.append(f"{subject} {'time' if clock else 'date'}".strip())
            columns.append(_combined(table, parts))
            spent |= {at for at in parts.values() if at not in keep}
            headings = tuple(table.header[at] for at in sorted(parts.values()))
            table.note(ColumnsCombined(table.source, headings, header[-1]))
    whole = replace(table, header=header, columns=columns)
    return whole.with_columns([at for at in range(len(header)) if at not in spent])


def _parts_by_subject(table: Table) -> dict[str, dict[str, int]]:
    """Find the parts of each subject. "Arrival Hour" and "Arrival Minute" are of "arrival"."""
    groups: dict[str, dict[str, int]] = {}
    for column, heading in enumerate(table.header):
        words = re.sub(r" of (the )?(month|day)$", "", " ".join(words_of(heading))).split()
        for part, (names, least, most) in _PARTS.items():
            if names & {*words}:
                values = _numbers(sample_of(table.columns[column]))
                if 2 * ((values >= least) & (values <= most)).sum() > len(values):
                    subject = " ".join(word for word in words if word not in names)
                    groups.setdefault(subject, {}).setdefault(part, column)
    return groups


def _numbers(cells: Sequence[str]) -> Ints:
    """Read whole numbers and the names of months. Anything else is -1."""
    numbers = (re.fullmatch(r"(\d{1,4})(\.0)?", cell) for cell in cells)
    pairs = zip(cells, numbers, strict=True)
    return np.array([int(n[1]) if n else MONTH_NUMBERS.get(c.lower(), -1) for c, n in pairs], int)


def _combined(table: Table, parts: dict[str, int]) -> TextColumn:
    """Write each row's parts as 2024-05-13 00:10:00, or leave it empty if one is missing."""
    values = {}
    for part, column in parts.items():
        cells, codes = table.distinct(column)
        values[part] = _numbers(cells)[codes]
    if "year" in values:
        values["year"] += 2000 * (values["year"] // 100 == 0)
    forms = {"year": "{}", "month": "-{:02}", "day": "-{:02}", "hour": " {:02}"}
    form = "".join(forms.get(part, ":{:02}") for part in parts)
    rows = zip(*(numbers.tolist() for numbers in values.values()), strict=True)
    return TextColumn.of([form.format(*row) if min(row) >= 0 else "" for row in rows])
