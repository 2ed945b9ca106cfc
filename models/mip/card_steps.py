"""Run cards for one placement, in steps: the hypercube prices them, and HiGHS chooses y.

Under a plan's probabilities and relative values, a card's price is a sum along its path through
the subsets of the units. That is right to first order, so a step is kept only if the hypercube
confirms it. It proves nothing, and is for placements whose state model is too hard to solve.
"""

from collections.abc import Callable
from itertools import combinations
from math import comb
from typing import Any

import numpy as np
import pyomo.environ as pyo

from runcard.models.evaluation.formulas import measure
from runcard.models.evaluation.plan_measures import solve_exactly
from runcard.models.mip.highs import Highs, Solution
from runcard.models.mip.state_model import Ranked
from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.search.card_improvement import TIE_BREAK, card_prices
from runcard.models.search.scores import signed
from runcard.models.search.task import Candidate, Task

_MOST_STEPS = 16


def count_edges(task: Task) -> int:
    units, zones = task.problem.units, int(np.count_nonzero(task.data.share))
    return zones * sum(comb(units, rank) * (units - rank) for rank in range(task.data.backup))


class CardPaths:
    """`block` has a path for each zone. An edge is a set of units on the card, and the next one."""

    def __init__(self, task: Task, sites: Ints, ranked: Ranked) -> None:
        self.task, self.sites = task, sites
        self.zones, units = np.flatnonzero(task.data.share).tolist(), range(len(sites))
        ranks = range(task.data.backup)
        sets = [[sum(1 << n for n in some) for some in combinations(units, k)] for k in ranks]
        self.edges = [(s, n) for level in sets for s in level for n in units if not s >> n & 1]
        self.block = block = pyo.ConcreteModel()
        block.takes = pyo.Var(self.zones, self.edges, bounds=(0, 1))

        @block.Constraint(self.zones, [before for level in sets[1:] for before in level])
        def path_goes_on(block: Any, zone: int, before: int) -> Any:
            into = sum(block.takes[zone, before ^ 1 << n, n] for n in units if before >> n & 1)
            return into == sum(block.takes[zone, before, n] for n in units if not before >> n & 1)

        @block.Constraint(self.zones, units, ranks)
        def path_is_the_card(block: Any, zone: int, unit: int, rank: int) -> Any:
            edges = (block.takes[zone, s, unit] for s in sets[rank] if not s >> unit & 1)
            return sum(edges) == ranked(unit, zone, rank + 1)

        block.objective = pyo.Objective(expr=0)  # Each step has prices of its own.

    def best_plan(
        self, highs: Highs, read: Callable[[Solution], Cards | None], tied: list[int]
    ) -> Candidate | None:
        """`read` gives a solution's cards, or None if the user's own model rejects them.

        `tied` has the zones in the user's constraints, whose cards can only change together.
        """
        task, best = self.task, None
        now, aims = task.scored(self.sites), np.eye(len(task.goal.columns))
        for step in range(_MOST_STEPS):
            prices = self._prices(now, aims[0] + TIE_BREAK * aims[-1])
            limits = self._limit_rows(now, aims[1:-1], 1 + step**2 / 50)
            solution = self._cheapest(highs, prices, limits)
            if limits and solution is None:  # No step seems to meet the limits, so go towards them.
                prices = np.sum(
                    [row / np.abs(row).max(initial=1e-300) for row, _ in limits], axis=0
                )
                solution = self._cheapest(highs, prices, [])
            if solution is None or (cards := read(solution)) is None:
                break
            found = task.scored(self.sites, cards)
            if best and not found < now:
                gains = np.zeros(len(cards))
                gains[self.zones] = (prices * (self._taken(now.cards) - self._taken(cards))).sum(1)
                gains[tied] = gains[tied].sum()
                part = self._confirmed(now, cards, gains)
                # Just outside a limit, the next step's prices can lead back in.
                if part is None and not found.score[0] > now.score[0]:
                    break
                found = part or found
            now, best = found, min(best or found, found)
        return best

    def _limit_rows(self, now: Candidate, aims: Floats, reach: float) -> list[tuple[Floats, float]]:
        """For each limit, prices on the edges and the most that they may add up to.

        Prices are not exact, so a plan outside a limit must go `reach` times as far as they say.
        """
        task, data, limits = self.task, self.task.data, []
        measured = measure(data, self.sites, now.cards, solve_exactly(data, now.cards))[0]
        rooms = task.goal.caps[1:-1] - signed(task.goal, measured)[1:-1]
        for weights, room in zip(aims, np.minimum(rooms, reach * rooms), strict=True):
            prices = self._prices(now, weights)
            limits.append((prices, (prices * self._taken(now.cards)).sum() + room))
        return limits

    def _cheapest(
        self, highs: Highs, prices: Floats, limits: list[tuple[Floats, float]]
    ) -> Solution | None:
        takes = list(self.block.takes.values())
        highs.reprice(takes, prices.ravel())
        for row, most in limits:
            highs = highs.with_row(takes, row.ravel(), most)
        return next(iter(highs.solve(self.task.clock).solutions), None)

    def _confirmed(self, now: Candidate, cards: Cards, gains: Floats) -> Candidate | None:
        """Changes that each help can overshoot together, so drop the weaker until the rest work."""
        changing = gains > 0
        while changing.any():
            found = self.task.scored(self.sites, np.where(changing[:, None], cards, now.cards))
            if found < now:
                return found
            changing &= gains > np.median(gains[changing])
        return None

    def _prices(self, plan: Candidate, weights: Floats) -> Floats:
        """(zones, edges): each edge's part of the mean price."""
        data, (before, unit) = self.task.data, np.array(self.edges).T
        costs, reached, onward = card_prices(
            data, self.task.goal, weights, self.sites, plan.cards, plan.score
        )
        after = before | 1 << unit
        prices = costs[unit].T * (reached[before] - reached[after]) + onward[before, unit]
        prices += np.outer(costs[-1], reached[after] * (np.bitwise_count(after) == data.backup))
        return (data.share[:, None] * prices)[self.zones]

    def _taken(self, cards: Cards) -> Floats:
        """(zones, edges): 1 on the path of each zone's card."""
        taken = np.zeros((len(self.zones), len(self.edges)))
        place = {edge: at for at, edge in enumerate(self.edges)}
        for row, card in enumerate(cards[self.zones, : self.task.data.backup].tolist()):
            for rank, unit in enumerate(card):
                taken[row, place[sum(1 << n for n in card[:rank]), unit]] = 1
        return taken
