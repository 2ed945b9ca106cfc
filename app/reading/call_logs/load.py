"""What a call log says of the load: the call rate, its daily pattern, and the service time."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import as_text
from runcard.models.checks.phrases import counted
from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.reading.call_logs.account import Account
from runcard.reading.tables.numbers import is_missing
from runcard.reading.tables.timestamps import DateOrder, Times, read_times

_DAY = 24 * 60
_LONGEST_SERVICE = _DAY / 2
_MOST_ROWS_AN_INCIDENT = 200
_CALLS_AN_HOUR_OF_PROFILE = 25  # The fewest, on average, for a profile to be more than noise.


@dataclass(frozen=True)
class Load:
    is_call: Flags  # By row.
    calls_per_hour: float
    profile: list[float] | None
    service_minutes: Floats  # Of the calls that have one.


def read_load(account: Account, order: DateOrder | None) -> Load:
    table = account.table
    columns = {"time": table.find("time")} | {key: table.find(key) for key in ("dispatch", "clear")}
    if columns["time"] is None:
        columns["time"] = table.need("time") if columns["dispatch"] is None else columns["dispatch"]
    given = {key: column for key, column in columns.items() if column is not None}
    remedy = "Give --dates day-first or --dates month-first."
    times = dict(zip(given, read_times(table, list(given.values()), order, remedy), strict=True))
    used = (*given.items(), *((key, table.find(key)) for key in ("incident", "zone", "lon", "x")))
    headings = (f'{key} from "{table.header[at]}"' for key, at in used if at is not None)
    account.found.append(f"Columns: {', '.join(headings)}.")
    called = times["time"].on_clock
    is_call = called % _DAY > 0 if _are_placeholders(called) else ~np.isnan(called)
    if 2 * is_call.sum() < len(table):
        row = int(np.argmin(is_call))
        shown = as_text(table.columns[given["time"]][row])[:40]
        raise table.error(
            row,
            f'the time is "{shown}", and most rows have no date and time of day that can be read. '
            'Write them as 2024-03-01 14:05, or name another column with the key time = "...".',
        )
    account.leave_out(np.isnan(called), "everything", "the time is empty or cannot be read")
    if (at_midnight := int((~is_call & ~np.isnan(called)).sum())) > 0:
        account.assumed.append(
            f"The {at_midnight:,} calls at exactly midnight are too many for chance. They count in "
            "the rate, but not in the hourly profile."
        )
    first = _first_rows(account, called)
    is_call = ~np.isnan(called) & (first == np.arange(len(table)))
    rate, profile = _rate_and_profile(account, np.sort(called[is_call]), bool(at_midnight))
    return Load(is_call, rate, profile, _service_minutes(account, times, first, is_call))


def _are_placeholders(minutes: Floats) -> bool:
    """Whether so many are at midnight that it must stand for a time that is not known."""
    return bool((minutes % _DAY == 0).sum() > 5 + len(minutes) / 20)


def _first_rows(account: Account, called: Floats) -> Ints:
    """For each row, the first of its incident. Incident numbers may start again each year."""
    table, first = account.table, np.arange(len(called))
    if (column := table.find("incident")) is None:
        tied = np.flatnonzero(pd.Series(called).duplicated(keep=False) & ~np.isnan(called))
        copies = len(tied) - len(
            {tuple(one[row] for one in table.columns) for row in tied.tolist()}
        )
        account.assumed.append(
            "Each row is a call, as no incident column was found (--set calls.incident=HEADING)."
            + f" But {counted(copies, 'row')} repeat an earlier one exactly: check that."
            * bool(copies)
        )
        return first
    codes: dict[str, int] = {}
    names = map(as_text, table.columns[column])
    ids = np.array([codes.setdefault(name, len(codes)) for name in names])
    blank = np.isin(ids, [code for name, code in codes.items() if is_missing(name) or name == "0"])
    order = np.lexsort((called, ids))
    goes_on = (np.diff(ids[order]) == 0) & (np.diff(called[order]) < _DAY / 2) & ~blank[order[1:]]
    starts = np.append(True, ~goes_on)
    first[order] = order[starts][np.cumsum(starts) - 1]
    if (rows := np.bincount(first)).max() > _MOST_ROWS_AN_INCIDENT:
        shown = as_text(table.columns[column][int(rows.argmax())])[:40]
        raise table.error(
            int(rows.argmax()),
            f'{rows.max():,} rows have the incident number "{shown}". A spreadsheet may have '
            "rounded the numbers. Export them as text, or remove the column.",
        )
    if goes_on.any():
        account.leave_out(first != np.arange(len(first)), "the calls", "it repeats an incident")
        account.assumed.append(
            "An incident is one call for one unit, lasting as long as its longest row. If you "
            "often send two ambulances, that understates the load: remove the incident column."
        )
    return first


def _rate_and_profile(
    account: Account, minutes: Floats, skip_midnight: bool
) -> tuple[float, list[float] | None]:
    """A silence too long for chance is a hole in the log or a mistyped date, and is skipped."""
    gaps = np.diff(minutes)
    if not gaps.any():
        raise InputError(
            f"{account.table.source}: a log needs calls at two times or more. Add some."
        )
    is_hole = gaps > max(_DAY, 40 * np.median(gaps[gaps > 0]))
    covered = gaps[~is_hole].sum()
    rate = 60 * int((~is_hole).sum()) / covered
    account.found.append(
        f"{counted(len(minutes), 'call')} in {covered / _DAY:,.1f} days: {rate:.4g} an hour."
    )
    if is_hole.any():
        account.assumed.append(
            f"The log has {counted(int(is_hole.sum()), 'hole')}, the longest of "
            f"{gaps.max() / _DAY:,.1f} days. That time is taken as missing, not as free of calls."
        )
    if covered < 28 * _DAY:
        account.assumed.append("These days are taken as typical, though they are under four weeks.")
    starts, ends = minutes[np.append(True, is_hole)], minutes[np.append(is_hole, True)]
    minutes = minutes[minutes % _DAY > 0] if skip_midnight else minutes
    for hours, least, period in ((168, 28 * _DAY, "week"), (24, 2 * _DAY, "day")):
        if covered >= least and len(minutes) >= _CALLS_AN_HOUR_OF_PROFILE * hours:
            seen = _minutes_by_hour(ends, hours) - _minutes_by_hour(starts, hours)
            if seen.min() >= 30:
                weights = np.bincount((minutes // 60 % hours).astype(int), minlength=hours) / seen
                weights /= weights.mean()
                account.found.append(
                    f"The busiest hour of the {period} has {weights.max():.2g} times the mean rate."
                )
                return rate, np.round(weights, 3).tolist()
    account.assumed.append("Calls come evenly round the clock: the log is too short to show more.")
    return rate, None


def _minutes_by_hour(moments: Floats, hours: int) -> Floats:
    """Summed over the moments: the time before each that fell in each hour of the cycle."""
    cycles, rest = np.divmod(moments, 60 * hours)
    return 60 * cycles.sum() + np.clip(rest[:, None] - 60 * np.arange(hours), 0, 60).sum(axis=0)


def _service_minutes(
    account: Account, times: dict[str, Times], first: Ints, is_call: Flags
) -> Floats:
    if "clear" not in times:
        return np.empty(0)
    start = "dispatch" if "dispatch" in times else "time"
    minutes = times["clear"].elapsed - times[start].elapsed
    cleared = times["clear"].on_clock
    unknown = (cleared % _DAY == 0) & _are_placeholders(cleared)
    minutes[unknown] = np.nan
    usable = (minutes > 0) & (minutes <= _LONGEST_SERVICE)
    longest = np.zeros(len(minutes))
    np.maximum.at(longest, first[usable], minutes[usable])
    for rows, why in (
        (unknown, "it cleared at exactly midnight, as too many do for chance"),
        (np.isnan(minutes) & ~unknown, "a dispatch or clear time is empty or cannot be read"),
        (minutes <= 0, "the unit cleared no later than it was sent"),
        (minutes > _LONGEST_SERVICE, "the unit was out for over 12 hours"),
    ):
        account.leave_out(rows & is_call & (longest == 0), "the service time", why)
    if start == "time":
        account.assumed.append(
            "A unit is busy from the time of the call: there is no dispatch time."
        )
    return longest[longest > 0]
