"""Why each late call was late: the step of it that most exceeded what is usual for its priority."""

from typing import NamedTuple

import numpy as np

from runcard.jobs.recorded import priorities_in
from runcard.models.data.case import today
from runcard.models.data.plan import site_positions, waiting_sites
from runcard.models.data.problem import Problem
from runcard.models.data.shifts import duty_by_hour
from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.results.review import CAUSES
from runcard.validation.backtest.pairs import recorded_jobs
from runcard.validation.backtest.replay import log_of, logged_names, recorded_units

_FEWEST = 30  # Calls, for a priority to have usual times of its own.
_AT_ONCE = 0.25  # A unit that is sent this soon after it clears has taken a waiting call.
_JUST_BEFORE = 1e-4  # Minutes. It keeps a call's own units out of those that it found busy.


class Staffing(NamedTuple):
    on_duty: Floats  # (sites, 168): the units that wait at each.
    home_of_call: Ints | None  # The site of the unit that went, or -1. None if that is not known.
    free_to_fill: Ints | None = None  # (sites,): the free units that a post list needs for each.


def staffing_of(problem: Problem) -> Staffing:
    """Today's units by site. If they are not known, every open site is taken to have one."""
    if not problem.existing.any():
        return Staffing(np.outer(problem.capacity > 0, np.ones(168)), None)
    problem, plan = today(problem)
    on_duty = np.zeros((len(problem.sites), 168))
    if plan.move_up:
        np.add.at(on_duty, posts := waiting_sites(problem, plan), 1)
        return Staffing(on_duty, None, (posts[:, None] == range(len(on_duty))).argmax(axis=0) + 1)
    sites = site_positions(problem, list(plan.units.values()))
    np.add.at(on_duty, sites, duty_by_hour(problem.simulation.shifts, problem.units))
    units = recorded_units(log_of(problem)[0], logged_names(problem, plan))
    return Staffing(on_duty, None if units is None else np.append(sites, -1)[units])


def causes_of(problem: Problem, staffing: Staffing, standards: Floats) -> Ints:
    """Give the place in `CAUSES` of each call of the problem's log, or -1 if it was not late."""
    (log, responses), travel = log_of(problem), problem.inputs.in_minutes(problem.inputs.travel)
    priority, unknown = priorities_in(log), np.full(len(responses), np.nan)
    sent = log.recorded.get("dispatch_minutes", log.given.get("handling_minutes", unknown))
    turnout = log.recorded.get("turnout_minutes", unknown)
    usual_sent, usual_turnout = (_usual(step, priority) for step in (sent, turnout))
    sent = np.where(np.isnan(sent), usual_sent, sent)
    turnout = np.where(np.isnan(turnout), usual_turnout, turnout)
    drive, nearest = responses - sent - turnout, _nearest_staffed(problem, staffing)
    table = np.nan_to_num(travel[log.zones, nearest], posinf=1e6)
    is_placed = log.zones >= 0  # Any other call is taken as at the usual distance.
    table = np.where(is_placed, table, np.median(table[is_placed]))
    nearest = np.where(is_placed, nearest, -1)
    was_busy = _site_was_busy(problem, staffing, nearest, log.minutes + sent - _JUST_BEFORE)
    fixed, pace = _usual_drive(
        np.where(was_busy | ~is_placed, np.nan, drive), drive, table, priority
    )
    usual_drive = fixed + pace * table
    if (home := staffing.home_of_call) is not None:
        # The log may not show all of a unit's work, but it does show that another came instead.
        further = pace * (np.minimum(travel[log.zones, home], 1e6) - table) * (home >= 0)
        was_busy = (was_busy | (further > (drive - usual_drive) / 2)) & (home != nearest)
    standard, code = standards[priority], CAUSES.index
    excess = np.nan_to_num([sent - usual_sent, turnout - usual_turnout, drive - usual_drive])
    had_to_wait = _found_none_free(
        problem, log.minutes + np.minimum(sent, usual_sent) - _JUST_BEFORE
    )
    steps = (
        np.where(had_to_wait, code("no_unit_free"), code("handling")),
        np.full(len(sent), code("turnout")),
        np.where(was_busy & is_placed, code("nearest_busy"), code("slow_drive")),
    )
    is_too_far = usual_sent + usual_turnout + usual_drive - standard > excess.max(axis=0)
    cause = np.where(is_too_far, code("too_far"), np.choose(excess.argmax(axis=0), steps))
    return np.where(responses > standard + 1e-9, cause, -1)


def _groups(is_known: Flags, priority: Ints) -> list[tuple[Flags, Flags]]:
    """Pair each priority's calls with those that show what is usual: its own, if it has enough."""
    owns = (priority == kind for kind in np.unique(priority))
    return [
        (own, own & is_known if (own & is_known).sum() >= _FEWEST else is_known) for own in owns
    ]


