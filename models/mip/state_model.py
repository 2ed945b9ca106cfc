"""The hypercube of one placement as linear equations, and the run cards that drive it.

`p[s]` is the probability of state s, and `w[s, j, n]` that of being in it and sending the free unit
n to a call from zone j. Equations 4 to 6 are linear in these. Both are scaled by their level's
mass. docs/proofs.md has the model.
"""

from collections.abc import Callable
from functools import partial
from itertools import combinations, permutations
from typing import Any

import numpy as np
import pyomo.environ as pyo

from runcard.models.evaluation.erlang import loss_is_fixed
from runcard.models.mip.highs import Solution
from runcard.models.mip.levels import Outcomes, level_masses, ratio
from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.search.scores import column_of
from runcard.models.search.task import Task

# The variable that is 1 if a unit stands at a rank, from 1, of a zone's card.
Ranked = Callable[[int, int, int], Any]


def count_dispatches(task: Task) -> int:
    """How many w the model has."""
    units = task.problem.units
    return int(np.count_nonzero(task.data.share)) * units * 2 ** (units - 1)


class StateModel:
    """`block` holds the equations. By itself it lets the dispatcher choose afresh in each state."""

    def __init__(self, task: Task, sites: Ints) -> None:
        self.task, self.sites = task, sites
        self.units, self.full = range(len(sites)), (1 << len(sites)) - 1
        self.zones = np.flatnonzero(task.data.share).tolist()
        self.levels = [
            [state for state in range(self.full + 1) if state.bit_count() == level]
            for level in range(len(sites) + 1)
        ]
        self.mass = level_masses(task)
        self.block = pyo.ConcreteModel()
        self._add_states()
        self._add_goal()

    def free(self, state: int) -> list[int]:
        return [unit for unit in self.units if not state >> unit & 1]

    def _add_states(self) -> None:
        block, data, mass = self.block, self.task.data, self.mass
        calls, service = data.calls.tolist(), data.service.tolist()
        with_free = range(self.full)
        block.p = pyo.Var(range(self.full + 1), bounds=(0, 1))
        block.w = pyo.Var(
            [(s, j, n) for s in with_free for j in self.zones for n in self.free(s)], bounds=(0, 1)
        )
        # A short card may be all busy while some unit is free.
        block.unsent = pyo.Var(
            [(s, j) for s in with_free if s.bit_count() >= data.backup for j in self.zones],
            bounds=(0, 1),
        )

        @block.Constraint(with_free, self.zones)
        def one_outcome(block: Any, state: int, zone: int) -> Any:
            sent = sum(block.w[state, zone, unit] for unit in self.free(state))
            unsent = block.unsent[state, zone] if state.bit_count() >= data.backup else 0
            return sent + unsent == block.p[state]

        @block.Constraint(range(1, self.full + 1))
        def balance(block: Any, state: int) -> Any:
            """Equation 5. The empty state's follows from the others."""
            level, free = state.bit_count(), self.free(state)
            busy = [unit for unit in self.units if unit not in free]
            finishing = sum(service[unit] for unit in busy)
            leaving = finishing * block.p[state] + sum(
                calls[j] * block.w[state, j, n] for j in self.zones for n in free
            )
            from_below = sum(
                calls[j] * block.w[state ^ 1 << n, j, n] for j in self.zones for n in busy
            )
            from_above = sum(service[n] * block.p[state | 1 << n] for n in free)
            entering = mass[level - 1] * from_below + (mass[level + 1] if free else 0) * from_above
            return (entering / mass[level] - leaving) / (finishing + sum(calls) * bool(free)) == 0

        @block.Constraint(range(len(self.levels)))
        def level_probability(block: Any, level: int) -> Any:
            """Equation 6, where each level's probability is Erlang's."""
            total = sum(block.p[state] for state in self.levels[level])
            return total == 1 if loss_is_fixed(self.task.problem) else total <= 1

    def _add_goal(self) -> None:
        block, task, outcomes = self.block, self.task, self._outcomes()
        total, calls = ratio(task, task.column, outcomes)
        block.objective = pyo.Objective(expr=task.objective.sign * total)
        if not loss_is_fixed(task.problem):
            block.calls_counted = pyo.Constraint(expr=calls == 1)
        block.limits = pyo.ConstraintList()
        for limit in task.limits:
            total, calls = ratio(task, column_of(limit.aim), outcomes)
            block.limits.add(limit.aim.sign * total - limit.cap * calls <= 0)

    def _outcomes(self) -> Outcomes:
        block, data, mass = self.block, self.task.data, self.mass
        share = data.share.tolist()

        def at_once(table: Floats) -> Any:
            costs = (table[self.sites] * data.share).tolist()
            return sum(mass[s.bit_count()] * costs[n][j] * w for (s, j, n), w in block.w.items())

        def first_free(table: Floats) -> Any:
            mean = data.service @ table[self.sites] @ data.share / data.service.sum()
            return float(mean) * all_busy

        some_free = sum(mass[state.bit_count()] * block.p[state] for state in range(self.full))
        all_busy = mass[-1] * block.p[self.full]
        unsent = sum(mass[s.bit_count()] * share[j] * one for (s, j), one in block.unsent.items())
        return Outcomes(at_once, first_free, some_free, all_busy, unsent)

    def card_followed(self, solution: Solution, zone: int) -> list[int] | None:
        """The run card that makes all of a zone's dispatches in a solution, if one does."""

        def chance(state: int, unit: int) -> float:
            return solution.value(self.block.w[state, zone, unit])

        card: list[int] = []
        for _ in range(self.task.data.backup):
            busy = sum(1 << unit for unit in card)
            card.append(max(self.free(busy), key=partial(chance, busy)))
        for state in range(self.full):
            first = next((unit for unit in card if not state >> unit & 1), None)
            if any(chance(state, unit) > 1e-9 for unit in self.free(state) if unit != first):
                return None
        return card

    def follow_cards(self, ranked: Ranked) -> None:
        """Allow only the dispatches that the run cards make."""
        block, ranks = self.block, range(1, self.task.data.backup + 1)
        pairs, levels = list(permutations(self.units, 2)), range(len(self.units))
        is_full = len(ranks) == len(self.units)
        block.ahead = pyo.Var(self.zones, pairs, domain=pyo.Binary)

        def listed(unit: int, zone: int, last: int = ranks[-1]) -> Any:
            return sum(ranked(unit, zone, rank) for rank in ranks[:last])

        def with_free(level: int, *units: int) -> list[int]:
            return [s for s in self.levels[level] if not any(s >> unit & 1 for unit in units)]

        @block.Constraint(self.zones, pairs, ranks)
        def ahead_if_ranked_earlier(block: Any, zone: int, m: int, n: int, rank: int) -> Any:
            return block.ahead[zone, m, n] >= listed(m, zone, rank) - listed(n, zone, rank)

        @block.Constraint(self.zones, list(combinations(self.units, 2)))
        def one_is_ahead(block: Any, zone: int, m: int, n: int) -> Any:
            either = block.ahead[zone, m, n] + block.ahead[zone, n, m]
            return either == 1 if is_full else either <= 1

        @block.Constraint(self.zones, pairs, levels[:-1])
        def not_sent_if_one_ahead_is_free(block: Any, zone: int, m: int, n: int, level: int) -> Any:
            sent = sum(block.w[state, zone, n] for state in with_free(level, m, n))
            return sent <= 1 - block.ahead[zone, m, n]

        if is_full:
            return

        @block.Constraint(self.zones, self.units, levels)
        def sent_only_if_listed(block: Any, zone: int, n: int, level: int) -> Any:
            return sum(block.w[state, zone, n] for state in with_free(level, n)) <= listed(n, zone)

        @block.Constraint(self.zones, self.units, levels[len(ranks) :])
        def answered_if_one_listed_is_free(block: Any, zone: int, n: int, level: int) -> Any:
            unsent = sum(block.unsent[state, zone] for state in with_free(level, n))
            return unsent <= 1 - listed(n, zone)
