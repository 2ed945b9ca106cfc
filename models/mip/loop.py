"""The method `mip`: HiGHS proposes sites, the hypercube settles their cards, a cut bars them."""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from runcard.models.checks.errors import InputError, NoPlanError
from runcard.models.checks.phrases import some
from runcard.models.data.notes import Note
from runcard.models.evaluation.erlang import loss_is_fixed
from runcard.models.evaluation.formulas import MEAN_RESPONSE
from runcard.models.exact.allowed_cards import Masks
from runcard.models.exact.search import first_plan
from runcard.models.exact.tree import MOST_UNITS, Tree
from runcard.models.mip.highs import Highs
from runcard.models.mip.model import model_for, moves_block
from runcard.models.mip.relaxed_measures import relaxed_measure
from runcard.models.mip.user_constraints import added_constraints, check_additions, slim_down
from runcard.models.runtime.array_types import Ints
from runcard.models.search.all_placements import count_placements
from runcard.models.search.enumeration import best_cards, count_cards
from runcard.models.search.notes import CardsTriedOneByOne, FirstGuessOnly, PlacementsProposed
from runcard.models.search.scores import column_of
from runcard.models.search.task import Candidate, Outcome, Task

_MOST_TOY_PLACEMENTS = 2000


def solve_by_mip(task: Task, given: Any = None) -> Outcome:
    _check_size(task)
    task.report("Building the model", None)
    if given is None:
        model = model_for(task)
    else:
        check_additions(given)
        model = given.clone()
        if task.rules.kept:
            model.max_moves = moves_block(model, task.rules)
    _add_limits(task, model)
    loop = _Loop(task, model)
    loop.run()
    if loop.best is None and loop.bound == np.inf and given is not None:
        raise NoPlanError(_blame(task, model))
    bound = loop.bound
    if loop.upper < np.inf and not task.objective.measure.startswith("mean_response"):
        loop.break_ties()
    notes: list[Note] = [PlacementsProposed(loop.rounds)]
    if not task.objective.per_call:
        notes.append(CardsTriedOneByOne())
    if loop.best is None and given is not None:
        raise NoPlanError("HiGHS found no plan in the time. Allow more.", proved=False)
    if loop.best is None:
        notes = [FirstGuessOnly()]
    return Outcome(loop.best or first_plan(task), bound, tuple(notes))


def _add_limits(task: Task, model: Any) -> None:
    """These only spare HiGHS some proposals. It is the hypercube that judges a limit."""
    for limit in task.limits:
        relaxed = relaxed_measure(model, task, model.origin.places, column_of(limit.aim))
        if relaxed is not None:
            within = limit.aim.sign * relaxed <= limit.cap + 1e-6 * (1 + abs(limit.cap))
            model.add_component(f"limit_{limit.name}", pyo.Constraint(expr=within))


def _check_size(task: Task) -> None:
    if task.problem.units > MOST_UNITS:
        raise InputError(f"mip cannot take more than {MOST_UNITS} units. Use the method ga.")
    # Outside these cases the model's bound is weak, and nearly every placement must be settled.
    if task.objective.per_call and loss_is_fixed(task.problem) and not task.data.wait:
        return
    placements = count_placements(task.rules)
    if not task.objective.per_call:
        what = f"the objective {task.objective.name}"
        is_toy = placements * count_cards(task) <= task.scores_in(300)
    else:
        what = "short run cards, unequal units or a queue"
        is_toy = task.problem.backup == task.problem.units or count_cards(task) <= 1e10
    if not is_toy or placements > _MOST_TOY_PLACEMENTS:
        raise InputError(f"mip can take {what} only on a toy. Use the method auto or ga.")


