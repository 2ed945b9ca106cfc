"""A node of the search over run cards, and its expansion into a plan and the nodes below it."""

from dataclasses import dataclass, replace

import numpy as np

from runcard.models.exact.allowed_cards import Masks, choices_of, open_edges, with_order
from runcard.models.exact.lagrangian import blended, first_difference, strongest
from runcard.models.exact.nodes import node_bound, raise_floor, round_and_branch
from runcard.models.exact.pricing import Pricing
from runcard.models.exact.relaxation import Process
from runcard.models.exact.state_ranges import Ceilings, best_split, over_ceiling, state_regrets
from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.search.card_improvement import improved
from runcard.models.search.scores import TIE, closest_cards
from runcard.models.search.task import Candidate

Order = tuple[int, int, int]  # A zone, and what precedes what on its card.

_CEILING_WEIGHT = 30  # About the toll that holds a state under its ceiling, in objective values.


@dataclass(frozen=True, eq=False)
class Node:
    """The plans of one placement that keep some orders on cards, and ranges on states."""

    bound: float
    sites: Ints
    orders: tuple[Order, ...] = ()
    floors: Floats | None = None
    ceilings: Ceilings = ()
    is_split: bool = False  # Whether the last branch was on a state's range.
    h: Floats | None = None
    weights: Floats | None = None  # On the limits, and then on the ceilings.


class Expansion:
    """Only plans whose mean price is below `target` are wanted. `upper` is the best known value."""

    def __init__(self, node: Node, pricing: Pricing, limits: list[Pricing], upper: float) -> None:
        self.node, self.task, self.pricing, self.limits = node, pricing.task, pricing, limits
        self.upper, self.target = upper, pricing.value if upper < np.inf else np.inf
        self.units, states = len(node.sites), 1 << len(node.sites)
        self.edges = self._allowed_edges()
        self.floors = np.zeros(states) if node.floors is None else node.floors
        self.h = np.zeros(states) if node.h is None else node.h.copy()
        self.p = np.full(states, 1 / states)

    def run(self) -> tuple[Candidate | None, list[Node]]:
        """A plan from the node, and nodes that between them hold all its wanted plans."""
        task, node, edges = self.task, self.node, self.edges
        if not edges[:, 0].all() or any(self.floors[state] > most for state, most in node.ceilings):
            return None, []
        process, undecided = self.pricing.process(node.sites, choices_of(edges, self.units)), None
        if self.limits or node.ceilings:
            limits = [limit.excess(node.sites, process.choices) for limit in self.limits]
            for limit in limits:
                if node_bound(limit, edges, self.floors, 0 * self.h, self.p.copy(), TIE) > TIE:
                    return None, []
            limits += [over_ceiling(process, *ceiling) for ceiling in node.ceilings]
            weights, undecided = self._weigh(process, limits)
            process, node = blended(process, limits, weights), replace(node, weights=weights)
        if (price := self._bound(process)) >= self.target:
            return None, []
        cards = np.empty((len(edges), self.units), np.int16)
        order, regret = round_and_branch(process, edges, self.h, self.p, cards)
        if (idle := task.data.share == 0).any():
            cards[idle] = closest_cards(task.data, node.sites)[idle]
        found = task.scored(node.sites, cards)
        if found.score[1] < self.upper + TIE:
            found = improved(task, found)
        if order[0] < 0:
            return found, []
        if (node.is_split or len(node.orders) % 4 == 0) and self.target < np.inf:
            price = self._raise_floors(process, price)
        bound = max(node.bound, self.pricing.as_value(price))
        node = replace(node, bound=bound, floors=self.floors, h=self.h)
        if price >= self.target:
            return found, []
        if task.data.backup < self.units and self.target < np.inf:
            regrets = state_regrets(process, self.h, cards, task.data.backup)
            state, middle, hidden = best_split(regrets, self.p, self.floors, node.ceilings)
            if hidden > regret + TIE:
                return found, self._split_range(node, state, middle)
        zone, one, other = undecided if undecided and len(node.orders) % 3 < 2 else order
        branches = ((zone, one, other), (zone, other, one))
        return found, [replace(node, orders=(*node.orders, b), is_split=False) for b in branches]

    def _bound(self, process: Process) -> float:
        return node_bound(process, self.edges, self.floors, self.h, self.p, self.target)

    def _split_range(self, node: Node, state: int, middle: float) -> list[Node]:
        """Part the node's plans by whether the state's probability is over the middle."""
        node, floors = replace(node, is_split=True), self.floors.copy()
        floors[state] = middle
        ceilings = tuple((dict(node.ceilings) | {state: middle}).items())
        return [replace(node, floors=floors), replace(node, ceilings=ceilings)]

    def _weigh(self, process: Process, limits: list[Process]) -> tuple[Floats, Order | None]:
        """The best weights on the limits, and a choice that a slight change in them would turn."""
        data, node, edges, value = self.task.data, self.node, self.edges, self.pricing.value
        h, p = 0 * self.h, self.p.copy()

        def bound_with(weights: Floats) -> float:
            mixed = blended(process, limits, weights)
            return node_bound(mixed, edges, self.floors, h, p, self.target)

        scales = [limit.weight_against(value) for limit in self.task.limits]
        scales += [_CEILING_WEIGHT * abs(value)] * len(node.ceilings)
        start = np.zeros(len(scales))
        if node.weights is not None:
            start[: len(node.weights)] = node.weights
        weights = strongest(bound_with, start, np.array(scales), self.target)
        if not weights[: len(self.limits)].any():
            return weights, None
        cards = np.empty((2, len(edges), self.units), np.int16)
        for side, factor in enumerate((0.97, 1.03)):
            bound_with(factor * weights)
            round_and_branch(blended(process, limits, factor * weights), edges, h, p, cards[side])
        looser, tighter = cards[:, :, : data.backup]
        return weights, first_difference(looser, tighter, data.share)

    def _raise_floors(self, process: Process, price: float) -> float:
        """Higher floors give a higher bound, which gives higher floors. Go round while it pays."""
        self.floors, target = self.floors.copy(), self.target
        while price < target:
            for state in range(len(self.floors)):
                if self.task.clock.expired:
                    break
                raise_floor(process, self.edges, self.floors, self.h, self.p, state, price, target)
            before, price = price, max(price, self._bound(process))
            if target - price > 0.7 * (target - before):
                break
        return price

    def _allowed_edges(self) -> Masks:
        data, units = self.task.data, self.units
        edges = open_edges(len(data.share), units, data.backup)
        for zone, first, second in self.node.orders:
            edges[zone] = with_order(edges[zone], first, second, units)
        return edges
