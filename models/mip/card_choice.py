"""The best run cards for a proposed placement."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from runcard.models.data.notes import Note
from runcard.models.mip.card_steps import CardPaths, count_edges
from runcard.models.mip.highs import JUST_BRANCH, Highs, Solution
from runcard.models.mip.model import decision_model, placed_in, ranked_in
from runcard.models.mip.site_proposals import Proposal, SiteModel
from runcard.models.mip.state_model import Ranked, StateModel, count_dispatches
from runcard.models.runtime.array_types import Cards
from runcard.models.search.card_improvement import improved
from runcard.models.search.enumeration import best_cards, has_many_short_cards
from runcard.models.search.notes import CardsFromLocalSearch, CardsTriedOneByOne
from runcard.models.search.scores import closest_cards
from runcard.models.search.task import Candidate

# Far finer than HiGHS's usual one, so that its bound can meet a gap of 1e-9.
_TOLERANCE = 5e-10
_MOST_DISPATCHES = 150_000
_MOST_UNITS_CLOSED_FULLY = 4  # Past this, the last of a gap costs HiGHS far more than the rest.
_MOST_OPEN_ZONES = 8  # Past both, HiGHS does not close the gap in minutes.
_MOST_REJECTIONS = 30


class Settled(NamedTuple):
    best: Candidate | None  # None if the placement has no plan under the cutoff, or none was found.
    bound: float  # On the plans that the proposal stands for.
    note: Note | None = None


class CardModel:
    """HiGHS chooses y, under constraints 7 to 10, the user's own, and the state model."""

    def __init__(self, proposer: SiteModel, report: Callable[[], bool]) -> None:
        self.task, self.user, self._proposer = proposer.task, proposer.user, proposer
        self._report = report
        named = {zone for _, zone, _ in self.user.touched} if self.user else set()
        self._touched = [row for row, zone in enumerate(self.task.problem.zones) if zone in named]

    @cached_property
    def _model(self) -> Any:
        model = decision_model(self.task)[0]
        if self.user:
            self.user.add_to(model)
        return model

    def settle(self, proposal: Proposal, cutoff: float) -> Settled:
        task = self.task
        if task.clock.expired or count_dispatches(task) > _MOST_DISPATCHES:
            return self._in_steps(proposal, -np.inf)
        states = StateModel(task, proposal.sites)
        # With no cards to follow it is an LP, and that is enough to rule out most placements.
        policies, bound = Highs(states.block, 0, _TOLERANCE).solve(task.clock)
        if bound >= cutoff:
            return Settled(None, bound)
        cards = {j: states.card_followed(policies[0], j) for j in states.zones} if policies else {}
        if task.clock.expired or self._is_hard(sum(card is None for card in cards.values())):
            return self._in_steps(proposal, bound)
        ranked = self._ranked_at(proposal)
        states.follow_cards(ranked)
        self._model.states = states.block
        is_small = task.problem.units <= _MOST_UNITS_CLOSED_FULLY and not task.limits
        gap, best = 0 if is_small else task.gap / 2, None
        # In most zones the LP's choices already are a run card. With those held, the MIP is easy.
        held = [
            ranked(unit, zone, rank)
            for zone, card in cards.items()
            for rank, unit in enumerate(card or (), 1)
        ]
        if held:
            best = self._checked(proposal, cutoff, gap, held).best

        def is_closed() -> bool:
            value = best.value if best else cutoff
            return value < np.inf and value - bound <= max(gap, 2 * _TOLERANCE) * abs(value)

        if best is None or not is_closed():
            found = self._checked(proposal, min(cutoff, best.value) if best else cutoff, gap, [])
            best = min(filter(None, (best, found.best)), default=None)
            bound = max(bound, found.bound)
        if (task.clock.expired or best is None) and bound < cutoff and not is_closed():
            stand_in = self._unsettled(proposal, bound)
            if best is None or (stand_in.best and stand_in.best < best):
                return stand_in
        return Settled(best, bound)

    def _is_hard(self, open_zones: int) -> bool:
        """Whether HiGHS would take minutes, with so many zones in which the LP follows no card."""
        problem = self.task.problem
        if problem.backup < problem.units:
            return has_many_short_cards(problem)
        return problem.units > _MOST_UNITS_CLOSED_FULLY and open_zones > _MOST_OPEN_ZONES

    def _ranked_at(self, proposal: Proposal) -> Ranked:
        """Hold the model to the proposal's sites, and clear it of the last placement's block."""
        model, zones = self._model, self.task.problem.zones
        model.del_component("states")
        for name, placed in placed_in(model).items():
            placed.bounds = (int(name in proposal.places),) * 2
        return lambda unit, zone, rank: ranked_in(model)[proposal.places[unit], zones[zone], rank]

    def _in_steps(self, proposal: Proposal, bound: float) -> Settled:
        """HiGHS chooses good cards, and the placement keeps the bound that it has."""
        task, model, user = self.task, self._model, self.user
        if task.clock.expired or count_edges(task) > _MOST_DISPATCHES:
            return self._unsettled(proposal, bound)
        paths = CardPaths(task, proposal.sites, self._ranked_at(proposal))
        model.states = paths.block

        def read(solution: Solution) -> Cards | None:
            self._report()
            if user and not user.are_met(model, solution):
                return None
            return self._cards(proposal, solution)

        best = paths.best_plan(Highs(model, 1e-5, **JUST_BRANCH), read, self._touched)
        return Settled(best, bound) if best else self._unsettled(proposal, bound)

    def _checked(self, proposal: Proposal, cutoff: float, gap: float, held: list[Any]) -> Settled:
        """The hypercube and the user's own model have the last word. What they reject is cut."""
        model, user = self._model, self.user
        for y in held:
            y.setlb(1)
        highs = Highs(model, gap, _TOLERANCE, **JUST_BRANCH)
        for y in held:
            y.setlb(0)
        doubted = np.inf  # A bound on rejected plans that might have passed with other values.
        for _ in range(_MOST_REJECTIONS):
            solutions, bound = highs.solve(self.task.clock, cutoff, lambda bound: self._report())
            if not solutions:
                break
            solution = solutions[0]
            found = self.task.scored(proposal.sites, self._cards(proposal, solution))
            if user and not user.are_met(model, solution):
                doubted = min(doubted, bound) if user.own_variables else doubted
                highs.forbid(solution, [model.y[at] for at in user.touched])
            elif found.score[0]:
                chosen = filter(solution.is_one, ranked_in(model).values())
                highs.forbid(solution, list(chosen))
            else:
                return Settled(found, min(bound, doubted))
        return Settled(None, min(bound, doubted))

    def _cards(self, proposal: Proposal, solution: Solution) -> Cards:
        """As y has them. A zone with no calls, and no constraint, goes closest-first."""
        task, ranked = self.task, ranked_in(self._model)
        cards = closest_cards(task.data, proposal.sites)
        for row, zone in enumerate(task.problem.zones):
            if task.data.share[row] or row in self._touched:
                card = [
                    unit
                    for rank in self._model.ranks
                    for unit, place in enumerate(proposal.places)
                    if solution.is_one(ranked[place, zone, rank])
                ]
                cards[row] = [*card, *(unit for unit in cards[row] if unit not in card)]
        return cards

    def _unsettled(self, proposal: Proposal, bound: float) -> Settled:
        """Local search stands in, unless the user's constraints could rule its cards out."""
        user = self.user
        if user and (user.touched or not user.are_met(self._proposer.model, proposal.solution)):
            return Settled(None, bound)
        found = improved(self.task, self.task.scored(proposal.sites))
        return Settled(found, bound, CardsFromLocalSearch())


def try_every_card(proposer: SiteModel, proposal: Proposal) -> Settled:
    """For an objective that is not linear. The y that the user mentions stay as proposed."""
    task, user, sites = proposer.task, proposer.user, proposal.sites
    if user and not user.are_met(proposer.model, proposal.solution):
        return Settled(None, -np.inf if user.own_variables else np.inf)
    problem = task.problem
    allowed = np.ones((len(problem.zones), problem.backup, len(sites)), bool)
    for y in proposer.touched_at(proposal):
        site, zone, rank = y.index()
        there = sites == problem.sites.index(site)
        allowed[problem.zones.index(zone), rank - 1] &= there == proposal.solution.is_one(y)
    found, finished = best_cards(
        task, sites, lambda j, card: bool(allowed[j, range(len(card)), card].all())
    )
    return Settled(found, found.value if finished else -np.inf, CardsTriedOneByOne())
