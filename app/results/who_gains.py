"""Who gains and who loses by a change, since a mean over all calls hides that."""

from itertools import groupby
from typing import NamedTuple

import numpy as np

from runcard.models.data.areas import Areas
from runcard.models.runtime.array_types import Floats
from runcard.results.plan import BeforeAndAfter, Result
from runcard.simulation.jackknife import half_width

_LEAST_MINUTES = 0.1  # A smaller change is not worth a reader's time.


class LocalChange(NamedTuple):
    """The mean response of some of the calls, before and after."""

    name: str
    share: float  # Of all calls.
    before: float
    after: float

    @property
    def minutes(self) -> float:
        return self.after - self.before


def area_changes(change: BeforeAndAfter, areas: Areas) -> list[LocalChange]:
    """List the areas whose mean response changes by more than chance.

    They run from the most slowed to the most sped up, by the least that each change could be.
    """
    if change.before.problem.zones != change.after.problem.zones:
        return []
    old, new = (_sums(side, areas) for side in (change.before, change.after))
    with np.errstate(divide="ignore", invalid="ignore"):
        before, after = (_mean(sums.sum(axis=0)) for sums in (old, new))
        margin = np.zeros(len(before))
        if len(old) == len(new) > 1:  # Of so many areas, a few would stand out by luck.
            left_out = _mean(new.sum(axis=0) - new) - _mean(old.sum(axis=0) - old)
            margin = half_width(left_out, 0.05 / len(before))
        is_real = np.abs(after - before) > np.maximum(margin, _LEAST_MINUTES)
    shares = np.bincount(areas.of_zone, change.after.problem.call_share, len(areas.names))
    at_least = after - before - np.sign(after - before) * margin
    return [
        LocalChange(areas.names[at], shares[at], before[at], after[at])
        for at in np.argsort(-at_least, kind="stable")
        if is_real[at] and shares[at] > 0
    ]


def _sums(result: Result, areas: Areas) -> Floats:
    """Return (replications, areas, 2): the calls answered in each, and their minutes."""
    by_zone = result.zone_sums
    if by_zone is None:
        share = result.problem.call_share
        means = np.nan_to_num(list(result.measures.zone_response.values()))
        by_zone = np.column_stack([share, share * means])[None]
    sums = np.zeros((len(areas.names), len(by_zone), 2))
    np.add.at(sums, areas.of_zone, by_zone.swapaxes(0, 1))
    return sums.swapaxes(0, 1)


def _mean(sums: Floats) -> Floats:
    return sums[..., 1] / sums[..., 0]


class HoursChange(NamedTuple):
    start: int
    end: int  # The hour at which the stretch ends. It may be past midnight.
    most: float  # The largest change in the mean response of any of its hours.


def hour_changes(change: BeforeAndAfter) -> list[HoursChange] | None:
    """List the stretches of the day that are slower or faster. None if hours are not told apart."""
    found = [(change.differences or {}).get(f"by_hour.{hour}.mean_response") for hour in range(24)]
    if not (hours := [one for one in found if one]):
        return None
    # Twice each hour's own interval allows for there being 24 of them.
    minutes = [
        one["change"] if abs(one["change"]) > max(one["high"] - one["low"], _LEAST_MINUTES) else 0.0
        for one in hours
    ]
    signs = np.sign(minutes)
    first = int(np.argmax(signs != np.roll(signs, 1)))  # No stretch is cut at midnight.
    stretches = []
    for sign, run in groupby(((first + step) % 24 for step in range(24)), signs.__getitem__):
        own = list(run)
        if sign:
            stretches.append(
                HoursChange(own[0], (own[-1] + 1) % 24, max((minutes[at] for at in own), key=abs))
            )
    return stretches
