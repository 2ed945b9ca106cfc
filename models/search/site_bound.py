"""Tuning the prices of the bound in which each site stands alone."""

from functools import partial
from typing import NamedTuple

import numpy as np

from runcard.models.evaluation.erlang import busy_levels, offered_load
from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.runtime.kernels import cores, threads
from runcard.models.search.site_chains import Chains, best_sizes, earnings, served
from runcard.models.search.task import Task

_MOST_STEPS, _FEWEST_STEPS = 120, 40
_WORK_A_SECOND = 1e7  # Of the time limit, which gives the bound about a tenth of it.
_MOST_WORK = 2e8
_WORTH_THREADS = 200_000
_MEMORY = 0.7  # How much of its last direction a step keeps.


class Cut(NamedTuple):
    """No plan's measure is below `constant` − Σ savings[site, its units]."""

    constant: float
    savings: Floats  # (sites, sizes)
    bound: float  # The least that this can be, among the placements that it was tuned for.
    sizes: Ints  # The units at each site, in the placement that gives the bound.
    prices: Floats


class SiteBound:
    """For a measure that is at least `offset` + `scale` × the cost of calls answered at once."""

    def __init__(self, task: Task, costs: Floats, offset: float, scale: float) -> None:
        self._task, self._costs, self._offset, self._scale = task, costs, offset, scale
        units, sizes = task.problem.units, task.rules.capacity + 1
        self._work = units * (costs.size + 15 * int(sizes @ sizes))
        # It follows the time allowed and not the time left, so that a search is repeatable.
        allowed = min(_WORK_A_SECOND * task.clock.limit, _MOST_WORK)
        self._steps = min(int(allowed / self._work), _MOST_STEPS)
        # With f units free, a call is sent from about its (sites / f)th nearest site.
        ranked, last = np.sort(costs, axis=0), len(costs) - 1
        self._first_prices = ranked[np.minimum(len(costs) // np.arange(units, 0, -1) + 1, last)]
        spread = task.data.share @ (ranked.mean(axis=0) - ranked[0])
        # Where many sites compete for a call, a small change in its price turns many of them.
        self._pace = spread * min(units / len(costs), 0.4)

    def for_every_plan(self, enough: float = np.inf) -> Cut | None:
        """It stops once it is over `enough`. None if the problem is too large for the time."""
        if self._steps < _FEWEST_STEPS:
            return None
        return self._tuned(self._first_prices, None, np.geomspace(0.5, 0.01, self._steps), enough)

    def for_placement(self, sites: Ints, start: Cut) -> Cut:
        """A cut that is high near these sites, and valid for all."""
        sizes = np.bincount(sites, minlength=len(self._costs))
        return self._tuned(start.prices, sizes, np.geomspace(0.1, 0.01, 30), np.inf)

    def _tuned(self, prices: Floats, given: Ints | None, steps: Floats, enough: float) -> Cut:
        """A price rises where its calls get under one unit each, and falls where they get more."""
        task, rules = self._task, self._task.rules
        units, sites, width = task.problem.units, len(self._costs), rules.capacity.max() + 1
        levels, tolls = busy_levels(task.problem), np.zeros((sites, width, units + 1, width))
        service = 1 / offered_load(task.problem)
        chains = Chains(self._costs, task.data.share, levels, service, rules.capacity, tolls)
        least, most = (rules.required, rules.capacity) if given is None else (given, given)
        ends = np.linspace(0, sites, 1 + (cores() if self._work > _WORTH_THREADS else 1), dtype=int)
        best, direction = None, np.zeros_like(prices)
        with threads() as pool:
            spread = pool.map if len(ends) > 2 else map
            for step in steps:
                earned = np.zeros((sites, width))
                list(spread(partial(earnings, chains, prices, earned), ends, ends[1:]))
                total, sizes = best_sizes(earned, least, most, units)
                constant = self._offset + self._scale * float(levels[:-1] @ prices @ chains.share)
                constant -= 1e-9 * (1 + abs(constant))  # For rounding error.
                bound = constant - self._scale * total
                if best is None or bound > best.bound:
                    best = Cut(constant, self._scale * earned, bound, sizes, prices)
                if bound > enough:
                    break
                shortfall = np.maximum(1 - served(chains, prices, sizes), -2)
                direction = _MEMORY * direction + (1 - _MEMORY) * shortfall
                prices = prices + step * self._pace * direction
        assert best
        return best
