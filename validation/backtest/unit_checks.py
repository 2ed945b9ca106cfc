"""The checks that need the log to name its units: how many there are, and whether they move up.

Neither needs the names to be the model's.
"""

import math

import numpy as np

from runcard.models.data.plan import Plan, waiting_sites
from runcard.models.data.problem import Problem
from runcard.models.data.shifts import duty_by_hour
from runcard.models.runtime.array_types import Floats, Ints
from runcard.validation.backtest.noise import days_of, margin_of_mean
from runcard.validation.backtest.pairs import recorded_jobs
from runcard.validation.backtest.replay import Replay, log_of, replayed
from runcard.validation.backtest.verdict import Check, passes

_LEAST_NAMED = 0.8  # Of the calls.
_FLEET = 0.08  # One unit in twelve.
_SHORTEST_REST, _SPELL = 10 * 60, 6 * 60  # Minutes.
_FEWEST_CALLS = 10
_CALLS_APART = 3
_AT_ONCE_MINUTES = 5
_WORST_HOURS = 6


def areas_of(problem: Problem, plan: Plan) -> Ints:
    """Give each zone's area, which is the nearest of the plan's sites."""
    sites = np.unique(waiting_sites(problem, plan))
    return sites[problem.travel_minutes[:, sites].argmin(axis=1)]


def _both_units(problem: Problem, replay: Replay) -> tuple[Ints, Ints] | None:
    """Number each call's recorded and simulated unit, with -1 where the log names none."""
    if (names := log_of(problem)[0].units) is None or (names != "").mean() < _LEAST_NAMED:
        return None
    numbers = np.unique(np.char.lower(names), return_inverse=True)[1]
    return np.where(names != "", numbers, -1), np.where(names != "", replay.unit[0], -1)


def fleet_check(problem: Problem, replay: Replay) -> Check | None:
    """Check the number of units. A log shows only bounds on it, and each is tried in turn.

    The model has too few if more are plainly at work than it has on duty, in the hours of the day
    when it is shortest. It has too many if it sends more different units than the log does, in all
    or in a few hours.
    """
    if (units := _both_units(problem, replay)) is None:
        return None
    (ours, theirs), (log, _) = units, log_of(problem)
    days = days_of(log.minutes)
    duty = duty_by_hour(problem.simulation.shifts, problem.units).sum(axis=0)
    on_duty = duty[(log.local_minutes // 60 % 168).astype(int)]
    at_work, hour = _at_work(log.minutes, ours), log.hours_of_day
    shortest = np.argsort(np.bincount(hour, on_duty - at_work) / np.bincount(hour).clip(min=1))
    is_short = np.isin(hour, shortest[np.isin(shortest, hour)][:_WORST_HOURS])
    at_work, on_duty = at_work[is_short], on_duty[is_short]
    named, used = len(np.unique(ours[ours >= 0])), _in_regular_use(theirs)
    seen, sent = (_sent_in_spell(log.minutes, side) for side in units)
    bounds = [
        (at_work.mean(), on_duty.mean(), -1, margin_of_mean(at_work - on_duty, days[is_short])),
        (named, used, 1, 0),
        (seen.mean(), sent.mean(), 1, margin_of_mean(sent - seen, days)),
    ]
    for recorded, simulated, side, margin in bounds:
        passed = passes(max(side * (simulated - recorded), 0), _FLEET * recorded, margin)
        if passed is False:
            break
    return Check("fleet", float(recorded), float(simulated), passed)


def _in_regular_use(units: Ints) -> int:
    return int((np.bincount(units[units >= 0]) >= _FEWEST_CALLS).sum())


def _at_work(minutes: Floats, units: Ints) -> Floats:
    """Count, at each call, the units that are between two calls with no time for a rest."""
    before, after = _calls_of_one_unit(units, 1)
    is_at_work = minutes[after] - minutes[before] < _SHORTEST_REST
    begun, ended = (np.bincount(end[is_at_work], minlength=len(units)) for end in (before, after))
    return np.cumsum(begun - ended).astype(float)


def _sent_in_spell(minutes: Floats, units: Ints) -> Floats:
    """Count, for each call, the different units that were sent in the same few hours."""
    spell = np.unique(minutes // _SPELL, return_inverse=True)[1]
    distinct = np.unique(np.column_stack([spell, units])[units >= 0], axis=0)
    return np.bincount(distinct[:, 0], minlength=spell.max() + 1)[spell].astype(float)


def _calls_of_one_unit(units: Ints, apart: int) -> tuple[Ints, Ints]:
    """List each pair of one unit's calls that are so many of its calls `apart`."""
    order = np.argsort(units, kind="stable")
    before, after = order[:-apart], order[apart:]
    is_same = (units[before] == units[after]) & (units[before] >= 0)
    return before[is_same], after[is_same]


def homes_check(problem: Problem, plan: Plan, replay: Replay, engine: str) -> Check | None:
    """Check that units keep to their own areas, as those do that go back to one site.

    The figure is how often a unit is in the same area again a few calls later. It fails if that is
    nearer to what units with no home would show than to the model. If the model's units move up, it
    fails if that is nearer to what the same units would show at fixed sites.
    """
    log, _ = log_of(problem)
    area, units = areas_of(problem, plan)[log.zones], _both_units(problem, replay)
    if units is None or len(np.unique(area)) < 2:
        return None

    def share_back(side: Ints) -> tuple[float, float]:
        # A booked trip may go to any unit, wherever it is.
        is_counted = log.may_be_scored(problem.simulation.priorities) & (units[0] >= 0)
        before, after = _calls_of_one_unit(np.where(is_counted, side, -1), _CALLS_APART)
        is_back = (area[before] == area[after]).astype(float)
        margin = margin_of_mean(is_back, days_of(log.minutes)[after])
        return float(is_back.sum() / max(len(is_back), 1)), margin

    (ours, theirs), margins = zip(*map(share_back, units), strict=True)
    otherwise, side = ((np.bincount(area) / len(area)) ** 2).sum(), -1
    if plan.move_up:
        fixed = Plan.closest_first(problem, plan.units.values())
        otherwise, side = share_back(replayed(problem, fixed, 0, 0, engine).unit[0])[0], 1
    error, tolerance = max(side * (ours - theirs), 0), side * (otherwise - theirs) / 2
    return Check("unit_homes", ours, theirs, passes(error, tolerance, math.hypot(*margins)))


def is_sent_at_once(problem: Problem, replay: Replay) -> bool:
    """Whether the log's units go out just after they clear as often as the model's, but for chance.

    Units that had to restock would not.
    """
    if (units := _both_units(problem, replay)) is None:
        return False

    def count(names: Ints, starts: Floats, ends: Floats) -> int:
        before, after = _calls_of_one_unit(np.where(units[0] >= 0, names, -1), 1)
        return int((starts[after] - ends[before] < _AT_ONCE_MINUTES).sum())

    sent = log_of(problem)[0].minutes + replay.response - replay.drive - problem.turnout_minutes
    cleared = sent + replay.busy - problem.simulation.unlogged_minutes
    usual = np.mean(list(map(count, replay.unit, sent, cleared)))
    return count(units[0], *recorded_jobs(problem)[:2]) >= usual - 2 * np.sqrt(usual)
