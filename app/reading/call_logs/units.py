"""Which column names the units. A unit is never on two calls at once."""

import numpy as np

from runcard.models.checks.sizes import MOST_UNITS
from runcard.models.runtime.array_types import Floats, Ints
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.columns import by_heading
from runcard.reading.tables.numbers import is_missing

_ROWS_TO_JUDGE = 5000
_FEWEST_BY_CHANCE = 15  # Clashes, for their absence to show anything.


def unit_column(account: Account, start: Floats, minutes: Floats, incident: Ints) -> int | None:
    """Find the column of units: by its heading, unless its calls clash, or else by having none."""
    table = account.table
    if "unit" in table.chosen:
        return next(iter(by_heading(table, "unit")), None)
    named = [at for at in by_heading(table, "unit") if at not in account.columns.values()]
    timed = np.flatnonzero((minutes > 0) & (minutes < 12 * 60) & ~np.isnan(start))
    is_judged = np.zeros(len(table), bool)
    is_judged[timed[np.argsort(start[timed], kind="stable")][-_ROWS_TO_JUDGE:]] = True
    sample, jobs = (
        table.rows(is_judged),
        (start[is_judged], minutes[is_judged], incident[is_judged]),
    )
    taken = {
        *named,
        *account.columns.values(),
        *by_heading(table, "priority"),
        *table.worded("area"),
    }
    others = [at for at in range(len(table.header)) if at not in taken]
    for at in (*named, *others):
        names, codes = sample.distinct(at)
        if at in others and not 1 < len(names) <= min(MOST_UNITS, len(sample) / 10):
            continue
        codes = np.where(np.array([*map(is_missing, names)], bool)[codes], -1, codes)
        seen = _clashes(codes, *jobs)
        by_chance = _clashes(np.random.default_rng(0).permutation(codes), *jobs)
        if by_chance < _FEWEST_BY_CHANCE:
            if at in named:
                return at
        elif seen < (0.6 if at in named else 0.15) * by_chance and (codes >= 0).mean() > 0.5:
            return at
    return None


def _clashes(unit: Ints, start: Floats, minutes: Floats, incident: Ints) -> int:
    """Count the times that a unit was sent to one incident well before it cleared from another."""
    order = np.lexsort((start, unit))
    unit, start, minutes, incident = unit[order], start[order], minutes[order], incident[order]
    is_early = start[1:] < start[:-1] + minutes[:-1] - 2
    return int((is_early & (np.diff(unit) == 0) & (unit[1:] >= 0) & (np.diff(incident) != 0)).sum())
