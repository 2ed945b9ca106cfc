"""Scoring plans on stretches of one long run of calls, on every core."""

from collections.abc import Callable, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from runcard.models.data.calls import CallBatch
from runcard.models.data.fleet import unit_hours
from runcard.models.data.measures import parts_of
from runcard.models.data.problem import Problem
from runcard.models.data.unit import unit_ids
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.kernels import Spread
from runcard.models.runtime.progress import Clock
from runcard.models.search.limits import Limit
from runcard.models.search.objectives import Objective
from runcard.simulation.calls import demand_of
from runcard.simulation.counting import CALLS, OF_TIME, Counted, Tally
from runcard.simulation.engines import compiled_loop
from runcard.simulation.record import Record
from runcard.simulation.setup import PlanArrays, Setup, service_of
from runcard.simulation.zone_grid import zone_grid

# Runs of calls, each as its first call and its length, warm-up included.
Window = list[tuple[int, int]]

_LONGEST_RUN = 40_000
_LONGEST_QUEUE = 3000
_SPLIT = 4  # A long window is cut up for the cores, in the same way however many there are.
_SECONDS_A_CALL, _SECONDS_A_RUN = 7e-8, 1.5e-4  # Dispatch from the road takes twice as long.
_SLOWER_WITH_POSTS = 5
_PENALTY = 20.0  # Missing a limit by 1% is as bad as an objective that is 20% worse.
_HOPELESS = 1e4


