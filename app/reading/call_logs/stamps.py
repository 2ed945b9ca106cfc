"""The columns of a log that time one story, told from those that only look like times."""

import re
from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.runtime.array_types import Floats
from runcard.reading.call_logs.call_rate import DAY_MINUTES
from runcard.reading.call_logs.step_words import support
from runcard.reading.tables.date_forms import read_stamps
from runcard.reading.tables.headings import words_of
from runcard.reading.tables.table import Table
from runcard.reading.tables.timestamps import TimeKeys, read_times
from runcard.reading.tables.value_kinds import are_unix_times, have_clocks, sample_of

_SAMPLE_ROWS = 600
_LENGTH_WORDS = {"duration", "elapsed", "minutes", "mins", "seconds", "secs", "total", "length"}
_TIME_WORDS = {"time", "date", "datetime", "timestamp", "dt", "ts", "epoch"}
# The most that two steps of a call usually lie apart. Unrelated times of day lie six hours apart.
_APART_DATED, _APART_CLOCKS = 360.0, 210.0


def sampled(table: Table) -> Table:
    """Some hundreds of rows from all through a table. Reading them leaves no note on the table."""
    is_sampled = np.arange(len(table)) % (len(table) // _SAMPLE_ROWS + 1) == 0
    return replace(table.rows(is_sampled), notes=[], asked=set(), used={})


def story_stamps(sample: Table, keys: TimeKeys, chosen: Collection[int]) -> dict[int, Floats]:
    """For each column that keeps in step with the others, the minutes in each row.

    A date of birth, the moment of an export, a duration and a long id can all look like a time.
    None of them stays close to the time of the call. Columns in `chosen` are kept in any case.
    """
    cells = {at: sample_of(column) for at, column in enumerate(sample.columns)}
    timed = [at for at in cells if have_clocks(cells[at]) or are_unix_times(cells[at])]
    clocks = dict(_times_of_day(sample, timed))
    minutes = dict(_dated_minutes(sample, [at for at in timed if at not in clocks], keys))
    for at, clock in clocks.items():
        if at in chosen or not _LENGTH_WORDS & {*words_of(sample.header[at])}:
            minutes[at] = clock

    def near(first: int) -> dict[int, Floats]:
        found = {}
        for at, own in minutes.items():
            gaps, most = own - minutes[first], _APART_DATED
            if first in clocks or at in clocks:
                gaps, most = (gaps + 720) % DAY_MINUTES - 720, _APART_CLOCKS
            if at in chosen or typical(np.abs(gaps)) <= most:
                found[at] = minutes[first] + gaps
        return found

    def promise(first: int) -> float:
        own = minutes[first][~np.isnan(minutes[first])]
        named = [max(support(sample.header[at]).values()) for at in near(first)]
        variety = len(np.unique(own)) / len(sample)  # A batch of rows shares its time of export.
        return 100 * (first in chosen) + sum(1 + one for one in named if one >= 0) + 4 * variety

    leads = [
        at
        for at in minutes
        if at in chosen or _may_lead(sample.header[at], cells[at], clocks.get(at))
    ]
    return dict(sorted(near(max(leads, key=promise)).items())) if leads else {}


def typical(values: Floats) -> float:
    """The median of the values that are known, or NaN if none is."""
    known = values[~np.isnan(values)]
    return float(np.quantile(known, 0.5, method="higher")) if len(known) else np.nan


def _times_of_day(sample: Table, columns: list[int]) -> Iterator[tuple[int, Floats]]:
    """Read those of the columns that have times of day and no dates."""
    for at in columns:
        cells, codes = sample.distinct(at)
        read = read_stamps(cells)
        is_timed = ~np.isnan(read.clock)
        if 2 * (is_timed & np.isnan(read.day_first) & np.isnan(read.month_first)).sum() > (
            is_timed.sum()
        ):
            yield at, read.clock[codes]


def _dated_minutes(
    sample: Table, columns: list[int], keys: TimeKeys
) -> Iterator[tuple[int, Floats]]:
    """Read each column on the local clock, in the order of day and month that reads the most."""
    best: dict[int, Floats] = {}
    for order in (keys.order,) if keys.order else ("month-first", "day-first"):
        read = {}
        for at in columns:
            with suppress(InputError):  # It is said when the column is read whole, if it is used.
                read[at] = read_times(sample, [at], keys._replace(order=order))[0].on_clock
        best = max(best, read, key=lambda way: sum(np.isfinite(m).sum() for m in way.values()))
    return ((at, minutes) for at, minutes in best.items() if np.isfinite(minutes).any())


def _may_lead(heading: str, cells: Sequence[str], clock: Floats | None) -> bool:
    """Whether a column is a time on its own showing, and not only by keeping close to another."""
    if clock is not None:  # Lengths of time all seem to fall in the small hours.
        return len(cells) < 30 or bool(np.nanquantile(clock, 0.9) > 4 * 60)
    if any(re.search(r"[^\d.,]", cell) for cell in cells[:20]):
        return True
    later = (points for step, points in support(heading).items() if step != "time")
    return bool(_TIME_WORDS & {*words_of(heading)}) or max(later) > 2  # A number may be an id.
