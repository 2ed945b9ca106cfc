"""The method `auto`: find a good plan, then prove what can be proved in the time."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from runcard.heuristics.ga import solve_by_ga
from runcard.models.evaluation.erlang import loss_is_fixed
from runcard.models.exact.search import has_many_placements, refusal, solve_by_branching
from runcard.models.runtime.progress import Clock, relative_gap
from runcard.models.search.all_placements import count_placements
from runcard.models.search.enumeration import count_plans, solve_by_enumeration
from runcard.models.search.notes import MethodChosen
from runcard.models.search.quick_bounds import quick_bounds
from runcard.models.search.task import Candidate, Outcome, Task

_SMALL_GAP = 1e-3


def solve_automatically(task: Task, starts: Sequence[Candidate] = ()) -> tuple[str, Outcome]:
    """The method that it chose, and that method's outcome."""
    clock = task.clock
    if task.closest_first:
        if count_plans(task) <= task.scores_in(min(clock.left / 4, 3)):
            return _chose("enumerate", "there are few sets of sites", solve_by_enumeration(task))
        return _chose("ga", "there are too many sets of sites to try", solve_by_ga(task, starts))
    reason = refusal(task)
    if reason and count_plans(task) <= task.scores_in(min(clock.left / 4, 10)):
        return _chose("enumerate", "every plan can be tried", solve_by_enumeration(task))
    # Where the site bound applies, it rules out nearly all sets of sites unseen.
    reach = 1000 if loss_is_fixed(task.problem) else 10
    if not reason and count_placements(task.rules) > task.scores_in(reach * clock.left):
        reason = "so many sets of sites in the time"
    if reason:
        bound = quick_bounds(task).best
        task.report("Searching", None, bound)
        outcome = replace(solve_by_ga(task, starts), bound=bound)
        return _chose("ga", f"exact cannot take {reason}", outcome)
    start = None
    if starts or task.limits or not loss_is_fixed(task.problem) or has_many_placements(task):
        with clock.share(1 / 3):
            start = solve_by_ga(task, starts).best
    patience = _Patience(clock)
    outcome = solve_by_branching(task, start, patience)
    if patience.unscreened:
        return _chose("ga", "exact could not bound every set of sites in the time", outcome)
    return _chose("exact", "the problem is small enough to bound every plan", outcome)


def _chose(method: str, reason: str, outcome: Outcome) -> tuple[str, Outcome]:
    return method, replace(outcome, notes=(MethodChosen(method, reason), *outcome.notes))


class _Patience:
    """Whether a proof is still worth waiting for."""

    def __init__(self, clock: Clock) -> None:
        self.clock, self.started = clock, clock.seconds
        self.unscreened = False
        self._times: list[float] = []
        self._gaps: list[float] = []

    def __call__(self, screened: float, value: float, bound: float) -> bool:
        spent = self.clock.seconds - self.started
        if bound == -np.inf:
            hopeless = spent > 2 and spent * (1 - screened) > 1.5 * screened * self.clock.left
            self.unscreened = hopeless or self.clock.expired
            return not self.unscreened
        gap = relative_gap(value, bound) if value < np.inf else np.inf
        assert gap is not None
        self._times.append(spent)
        self._gaps.append(gap)
        # Compare with the gap half the branching time ago. A wide one gets longer to start closing.
        branching = spent - self._times[0]
        earlier = self._gaps[bisect_left(self._times, spent - branching / 2)]
        return branching < (2 if gap < _SMALL_GAP else 15) or gap < 0.85 * earlier