class _Loop:
    def __init__(self, task: Task, model: Any) -> None:
        self.task, self.model = task, model
        self.touched = slim_down(model)
        response = relaxed_measure(model, task, model.origin.places, MEAN_RESPONSE)
        model.tie_break = pyo.Objective(expr=0 if response is None else response)
        self.highs = Highs(model, task.gap / 2)
        self.best: Candidate | None = None
        self.rounds = 0
        self._settled = np.inf  # A bound on the plans that have been cut off.
        self._rest = -np.inf  # And one on all the others.

    @property
    def upper(self) -> float:
        return self.best.value if self.best else np.inf

    @property
    def bound(self) -> float:
        return min(self._settled, self._rest, self.upper)

    def run(self) -> None:
        while not self.task.clock.expired:
            proposal = self.highs.solve(self.task.clock, self._is_open)
            if not self._is_open(proposal.bound) or not proposal.proposed:
                return
            self.rounds += 1
            self._settle()
            if not self._is_open(self._rest):
                return

    def break_ties(self) -> None:
        """Let HiGHS look for a placement that does as well with a lower mean response."""
        assert self.best
        self.highs.break_ties(self.upper)

        def is_open(bound: float) -> bool:
            assert self.best
            self.task.report("HiGHS, breaking ties", self.best)
            return bound < self.task.enough(self.best.score[2])

        while not self.task.clock.expired:
            proposal = self.highs.solve(self.task.clock, is_open)
            if not proposal.proposed or not is_open(proposal.bound):
                return
            self.rounds += 1
            self._settle()

    def _is_open(self, bound: float) -> bool:
        """Take note of a bound from HiGHS. Could a plan not yet cut off be worth having?"""
        self._rest = max(self._rest, bound)
        self.task.report(f"HiGHS, round {self.rounds + 1}", self.best, self.bound)
        return self._rest < self.task.enough(self.upper)

    def _settle(self) -> None:
        """Find the best plan with the proposal's sites and touched y, then cut all such plans."""
        task, model = self.task, self.model
        placed = model.placed if "placed" in model.origin.sizes else model.x
        chosen = [name for name in model.origin.places if self.highs.is_one(placed[name])]
        places = sorted(
            (model.origin.places[name] for name in chosen), key=lambda p: (p.kind, p.at)
        )
        sites = np.empty(len(places), np.int64)
        sites[np.argsort(task.rules.kind, kind="stable")] = [place.at for place in places]
        touched = [y for y in self.touched if y.index()[0] in {place.site for place in places}]
        ranks = self._ranks(sites, touched)
        if task.objective.per_call:
            tree = Tree(task, self.best)
            tree.add(sites, self._rest, ranks if touched else None)

            def go_on() -> bool:
                task.report(f"Settling run cards, round {self.rounds}", tree.best)
                return True

            tree.search(go_on=go_on)
            self.best, bound = tree.best, tree.bound
        else:
            found, finished = best_cards(
                task, sites, lambda j, card: all(ranks[j, r] >> n & 1 for r, n in enumerate(card))
            )
            self.best = min(filter(None, (self.best, found)))
            bound = found.value if finished else self._rest
        self._settled = min(self._settled, bound)
        self.highs.forbid([*(placed[name] for name in chosen), *touched])

    def _ranks(self, sites: Ints, touched: list[Any]) -> Masks:
        """The units that each rank of each card may hold, if the touched y keep their values."""
        problem = self.task.problem
        ranks = np.full((len(problem.zones), problem.backup), (1 << len(sites)) - 1, np.int32)
        for y in touched:
            site, zone, rank = y.index()
            there = int((sites == problem.sites.index(site)) @ (1 << np.arange(len(sites))))
            ranks[problem.zones.index(zone), rank - 1] &= there if self.highs.is_one(y) else ~there
        return ranks


def _blame(task: Task, model: Any) -> str:
    """Name added constraints that cannot hold together, by dropping those that are not to blame."""
    guilty = []
    for constraint in added_constraints(model):
        constraint.deactivate()
        if Highs(model, gap=1e9).solve(task.clock, lambda bound: True).bound < np.inf:
            constraint.activate()
            guilty.append(constraint.name)
    what = some(guilty, 8) if guilty else "the fixed variables"
    return f"no plan meets {what} as well as the problem's own requirements."
