"""What a call log says of the load: the call rate, its daily pattern, and the service time."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from runcard.models.cells import as_text
from runcard.models.errors import InputError, counted
from runcard.models.table import Table
from runcard.models.timestamps import DateOrder, Times, read_times
from runcard.models.types import Flags, Floats

_DAY = 24 * 60
_LONGEST_SERVICE = _DAY / 2
_CALLS_AN_HOUR_OF_PROFILE = 25  # The fewest, on average, for a profile to be more than noise.


@dataclass
class Account:
    """What was found, what was assumed, and which rows were left out of what."""

    table: Table
    found: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    left_out: list[tuple[int, str, str]] = field(default_factory=list)

    def leave_out(self, rows: Flags, of: str, why: str) -> None:
        self.left_out += [(self.table.lines[row], of, why) for row in np.flatnonzero(rows).tolist()]

    def reasons(self) -> Counter[tuple[str, str]]:
        return Counter((of, why) for _, of, why in self.left_out)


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
    called = times["time"].on_clock
    is_call = ~np.isnan(called)
    if 2 * is_call.sum() < len(table):
        row = int(np.argmin(is_call))
        shown = as_text(table.columns[given["time"]][row])[:40]
        raise table.error(
            row,
            f'the time is "{shown}", and most are unreadable. Give them as 2024-03-01 14:05:00.',
        )
    account.leave_out(~is_call, "everything", "the time is empty or cannot be read")
    repeats = _repeats(table, called)
    account.leave_out(repeats, "everything", "it is a further row of the same incident")
    is_call &= ~repeats
    rate, profile = _rate_and_profile(account, np.sort(called[is_call]))
    return Load(is_call, rate, profile, _service_minutes(account, times, is_call))


def _repeats(table: Table, called: Floats) -> Flags:
    """A log may have a row for each unit sent. Numbers may also start again each year."""
    repeats = np.zeros(len(table), bool)
    if (column := table.find("incident")) is not None:
        codes: dict[str, int] = {"": -1}
        ids = np.array([codes.setdefault(as_text(c), len(codes)) for c in table.columns[column]])
        order = np.lexsort((called, ids))
        same = (np.diff(ids[order]) == 0) & (np.diff(called[order]) < _DAY / 2)
        repeats[order[1:]] = same & (ids[order[1:]] >= 0)
    return repeats


def _rate_and_profile(account: Account, minutes: Floats) -> tuple[float, list[float] | None]:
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


def _service_minutes(account: Account, times: dict[str, Times], is_call: Flags) -> Floats:
    if "clear" not in times:
        return np.empty(0)
    start = "dispatch" if "dispatch" in times else "time"
    minutes = times["clear"].elapsed - times[start].elapsed
    for rows, why in (
        (np.isnan(minutes), "a dispatch or clear time is empty or cannot be read"),
        (minutes <= 0, "the unit cleared no later than it was sent"),
        (minutes > _LONGEST_SERVICE, "the unit was out for over 12 hours"),
    ):
        account.leave_out(rows & is_call, "the service time", why)
    if start == "time":
        account.assumed.append(
            "A unit is busy from the time of the call: there is no dispatch time."
        )
    return minutes[is_call & (minutes > 0) & (minutes <= _LONGEST_SERVICE)]
