"""Local search under noise: many moves get a few calls, and a few moves get many."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from runcard.heuristics.simulated.deployment import Choices, Deployment, Step
from runcard.heuristics.simulated.trials import Trials, Window
from runcard.models.runtime.progress import Clock

Propose = Callable[[Deployment, np.random.Generator], Step]

_MOVES = 64
_CUT = 4  # Each heat keeps one move in this many, and the next has this many times the calls.
_HEATS = 2
FEWEST_CALLS, _MOST_CALLS = 1500, 24_000
_ROUNDS_A_UNIT = 25
_MOVES_A_UNIT = 32  # A run that tried fewer than this has hardly searched.
_PATIENCE = 5  # Rounds with no gain on all the calls, before the search ends.


class LocalSearch:
    """A search that tries moves in heats, each on other calls, so that no plan fits just a few.

    On few calls a slightly worse plan often wins, which lets the search out of dead ends as the
    heat does in annealing. The calls grow as it goes on.
    """

    def __init__(
        self,
        trials: Trials,
        fleet: Choices,
        rng: np.random.Generator,
        clock: Clock,
        checked_on: int,
    ) -> None:
        """Set up a search whose limits will be judged, in the end, on `checked_on` calls."""
        self.trials, self.fleet, self.rng, self.clock = trials, fleet, rng, clock
        self._checked_on = checked_on
        self.ran_out_of_time = False  # Whether the last run ended before it had really searched.

    def run(
        self,
        start: Deployment,
        stage: str,
        propose: Propose | None = None,
        calls: int = FEWEST_CALLS,
    ) -> Deployment:
        """Improve on the start. `calls` is the length of the first round's first heat."""
        clock, trials, propose = self.clock, self.trials, propose or self.fleet.propose
        best, began, seconds = start, clock.seconds, 0.85 * clock.left
        units, everything = len(self.fleet.arrays(start).sites), trials.window(trials.size)
        rounds = _ROUNDS_A_UNIT * units
        for done in range(rounds):
            progress = max(done / rounds, (clock.seconds - began) / max(seconds, 1e-9))
            if clock.expired or progress > 1:
                break
            if done % 25 == 0:
                trials.tighten_limits_by_sampling_error(self.fleet.arrays(best), self._checked_on)
            now = int(calls * (_MOST_CALLS / calls) ** progress)
            final = trials.window(now * _CUT**_HEATS, self.rng)
            best = self._with_gains(best, self._finalists(best, propose, now), final, stage)
        self.ran_out_of_time = done * _MOVES < _MOVES_A_UNIT * units and not clock.interrupted
        best, stalls = self.best_of([start, best]), 0
        while stalls < _PATIENCE and not clock.expired:
            moves = self._finalists(best, propose, _MOST_CALLS)
            before, best = best, self._with_gains(best, moves, everything, stage)
            stalls = stalls + 1 if best is before else 0
        return self.repair(best)

    def best_of(self, options: Sequence[Deployment], calls: int | None = None) -> Deployment:
        """Pick the best on all the calls, or on so many, of those that break the rules least."""
        plans = [partial(self.fleet.arrays, option) for option in options]
        merits = self.trials.merits(plans, self.trials.window(calls or self.trials.size))
        return options[
            np.lexsort((merits, np.array([self.fleet.rule_violation(one) for one in options])))[0]
        ]

    def shortfall(self, deployment: Deployment) -> float:
        """Measure how far a deployment is outside the limits: infinitely, if it breaks a rule."""
        if self.fleet.rule_violation(deployment):
            return np.inf
        trials, plan = self.trials, self.fleet.arrays(deployment)
        trials.tighten_limits_by_sampling_error(plan, self._checked_on)
        return trials.excess(trials.tried([lambda: plan], trials.window(trials.size))[0])

    def repair(self, best: Deployment) -> Deployment:
        """Bring a deployment nearer to keeping the rules, whatever that does to its merit."""
        violation = self.fleet.rule_violation(best)
        for _ in range(20_000):
            if not violation:
                break
            other = self.fleet.propose(best, self.rng).made_in(best)
            if other and (fewer := self.fleet.rule_violation(other)) < violation:
                best, violation = other, fewer
        return best

    def _finalists(self, best: Deployment, propose: Propose, calls: int) -> list[Step]:
        """Draw moves and keep those that win the heats. Any that mend a broken rule come first."""
        violation, tried = self.fleet.rule_violation(best), {}
        entries: list[tuple[Step, Deployment, float]] = []
        for _ in range(4 * _MOVES):
            move = propose(best, self.rng)
            key = (*move.rows, move.after.tobytes())
            if key not in tried and move.before.tobytes() != key[-1]:
                tried[key] = other = move.made_in(best)
                if other and (broken := self.fleet.rule_violation(other)) <= violation:
                    entries.append((move, other, broken))
            if len(entries) == _MOVES and not violation:
                break
        entries = [entry for entry in entries if entry[2] < violation][:_MOVES] or entries[:_MOVES]
        for heat in range(_HEATS):
            kept = _MOVES // _CUT if heat < _HEATS - 1 else 2 * _MOVES // _CUT**_HEATS
            if len(entries) > kept and not self.clock.expired:
                plans = [partial(self.fleet.arrays, other) for _, other, _ in entries]
                merits = self.trials.merits(plans, self.trials.window(calls * _CUT**heat, self.rng))
                entries = [entries[at] for at in np.argsort(merits, kind="stable")[:kept]]
        return [move for move, _, _ in entries]

    def _with_gains(
        self, best: Deployment, moves: list[Step], final: Window, stage: str
    ) -> Deployment:
        trials, violation = self.trials, self.fleet.rule_violation(best)
        now = trials.tried([partial(self.fleet.arrays, best)], final)[0]
        merit = trials.merit(now)
        self.clock.report(stage, None if now.unanswered else trials.value(trials.objective, now))
        for move in moves:
            other = None if self.clock.expired else move.made_in(best)
            if other and (broken := self.fleet.rule_violation(other)) <= violation:
                found = self.trials.merits([partial(self.fleet.arrays, other)], final)[0]
                if (broken, found + 1e-9) < (violation, merit):
                    best, merit, violation = other, found, broken
        return best
