"""How often calls come, in the time that a log covers."""

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import counted
from runcard.models.runtime.array_types import Flags, Floats
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.notes import ThinStretch
from runcard.reading.call_logs.profile import hourly_profile

DAY_MINUTES = 24 * 60
_CALLS_A_SPAN = 30
_THIN = 0.2  # Of the usual calls in a day. With fewer, records are more likely missing.


def rate_and_profile(
    account: Account, elapsed: Floats, on_clock: Floats, *, skip_midnight: bool, dates_alone: bool
) -> tuple[float, list[float] | None]:
    """Find the calls an hour and their hourly profile, skipping silences too long for chance."""
    order = np.argsort(elapsed, kind="stable")
    minutes, gaps = on_clock[order], np.diff(elapsed[order])
    if not gaps.any():
        raise InputError(
            f"{account.table.source}: a log needs calls at two times or more. Add some."
        )
    is_hole = gaps > max(DAY_MINUTES, 40 * np.median(gaps[gaps > 0]))
    if is_hole.any():
        account.assumed.append(
            f"The log has {counted(int(is_hole.sum()), 'hole')}, the longest of "
            f"{gaps.max() / DAY_MINUTES:,.1f} days. That time is taken as missing, not as free of "
            "calls."
        )
    is_thin = _thin_gaps(elapsed[order]) & ~is_hole
    if not gaps[~is_hole & ~is_thin].any() or gaps[is_thin].sum() < 2 * DAY_MINUTES:
        is_thin[:] = False
    with_thin, is_hole = 60 / gaps[~is_hole].mean(), is_hole | is_thin
    covered, rate = gaps[~is_hole].sum(), 60 / gaps[~is_hole].mean()
    starts, ends = minutes[np.append(True, is_hole)], minutes[np.append(is_hole, True)]
    if is_thin.any():
        minutes = minutes[np.append(True, ~is_thin)]
    if dates_alone:  # The first and last days count whole.
        days = len(starts) - is_thin.sum()
        with_thin = 60 * len(elapsed) / (covered + gaps[is_thin].sum() + DAY_MINUTES * days)
        covered += DAY_MINUTES * days
        rate = 60 * len(minutes) / covered
    if is_thin.any():
        thin_days = gaps[is_thin].sum() / DAY_MINUTES
        account.table.note(ThinStretch(thin_days, int(is_thin.sum()), rate, with_thin))
    account.found.append(
        f"{counted(len(minutes), 'call')} in {covered / DAY_MINUTES:,.1f} days: {rate:.4g} an hour."
    )
    if covered < 28 * DAY_MINUTES:
        account.assumed.append("These days are taken as typical, though they are under four weeks.")
    if dates_alone:
        account.assumed.append("Calls come evenly round the clock: the log has no times of day.")
        return rate, None
    minutes = minutes[minutes % DAY_MINUTES > 0] if skip_midnight else minutes
    return rate, hourly_profile(account, minutes, starts, ends)


def _thin_gaps(times: Floats) -> Flags:
    """Flag the gaps between calls in any stretch of over three spans with hardly any calls.

    A span is a day, or as long as thirty calls take in a quiet service. A shorter stretch may be a
    weekend, for a service that works on weekdays.
    """
    if len(times) <= _CALLS_A_SPAN:
        return np.zeros(len(times) - 1, bool)
    span = max(DAY_MINUTES, float(np.median(times[_CALLS_A_SPAN:] - times[:-_CALLS_A_SPAN])))
    around = np.searchsorted(times, times + span / 2, "right")
    around -= np.searchsorted(times, times - span / 2)
    is_thin = np.minimum(around[1:], around[:-1]) < _THIN * np.median(around)
    stretch = np.cumsum(~is_thin)
    return is_thin & (np.bincount(stretch, np.diff(times) * is_thin) > 3.5 * span)[stretch]


def are_placeholders(minutes: Floats) -> bool:
    """Whether so many are at midnight that it must stand for a time that is not known."""
    return bool((minutes % DAY_MINUTES == 0).sum() > 5 + len(minutes) / 20)
