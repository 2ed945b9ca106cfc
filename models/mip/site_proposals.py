"""HiGHS proposes placements under a relaxation of the hypercube, and bounds those not yet cut."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from runcard.models.evaluation.erlang import loss_is_fixed
from runcard.models.mip.highs import JUST_BRANCH, Highs, Solution
from runcard.models.mip.model import placed_in
from runcard.models.mip.user_constraints import UserConstraints
from runcard.models.runtime.array_types import Ints
from runcard.models.search.scores import column_of
from runcard.models.search.task import Task

# The constraints on run cards, each with the position of the zone in its index.
_ON_CARDS = {
    "ranked_only_if_placed": 1,
    "one_rank_per_unit": 1,
    "one_site_per_rank": 0,
    "site_at_rank": 1,
    "first_sent_if_free": 1,
    "sent_only_if_near_top": 1,
}


@dataclass(frozen=True)
class Proposal:
    sites: Ints  # By unit.
    places: list[str]  # The same.
    solution: Solution


class SiteModel:
    def __init__(self, task: Task, model: Any, user: UserConstraints | None) -> None:
        """`model` is from `model_for`, and is changed."""
        self.task, self.model, self.user = task, model, user
        if user:
            user.add_to(model)
        self._drop_cards({zone for _, zone, _ in user.touched} if user else set())
        self._add_limits()
        self._highs = Highs(model, task.gap / 2, **JUST_BRANCH)

    def _drop_cards(self, kept: set[str]) -> None:
        """Any placement has cards for a zone that the user left alone. They are chosen later."""
        for name in _ON_CARDS.keys() & self.model.origin.sizes.keys():
            for index, constraint in self.model.component(name).items():
                if index[_ON_CARDS[name]] not in kept:
                    constraint.deactivate()

    def _add_limits(self) -> None:
        """These only spare some proposals. The state model holds a plan to its limits."""
        model = self.model
        model.limits = pyo.ConstraintList()
        for limit in self.task.limits:
            if limit.aim.per_call and (relaxed := model.origin.relaxed(column_of(limit.aim))):
                (total, calls), cap = relaxed, limit.cap + 1e-6 * (1 + abs(limit.cap))
                model.limits.add(limit.aim.sign * total - cap * calls <= 0)

    def propose(
        self, cutoff: float, go_on: Callable[[float], bool]
    ) -> tuple[list[Proposal], float]:
        """The different placements that HiGHS met, best first, and its bound."""
        clock = self.task.clock
        # Where the levels are not known the bound is loose, and time is better kept for the cards.
        hurry = np.inf if loss_is_fixed(self.task.problem) else clock.seconds + clock.left / 3
        solutions, bound = self._highs.solve(clock, cutoff, go_on, hurry)
        proposals: dict[tuple[str, ...], Proposal] = {}
        for proposal in map(self._proposal, solutions):
            proposals.setdefault(tuple(proposal.places), proposal)
        return list(proposals.values()), bound

    def _proposal(self, solution: Solution) -> Proposal:
        places, placed = self.model.origin.places, placed_in(self.model)
        chosen = [name for name in places if solution.is_one(placed[name])]
        chosen.sort(key=lambda name: (places[name].kind, places[name].at))
        by_unit = [chosen[at] for at in np.argsort(np.argsort(self.task.rules.kind, kind="stable"))]
        return Proposal(np.array([places[name].at for name in by_unit]), by_unit, solution)

    def touched_at(self, proposal: Proposal) -> list[Any]:
        """The y that the user's constraints mention, at the proposal's sites."""
        sites = {self.task.problem.sites[site] for site in proposal.sites}
        return [
            self.model.y[at] for at in (self.user.touched if self.user else ()) if at[0] in sites
        ]

    def cut(self, proposal: Proposal, with_cards: bool) -> None:
        """Remove the placement, or only its plans that have the proposal's touched y."""
        placed = [placed_in(self.model)[name] for name in proposal.places]
        self._highs.forbid(
            proposal.solution, placed + (self.touched_at(proposal) if with_cards else [])
        )

    def to_blame(self) -> list[str]:
        """The user's constraints that cannot hold together, found by dropping the others."""
        guilty = []
        for name, rows in self.model.yours.rows.items():
            rows.deactivate()
            if Highs(self.model, gap=1e9).solve(self.task.clock).bound < np.inf:
                rows.activate()
                guilty.append(name)
        return guilty
