"""Estimates and intervals from independent replications.

An estimate pools all the replications. Its standard error comes from leaving out one at a time
(the jackknife), which suits ratios and zones that see few calls.
"""

from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from runcard.models.data.measures import BY_GROUP, BY_ID, OF_A_GROUP, Measures, parts_of
from runcard.models.runtime.array_types import Floats
from runcard.simulation.agreement import must_agree
from runcard.simulation.counting import (
    ANSWERED,
    CALLS,
    MINUTES,
    Counted,
    Tally,
    Totals,
    group_sums,
    groups_of,
    percentile_of,
    single_measures,
)
from runcard.simulation.jackknife import Interval, bias, half_width
from runcard.simulation.setup import Setup

# A difference, and its 95% interval.
Difference = tuple[float, float, float]

_SHARES = ("coverage", "coverage_paper", "coverage_standard", "all_busy", "lost", "workloads")


class ResponseSums(NamedTuple):
    """Each array is (replications, groups, 2): the calls that were answered, and their minutes."""

    by_zone: Floats
    by_hour: Floats  # It has no groups if all hours are alike.


class Estimates:
    """Each measure over all replications. Those by group are arrays, named like group.coverage."""

    def __init__(self, setup: Setup, tallies: list[Tally]) -> None:
        self.setup = setup
        self._groups = [(kind, name) for kind, names in groups_of(setup).items() for name in names]
        self._totals = totals = Totals._make(
            map(sum, zip(*(t.totals for t in tallies), strict=True))
        )
        self.values = _counted(setup, totals)
        self.response_sums = ResponseSums(
            np.array([tally.totals.by_zone for tally in tallies]),
            np.array([tally.totals.by_hour[:, [ANSWERED, MINUTES]] for tally in tallies]),
        )
        without = [
            _counted(setup, Totals._make(map(np.subtract, totals, tally.totals)))
            for tally in tallies
        ]
        self._without = {name: np.array([one[name] for one in without]) for name in self.values}
        histograms = [tally.histograms for tally in tallies]
        self._percentiles = {
            "response_p90": [percentile_of(histograms)],
            "group.response_p90": [
                percentile_of(histograms, kind, row)
                for kind, rows in groups_of(setup).items()
                for row in rows.values()
            ],
        }
        for name, percentiles in self._percentiles.items():
            self.values[name] = np.array([percentile.value for percentile in percentiles])

    def measures(self) -> Measures:
        return Measures(**self._shaped({name: v.tolist() for name, v in self.values.items()}))

    def intervals(self) -> dict[str, Any]:
        """Return 95% intervals, shaped like the measures, with (low, high) for each number."""
        ends = {name: np.column_stack(self.interval(name)).tolist() for name in self.values}
        return self._shaped({name: list(map(tuple, pairs)) for name, pairs in ends.items()})

    def response_curve(self, priority: str | None = None) -> tuple[Floats, Floats]:
        """Rising times, and the share of all calls reached within each."""
        sums = self._totals.by_priority
        if priority is None:
            seen, sums = self._percentiles["response_p90"][0], sums.sum(axis=0)
        else:
            at = self._groups.index(("by_priority", priority))
            seen = self._percentiles["group.response_p90"][at]
            sums = group_sums(self.setup, self._totals)[at]
        lost = sums[CALLS] - sums[ANSWERED]
        return seen.times[:-1], seen.pooled / (seen.pooled[-1:] + lost)

    def _shaped(self, lists: dict[str, list[Any]]) -> dict[str, Any]:
        ids = {"workloads": self.setup.units, "zone_response": self.setup.zones}
        shaped: dict[str, Any] = {
            name: dict(zip(ids[name], items, strict=True)) if name in ids else items[0]
            for name, items in lists.items()
            if "." not in name
        }
        shaped |= {kind: {} for kind in BY_GROUP}
        for at, (kind, group) in enumerate(self._groups):
            shaped[kind][group] = {name: lists[f"group.{name}"][at] for name in OF_A_GROUP}
        return shaped

    def interval(self, name: str, risk: float = 0.05) -> Interval:
        """Return a measure's interval, which misses the truth with a chance of about `risk`."""
        if name in self._percentiles:
            low, high = np.reshape(
                [percentile.interval(risk) for percentile in self._percentiles[name]], (-1, 2)
            ).T
            return low, high
        if name == "worst_zone":
            return self._worst_interval(risk)
        value = self.values[name]
        width = np.hypot(half_width(self._without[name], risk), self._unseen(name, risk))
        low, high = value - width, value + width
        if "_cv" in name:
            # Noise in the parts adds to their spread. Twice the jackknife's measure of that bias
            # is enough even when the true spread is 0.
            low -= 2 * max(bias(self._without[name], value), 0)
        is_share = name.removeprefix("group.") in _SHARES
        return np.maximum(low, 0), np.minimum(high, 1 if is_share else np.inf)

    def differences(self, base: "Estimates", names: Iterable[str]) -> dict[str, Difference]:
        """Subtract `base`'s measures from these, with intervals. Both must be of the same calls."""
        agreed = must_agree(self.setup, base.setup)
        return {
            name: self._difference(base, name, agreed is None or parts_of(name)[2] in agreed)
            for name in names
        }

    def _difference(self, base: "Estimates", named: str, is_certain: bool) -> Difference:
        kind, group, name = parts_of(named)
        name = f"group.{name}" if kind else name
        ours, theirs = (side._groups.index((kind, group)) if kind else 0 for side in (self, base))
        change = float(self.values[name][ours] - base.values[name][theirs])
        if is_certain:
            return change, change, change
        if name in self._percentiles:
            return change, *self._percentiles[name][ours].difference(
                base._percentiles[name][theirs]
            )
        left_out = self._without[name][:, [ours]] - base._without[name][:, [theirs]]
        unseen = np.maximum(
            np.ravel(self._unseen(name, 0.05))[ours], np.ravel(base._unseen(name, 0.05))[theirs]
        )
        width = float(np.hypot(half_width(left_out, 0.05), unseen)[0])
        if name == "worst_zone":
            return change, *self._worst_difference(base, change - width, change + width)
        # Noise adds to a CV, and more so where the true spread is small.
        width += abs(bias(left_out, change)) * 2 * ("_cv" in name)
        return change, change - width, change + width

    def _worst_difference(self, base: "Estimates", low: float, high: float) -> tuple[float, float]:
        """Widen the interval, since either run's slowest zone may only have been unlucky."""
        ours, theirs = (
            side.values["worst_zone"][0] - side._worst_interval(0.5)[0][0] for side in (self, base)
        )
        return low - float(ours), high + float(theirs)

    def _unseen(self, name: str, risk: float) -> Floats | float:
        """How far the measure could be moved by events too rare to have happened in the run.

        Replications that all saw no lost call agree exactly, and prove only that it is rare.
        """
        setup, totals, answered = self.setup, self._totals, self._totals.by_zone[:, 0]
        events = -np.log(risk / 2)
        calls = totals.by_priority[:, CALLS].sum()
        queues = setup.service.queues
        wait = 2 * setup.plan.task.max() / len(setup.units) if queues else 0.0
        reach = self._range_of_drives + wait
        with np.errstate(divide="ignore", invalid="ignore"):
            if name.startswith("group."):
                effect = {"mean_response": setup.demand.share @ reach, "mean_wait": wait}
                counted = group_sums(setup, totals)[:, CALLS]
                return events * effect.get(name.removeprefix("group."), 1.0) / counted
            if name == "zone_response":
                return events * reach / answered
            if name in ("response_cv", "response_cv_paper"):
                seen = answered > 0
                weights = (
                    setup.demand.share[seen] if name.endswith("paper") else np.ones(seen.sum())
                )
                moved = np.linalg.norm(weights * events * reach[seen] / answered[seen])
                return moved / (weights @ self.values["zone_response"][seen] + 1e-300)
        if name.startswith("mean_response"):
            lost = name.endswith("all") and not queues
            return events * (setup.demand.share @ reach + lost * setup.outside) / calls
        if name == "mean_wait":
            return events * wait / calls
        if name in ("workloads", "all_busy", "unit_hour_utilisation"):
            return events * setup.plan.task.max() / totals.time[:1]
        if name == "workload_cv":
            return events * np.sqrt(len(setup.units)) / calls
        return events / calls if name in ("coverage", "lost") else 0.0

    @cached_property
    def _range_of_drives(self) -> Floats:
        """For each zone, the longest drive on its card less the shortest."""
        drives = np.where(np.isfinite(self.setup.reach.drives), self.setup.reach.drives, np.nan)
        return np.nanmax(drives, axis=1) - np.nanmin(drives, axis=1)

    def _worst_interval(self, risk: float) -> Interval:
        """Bound the slowest zone's mean from every zone's interval, as one may just be unlucky."""
        seen = self._totals.by_zone[:, 0] > 0
        low = self.interval("zone_response", risk / max(seen.sum(), 1))[0][seen]
        high = self.interval("zone_response", risk)[1][seen]
        ends = np.fmax.reduce([low, high], axis=1, initial=np.nan, keepdims=True)
        return ends[0], ends[1]


def _counted(setup: Setup, totals: Totals) -> dict[str, Floats]:
    """Work out each measure but the percentiles as an array, which for most has one number."""
    counted = Counted(setup, totals)
    names = (*single_measures(setup), *BY_ID)
    found = {name: counted[name] for name in names if name != "response_p90"}
    found |= {f"group.{name}": counted.of_groups(name) for name in OF_A_GROUP if name in found}
    return {name: np.atleast_1d(value) for name, value in found.items()}
