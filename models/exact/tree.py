"""Best-first branch and bound over the run cards of any number of placements."""

import heapq
from collections.abc import Callable
from itertools import count

import numpy as np

from runcard.models.exact.expansion import Expansion, Node
from runcard.models.exact.pricing import Pricing
from runcard.models.runtime.array_types import Ints
from runcard.models.runtime.kernels import Spread
from runcard.models.search.card_improvement import improved
from runcard.models.search.scores import TIE, column_of
from runcard.models.search.task import Candidate, Task

MOST_UNITS = 12

_BATCH = 4  # Nodes taken at once. It is the same on any machine, and so is the result.
_MOST_BYTES = 1_000_000_000
# A few more nodes often close the last of the gap, which lets the proof say so.
_GRACE_NODES = 60
_NEXT_GAP = 0.6  # The share of the gap that a pass aims to leave.
_LEAST_AIMED_GAP = 4e-3  # Below this, one last pass goes for the proof.


class Tree:
    """`best` is the best plan met, and `bound` holds for all plans of the placements added."""

    def __init__(self, task: Task, best: Candidate | None) -> None:
        self.task, self.best = task, best
        self.limits = [Pricing.at(task, column_of(one.aim), one.cap) for one in task.limits]
        self.nodes = 0
        self._open: list[tuple[float, int, Node]] = []
        self._order = count()
        self._closed = np.inf
        self._aim = np.inf  # In this pass, only plans below it are looked for.
        self._proved = -np.inf  # By earlier passes.

    @property
    def upper(self) -> float:
        return self.best.value if self.best else np.inf

    @property
    def bound(self) -> float:
        lowest = min(self._closed, self._open[0][0] if self._open else np.inf)
        return min(self.upper, max(self._proved, min(self._aim, lowest)))

    def pricing(self) -> Pricing:
        known = self.best.score[1] if self.best and np.isfinite(self.best.score[1]) else 0.0
        return Pricing.at(self.task, self.task.column, min(known, self._aim))

    def add(self, sites: Ints, bound: float) -> None:
        """A placement that may hold a plan as good as the best. Even a tie is worth a look."""
        if bound > self.upper + TIE * (1 + abs(self.upper)):
            return
        task = self.task
        # Under limits, short cards leave too many placements to improve each. Its node will do so.
        if not (task.limits and task.data.backup < len(sites) and self.upper < np.inf):
            self._offer(improved(task, task.scored(sites)))
        self._push(Node(bound, sites))

    def search(self, spread: Spread = map, go_on: Callable[[], bool] = lambda: True) -> None:
        """Branch until the gap is met or time is up.

        With short cards the gap is narrowed in passes, each of which shows that no plan is below
        some aim. Floors need hold only for such plans, so a low aim makes them far higher.
        """
        roots, closed = self._open, self._closed
        has_short_cards = self.task.problem.backup < self.task.problem.units
        while has_short_cards and (aim := self._next_aim()) < np.inf:
            self._aim, self._open = aim, roots.copy()
            self._branch(spread, go_on)
            if self._open or self.bound >= self.task.enough(self.upper):
                return
            self._proved, self._aim, self._open, self._closed = self.bound, np.inf, roots, closed
        self._branch(spread, go_on)

    def _next_aim(self) -> float:
        """A value part of the way from the bound to the best plan. Infinite for the last pass."""
        upper, gap = self.upper, _NEXT_GAP * (self.upper - self.bound)
        if not _LEAST_AIMED_GAP * abs(upper) + 10 * TIE < gap < np.inf:
            return np.inf
        return min(upper - gap, self.task.enough(upper) + 2 * TIE * (1 + abs(upper)))

    def _branch(self, spread: Spread, go_on: Callable[[], bool]) -> None:
        task, grace = self.task, self.nodes + _GRACE_NODES
        node_bytes = 600 + (16 << task.problem.units)
        node_seconds = min(3e-4 + 6e-8 * len(task.problem.zones) * 4**task.problem.units, 0.02)
        while self._open and len(self._open) * node_bytes < _MOST_BYTES:
            met = self.bound >= task.enough(self.upper) and self.nodes >= grace
            if self.best and (met or task.clock.expired or not go_on()):
                break
            batch = [heapq.heappop(self._open)[2] for _ in range(min(_BATCH, len(self._open)))]
            self.nodes += len(batch)
            task.clock.spend(node_seconds * len(batch))
            pricing = self.pricing()
            for found, children in list(spread(self._expand, batch, [pricing] * len(batch))):
                if found:
                    self._offer(found)
                for child in children:
                    self._push(child)

    def _offer(self, found: Candidate) -> None:
        if self.best is None or found < self.best:
            self.best = found

    def _push(self, node: Node) -> None:
        if self._is_settled(node.bound):
            self._closed = min(self._closed, node.bound)
        else:
            heapq.heappush(self._open, (node.bound, next(self._order), node))

    def _is_settled(self, bound: float) -> bool:
        return bound == np.inf or bound + TIE * (1 + abs(bound)) >= min(self.upper, self._aim)

    def _expand(self, node: Node, pricing: Pricing) -> tuple[Candidate | None, list[Node]]:
        if self._is_settled(node.bound):
            return None, [node]
        return Expansion(node, pricing, self.limits, self.upper).run()
