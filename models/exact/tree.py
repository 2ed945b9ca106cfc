"""Best-first branch and bound over the run cards of any number of placements."""

import heapq
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import count

import numpy as np

from runcard.models.exact.allowed_cards import Masks, choices_of, open_edges, with_order
from runcard.models.exact.lagrangian import blended, first_difference, strongest
from runcard.models.exact.nodes import node_bound, raise_floor, round_and_branch
from runcard.models.exact.pricing import Pricing
from runcard.models.exact.relaxation import Process
from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.runtime.kernels import Spread
from runcard.models.search.card_improvement import improved
from runcard.models.search.scores import TIE, closest_cards, column_of
from runcard.models.search.task import Candidate, Task

MOST_UNITS = 12

_BATCH = 4  # Nodes taken at once. It is the same on any machine, and so is the result.
_MOST_BYTES = 1_000_000_000
# A few more nodes often close the last of the gap, which lets the proof say so.
_GRACE_NODES = 60


@dataclass(frozen=True, eq=False)
class Node:
    bound: float
    sites: Ints
    orders: tuple[tuple[int, int, int], ...] = ()  # Each is a zone, and what precedes what there.
    floors: Floats | None = None
    h: Floats | None = None
    weights: Floats | None = None  # On the limits.


class Tree:
    """`best` is the best plan met, and `bound` holds for all plans of the placements added."""

    def __init__(self, task: Task, best: Candidate | None) -> None:
        self.task, self.best = task, best
        self.limits = [Pricing.at(task, column_of(one.aim), one.cap) for one in task.limits]
        self.nodes = 0
        self._open: list[tuple[float, int, Node]] = []
        self._order = count()
        self._closed = np.inf

    @property
    def upper(self) -> float:
        return self.best.value if self.best else np.inf

    @property
    def bound(self) -> float:
        return min(self.upper, self._closed, self._open[0][0] if self._open else np.inf)

    def pricing(self) -> Pricing:
        known = self.best.score[1] if self.best and np.isfinite(self.best.score[1]) else 0.0
        return Pricing.at(self.task, self.task.column, known)

    def add(self, sites: Ints, bound: float) -> None:
        """A placement that may hold a plan as good as the best. Even a tie is worth a look."""
        if bound > self.upper + TIE * (1 + abs(self.upper)):
            return
        self._offer(improved(self.task, self.task.scored(sites)))
        self._push(Node(bound, sites))

    def search(
        self,
        spread: Spread = map,
        go_on: Callable[[], bool] = lambda: True,
    ) -> None:
        """Branch until the gap is met or time is up."""
        task, grace = self.task, self.nodes + _GRACE_NODES
        node_bytes = 600 + (16 << task.problem.units)
        while self._open and len(self._open) * node_bytes < _MOST_BYTES:
            met = self.bound >= task.enough(self.upper) and self.nodes >= grace
            if self.best and (met or task.clock.expired or not go_on()):
                break
            batch = [heapq.heappop(self._open)[2] for _ in range(min(_BATCH, len(self._open)))]
            self.nodes += len(batch)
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
        return bound == np.inf or bound + TIE * (1 + abs(bound)) >= self.upper

    def _expand(self, node: Node, pricing: Pricing) -> tuple[Candidate | None, list[Node]]:
        """A plan from the node, and nodes that between them hold all its better plans."""
        if self._is_settled(node.bound):
            return None, [node]
        task, units = self.task, len(node.sites)
        edges = self._edges(node)
        if not edges[:, 0].all():
            return None, []
        process = pricing.process(node.sites, choices_of(edges, units))
        h = np.zeros(1 << units) if node.h is None else node.h.copy()
        floors = np.zeros(1 << units) if node.floors is None else node.floors
        p = np.full(1 << units, 0.5**units)
        target = pricing.value if self.upper < np.inf else np.inf
        undecided = None
        if self.limits:
            limits = [limit.excess(node.sites, process.choices) for limit in self.limits]
            if any(node_bound(one, edges, floors, 0 * h, p.copy(), TIE) > TIE for one in limits):
                return None, []
            weights, undecided = self._weigh(node, process, limits, edges, floors, pricing, target)
            process, node = blended(process, limits, weights), replace(node, weights=weights)
        price = node_bound(process, edges, floors, h, p, target)
        if price >= target:
            return None, []
        cards = np.empty((len(edges), units), np.int16)
        zone, one, other = round_and_branch(process, edges, h, p, cards)
        idle = task.data.share == 0
        if idle.any():
            cards[idle] = closest_cards(task.data, node.sites)[idle]
        found = task.scored(node.sites, cards)
        if self.best is None or found.score[1] < self.upper + TIE:
            found = improved(task, found)
        if zone < 0:
            return found, []
        if len(node.orders) % 4 == 0 and target < np.inf:
            floors = floors.copy()
            price = self._tighten(process, edges, floors, h, p, price, target)
        node = replace(node, bound=max(node.bound, pricing.as_value(price)), floors=floors, h=h)
        if undecided and len(node.orders) % 3 < 2:
            zone, one, other = undecided
        branches = ((zone, one, other), (zone, other, one))
        return found, [replace(node, orders=(*node.orders, order)) for order in branches]

    def _weigh(
        self,
        node: Node,
        process: Process,
        limits: list[Process],
        edges: Masks,
        floors: Floats,
        pricing: Pricing,
        target: float,
    ) -> tuple[Floats, tuple[int, int, int] | None]:
        """The best weights on the limits, and a choice that a slight change in them would turn."""
        data, units = self.task.data, len(node.sites)
        h, p = np.zeros(len(floors)), np.full(len(floors), 0.5**units)

        def bound_with(weights: Floats) -> float:
            return node_bound(blended(process, limits, weights), edges, floors, h, p, target)

        scales = np.array([limit.weight_against(pricing.value) for limit in self.task.limits])
        start = 0 * scales if node.weights is None else node.weights
        weights = strongest(bound_with, start, scales, target)
        if not weights.any():
            return weights, None
        cards = np.empty((2, len(edges), units), np.int16)
        for side, factor in enumerate((0.97, 1.03)):
            bound_with(factor * weights)
            round_and_branch(blended(process, limits, factor * weights), edges, h, p, cards[side])
        looser, tighter = cards[:, :, : data.backup]
        return weights, first_difference(looser, tighter, data.share)

    def _tighten(
        self,
        process: Process,
        edges: Masks,
        floors: Floats,
        h: Floats,
        p: Floats,
        price: float,
        target: float,
    ) -> float:
        """Higher floors give a higher bound, which gives higher floors. Go round while it pays."""
        while price < target:
            for state in range(len(floors)):
                if self.task.clock.expired:
                    break
                raise_floor(process, edges, floors, h, p, state, price, target)
            before, price = price, max(price, node_bound(process, edges, floors, h, p, target))
            if target - price > 0.7 * (target - before):
                break
        return price

    def _edges(self, node: Node) -> Masks:
        data, units = self.task.data, len(node.sites)
        reaches = np.isfinite(data.minutes[node.sites])
        ranks = np.repeat((reaches.T @ (1 << np.arange(units)))[:, None], data.backup, axis=1)
        lengths = np.clip(reaches.sum(axis=0), 1, data.backup)
        edges = open_edges(ranks.astype(np.int32), lengths, units)
        for zone, first, second in node.orders:
            edges[zone] = with_order(edges[zone], first, second, units)
        return edges
