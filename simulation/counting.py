"""Every measure, counted from a record of calls. The hypercube's formulas play no part."""

from collections.abc import Callable, Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from runcard.models.data.measures import BY_ID, OF_A_GROUP, OF_DRIVING, SINGLE, Measures, parts_of
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.kernels import kernel
from runcard.simulation.percentiles import Percentile
from runcard.simulation.record import Record
from runcard.simulation.setup import Duty, Setup

# What is added up for each priority and each hour.
CALLS, ANSWERED, MINUTES, WAIT, IN_TIME, AT_ONCE, FOUND_NONE_FREE = range(7)
# The width of a histogram's bin, as a share of its time. Bins run from 0.01 minutes to a month.
_FINE, _COARSE, _SHORTEST, _SPAN = 1e-3, 5e-3, 0.01, 16
_DAY = 1440.0
OF_TIME = (
    *("workloads", "workload_cv", "coverage_paper", "all_busy", "unit_hour_utilisation"),
    *OF_DRIVING,
)


class Totals(NamedTuple):
    """Sums over a record of calls. The sums of two records can be added together."""

    by_priority: Floats  # (priorities, 7)
    by_hour: Floats  # (24, 7), with no rows if hours are not wanted.
    by_zone: Floats  # (zones, 2): the calls answered, and their minutes.
    busy: Floats  # (units,) of minutes.
    time: Floats  # The minutes that passed, those on duty, and those with no unit free.
    driving: Floats  # The idle moves, and the minutes of driving while free.


class Histograms(NamedTuple):
    """Responses in bins. Each array is (groups, bins, 2): a bin's count, and its longest time."""

    by_priority: Floats
    by_hour: Floats


class Tally:
    """Adds up a record as its parts come, so that memory stays flat."""

    def __init__(
        self,
        priorities: int,
        zones: int,
        units: int,
        *,
        hours: bool = False,
        percentiles: bool = True,
    ) -> None:
        rows = 24 if hours else 0
        shapes = ((priorities, 7), (rows, 7), (zones, 2), (units,), (3,), (2,))
        self.totals = Totals._make(map(np.zeros, shapes))
        self.histograms = Histograms(
            np.zeros((priorities if percentiles else 0, round(_SPAN / _FINE), 2)),
            np.zeros((rows, round(_SPAN / _COARSE), 2)),
        )
        self._back_at = np.zeros(units)

    def count_calls(self, record: Record, standards: Floats, after: float = -np.inf) -> None:
        """Count the calls that were ready `after` this time.

        `standards` is by priority. It is NaN for one that is not scored, whose calls are left out.
        """
        _count_calls(record, standards, after, self.totals, self.histograms)

    def count_time(self, record: Record, duty: Duty, start: float, end: float) -> None:
        """Count the units' time from `start` to `end`. The record's parts must come in turn."""
        _count_time(record, duty, start, max(start, end), self._back_at, self.totals)

    def add(self, other: "Tally") -> None:
        for ours, theirs in zip(self.totals, other.totals, strict=True):
            ours += theirs
        for ours, theirs in zip(self.histograms, other.histograms, strict=True):
            ours[..., 0] += theirs[..., 0]
            np.maximum(ours[..., 1], theirs[..., 1], out=ours[..., 1])


@kernel
def _count_calls(
    record: Record, standards: Floats, after: float, totals: Totals, histograms: Histograms
) -> None:
    by_priority, by_hour, by_zone = totals.by_priority, totals.by_hour, totals.by_zone
    priority_bins, hour_bins = histograms
    driving, idle_moves, free_driving = totals.driving, record.idle_moves, record.free_driving
    _, called, ready, zones, priorities, units, sent, _, responses, _, found_none_free = record[:11]

    def add(sums: Floats, bins: Floats, width: float, group: int, row: int, size: float) -> None:
        minutes, wait = responses[row], sent[row] - ready[row]
        sums[group, CALLS] += 1
        sums[group, FOUND_NONE_FREE] += found_none_free[row]
        if units[row] >= 0:
            sums[group, ANSWERED] += 1
            sums[group, MINUTES] += minutes
            sums[group, WAIT] += wait
            sums[group, IN_TIME] += minutes <= standards[priorities[row]] + 1e-9
            sums[group, AT_ONCE] += minutes if wait == 0 else 0.0
            if len(bins):
                at = min(int(size / width), bins.shape[1] - 1)
                bins[group, at, 0] += 1
                bins[group, at, 1] = max(bins[group, at, 1], minutes)

    for row in range(len(ready)):
        if ready[row] > after:
            driving[0] += idle_moves[row]
            driving[1] += free_driving[row]
        if ready[row] > after and not np.isnan(standards[priorities[row]]):
            size = 0.0
            if units[row] >= 0:
                by_zone[zones[row], 0] += 1
                by_zone[zones[row], 1] += responses[row]
                size = np.log(max(responses[row] / _SHORTEST, 1.0)) if len(priority_bins) else 0.0
            add(by_priority, priority_bins, _FINE, priorities[row], row, size)
            if len(by_hour):
                add(by_hour, hour_bins, _COARSE, int(np.floor(called[row] / 60)) % 24, row, size)


