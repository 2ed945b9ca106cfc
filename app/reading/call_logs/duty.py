"""When units are on duty, as far as their calls show it."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.reading.call_logs.call_rate import DAY_MINUTES

_REST_MINUTES = 6 * 60  # A unit with no call for this long is taken to have gone off duty.
_TELLING_GAP = 100  # With a longer usual gap between calls, a rest looks like a quiet spell.
_TOO_MANY_FOR_CHANCE = 15
_VISITOR = 0.1  # Of a usual unit's calls.


def on_duty_by_hour(rows: pd.DataFrame) -> Floats | None:
    """Estimate the mean units on duty in each of 24 hours, or None if the log cannot tell."""
    jobs = rows[(rows["unit"] != "") & rows["dispatch"].notna() & rows["clear"].notna()]
    if 2 * len(jobs) < len(rows) or len(jobs) < 200 or np.ptp(jobs["on_clock"]) < 3 * DAY_MINUTES:
        return None
    jobs = jobs.assign(
        sent=jobs["on_clock"] + jobs["dispatch"], free=jobs["on_clock"] + jobs["clear"]
    )
    jobs = jobs.sort_values(["unit", "sent"])
    gaps = jobs["sent"] - jobs.groupby("unit")["free"].shift()
    if not gaps.median() < _TELLING_GAP:
        return None
    seen, names = _from_runs(jobs, gaps), jobs["unit"].str.casefold().unique().tolist()
    if len(names) < 1.25 * seen.max():  # The same units work every day, so each shows its hours.
        return hours_of_named_units(rows, names).sum(axis=0).astype(float)
    calls = np.bincount((jobs["sent"] // 60 % 24).astype(int), minlength=24)
    quietest = np.argsort(calls)[:6]
    days = np.ptp(jobs["sent"]) / DAY_MINUTES
    idle = 60 * days * seen[quietest].sum() / max(calls[quietest].sum(), 1) - jobs["busy"].mean()
    return seen if idle < _REST_MINUTES / 2.5 else None


def named_by_hour(rows: pd.DataFrame) -> Floats | None:
    """Count by hour the units that the log names, or None if most rows name none.

    A visitor that took few calls is left out, and a unit counts only from its first call to its
    last, so that one which was renamed counts once.
    """
    jobs = rows[rows["unit"] != ""]
    if 2 * len(jobs) <= len(rows):
        return None
    seen = jobs.groupby(jobs["unit"].str.casefold())["minute"].agg(["size", "min", "max"])
    usual = np.median(np.repeat(seen["size"], seen["size"]))
    seen = seen[seen["size"] >= _VISITOR * usual]
    # Each is allowed three of its usual gaps between calls, at either end.
    slack = 3 * (seen["max"] - seen["min"]) / np.maximum(seen["size"] - 1, 1)
    moments = np.quantile(jobs["minute"], [0.1, 0.3, 0.5, 0.7, 0.9])
    in_use = [(seen["min"] - slack <= at) & (at <= seen["max"] + slack) for at in moments]
    names = seen.index[sorted(in_use, key=sum)[2]].tolist()
    return hours_of_named_units(rows, names).sum(axis=0).astype(float)


def _from_runs(jobs: pd.DataFrame, gaps: "pd.Series[float]") -> Floats:
    """Count units on duty by hour, taking each as on duty through calls with no long rest."""
    runs = jobs.groupby((~(gaps < _REST_MINUTES)).cumsum()).agg({"sent": "min", "free": "max"})
    # A unit waits for its first call as for any other, and its last may outlast its shift.
    idle = gaps[gaps < _REST_MINUTES].mean()
    starts, ends = np.sort(runs["sent"] - idle), np.sort(runs["free"] + idle / 2)
    hours = np.unique(jobs["sent"] // 60)
    hours = np.arange(hours[0] + 6, hours[-1] - 6)
    middles = 60 * hours + 30
    counts = np.searchsorted(starts, middles) - np.searchsorted(ends, middles)
    of_day = (hours[counts > 0] % 24).astype(int)  # A hole in the log has none.
    return np.bincount(of_day, counts[counts > 0], 24) / np.maximum(
        np.bincount(of_day, None, 24), 1
    )


def hours_of_named_units(rows: pd.DataFrame, names: Sequence[str]) -> Flags:
    """Flag (units, 24) as on duty, except in stretches too long to have no calls by chance."""
    sent = rows.dropna(subset="dispatch")
    hour = ((sent["on_clock"] + sent["dispatch"]) // 60 % 24).astype(int)
    everyone, on_duty = np.bincount(hour, minlength=24), np.ones((len(names), 24), bool)
    by_unit = dict(iter(hour.groupby(sent["unit"].str.casefold())))
    for at, name in enumerate(names):
        own = np.bincount(by_unit.get(name.casefold(), hour[:0]), minlength=24)
        for start, end in _stretches(own == 0) if own.any() else ():
            quiet = np.arange(start, start + (end - start) % 24) % 24
            expected = own.sum() * everyone[quiet].sum() / everyone[own > 0].sum()
            on_duty[at, quiet] = len(quiet) < 3 or expected < _TOO_MANY_FOR_CHANCE
    return on_duty


def layered(counts: Ints, order: Ints) -> Flags:
    """Return (units, 24) flags with `counts` on duty by hour. The first in `order` work longest."""
    on_duty = np.empty((len(order), 24), bool)
    on_duty[order] = np.arange(len(order))[:, None] < counts
    return on_duty


def as_shifts(on_duty: Flags) -> list[dict[str, Any]]:
    """Turn (units, 24) flags of who is on duty into shifts, as the problem file has them."""
    units: dict[tuple[int, int], list[int]] = {}
    for unit, hours in enumerate(on_duty, 1):
        for stretch in _stretches(hours):
            units.setdefault(stretch, []).append(unit)
    return [{"units": own, "start": start, "end": end} for (start, end), own in units.items()]


def _stretches(hours: Flags) -> Iterator[tuple[int, int]]:
    """The start and end of each run of hours, round the clock. A whole day has none."""
    ends = np.flatnonzero(~hours & np.roll(hours, 1))
    for start in np.flatnonzero(hours & ~np.roll(hours, 1)).tolist():
        yield start, int(ends[np.argmin((ends - start) % 24)])