def _usual(minutes: Floats, priority: Ints) -> Floats:
    """Give each call the median of its priority, or 0 if the log never shows the step."""
    usual = np.zeros(len(minutes))
    for own, shown in _groups(~np.isnan(minutes), priority):
        usual[own] = np.median(minutes[shown]) if shown.any() else 0.0
    return usual


def _usual_drive(from_nearest: Floats, drives: Floats, table: Floats, priority: Ints) -> Floats:
    """Return (2, calls): the fixed minutes and the pace of a usual drive, by the table's minutes.

    It is Tukey's line, through the medians of the nearest and furthest thirds. Slow drives, which
    are what is looked for, do not move it.
    """
    drives = from_nearest if np.isfinite(from_nearest).any() else drives
    line = np.zeros((2, len(table)))
    for own, shown in _groups(~np.isnan(drives), priority):
        far, took = table[shown], drives[shown]
        ends = far <= np.quantile(far, 1 / 3), far >= np.quantile(far, 2 / 3)
        if np.median(far[ends[0]]) == np.median(far[ends[1]]):  # Most calls are in one place.
            ends = far == far.min(), far == far.max()
        run, rise = (np.median(one[ends[1]]) - np.median(one[ends[0]]) for one in (far, took))
        pace = max(rise / run, 0.0) if run > 1e-9 else 1.0
        line[0, own], line[1, own] = np.median(took - pace * far), pace
    return line


def _hours_of_week(problem: Problem) -> Ints:
    return (log_of(problem)[0].local_minutes // 60 % 168).astype(np.int64)


def _nearest_staffed(problem: Problem, staffing: Staffing) -> Ints:
    """Give each call the nearest site that had a unit on duty in its hour."""
    zones, hours = log_of(problem)[0].zones, _hours_of_week(problem)
    patterns, pattern_of_hour = np.unique(staffing.on_duty.T > 0, axis=0, return_inverse=True)
    nearest = np.zeros(len(zones), np.int64)
    for at, is_staffed in enumerate(patterns):
        sites = np.flatnonzero(is_staffed if is_staffed.any() else staffing.on_duty.any(axis=1))
        calls = pattern_of_hour.ravel()[hours] == at
        nearest[calls] = sites[problem.travel_minutes[:, sites].argmin(axis=1)][zones[calls]]
    return nearest


def _in_hand(starts: Floats, ends: Floats, times: Floats) -> Ints:
    return np.searchsorted(np.sort(starts), times) - np.searchsorted(np.sort(ends), times)


def _site_was_busy(problem: Problem, staffing: Staffing, nearest: Ints, times: Floats) -> Flags:
    """Whether the nearest site's units were all on calls. Unnamed ones take their own site's.

    A post is empty too if the units that were free did not reach so far down the list.
    """
    (starts, ends, _), home = recorded_jobs(problem), staffing.home_of_call
    busy = np.zeros(len(times), np.int64)
    for site in np.unique(nearest):
        calls, jobs = nearest == site, (nearest if home is None else home) == site
        busy[calls] = _in_hand(starts[jobs], ends[jobs], times[calls])
    was_busy = busy >= np.maximum(np.ceil(staffing.on_duty[nearest, _hours_of_week(problem)]), 1)
    if staffing.free_to_fill is not None:
        out, on_duty = _out_and_on_duty(problem, times)
        was_busy |= np.ceil(on_duty) - out < staffing.free_to_fill[nearest]
    return was_busy


def _out_and_on_duty(problem: Problem, times: Floats) -> tuple[Ints, Floats]:
    """Count the whole fleet's units that were on calls at each call's time, and those on duty."""
    starts, ends, units = recorded_jobs(problem)
    staffed = today(problem)[0] if problem.existing.any() else problem
    fleet = duty_by_hour(staffed.simulation.shifts, staffed.units).sum(axis=0)
    out = _in_hand(np.repeat(starts, units), np.repeat(ends, units), times)
    return out, fleet[_hours_of_week(problem)]


def _found_none_free(problem: Problem, times: Floats) -> Flags:
    """Whether every unit was on a call.

    A log may not show all of their work. So it is enough that half were, if the unit that went
    was sent just as it cleared.
    """
    log, (starts, ends, _) = log_of(problem)[0], recorded_jobs(problem)
    busy, on_duty = _out_and_on_duty(problem, times)
    none_free = busy >= np.ceil(on_duty)
    if log.units is not None:
        order = np.lexsort((starts, log.units))
        before, after = order[:-1], order[1:]
        is_same = (log.units[before] == log.units[after]) & (log.units[after] != "")
        was_out = is_same & (ends[before] > times[after]) & (busy >= on_duty / 2)[after]
        none_free[after] |= was_out & (np.abs(starts[after] - ends[before]) < _AT_ONCE)
    return none_free
