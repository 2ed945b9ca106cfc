"""Who gains and who loses by a change, since a mean over all calls hides that."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from runcard.models.data.areas import Areas
from runcard.models.runtime.array_types import Floats
from runcard.results.plan import BeforeAndAfter, Result
from runcard.simulation.jackknife import half_width

_LEAST_MINUTES = 0.1  # A smaller change is not worth a reader's time.
_RISK = 0.05
_STRETCHES = 24 * 23 + 1  # Any of them might have been the one to stand out.


class LocalChange(NamedTuple):
    """The mean response of some of the calls, before and after."""

    name: str
    share: float  # Of all calls.
    before: float
    after: float

    @property
    def minutes(self) -> float:
        return self.after - self.before


class HoursChange(NamedTuple):
    start: int
    end: int  # The hour at which the stretch ends. It may be past midnight.
    most: float  # The change in its most changed hour, as far as that is beyond chance.


def area_changes(change: BeforeAndAfter, areas: Areas) -> list[LocalChange]:
    """List the areas whose mean response changes by more than chance.

    They run from the most slowed to the most sped up, by the least that each change could be.
    """
    if change.before.problem.zones != change.after.problem.zones:
        return []
    old, new = (_by_area(side, areas) for side in (change.before, change.after))
    # Of so many areas, a few would stand out by luck.
    before, after, margin = _compared(old, new, _RISK / len(areas.names))
    is_real = np.abs(after - before) > np.maximum(margin, _LEAST_MINUTES)
    shares = np.bincount(areas.of_zone, change.after.problem.call_share, len(areas.names))
    at_least = after - before - np.sign(after - before) * margin
    return [
        LocalChange(areas.names[at], shares[at], before[at], after[at])
        for at in np.argsort(-at_least, kind="stable")
        if is_real[at] and shares[at] > 0
    ]


def hour_changes(change: BeforeAndAfter) -> list[HoursChange] | None:
    """List the stretches of the day that are slower or faster. None if hours are not told apart.

    One hour has few calls, so neighbours that change the same way are judged together.
    """
    old, new = (side.response_sums for side in (change.before, change.after))
    if not (old and new and old.by_hour.size and new.by_hour.size):
        return None
    before, after, margins = _compared(old.by_hour, new.by_hour, _RISK)
    by_hour = np.nan_to_num(after - before)
    signs = np.sign(by_hour) * (np.abs(by_hour) > np.fmax(margins, _LEAST_MINUTES) / 2)
    first = int(np.argmax(signs != np.roll(signs, 1)))  # No stretch is cut at midnight.
    stretches = []
    for sign, run in groupby(((first + step) % 24 for step in range(24)), signs.__getitem__):
        hours = list(run)
        pooled = [side.by_hour[:, hours].sum(axis=1) for side in (old, new)]
        before, after, margin = _compared(pooled[0], pooled[1], _RISK / _STRETCHES)
        if (size := sign * (after - before)) > max(margin, _LEAST_MINUTES):
            most = np.nanmax([size, *(np.abs(by_hour) - margins)[hours]])
            stretches.append(HoursChange(hours[0], (hours[-1] + 1) % 24, sign * most))
    return stretches


def _by_area(result: Result, areas: Areas) -> Floats:
    """Return (replications, areas, 2): the calls answered in each, and their minutes."""
    if result.response_sums:
        by_zone = result.response_sums.by_zone
    else:
        share = result.problem.call_share
        means = np.nan_to_num(list(result.measures.zone_response.values()))
        by_zone = np.column_stack([share, share * means])[None]
    sums = np.zeros((len(areas.names), len(by_zone), 2))
    np.add.at(sums, areas.of_zone, by_zone.swapaxes(0, 1))
    return sums.swapaxes(0, 1)


def _compared(old: Floats, new: Floats, risk: float) -> tuple[Floats, Floats, Floats]:
    """Give the mean response before and after, and how far chance could move the difference."""
    with np.errstate(divide="ignore", invalid="ignore"):
        before, after = (_mean(sums.sum(axis=0)) for sums in (old, new))
        if len(old) == len(new) > 1:
            left_out = _mean(new.sum(axis=0) - new) - _mean(old.sum(axis=0) - old)
            return before, after, half_width(left_out, risk)
    return before, after, np.zeros_like(before)


def _mean(sums: Floats) -> Floats:
    return sums[..., 1] / sums[..., 0]
