"""Scoring plans on stretches of one long run of calls, on every core."""

from collections.abc import Callable, Sequence
from itertools import product

import numpy as np

from runcard.heuristics.simulated.call_loop import answer_calls, outcomes_for
from runcard.heuristics.simulated.loop_arrays import PlanArrays, call_arrays, service_arrays
from runcard.heuristics.simulated.totals import BINS, Counted, Totals, add_up
from runcard.models.data.calls import CallBatch
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.kernels import Spread
from runcard.models.runtime.progress import Clock
from runcard.models.search.limits import Limit
from runcard.models.search.objectives import Objective

# Runs of calls, each as its first call and its length, warm-up included.
Window = list[tuple[int, int]]

_LONGEST_RUN = 40_000
_SPLIT = 4  # A long window is cut up for the cores, in the same way however many there are.
_SECONDS_A_CALL, _SECONDS_A_RUN = 7e-8, 1.5e-4  # Dispatch from the road takes twice as long.
_PENALTY = 20.0  # Missing a limit by 1% is as bad as an objective that is 20% worse.
_HOPELESS = 1e4


class Trials:
    def __init__(
        self,
        problem: Problem,
        calls: CallBatch,
        objective: Objective,
        limits: Sequence[Limit],
        spread: Spread,
        clock: Clock,
    ) -> None:
        self.problem, self.objective, self.limits = problem, objective, tuple(limits)
        self.service, self._calls, self._spread = (
            service_arrays(problem),
            call_arrays(calls),
            spread,
        )
        self._stated, self._clock = self.limits, clock
        self._warm_up = int(np.clip(12 * problem.calls_per_hour, 50, len(calls.zone) // 20))
        self.size = len(calls.zone) - self._warm_up
        aims = (objective, *(limit.aim for limit in limits))
        self._bins = BINS * any(not aim.measure or aim.measure.endswith("p90") for aim in aims)
        nearest = problem.call_share @ problem.travel_minutes.min(axis=1) + problem.lead_minutes
        self._minutes = max(nearest, problem.outside_minutes / 20, 1e-3)  # A typical response.
        self._bin_minutes = 40 * self._minutes / BINS
        self._scale = 0.0

    def window(self, calls: int, rng: np.random.Generator | None = None) -> Window:
        """With `rng`, it starts anywhere."""
        calls = min(calls, self.size)
        start = int(rng.integers(self.size - calls + 1)) if rng else 0
        runs = 1 if calls <= _LONGEST_RUN / 2 else _SPLIT * -(-calls // (_SPLIT * _LONGEST_RUN))
        return [(start + at * (calls // runs), calls // runs + self._warm_up) for at in range(runs)]

    def counted(self, plans: Sequence[Callable[[], PlanArrays]], window: Window) -> list[Counted]:
        """Each plan is made on the core that runs it, unless several will."""
        self._spend(window * len(plans))
        if len(window) == 1:
            runs = list(self._spread(lambda make: self._run(make(), window[0]), plans))
        else:
            jobs = product([make() for make in plans], window)
            runs = list(self._spread(lambda job: self._run(*job), jobs))
        found = []
        for first in range(0, len(runs), len(window)):
            (plan, *_), parts = zip(*runs[first : first + len(window)], strict=True)
            totals = (
                parts[0] if len(parts) == 1 else Totals._make(map(sum, zip(*parts, strict=True)))
            )
            found.append(Counted(self.problem, plan, totals, self._bin_minutes))
        return found

    def _spend(self, runs: Window) -> None:
        calls = sum(count for _, count in runs) * (2 if self.service.onward.size else 1)
        self._clock.spend(_SECONDS_A_CALL * calls + _SECONDS_A_RUN * len(runs))

    def _run(self, plan: PlanArrays, run: tuple[int, int]) -> tuple[PlanArrays, Totals]:
        (first, count), service, calls = run, self.service, self._calls
        out, kinds = outcomes_for(count), len(service.slope)
        untaken = count - answer_calls(service, plan, calls, first, out)
        totals = Totals(
            np.zeros((kinds, 7)),
            np.zeros((len(service.table), 2)),
            np.zeros(len(plan.sites)),
            np.zeros((kinds, self._bins)),
            np.array(
                [
                    calls.ready[first + count - 1] - calls.ready[first + self._warm_up],
                    untaken / count,
                ]
            ),
        )
        if not untaken:
            add_up(service, calls, first, self._warm_up, out, self._bin_minutes, totals)
        return plan, totals

    def value(self, aim: Objective, counted: Counted) -> float:
        return counted[aim.measure] if aim.measure else aim.of(counted.measures())

    def excess(self, counted: Counted) -> float:
        """How far outside the limits, as a share of each."""
        if counted.untaken:
            return np.inf
        return sum(
            max(limit.aim.sign * self.value(limit.aim, counted) - limit.cap, 0)
            / max(abs(limit.cap), 0.01)
            for limit in self.limits
        )

    def merit(self, counted: Counted) -> float:
        """Less is better. The mean response breaks ties."""
        if counted.untaken:
            return _HOPELESS * (1 + counted.untaken)
        value = self.value(self.objective, counted)
        if not self._scale and np.isfinite(value):
            self._scale = max(abs(value), 0.01)
        merit = self.objective.sign * value / (self._scale or 1) + _PENALTY * self.excess(counted)
        merit += 1e-3 * counted["mean_response_all"] / self._minutes
        return min(merit, _HOPELESS) if np.isfinite(merit) else _HOPELESS

    def merits(self, plans: Sequence[Callable[[], PlanArrays]], window: Window) -> Floats:
        return np.array([self.merit(one) for one in self.counted(plans, window)])

    def in_parts(self, plan: PlanArrays, parts: int) -> list[Counted]:
        """On equal parts of all the calls."""
        length = min(self.size // parts, _LONGEST_RUN)
        runs = [(at * length, length + self._warm_up) for at in range(parts)]
        self._spend(runs)
        return [
            Counted(self.problem, plan, totals, self._bin_minutes)
            for _, totals in self._spread(lambda run: self._run(plan, run), runs)
        ]

    def allow_for_chance(self, plan: PlanArrays, calls: int) -> None:
        """Tighten the limits, so that a plan which just meets them does so on this many others."""
        parts = [one for one in self.in_parts(plan, 16) if not one.untaken] if self.limits else []
        if len(parts) > 3:
            shrink = np.sqrt(min(self.size // 16, _LONGEST_RUN) * (1 / calls + 1 / self.size))
            errors = (np.std([self.value(one.aim, part) for part in parts]) for one in self._stated)
            self.limits = tuple(
                limit.moved(-min(2 * shrink * np.nan_to_num(error), 0.2 * limit.value))
                for limit, error in zip(self._stated, errors, strict=True)
            )
