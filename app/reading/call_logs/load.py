"""What a call log says of the load: the call rate, its daily pattern, and the service time."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import as_text
from runcard.models.checks.phrases import counted
from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.call_rate import DAY_MINUTES, are_placeholders, rate_and_profile
from runcard.reading.call_logs.incidents import first_rows
from runcard.reading.call_logs.lengths import read_lengths
from runcard.reading.call_logs.notes import TimesInUtc
from runcard.reading.call_logs.steps import find_steps, step_times
from runcard.reading.call_logs.units import unit_column
from runcard.reading.tables.time_zones import Times
from runcard.reading.tables.timestamps import TimeKeys

_LONGEST_SERVICE = DAY_MINUTES / 2
_CLOCKS_APART = 5  # Minutes. A dispatch any further before its call is a slip.


@dataclass(frozen=True)
class Load:
    is_call: Flags  # By row.
    calls_per_hour: float
    profile: list[float] | None
    service_minutes: float | None  # For each call, with the time of every unit that it had.
    seen_minutes: Floats  # The same, for those calls that show it.
    # By row: the first of its incident, whether it stands for a unit, and how long that was busy.
    incident: Ints
    is_unit: Flags
    busy_minutes: Floats
    called: Floats | None  # By row, on a clock that never changes. None with dates alone.


def read_load(account: Account, keys: TimeKeys, place: Ints) -> Load:
    """Read the load. `place` has a number for each row's place, or -1."""
    dates_alone = find_steps(account, keys)
    table = account.table
    times = step_times(account, table, keys, ("dispatch", "clear"), dates_alone)
    called = times["time"].on_clock
    at_midnight = _check_times(account, called, dates_alone)
    _note_the_clock(account, times["time"], keys, dates_alone)
    first = first_rows(account, times["time"].elapsed, place, dates_alone)
    minutes, is_unit = _busy_minutes(account, times, first)
    is_unit &= ~np.isnan(called)
    is_call = (first == np.arange(len(table))) & (np.bincount(first, is_unit, len(table)) > 0)
    if not is_call.any():
        raise InputError(
            f"{table.source}: no call kept a unit for any time. Check the clear times."
        )
    rate, profile = rate_and_profile(
        account,
        times["time"].elapsed[is_call],
        called[is_call],
        skip_midnight=at_midnight,
        dates_alone=dates_alone,
    )
    if further := int(is_unit.sum() - is_call.sum()):
        account.assumed.append(
            f"A further unit is sent to an incident in {counted(further, 'row')}. Each incident is "
            "one call, and its service time is that of all its units together."
        )
    known = is_unit & ~np.isnan(minutes)
    mean = float(minutes[known].mean() * is_unit.sum() / is_call.sum()) if known.any() else None
    elapsed = None if dates_alone else times["time"].elapsed
    totals = np.bincount(first[known], minutes[known]).astype(float)
    return Load(is_call, rate, profile, mean, totals[totals > 0], first, is_unit, minutes, elapsed)


def _check_times(account: Account, called: Floats, dates_alone: bool) -> bool:
    """Refuse a log whose times mostly cannot be read. Say if midnight stands for "not known"."""
    table, is_read = account.table, ~np.isnan(called)
    if 2 * is_read.sum() < len(table):
        row = int(np.argmin(is_read))
        shown = as_text(table.columns[account.columns["time"]][row])[:40]
        raise table.error(
            row,
            f'the time is "{shown}", and most rows have no date and time of day that can be read. '
            'Write them as 2024-03-01 14:05, or name another column with the key time = "...".',
        )
    account.leave_out(~is_read, "everything", "the time is empty or cannot be read")
    if dates_alone or not are_placeholders(called):
        return False
    account.assumed.append(
        f"The {int((called % DAY_MINUTES == 0).sum()):,} calls at exactly midnight are too many "
        "for chance. They count in the rate, but not in the hourly profile."
    )
    return True


def _note_the_clock(account: Account, called: Times, keys: TimeKeys, dates_alone: bool) -> None:
    read = ~np.isnan(called.elapsed)
    if keys.timezone or dates_alone:
        return
    if called.has_offset[read].all() and (called.on_clock == called.elapsed)[read].all():
        account.table.note(TimesInUtc())
    elif not called.has_offset.any() and np.ptp(called.elapsed[read]) > 28 * DAY_MINUTES:
        account.assumed.append("The clocks never change. --timezone allows for daylight saving.")


def _busy_minutes(
    account: Account, times: Mapping[str, Times], first: Ints
) -> tuple[Floats, Flags]:
    """For each row: how long it kept a unit, or NaN; and whether it stands for a unit at all."""
    is_first, is_read = first == np.arange(len(first)), ~np.isnan(times["time"].elapsed)
    start = times.get("dispatch", times["time"]).elapsed
    minutes = _durations(account, times, start)
    if (
        unit := unit_column(account, start, start * 0 if minutes is None else minutes, first)
    ) is not None:
        account.columns["unit"] = unit
    if minutes is None:
        account.leave_out(~is_first, "the calls", "it repeats an incident")
        return np.full(len(first), np.nan), is_first
    facts = {"incident": first, "start": start, "minutes": minutes}
    if unit is not None:
        facts["unit"] = account.table.distinct(unit)[1]
    is_copy = (
        np.zeros(len(first), bool)
        if is_first.all()
        else pd.DataFrame(facts).duplicated().to_numpy()
    )
    unsent = ~is_first & np.isnan(start) & np.isnan(minutes)
    account.leave_out(is_copy, "everything", "it repeats another row of its incident")
    account.leave_out(
        ((minutes == 0) | unsent) & ~is_copy & is_read, "everything", "it kept no unit for any time"
    )
    is_unit = ~(is_copy | unsent | (minutes == 0))
    for rows, why in (
        (np.isnan(minutes), "a dispatch or clear time is empty, or cannot be read or believed"),
        (minutes < 0, "the unit cleared no later than it was sent"),
        (minutes > _LONGEST_SERVICE, "the unit was out for over 12 hours"),
    ):
        account.leave_out(rows & is_unit & is_read, "the service time", why)
    return np.where((minutes > 0) & (minutes <= _LONGEST_SERVICE), minutes, np.nan), is_unit


def _durations(account: Account, times: Mapping[str, Times], start: Floats) -> Floats | None:
    table = account.table
    if "clear" in times:
        if "dispatch" not in times:
            account.assumed.append(
                "A unit is busy from the time of the call: there is no dispatch time."
            )
        cleared = times["clear"].on_clock
        unknown = (cleared % DAY_MINUTES == 0) & are_placeholders(cleared)
        is_early = start < times["time"].elapsed - _CLOCKS_APART
        if 2 * is_early.sum() < len(start):  # Or else it is the call's time that is late.
            unknown |= is_early
        return np.where(unknown, np.nan, times["clear"].elapsed - start)
    if "service" not in account.columns:
        return None
    minutes, unit = read_lengths(account, table, "service")
    heading = table.header[account.columns["service"]]
    account.assumed.append(f'"{heading}" is how long a unit was busy, in {unit}.')
    return minutes
