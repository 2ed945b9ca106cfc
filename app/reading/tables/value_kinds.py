"""Whether a sample of a column's filled cells looks like what its heading suggests."""

import re
from collections.abc import Callable, Sequence
from math import isfinite
from typing import Any

import numpy as np

from runcard.models.checks.ids import as_text
from runcard.models.runtime.array_types import Flags, Floats
from runcard.reading.tables.date_forms import read_stamps
from runcard.reading.tables.numbers import as_count, as_number, decimal_mark, is_missing

# Seconds or milliseconds since 1970, from the years 2001 to 2039, as ArcGIS and Socrata give them.
UNIX_TIME = r"^(1\d|2[01])\d{8}(\d{3})?(\.0*)?$"
# Days since 1900, as a spreadsheet shows a time that has lost its format.
DAY_COUNT = r"^[2-6]\d{4}([.,]\d+)?$"


def sample_of(column: Sequence[Any]) -> list[str]:
    """A few hundred filled cells, from all through the column."""
    cells = (as_text(cell) for cell in column[:: len(column) // 500 + 1])
    return [cell for cell in cells if not is_missing(cell)]


def _mostly(sample: Sequence[str], fits: Callable[[str], object]) -> bool:
    return 2 * sum(bool(fits(cell)) for cell in sample) > len(sample)


def _number(cell: str) -> float:
    return as_number(cell, decimal_mark([cell]) or ".")


def are_filled(sample: Sequence[str]) -> bool:
    return bool(sample) and not are_times(sample)


def _dates_and_clocks(sample: Sequence[str]) -> tuple[Flags, Floats]:
    """Whether each cell has a date, and its time of day or NaN."""
    stamps = read_stamps(sample)
    is_dated = ~np.isnan(stamps.day_first) | ~np.isnan(stamps.month_first)
    if _mostly(sample, re.compile(r"^\d{8}[-_]?\d*$").search):
        # An id such as 202405130017 is a date and a count. Some counts are no time of day, or
        # else all of them fall in the small hours.
        is_counted = len(sample) > 12 and 0 < np.nan_to_num(stamps.clock).max() < 6 * 60
        if is_counted or is_dated.mean() < 0.95:
            return is_dated & False, stamps.clock * np.nan
    return is_dated, stamps.clock


def have_clocks(sample: Sequence[str]) -> bool:
    """Whether most cells have a time of day. Midnight throughout means dates alone."""
    is_dated, clocks = _dates_and_clocks(sample)
    if 2 * np.isfinite(clocks).sum() > len(sample):
        return bool((clocks > 0).any() or not is_dated.any())
    # A time in a form that is not known counts too, so that the error can show it.
    return _mostly(sample, re.compile(rf"\d:\d\d|(?=.*[.,]){DAY_COUNT}").search)


def are_dates(sample: Sequence[str]) -> bool:
    return bool(2 * _dates_and_clocks(sample)[0].sum() > len(sample))


def are_times(sample: Sequence[str]) -> bool:
    return are_dates(sample) or have_clocks(sample)


def are_unix_times(sample: Sequence[str]) -> bool:
    """Whether most cells could be Unix times. So could incident numbers, so check the heading."""
    return _mostly(sample, re.compile(UNIX_TIME).search)


def are_numbers(sample: Sequence[str]) -> bool:
    return _mostly(sample, lambda cell: isfinite(_number(cell)))


def are_degrees(sample: Sequence[str], most: float) -> bool:
    return _mostly(sample, lambda cell: abs(_number(cell)) <= most)


def are_counts(sample: Sequence[str]) -> bool:
    """Whether every cell could count a site's units. Above 12, it is more likely a unit's name."""
    return bool(sample) and all(as_count(cell, ".") in range(13) for cell in sample)


def are_distinct(sample: Sequence[str]) -> bool:
    return are_filled(sample) and len(set(sample)) == len(sample)


def are_keys(sample: Sequence[str]) -> bool:
    """Whether cells look like incident numbers: most have a digit, and few rows share one."""
    has_digits = _mostly(sample, re.compile(r"^\S*\d\S*$").search) and not are_times(sample)
    is_position = _mostly(sample, re.compile(r"^-?\d{1,3}\.\d{3}").search)
    return has_digits and not is_position and 4 * len(set(sample)) > len(sample)
