"""Each recorded response beside its replays, and how each rises with the number of busy units.

The two have the same calls, so most of the record's noise drops out of their difference.
"""

from typing import NamedTuple

import numpy as np

from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.validation.backtest.noise import days_of
from runcard.validation.backtest.replay import Replay, log_of

_FADE_MINUTES = 30


class Pairs(NamedTuple):
    """A row for each replay of each call that has a response on both sides."""

    call: Ints
    day: Ints
    hour: Ints
    zone: Ints
    priority: Ints
    busy_units: Ints  # In the record, as the call came in.
    strain: Floats  # The same, but a unit that has cleared fades from the count only slowly.
    recorded: Floats
    simulated: Floats
    drive: Floats  # These two are the replay's.
    table: Floats

    def rows(self, which: Flags) -> "Pairs":
        return Pairs._make(column[which] for column in self)


def judged_calls(problem: Problem, first: int) -> Flags:
    responses = log_of(problem)[1]
    return ~np.isnan(responses) & (np.arange(len(responses)) >= first)


def pairs_of(problem: Problem, replay: Replay, first: int = 0) -> Pairs:
    """Pair the calls of the problem's log, from the `first` on, with their replays."""
    log, responses = log_of(problem)
    is_paired = (replay.unit >= 0) & judged_calls(problem, first)
    call = np.nonzero(is_paired)[1]
    busy, strain = recorded_load(problem)
    return Pairs(
        call=call,
        day=days_of(log.minutes[first:])[call - first],
        hour=log.hours_of_day[call],
        zone=log.zones[call],
        priority=replay.priority[is_paired],
        busy_units=busy[call],
        strain=strain[call],
        recorded=responses[call],
        simulated=replay.response[is_paired],
        drive=replay.drive[is_paired],
        table=replay.table[is_paired],
    )


def busy_minutes(problem: Problem) -> Floats:
    """Give how long each logged call kept its units: as recorded, from its steps, or as usual."""
    log, responses = log_of(problem)
    steps = responses - _dispatch_minutes(problem) + log.given.get("on_scene_minutes", np.nan)
    for step in ("transport_minutes", "handover_minutes"):
        steps += np.nan_to_num(log.given.get(step, 0.0))
    minutes = log.recorded.get("busy_minutes", steps)
    return np.nan_to_num(minutes, nan=float(np.mean(problem.service_minutes))).clip(min=0)


def recorded_jobs(problem: Problem) -> tuple[Floats, Floats, Ints]:
    """Give when each call's units were sent, when on average they cleared, and how many went."""
    log, _ = log_of(problem)
    sent = log.recorded.get("units_sent", np.ones(len(log.minutes)))
    units = np.nan_to_num(sent, nan=1).clip(1, problem.units).astype(np.int64)
    starts = log.minutes + _dispatch_minutes(problem)
    return starts, starts + busy_minutes(problem) / units, units


def recorded_load(problem: Problem) -> tuple[Ints, Floats]:
    """Give the units that the log shows on other calls as each call comes in, and the strain."""
    minutes, (*times, units) = log_of(problem)[0].minutes, recorded_jobs(problem)
    starts, ends = (np.sort(np.repeat(one, units)) for one in times)
    ended = np.searchsorted(ends, minutes)
    busy = np.searchsorted(starts, minutes) - ended
    logs = np.append(-np.inf, np.logaddexp.accumulate(ends / _FADE_MINUTES))
    return busy, busy + np.exp(logs[ended] - minutes / _FADE_MINUTES)


def _dispatch_minutes(problem: Problem) -> Floats:
    log, _ = log_of(problem)
    handling = log.given.get("handling_minutes", np.full(len(log.minutes), np.nan))
    return np.nan_to_num(
        log.recorded.get("dispatch_minutes", handling), nan=problem.handling_minutes
    )


def within_hours(pairs: Pairs, values: Floats | Ints, weights: Floats | float = 1.0) -> Floats:
    """Take from each value the mean of those with the same hour of the day and priority."""
    group, weights = pairs.priority * 24 + pairs.hour, np.broadcast_to(weights, len(values))
    means = np.bincount(group, weights * values) / np.maximum(np.bincount(group, weights), 1e-300)
    return values - means[group]


def slope_weights(pairs: Pairs) -> Floats | None:
    """Give the weights that turn responses into the load slope, or None if load never varies.

    The slope is the minutes that each busy unit adds to a response, by least squares within each
    hour and priority, so that the time of day is not taken for load.
    """
    load = within_hours(pairs, pairs.busy_units)
    return load / spread if (spread := load @ load) > 1e-9 else None


def strain_weights(pairs: Pairs) -> Floats | None:
    """Give weights for a slope like the load slope, but on the strain, which foretells more.

    A unit that has just cleared is still far from home, and may not be free.
    """
    if slope_weights(pairs) is None:
        return None
    strain = within_hours(pairs, pairs.strain)
    return strain / (strain @ strain)


def tempered_errors(recorded: Floats, simulated: Floats) -> Floats:
    """Give each error as a ratio, in minutes of a usual response.

    A few long waits would otherwise set the slope. How long they last is mostly chance.
    """
    usual = max(float(np.median(recorded)), 0.1)
    ours, theirs = (np.maximum(side, 0.1 * usual) for side in (recorded, simulated))
    return usual * np.log(ours / theirs)