class Trial(NamedTuple):
    """How a plan did on some calls."""

    counted: Counted
    unanswered: float  # The share of calls that never got a unit. Above 0, there are no measures.
    moves: float = 0.0  # Idle moves, for a unit in a day.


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
        self._stated, self._calls, self._spread, self._clock = self.limits, calls, spread, clock
        self._demand = demand_of(problem)
        self._service = service_of(problem, np.arange(len(problem.sites)))
        self._grid = zone_grid(self._service.points, len(problem.zones))
        self._warm_up = int(np.clip(12 * problem.calls_per_hour, 50, len(calls.zone) // 20))
        self.size = len(calls.zone) - self._warm_up
        # A user's own objective, which names no measure, may look at any.
        measures = {parts_of(aim.measure)[2] for aim in (objective, *(one.aim for one in limits))}
        self._needs_percentiles = bool(measures & {"", "response_p90"})
        self._needs_time = bool(measures & {"", *OF_TIME})
        nearest = problem.call_share @ problem.travel_minutes.min(axis=1) + problem.lead_minutes
        self._usual_minutes = max(nearest, problem.outside_minutes / 20, 1e-3)
        self._scale = 0.0
        self.move_price = 0.0  # What each of a trial's `moves` adds to its merit.
        self._scored = np.isfinite(self._service.threshold[calls.priority]).mean()
        self._calls_a_unit_day = self._demand.calls_per_minute * 1440 * 168 / unit_hours(problem)

    def window(self, calls: int, rng: np.random.Generator | None = None) -> Window:
        """Choose runs with about this many calls in all. With `rng`, they may start anywhere."""
        calls = min(calls, self.size)
        start = int(rng.integers(self.size - calls + 1)) if rng else 0
        runs = 1 if calls <= _LONGEST_RUN / 2 else _SPLIT * -(-calls // (_SPLIT * _LONGEST_RUN))
        return [(start + at * (calls // runs), calls // runs + self._warm_up) for at in range(runs)]

    def tried(self, plans: Sequence[Callable[[], PlanArrays]], window: Window) -> list[Trial]:
        """Run each plan on the window. A plan is made on the core that runs it, if one does."""
        if len(window) == 1:
            runs = list(self._spread(lambda make: self._run(make(), window[0]), plans))
        else:
            jobs = product([make() for make in plans], window)
            runs = list(self._spread(lambda job: self._run(*job), jobs))
        if runs:
            self._spend(window * len(plans), runs[0][0])
        return [
            self._pooled(runs[at : at + len(window)]) for at in range(0, len(runs), len(window))
        ]

    def in_parts(self, plan: PlanArrays, parts: int) -> list[Trial]:
        """Run the plan on each of so many equal parts of the calls."""
        length = min(self.size // parts, _LONGEST_RUN)
        runs = [(at * length, length + self._warm_up) for at in range(parts)]
        self._spend(runs, plan)
        return [self._pooled([run]) for run in self._spread(lambda run: self._run(plan, run), runs)]

    def _spend(self, runs: Window, plan: PlanArrays) -> None:
        slower = _SLOWER_WITH_POSTS if plan.posts else 2 if self._service.onward.size else 1
        calls = slower * sum(count for _, count in runs)
        self._clock.spend(_SECONDS_A_CALL * calls + _SECONDS_A_RUN * len(runs))

    def _run(self, plan: PlanArrays, run: tuple[int, int]) -> tuple[PlanArrays, Tally, float]:
        (first, count), service, ready = run, self._service, self._calls.ready
        record = Record.blank(count)
        shape = (len(service.slope), len(service.table), len(plan.sites))
        tally = Tally(*shape, percentiles=self._needs_percentiles)
        rows = compiled_loop(plan)(
            service, self._grid, plan, self._calls, first, _LONGEST_QUEUE, record
        )
        if rows == count:
            start = ready[first + self._warm_up - 1] if self._warm_up else ready[first] - 1e-6
            tally.count_calls(record, service.threshold, start)
            if self._needs_time:
                tally.count_time(record, plan.duty, start, ready[first + count - 1])
        return plan, tally, 1 - rows / count

    def _pooled(self, runs: Sequence[tuple[PlanArrays, Tally, float]]) -> Trial:
        problem, (plan, tally, _) = self.problem, runs[0]
        for _, other, _ in runs[1:]:
            tally.add(other)
        units = () if self.objective.measure else tuple(unit_ids(len(plan.sites)))
        setup = Setup(
            problem.name,
            problem.zones,
            units,
            self._demand,
            self._service,
            plan,
            problem.outside_minutes,
        )
        # Moves are counted by the call, since a log that is repeated has empty days between.
        calls = max(tally.totals.by_priority[:, CALLS].sum() / self._scored, 1)
        moves = tally.totals.driving[0] / calls * self._calls_a_unit_day
        counted = Counted(setup, tally.totals, tally.histograms)
        return Trial(counted, sum(run[2] for run in runs), moves)

    def value(self, aim: Objective, trial: Trial) -> float:
        return trial.counted[aim.measure] if aim.measure else aim.of(trial.counted.measures())

    def excess(self, trial: Trial) -> float:
        """How far the plan is outside the limits, as a share of each, added together."""
        if trial.unanswered:
            return np.inf
        return sum(
            max(limit.aim.sign * self.value(limit.aim, trial) - limit.cap, 0)
            / max(abs(limit.cap), 0.01)
            for limit in self.limits
        )

    def merit(self, trial: Trial) -> float:
        """The objective, with a penalty for missing limits. Less is better."""
        if trial.unanswered:
            return _HOPELESS * (1 + trial.unanswered)
        value = self.value(self.objective, trial)
        if not self._scale and np.isfinite(value):
            self._scale = max(abs(value), 0.01)
        merit = self.objective.sign * value / (self._scale or 1) + _PENALTY * self.excess(trial)
        merit += self.move_price * trial.moves
        # The mean response breaks ties.
        merit += 1e-3 * trial.counted["mean_response_all"] / self._usual_minutes
        return min(merit, _HOPELESS) if np.isfinite(merit) else _HOPELESS

    def merits(self, plans: Sequence[Callable[[], PlanArrays]], window: Window) -> Floats:
        return np.array([self.merit(trial) for trial in self.tried(plans, window)])

    def tighten_limits_by_sampling_error(self, plan: PlanArrays, calls: int) -> None:
        """Tighten the limits, so that a plan which just meets them still does on `calls` others."""
        parts = (
            [part for part in self.in_parts(plan, 16) if not part.unanswered] if self.limits else []
        )
        if len(parts) > 3:
            shrink = np.sqrt(min(self.size // 16, _LONGEST_RUN) * (1 / calls + 1 / self.size))
            errors = (np.std([self.value(one.aim, part) for part in parts]) for one in self._stated)
            self.limits = tuple(
                limit.moved(-min(2 * shrink * np.nan_to_num(error), 0.2 * limit.value))
                for limit, error in zip(self._stated, errors, strict=True)
            )
