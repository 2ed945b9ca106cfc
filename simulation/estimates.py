"""Estimates and intervals from independent replications.

An estimate pools all the replications. Its standard error comes from leaving out one at a time
(the jackknife), which suits ratios and zones that see few calls.
"""

from typing import Any

import numpy as np

from runcard.models.data.measures import Measures
from runcard.models.runtime.array_types import Floats
from runcard.simulation.counted_measures import Counter
from runcard.simulation.logbook import Tally
from runcard.simulation.scenario import Scenario, must_agree

Interval = tuple[Floats, Floats]

_SHARES = ("coverage", "coverage_paper", "coverage_standard", "all_busy", "lost", "workloads")


class Estimates:
    def __init__(self, scenario: Scenario, tallies: list[Tally]) -> None:
        self.scenario, self._groups = scenario, len(tallies)
        self._counter = counter = Counter(scenario)
        self._totals = {
            name: np.sum([t.totals[name] for t in tallies], 0) for name in tallies[0].totals
        }
        self.values = counter.measures(self._totals)
        without = [
            counter.measures({name: total - t.totals[name] for name, total in self._totals.items()})
            for t in tallies
        ]
        self._without = {name: np.array([one[name] for one in without]) for name in self.values}
        longest = np.max([tally.longest for tally in tallies], axis=0)
        counts = np.array([tally.responses for tally in tallies])
        used = counts.any(axis=0)
        self._times = np.append(longest[used], np.nan)
        self._within = np.cumsum(counts[:, used], axis=1)
        self.values["response_p90"] = self._p90(self._within.sum(axis=0))

    def measures(self) -> Measures:
        return Measures(**self.by_name({name: v.tolist() for name, v in self.values.items()}))

    def intervals(self) -> dict[str, Any]:
        """At 95%, shaped like the measures, with (low, high) in place of each number."""
        ends = {name: np.column_stack(self.interval(name)).tolist() for name in self.values}
        return self.by_name({name: list(map(tuple, pairs)) for name, pairs in ends.items()})

    def response_curve(self) -> tuple[Floats, Floats]:
        """Rising times, and the share of all calls reached within each."""
        calls = self._totals["answered"].sum() + self._totals["lost"][0]
        return self._times[:-1], self._within.sum(axis=0) / calls

    def by_name(self, lists: dict[str, list[Any]]) -> dict[str, Any]:
        ids = {"workloads": self.scenario.units, "zone_response": self.scenario.zones}
        return {
            name: dict(zip(ids[name], items, strict=True)) if name in ids else items[0]
            for name, items in lists.items()
        }

    def interval(self, name: str, risk: float = 0.05) -> Interval:
        """The truth lies outside with a probability of about `risk`."""
        if name == "response_p90":
            return self._p90_interval(risk)
        if name == "worst_zone":
            return self._worst_interval(risk)
        value = self.values[name]
        width = np.hypot(self._spread(self._without[name], risk), self._unseen(name, risk))
        low, high = value - width, value + width
        if "_cv" in name:
            # Noise in the parts adds to their spread. Twice the jackknife's measure of that bias
            # is enough even when the true spread is 0.
            low -= 2 * max(self._bias(self._without[name], value), 0)
        return np.maximum(low, 0), np.minimum(high, 1 if name in _SHARES else np.inf)

    def difference(self, base: "Estimates", name: str) -> tuple[float, float, float]:
        """This less `base`, with its 95% interval. The two must have met the same calls."""
        change = float((self.values[name] - base.values[name])[0])
        if must_agree(self.scenario, base.scenario, name):
            return change, change, change
        if name == "response_p90":
            return change, *self._p90_difference(base)
        left_out = self._without[name] - base._without[name]
        unseen = np.maximum(self._unseen(name, 0.05), base._unseen(name, 0.05))
        width = float(np.hypot(self._spread(left_out, 0.05), unseen)[0])
        if name == "worst_zone":
            return change, *self._worst_difference(base, change - width, change + width)
        # Noise adds to a CV, and more so where the true spread is small.
        width += abs(self._bias(left_out, change)) * 2 * ("_cv" in name)
        return change, change - width, change + width

    def _bias(self, left_out: Floats, value: Floats | float) -> float:
        """The jackknife's measure of how far an estimate runs high."""
        return float(np.mean((self._groups - 1) * (left_out.mean() - value)))

    def _worst_difference(self, base: "Estimates", low: float, high: float) -> tuple[float, float]:
        """Each side may run high, by as much as its slowest zone was only the unluckiest."""
        ours, theirs = (
            one.values["worst_zone"][0] - one._worst_interval(0.5)[0][0] for one in (self, base)
        )
        return low - float(ours), high + float(theirs)

    def _p90_difference(self, base: "Estimates") -> tuple[float, float]:
        """The jackknife fails on a quantile, but not on the share of calls within a time.

        The errors in the two shares have a joint region. This is the range of the difference in
        the percentiles over it, which takes in any jump where few response times are possible.
        """
        if not (self._within.size and base._within.size):
            return np.nan, np.nan
        pooled = [one._within.sum(axis=0) for one in (self, base)]
        left_out = np.array(
            [
                one._shares_without()[:, np.abs(seen / seen[-1] - 0.9).argmin()]
                for one, seen in zip((self, base), pooled, strict=True)
            ]
        )
        if not np.isfinite(left_out).all():
            return np.nan, np.nan
        radius = self._spread(np.array([-1.0, 1.0]), 0.05)
        covariance = radius**2 * np.cov(left_out, bias=True)
        covariance += np.diag([(np.log(0.025) / seen[-1]) ** 2 for seen in pooled])
        disc = np.outer(np.linspace(0, 1, 9), np.exp(2j * np.pi * np.arange(360) / 360)).ravel()
        errors = np.linalg.cholesky(covariance) @ [disc.real, disc.imag]
        ours, theirs = (
            one._times[np.searchsorted(seen / seen[-1], np.minimum(0.9 + error, 1) - 1e-12)]
            for one, seen, error in zip((self, base), pooled, errors, strict=True)
        )
        return float((ours - theirs).min()), float((ours - theirs).max())

    def _shares_without(self) -> Floats:
        """(groups, times): the share of responses within each time, with one group left out."""
        pooled = self._within.sum(axis=0)
        with np.errstate(invalid="ignore"):
            return (pooled - self._within) / (pooled[-1] - self._within[:, -1:])

    def _spread(self, left_out: Floats, risk: float) -> Floats:
        """Half an interval, from the estimates with each replication left out."""
        from scipy.special import stdtrit  # It is slow to import.

        error = np.sqrt(self._groups - 1) * left_out.std(axis=0)
        return -stdtrit(self._groups - 1, risk / 2) * error

    def _unseen(self, name: str, risk: float) -> Floats | float:
        """How far the measure could be moved by events too rare to have happened in the run.

        Replications that all saw no lost call agree exactly, and prove only that it is rare.
        """
        scenario, answered = self.scenario, self._totals["answered"]
        events, calls = -np.log(risk / 2), answered.sum() + self._totals["lost"][0]
        times = np.where(np.isfinite(self._counter.card_travel), self._counter.card_travel, np.nan)
        reach = np.nanmax(times, axis=1) - np.nanmin(times, axis=1)
        reach += scenario.queues * 2 * max(scenario.task_minutes) / len(scenario.units)
        with np.errstate(divide="ignore", invalid="ignore"):
            if name == "zone_response":
                return events * reach / answered
            if name in ("response_cv", "response_cv_paper"):
                seen = answered > 0
                weights = scenario.share[seen] if name.endswith("paper") else np.ones(seen.sum())
                moved = np.linalg.norm(weights * events * reach[seen] / answered[seen])
                return moved / (weights @ self.values["zone_response"][seen] + 1e-300)
        if name.startswith("mean_response"):
            lost = name.endswith("all") and not scenario.queues
            return events * (scenario.share @ reach + lost * scenario.outside) / calls
        if name in ("workloads", "all_busy"):
            return events * max(scenario.task_minutes) / self._totals["minutes"]
        if name == "workload_cv":
            return events * np.sqrt(len(scenario.units)) / calls
        return events / calls if name in ("coverage", "lost") else 0.0

    def _worst_interval(self, risk: float) -> Interval:
        """The slowest zone in a run may only be the unluckiest, so every zone has a say."""
        seen = self._totals["answered"] > 0
        low = self.interval("zone_response", risk / max(seen.sum(), 1))[0][seen]
        high = self.interval("zone_response", risk)[1][seen]
        ends = np.fmax.reduce([low, high], axis=1, initial=np.nan, keepdims=True)
        return ends[0], ends[1]

    def _p90(self, within: Floats) -> Floats:
        answered = within[-1] if len(within) else 0
        return self._times[
            [int(np.searchsorted(within, 0.9 * answered - 1e-9)) if answered else -1]
        ]

    def _p90_interval(self, risk: float) -> Interval:
        """The times at which the interval on the share within them takes in 90%."""
        pooled = self._within.sum(axis=0)
        if not len(pooled):
            return self._times, self._times
        width = np.hypot(self._spread(self._shares_without(), risk), np.log(risk / 2) / pooled[-1])
        share = pooled / pooled[-1]
        surely = np.append((share - width >= 0.9)[:-1], True)
        low, high = self._times[[np.argmax(share + width >= 0.9)]], self._times[[np.argmax(surely)]]
        # A bin is known by its longest time, and the percentile may be lower in it.
        return low * (1 - 1e-3), high
