"""The whole fit: travel first, and then whatever makes response rise with load as it really does.

Slow roads can stand in for missing units in the mean, but not in the load slope. A record that is
steeper than the model has unlogged time. One that is flatter has long drives that are quicker than
a straight line would make them, unless its units move up or are more than the model's.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem, with_conditions
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.progress import Clock
from runcard.validation.backtest.line import (
    POWERS,
    ReplayedLine,
    nearest_minutes,
    slope_misfit,
    travel_of,
    with_travel,
)
from runcard.validation.backtest.noise import ONE_ERROR
from runcard.validation.backtest.pairs import Pairs, pairs_of, recorded_load
from runcard.validation.backtest.replay import (
    Replay,
    log_of,
    logged_names,
    recorded_units,
    replayed,
)
from runcard.validation.backtest.response_checks import slope_check
from runcard.validation.backtest.travel_check import travel_check
from runcard.validation.backtest.travel_fit import (
    fit_by_simulating,
    fit_from_homes,
    units_by_their_drives,
)
from runcard.validation.backtest.unit_checks import fleet_check, homes_check, is_sent_at_once
from runcard.validation.backtest.verdict import Check

_CALLS, _CALLS_A_ROUND = 24_000, 12_000
_STEPS = 4
_FIRST_STEP = 0.2  # Of the way to the furthest value allowed.


class Fit(NamedTuple):
    problem: Problem
    method: str  # homes or simulator.


def fitted(problem: Problem, plan: Plan, seed: int, engine: str, clock: Clock) -> Fit:
    """Fit the problem to its own log. Its power and unlogged time stay unless the log objects."""
    log, _ = log_of(problem)
    fitter = _Fitter(plan, seed, engine, clock, nearest_minutes(problem, plan)[log.zones])
    replay = replayed(problem, plan, seed, 0, engine)
    units = None if plan.move_up else recorded_units(log, logged_names(problem, plan))
    if units is None and not (
        plan.move_up or _has_failed(homes_check(problem, plan, replay, engine))
    ):
        units = units_by_their_drives(problem, plan, replay)
    if units is not None and (travel := fit_from_homes(problem, plan, units, replay)):
        loaded = fitter.with_load(with_travel(problem, travel), is_from_homes=True)
        # The drives themselves show their spread. Responses would add that of the waits.
        return Fit(with_travel(loaded, travel_of(loaded)._replace(cv=travel.cv)), "homes")
    problem = fitter.with_drives(problem, rounds=6)
    return Fit(fitter.with_load(problem, is_from_homes=False), "simulator")


def _with_unlogged(problem: Problem, minutes: float) -> Problem:
    return with_conditions(problem, unlogged_minutes=round(minutes, 1))


def _with_power(problem: Problem, power: float) -> Problem:
    """Bend the drives, and keep the length of one from the nearest site as it was."""
    old, power = travel_of(problem), round(power, 2)
    nearest = problem.inputs.in_minutes(problem.inputs.travel.min(axis=1))
    typical = max(2 * float(problem.call_share @ nearest), 1)
    factors = old.factors * typical ** (old.power - power)
    return with_travel(problem, old._replace(factors=factors, power=power))


class _Fitter(NamedTuple):
    plan: Plan
    seed: int
    engine: str
    clock: Clock
    clues: Floats  # For each call, what foretells the length of its drive.

    def replay(self, problem: Problem, turn: int = 0, calls: int = _CALLS_A_ROUND) -> Replay:
        self.clock.report("Fitting the model to the log")
        return replayed(problem, self.plan, self.seed + turn, calls, self.engine)

    def with_drives(self, problem: Problem, rounds: int) -> Problem:
        return with_travel(problem, fit_by_simulating(problem, self.clues, self.replay, rounds))

    def with_load(self, problem: Problem, is_from_homes: bool) -> Problem:
        """Make the load slope the recorded one, by the cause that the log best supports."""
        replay = self.replay(problem, calls=_CALLS)
        pairs, unlogged = pairs_of(problem, replay), problem.simulation.unlogged_minutes
        if _has_failed(fleet_check(problem, replay), travel_check(problem, pairs)):
            return problem  # A parameter would only hide that.
        misfit = slope_misfit(pairs) if is_from_homes else self.line(problem, pairs).slope_misfit()
        if misfit.is_real and misfit.size < 0:
            if unlogged:
                return self.matched(problem, _with_unlogged, unlogged, 0)
            if is_from_homes or _has_failed(homes_check(problem, self.plan, replay, self.engine)):
                return problem
            return self.matched(problem, _with_power, travel_of(problem).power, POWERS[0])
        if not misfit.is_real or is_sent_at_once(problem, replay):
            if not is_from_homes:
                # Nothing seems to be missing, so the long drives of busy moments are a clue too.
                clues = np.column_stack([self.clues, recorded_load(problem)[1]])
                problem = self._replace(clues=clues).with_drives(problem, rounds=4)
            if not misfit.is_real or not _has_failed(slope_check(self.pairs(problem))):
                return problem
        most = unlogged + float(np.mean(problem.service_minutes))
        return self.matched(problem, _with_unlogged, unlogged, most)

    def pairs(self, problem: Problem) -> Pairs:
        return pairs_of(problem, self.replay(problem, calls=_CALLS))

    def line(self, problem: Problem, pairs: Pairs) -> ReplayedLine:
        travel = travel_of(problem)
        return ReplayedLine(travel, pairs, self.clues[pairs.call], travel.power)

    def matched(
        self,
        problem: Problem,
        with_value: Callable[[Problem, float], Problem],
        start: float,
        limit: float,
    ) -> Problem:
        """Move one parameter from `start` towards `limit` until the slopes agree. Travel follows.

        It stops one standard error short, so that no more is claimed than the log shows. Steps
        double until the misfit changes sign, and then go by false position.
        """

        def misfit(other: Problem) -> float:
            size, error = self.line(other, self.pairs(other)).slope_misfit(ONE_ERROR)
            return size - (math.copysign(error, limit - start) if limit else 0)

        short, past = (start, misfit(problem)), None
        if short[1] * (limit - start) <= 0:
            return problem
        value = start + _FIRST_STEP * (limit - start)
        for _ in range(_STEPS):
            problem = self.with_drives(with_value(problem, value), rounds=1)
            if (now := misfit(problem)) * short[1] > 0:
                short = value, now
            else:
                past = value, now
            if past:
                value = short[0] + (past[0] - short[0]) * short[1] / (short[1] - past[1])
            else:
                value = min(2 * value - start, limit, key=lambda one: abs(one - start))
        return self.with_drives(with_value(problem, value), rounds=4)


def _has_failed(*checks: Check | None) -> bool:
    return any(check is not None and check.passed is False for check in checks)
