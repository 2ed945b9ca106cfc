"""The method `mip`: HiGHS proposes sites, HiGHS chooses their run cards, and a cut bars them."""

from dataclasses import replace
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError, NoPlanError
from runcard.models.checks.phrases import some
from runcard.models.data.notes import Note
from runcard.models.mip.card_choice import CardModel, try_every_card
from runcard.models.mip.model import model_for
from runcard.models.mip.site_proposals import Proposal, SiteModel
from runcard.models.mip.user_constraints import UserConstraints
from runcard.models.runtime.progress import Clock
from runcard.models.search.all_placements import MOST_TOY_PLACEMENTS, count_placements
from runcard.models.search.enumeration import count_cards
from runcard.models.search.first_plan import first_plan
from runcard.models.search.limits import Limit
from runcard.models.search.notes import FirstGuessOnly, PlacementsProposed
from runcard.models.search.objectives import OBJECTIVES
from runcard.models.search.task import Candidate, Outcome, Task

_MOST_UNITS = 12
_SECONDS_TO_GUESS = 0.5


def solve_by_mip(task: Task, given: Any = None) -> Outcome:
    """`given` is a model from `build_mip`, which the user may have added to."""
    _check_size(task)
    task.report("Building the model", None)
    model = model_for(task)
    user = None if given is None else UserConstraints(given, model)
    user = user if user and user.names else None
    loop = _Loop(task, model, user)
    loop.run()
    if loop.best is None and user:
        raise _no_plan(loop)
    if loop.best is None or (task.clock.expired and not user):
        guess = first_plan(replace(task, clock=Clock(_SECONDS_TO_GUESS)))
        if loop.best is None or guess < loop.best:
            return Outcome(guess, loop.bound, () if loop.bound == np.inf else (FirstGuessOnly(),))
    best = _with_ties_broken(task, user, loop.best)
    how = (loop.note,) if loop.note else ()
    return Outcome(
        best, loop.bound, (PlacementsProposed(loop.proposed), *how), user.names if user else ()
    )


def _check_size(task: Task) -> None:
    if task.problem.units > _MOST_UNITS:
        raise InputError(f"mip cannot take more than {_MOST_UNITS} units. Use the method ga.")
    if task.objective.per_call:
        return
    # For any other objective the model's bound is weak, and nearly every placement is settled.
    placements = count_placements(task.rules)
    if placements > MOST_TOY_PLACEMENTS or placements * count_cards(task) > task.scores_in(300):
        raise InputError(
            f"mip can take the objective {task.objective.name} only on a toy. Use the method auto "
            "or ga."
        )


class _Loop:
    def __init__(self, task: Task, model: Any, user: UserConstraints | None) -> None:
        self.task, self.proposer = task, SiteModel(task, model, user)
        self.best: Candidate | None = None
        self.note: Note | None = None  # How the best plan got its cards, if not from HiGHS.
        self.proposed = 0
        self._cards = CardModel(self.proposer, lambda: self._report("choosing run cards"))
        self._settled = np.inf  # A bound on the plans that have been cut off.
        self._rest = -np.inf  # And one on all the others.

    @property
    def upper(self) -> float:
        return self.best.value if self.best else np.inf

    @property
    def bound(self) -> float:
        return min(self._settled, self._rest, self.upper)

    def run(self) -> None:
        while not self.task.clock.expired and self._is_open(self._rest):
            proposals, bound = self.proposer.propose(self.upper, self._is_open)
            if not self._is_open(bound) or not proposals:
                return
            for proposal in proposals:
                if self._is_open(bound) and not (self.best and self.task.clock.expired):
                    self._settle(proposal)

    def _report(self, doing: str) -> bool:
        self.task.report(
            f"HiGHS, {doing}: {self.proposed} placements so far", self.best, self.bound
        )
        return True

    def _is_open(self, bound: float) -> bool:
        """Take note of a bound from HiGHS. Could a plan not yet cut off be worth having?"""
        self._rest = max(self._rest, bound)
        self._report("choosing sites")
        return self._rest < self.task.enough(self.upper)

    def _settle(self, proposal: Proposal) -> None:
        self.proposed += 1
        aims = (self.task.objective, *(limit.aim for limit in self.task.limits))
        is_linear = all(aim.per_call for aim in aims)
        if is_linear:
            found = self._cards.settle(proposal, self.upper)
        else:
            found = try_every_card(self.proposer, proposal)
        if found.best and (self.best is None or found.best < self.best):
            self.best, self.note = found.best, found.note
        self._settled = min(self._settled, max(found.bound, self._rest))
        self.proposer.cut(proposal, with_cards=not is_linear)


def _with_ties_broken(task: Task, user: UserConstraints | None, best: Candidate) -> Candidate:
    """Look for a plan that does as well with a lower mean response."""
    aim = task.objective
    if best.value == np.inf or aim.measure.startswith("mean_response") or task.clock.expired:
        return best
    held = Limit("tie", aim, aim.sign * best.value)
    fastest = replace(task, objective=OBJECTIVES["response"], limits=(held, *task.limits))
    with task.clock.aside("HiGHS, breaking ties"):
        loop = _Loop(fastest, model_for(fastest), user)
        loop.best = fastest.scored(best.sites, best.cards)
        loop.run()
    return min(best, task.scored(loop.best.sites, loop.best.cards))


def _no_plan(loop: _Loop) -> NoPlanError:
    if loop.bound < np.inf:
        advice = "in the time. Allow more" if loop.task.clock.expired else "that it could confirm"
        return NoPlanError(f"HiGHS found no plan {advice}.", proved=False)
    names = loop.proposer.to_blame()
    wanted = ([some(names, 8)] if names else []) + [str(limit) for limit in loop.task.limits]
    return NoPlanError(
        f"no plan meets {' and '.join(wanted)} as well as the problem's own requirements."
    )