@kernel
def _count_time(
    record: Record, duty: Duty, start: float, end: float, back_at: Floats, totals: Totals
) -> None:
    """Add up busy and duty time. `back_at`, when each unit last clears, is kept up to date."""
    edges, period, busy = duty.edges, duty.period, totals.busy
    units, sent, busy_minutes = record.unit, record.sent, record.busy

    def stretch(unit: int, now: float) -> tuple[float, float]:
        """The unit's first stretch on duty that ends after `now`."""
        first, last = -np.inf, np.inf
        if edges[unit, 0] < np.inf:
            base, at = np.floor(now / period) * period, 1
            while base + edges[unit, at] <= now:
                at += 2
            if edges[unit, at] == np.inf:
                base, at = base + period, 1
            first, last = base + edges[unit, at - 1], base + edges[unit, at]
        return first, last

    def with_none_free(now: float, until: float) -> float:
        """Count the minutes with no unit free, over a span in which no unit is sent."""
        minutes = 0.0
        while now < until:
            soonest, free_until = until, until
            for unit in range(len(back_at)):
                if back_at[unit] < soonest:
                    first, last = stretch(unit, max(now, back_at[unit]))
                    if max(now, back_at[unit], first) < soonest:
                        soonest, free_until = max(now, back_at[unit], first), last
                        if soonest == now:
                            break
            minutes, now = minutes + soonest - now, free_until
        return minutes

    now, on_duty, none_free = start, 0.0, 0.0
    for unit in range(len(back_at)):
        busy[unit] += max(min(back_at[unit], end) - start, 0.0)
        on_duty += end - start if edges[unit, 0] == np.inf else 0.0
        for at in range(0, edges.shape[1], 2):
            for edge, sign in ((start, -1.0), (end, 1.0)):
                if edges[unit, at] < np.inf:
                    periods, length = np.floor(edge / period), edges[unit, at + 1] - edges[unit, at]
                    part = min(max(edge - periods * period - edges[unit, at], 0.0), length)
                    on_duty += sign * (periods * length + part)
    for row in range(len(units)):
        if units[row] >= 0:
            until = min(max(sent[row], now), end)
            none_free, now = none_free + with_none_free(now, until), until
            back_at[units[row]] = sent[row] + busy_minutes[row]
            busy[units[row]] += max(min(back_at[units[row]], end) - max(sent[row], start), 0.0)
    totals.time[0] += end - start
    totals.time[1] += on_duty
    totals.time[2] += none_free + with_none_free(now, end)


def _ratio(top: Any, bottom: Any) -> Any:
    """Divide, giving NaN where the divisor is 0 because nothing was counted."""
    if isinstance(bottom, float):
        return top / bottom if bottom else top * np.nan
    return top / np.where(bottom > 0, bottom, np.nan)


# The measures of any group of calls, from its sums. A lost call waits `outside` minutes.
_OF_CALLS: dict[str, Callable[[Any, float], Any]] = {
    "mean_response": lambda sums, _: _ratio(sums[MINUTES], sums[ANSWERED]),
    "mean_response_all": lambda sums, outside: _ratio(
        sums[MINUTES] + outside * (sums[CALLS] - sums[ANSWERED]), sums[CALLS]
    ),
    "mean_response_paper": lambda sums, _: _ratio(
        sums[AT_ONCE], sums[CALLS] - sums[FOUND_NONE_FREE]
    ),
    "coverage": lambda sums, _: _ratio(sums[IN_TIME], sums[CALLS]),
    "lost": lambda sums, _: _ratio(sums[CALLS] - sums[ANSWERED], sums[CALLS]),
    "mean_wait": lambda sums, _: _ratio(sums[WAIT], sums[ANSWERED]),
}


def figures_of(record: Record, standards: Floats) -> dict[str, float]:
    """The figures of a record that is held whole, such as a real log's. Its percentile is exact."""
    tally = Tally(len(standards), int(record.zone.max(initial=0)) + 1, 0, percentiles=False)
    tally.count_calls(record, standards)
    sums = tally.totals.by_priority.sum(axis=0).tolist()
    answered = record.response[(record.unit >= 0) & ~np.isnan(standards[record.priority])]
    return {
        "mean_response": _OF_CALLS["mean_response"](sums, 0),
        "response_p90": float(np.quantile(answered, 0.9)) if len(answered) else np.nan,
        **{name: _OF_CALLS[name](sums, 0) for name in ("coverage", "lost")},
    }


def percentile_of(histograms: Iterable[Histograms], kind: str = "", group: int = 0) -> Percentile:
    """Build the 90th percentile of all calls, or of one group, from each replication's counts."""
    rows = [
        getattr(one, kind)[group : group + 1] if kind else one.by_priority for one in histograms
    ]
    used = np.flatnonzero(sum(row[..., 0].sum(axis=0) for row in rows))
    bins = np.array([row[:, used] for row in rows])
    width = _COARSE if kind == "by_hour" else _FINE
    return Percentile(bins[..., 0].sum(axis=1), bins[..., 1].max(axis=(0, 1), initial=0), width)


