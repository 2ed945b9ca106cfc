"""Other models that the record cannot tell from the tested one. They make the plausible range.

A predicted change rests on three things that a log gives only roughly: how much work there is, how
steeply response rises with load, and how much of that rise is long drives and how much is waits.
The alternatives lie round the edge of what the log allows for those, all with the recorded mean.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem, with_conditions
from runcard.models.runtime.progress import Clock
from runcard.validation.backtest.line import (
    POWERS,
    ReplayedLine,
    Travel,
    nearest_minutes,
    travel_of,
    with_travel,
)
from runcard.validation.backtest.noise import days_of, margin_of_sum
from runcard.validation.backtest.pairs import Pairs, busy_minutes, pairs_of
from runcard.validation.backtest.replay import log_of, replayed

_CHANCE = 0.05
_CALLS = 20_000
_STEP, _MOST_STEPS = 0.12, 4  # A step is this share of a call's busy time.
# Points on a circle: the load slope and the work, each as a share of its margin. Nearly any change
# grows with both, so the points that have one up and the other down would never be the furthest.
_BOTH = [(0.71, 0.71), (-0.71, -0.71)]
_EACH = [(1, 0), (-1, 0), (0, 1), (0, -1)]


class _Trial(NamedTuple):
    """A replay in which every call keeps its unit for some `extra` minutes, which may be < 0."""

    extra: float
    problem: Problem
    pairs: Pairs


def alternatives_to(
    problem: Problem, plan: Plan, seed: int, engine: str, clock: Clock
) -> list[tuple[Problem, float]]:
    """List the alternatives to a problem that has a log, each with a factor on its call rate."""

    def trial(extra: float) -> _Trial:
        clock.report("Finding other models that fit")
        other = _with_extra(problem, extra)
        return _Trial(extra, other, pairs_of(other, replayed(other, plan, seed, _CALLS, engine)))

    def line(one: _Trial, power: float) -> ReplayedLine:
        return ReplayedLine(travel_of(problem), one.pairs, nearest[one.pairs.zone], power)

    own, power, nearest = trial(0), travel_of(problem).power, nearest_minutes(problem, plan)
    if not len(own.pairs.call):
        return []
    margin = line(own, power).slope_misfit(_CHANCE).margin
    allowed = [p for p in POWERS.tolist() if not line(own, p).bend_misfit(_CHANCE).is_real]
    powers = list(dict.fromkeys([power, min([power, *allowed]), max([power, *allowed])]))
    trials, step = {0: own}, _STEP * float(np.mean(problem.service_minutes))
    lines = {0: [line(own, p) for p in powers]}
    for side in (1, -1) if np.isfinite(margin) else ():
        for steps in range(side, side * (_MOST_STEPS + 1), side):
            if all(side * one.slope_misfit().size < -margin for one in lines[steps - side]):
                break
            trials[steps] = trial(steps * step)
            lines[steps] = [line(trials[steps], p) for p in powers]
    order, work = sorted(trials), _work_margin(problem)
    found = []
    for at in range(len(powers)):
        path = [(trials[steps].extra, lines[steps][at]) for steps in order]
        points = _BOTH if at else _BOTH + _EACH
        for (extra, travel), (_, more) in zip(_along(path, margin, points), points, strict=True):
            found.append((with_travel(_with_extra(problem, extra), travel), np.exp(more * work)))
    return found


def _along(
    path: list[tuple[float, ReplayedLine]], margin: float, points: list[tuple[float, float]]
) -> Iterator[tuple[float, Travel]]:
    """Interpolate the extra minutes and the travel that give each point's load slope."""
    steeper = np.maximum.accumulate([-line.slope_misfit().size for _, line in path])
    values = np.array([[extra, line.travel.fixed, *line.travel.factors] for extra, line in path])
    for share, _ in points:
        wanted = share * margin if len(path) > 1 else 0
        extra, fixed, *factors = (float(np.interp(wanted, steeper, one)) for one in values.T)
        yield extra, path[0][1].travel._replace(fixed=fixed, factors=np.array(factors))


def _work_margin(problem: Problem) -> float:
    """Give the margin of the log's busy minutes a day, as a share of them."""
    minutes, days = busy_minutes(problem), days_of(log_of(problem)[0].minutes)
    return min(margin_of_sum(minutes / max(minutes.sum(), 1e-9), days, _CHANCE), 0.5)


def _with_extra(problem: Problem, minutes: float) -> Problem:
    """Add unlogged time. Less than none shortens the logged steps, as spare units would."""
    conditions = problem.simulation
    if (unlogged := conditions.unlogged_minutes + minutes) >= 0:
        return with_conditions(problem, unlogged_minutes=round(unlogged, 2))
    problem, log = with_conditions(problem, unlogged_minutes=0.0), log_of(problem)[0]
    if conditions.on_scene_minutes is None:
        usual = np.array(problem.service_minutes)
        shorter = (usual * (1 + unlogged / usual.mean())).tolist()
        rate = problem.calls_per_hour
        return problem.replace(service_minutes=shorter, calls_per_hour=rate, utilisation=None)
    steps = conditions.on_scene_minutes + conditions.transport_share * conditions.handover_minutes
    factor = max(1 + unlogged / steps, 0.1)
    given = {
        step: factor * log.given[step]
        for step in ("on_scene_minutes", "handover_minutes")
        if step in log.given
    }
    return with_conditions(
        problem,
        on_scene_minutes=factor * conditions.on_scene_minutes,
        handover_minutes=factor * conditions.handover_minutes,
        priorities=tuple(
            one.model_copy(update={"on_scene_minutes": factor * one.on_scene_minutes})
            if one.on_scene_minutes
            else one
            for one in conditions.priorities
        ),
        call_log=replace(log, given={**log.given, **given}),
    )
