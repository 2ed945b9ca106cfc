"""The column that names each row's neighbourhood, in a log or a table of zones."""

import re
from collections import Counter
from collections.abc import Collection

import numpy as np
from numpy.typing import NDArray

from runcard.models.checks.ids import folded, id_fault
from runcard.reading.tables.headings import plain, words_of
from runcard.reading.tables.numbers import is_missing
from runcard.reading.tables.table import Table
from runcard.reading.tables.value_kinds import are_numbers, sample_of

SAVED_HEADING = "area_name"
# The earlier, the likelier. Exports misspell the first, so only its start is matched.
_WORDS = ("neighb.*", "suburb", "community", "quarter", "borough", "ward", "district", "locality")
_LARGER = ("municipality", "township", "town", "city", "area")
_ELSEWHERE = {"destination", "dest", "hospital", "station", "unit", "home", "patient", "billing"}
_MOST_IN_ONE = 0.9


def area_column(table: Table, taken: Collection[int] = ()) -> int | None:
    """Find the column that `area` chose, or else the likeliest that has names and not numbers."""
    if "area" in table.chosen:
        table.asked.add("area")
        return table.spelt("area") if table.chosen["area"] else None
    if plain(SAVED_HEADING) in (headings := [plain(heading) for heading in table.header]):
        return headings.index(plain(SAVED_HEADING))
    for pattern in (*_WORDS, *_LARGER):
        for column, words in enumerate(map(words_of, table.header)):
            is_named = any(re.fullmatch(pattern, word) for word in words)
            if is_named and column not in taken and not _ELSEWHERE & {*words}:
                sample = sample_of(table.columns[column])
                most = max(Counter(sample).values(), default=0)
                if most < _MOST_IN_ONE * len(sample) and not are_numbers(sample):
                    return column
    return None


def area_names(table: Table, column: int) -> "NDArray[np.object_]":
    """Give each row's area, or "". The first spelling stands for any that differ only in case."""
    names, codes = table.distinct(column)
    first: dict[str, str] = {}
    spelt = [
        "" if is_missing(one) or id_fault(one) else first.setdefault(folded(one), one)
        for one in names
    ]
    return np.array(spelt, object)[codes]
