"""Ruling out placements by the site bound, most of them before they are complete."""

import numpy as np

from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.search.all_placements import Pruning
from runcard.models.search.site_bound import Cut, SiteBound
from runcard.models.search.task import Task

_MOST_CUTS = 200
_WORTH_A_CUT = 0.03  # The seconds of screening that it takes to repay one, on 30 sites.
_BINS = 4000


class SiteCuts:
    """The first cut prunes the walk through the sites. Later ones are tuned to what gets past."""

    def __init__(self, task: Task, by_site: SiteBound, first: Cut) -> None:
        self._task, self._by_site, self._cuts = task, by_site, [first]
        self._unpaid = 0
        gains = np.diff(first.savings)
        self.pruning = Pruning(gains, self._best_rests(first.savings), np.array([-np.inf]))

    def _best_rests(self, savings: Floats) -> Floats:
        units, capacity = self._task.problem.units, self._task.rules.capacity
        rest = np.full((*savings.shape, units + 1), -np.inf)
        later = np.append(0, np.full(units, -np.inf))
        for site in reversed(range(len(savings))):
            for size in range(capacity[site], -1, -1):
                rest[site, size] = later
                if size < capacity[site]:
                    more = savings[site, size + 1] - savings[site, size] + rest[site, size + 1, :-1]
                    rest[site, size, 1:] = np.maximum(later[1:], more)
            later = rest[site, 0]
        return rest

    def aim_below(self, value: float) -> None:
        self.pruning.needed[0] = self._cuts[0].constant - value

    def count_left(self) -> float:
        """About how many placements the walk will give."""
        units, savings = self._task.problem.units, np.maximum(self._cuts[0].savings, 0)
        step = (self._cuts[0].constant - self._cuts[0].bound) / _BINS
        if not (step > 0 and self.pruning.needed[0] > 0):
            return np.inf
        ways = np.zeros((units + 1, 2 * _BINS))
        ways[0, 0] = 1
        for row, most in zip(np.round(savings / step), self._task.rules.capacity, strict=True):
            before = ways.copy()
            for size in range(1, most + 1):
                shift = int(min(row[size], 2 * _BINS - 1))
                ways[size:, shift:] += before[:-size, : 2 * _BINS - shift]
        return float(ways[units, int(self.pruning.needed[0] / step) :].sum())

    def kept(self, placements: Ints, value: float) -> Ints:
        """Those that no cut puts above `value`."""
        for cut in self._cuts:
            placements = placements[_bounds(cut, placements) <= value]
        self._unpaid += len(placements)
        seconds = _WORTH_A_CUT * max(self._task.data.minutes.size / 900, 1) * len(self._cuts) ** 0.5
        if (
            len(placements)
            and len(self._cuts) < _MOST_CUTS
            and self._unpaid > self._task.scores_in(seconds)
        ):
            self._unpaid = 0
            self._cuts.append(
                self._by_site.for_placement(placements[len(placements) // 2], self._cuts[0])
            )
            placements = placements[_bounds(self._cuts[-1], placements) <= value]
        return placements


def _bounds(cut: Cut, placements: Ints) -> Floats:
    """Each row is in the order of its sites."""
    earlier = np.zeros(len(placements), np.int64)
    gains, total = np.diff(cut.savings), np.zeros(len(placements))
    for unit in range(placements.shape[1]):
        if unit:
            earlier = (earlier + 1) * (placements[:, unit] == placements[:, unit - 1])
        total += gains[placements[:, unit], earlier]
    return cut.constant - total
