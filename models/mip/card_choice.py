"""The best run cards for a proposed placement."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from runcard.models.data.notes import Note
from runcard.models.mip.highs import Highs, Solution
from runcard.models.mip.model import decision_model, placed_in, ranked_in
from runcard.models.mip.site_proposals import Proposal, SiteModel
from runcard.models.mip.state_model import StateModel, count_dispatches
from runcard.models.runtime.array_types import Cards
from runcard.models.search.card_improvement import improved
from runcard.models.search.enumeration import best_cards
from runcard.models.search.notes import CardsFromLocalSearch, CardsTriedOneByOne
from runcard.models.search.scores import closest_cards
from runcard.models.search.task import Candidate

# Far finer than HiGHS's usual one, so that its bound can meet a gap of 1e-9.
_TOLERANCE = 5e-10
_MOST_DISPATCHES = 150_000
_MOST_UNITS_CLOSED_FULLY = 4  # Past this, the last of a gap costs HiGHS far more than the rest.
_MOST_OPEN_ZONES = 8  # Past both, HiGHS does not close the gap in minutes, and its LP is the bound.
_MOST_REJECTIONS = 30
# On the state model, HiGHS's heuristics and strong branching cost more than they save.
_JUST_BRANCH: dict[str, Any] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


class Settled(NamedTuple):
    best: Candidate | None  # None if the placement has no plan under the cutoff, or none was found.
    bound: float  # On the plans that the proposal stands for.
    note: Note | None = None


class CardModel:
    """HiGHS chooses y, under constraints 7 to 10, the user's own, and the state model."""

    def __init__(self, proposer: SiteModel, report: Callable[[], bool]) -> None:
        self.task, self.user, self._proposer = proposer.task, proposer.user, proposer
        self._report = report

    @cached_property
    def _model(self) -> Any:
        model = decision_model(self.task)[0]
        if self.user:
            self.user.add_to(model)
        return model

    def settle(self, proposal: Proposal, cutoff: float) -> Settled:
        task = self.task
        if task.clock.expired or count_dispatches(task) > _MOST_DISPATCHES:
            return self._unsettled(proposal, -np.inf)
        states = StateModel(task, proposal.sites)
        # With no cards to follow it is an LP, and that is enough to rule out most placements.
        policies, bound = Highs(states.block, 0, _TOLERANCE).solve(task.clock)
        if bound >= cutoff:
            return Settled(None, bound)
        if task.clock.expired:
            return self._unsettled(proposal, bound)
        model, zones = self._model, task.problem.zones
        for name, placed in placed_in(model).items():
            placed.bounds = (int(name in proposal.places),) * 2

        def ranked(unit: int, zone: int, rank: int) -> Any:
            return ranked_in(model)[proposal.places[unit], zones[zone], rank]

        states.follow_cards(ranked)
        model.del_component("states")
        model.states = states.block
        is_small = task.problem.units <= _MOST_UNITS_CLOSED_FULLY and not task.limits
        gap, best = 0 if is_small else task.gap / 2, None
        # In most zones the LP's choices already are a run card. With those held, the MIP is easy.
        cards = {j: states.nearest_card(policies[0], j) for j in states.zones} if policies else {}
        open_zones = sum(not is_exact for _, is_exact in cards.values())
        is_hard = task.problem.units > _MOST_UNITS_CLOSED_FULLY and open_zones > _MOST_OPEN_ZONES
        held = [
            ranked(unit, zone, rank)
            for zone, (card, is_exact) in cards.items()
            for rank, unit in enumerate(card, 1)
            if is_exact or is_hard
        ]
        if held:
            best = self._checked(proposal, np.inf if is_hard else cutoff, gap, held).best

        def is_closed() -> bool:
            value = best.value if best else cutoff
            return value < np.inf and value - bound <= max(gap, 2 * _TOLERANCE) * abs(value)

        if best is None or not (is_hard or is_closed()):
            found = self._checked(proposal, min(cutoff, best.value) if best else cutoff, gap, [])
            best = min(filter(None, (best, found.best)), default=None)
            bound = max(bound, found.bound)
        if (is_hard or task.clock.expired or best is None) and bound < cutoff and not is_closed():
            stand_in = self._unsettled(proposal, bound)
            if best is None or (stand_in.best and stand_in.best < best):
                return stand_in
        return Settled(best, bound)

    def _checked(self, proposal: Proposal, cutoff: float, gap: float, held: list[Any]) -> Settled:
        """The hypercube and the user's own model have the last word. What they reject is cut."""
        model, user = self._model, self.user
        for y in held:
            y.setlb(1)
        highs = Highs(model, gap, _TOLERANCE, **_JUST_BRANCH)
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
        touched = {zone for _, zone, _ in self.user.touched} if self.user else set()
        for row, zone in enumerate(task.problem.zones):
            if task.data.share[row] or zone in touched:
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