def _ninetieth(bins: Floats) -> float:
    """Read the 90th percentile alone from the histograms of some groups, (groups, bins, 2)."""
    within = bins[..., 0].sum(axis=0).cumsum()
    at = within.searchsorted(0.9 * within[-1] - 1e-9)
    return float(bins[:, at, 1].max()) if within[-1] else np.nan


class Counted:
    """The measures that some totals give, each worked out when it is asked for.

    A name is as `Measures` takes it. NaN marks a figure for which no call was seen.
    """

    def __init__(self, setup: Setup, totals: Totals, histograms: Histograms | None = None) -> None:
        self.setup, self.totals, self._histograms = setup, totals, histograms

    def __getitem__(self, name: str) -> Any:
        kind, group, measure = parts_of(name)
        at = self._groups[kind][group] if kind else 0
        if measure == "response_p90":
            assert self._histograms
            bins = getattr(self._histograms, kind)[[at]] if kind else self._histograms.by_priority
            return _ninetieth(bins)
        if measure not in _OF_CALLS:
            return getattr(self, measure)
        sums = getattr(self.totals, kind)[at] if kind else self.totals.by_priority.sum(axis=0)
        return _OF_CALLS[measure](sums.tolist(), self.setup.outside)

    def of_groups(self, measure: str) -> Floats:
        """Work out one measure for each priority, and then for each hour, as a single array."""
        return _OF_CALLS[measure](group_sums(self.setup, self.totals).T, 0)

    def measures(self) -> Measures:
        """Every measure but those by hour, for a user's own objective."""
        ids = {"workloads": self.setup.units, "zone_response": self.setup.zones}
        figures: dict[str, Any] = {name: float(self[name]) for name in single_measures(self.setup)}
        figures |= {name: dict(zip(ids[name], self[name].tolist(), strict=True)) for name in BY_ID}
        by_priority = {
            priority: {name: self[f"by_priority.{priority}.{name}"] for name in OF_A_GROUP}
            for priority in self._groups["by_priority"]
        }
        return Measures(**figures, by_priority=by_priority)

    @cached_property
    def _groups(self) -> dict[str, dict[str, int]]:
        return groups_of(self.setup)

    @cached_property
    def workloads(self) -> Floats:
        return _ratio(self.totals.busy, float(self.totals.time[0]))

    @cached_property
    def zone_response(self) -> Floats:
        return _ratio(self.totals.by_zone[:, 1], self.totals.by_zone[:, 0])

    @property
    def all_busy(self) -> float:
        return _ratio(float(self.totals.time[2]), float(self.totals.time[0]))

    @property
    def unit_hour_utilisation(self) -> float:
        return _ratio(float(self.totals.busy.sum()), float(self.totals.time[1]))

    @property
    def moves_per_unit_day(self) -> float:
        return _ratio(float(self.totals.driving[0]), float(self.totals.time[1]) / _DAY)

    @property
    def free_driving_minutes(self) -> float:
        return _ratio(float(self.totals.driving[1]), float(self.totals.time[1]) / _DAY)

    @property
    def worst_zone(self) -> float:
        return float(np.fmax.reduce(self.zone_response))

    @property
    def workload_cv(self) -> float:
        return _cv(self.workloads)

    @property
    def response_cv(self) -> float:
        return _cv(self.zone_response[self.totals.by_zone[:, 0] > 0])

    @property
    def response_cv_paper(self) -> float:
        return _cv((self.setup.demand.share * self.zone_response)[self.totals.by_zone[:, 0] > 0])

    @property
    def coverage_standard(self) -> float:
        return self.setup.reach.near

    @property
    def coverage_paper(self) -> float:
        """The paper's equation 11, from the counted workloads. It needs run cards."""
        if self.setup.plan.posts:
            return np.nan
        busy = self.workloads[self.setup.plan.cards]
        all_earlier = np.cumprod(np.column_stack([np.ones(len(busy)), busy[:, :-1]]), axis=1)
        in_time = (all_earlier * (1 - busy) * self.setup.reach.in_time).sum(axis=1)
        return float(self.setup.demand.share @ in_time)


def single_measures(setup: Setup) -> tuple[str, ...]:
    return (*SINGLE, *(OF_DRIVING if setup.service.onward.size else ()))


def groups_of(setup: Setup) -> dict[str, dict[str, int]]:
    """The priorities and the hours that have measures of their own, each with its row of sums."""
    hours = range(24 if setup.conditions.varies_by_hour else 0)
    priorities = enumerate(setup.conditions.priorities)
    return {
        "by_priority": {priority.name: row for row, priority in priorities if priority.scored},
        "by_hour": {str(hour): hour for hour in hours},
    }


def group_sums(setup: Setup, totals: Totals) -> Floats:
    """Return the sums of each scored priority, and then of each hour, as one array."""
    rows = [row for row, priority in enumerate(setup.conditions.priorities) if priority.scored]
    return np.concatenate([totals.by_priority[rows], totals.by_hour])


def _cv(values: Floats) -> float:
    return float(values.std(ddof=1) / values.mean()) if len(values) > 1 and values.any() else 0.0
