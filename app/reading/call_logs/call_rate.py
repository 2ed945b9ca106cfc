"""How often calls come, over the whole log and by the hour."""

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import counted
from runcard.models.runtime.array_types import Floats
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.notes import BusyAtNight

DAY_MINUTES = 24 * 60
_CALLS_AN_HOUR_OF_PROFILE = 25  # The fewest, on average, for a profile to be more than noise.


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
    covered = gaps[~is_hole].sum()
    rate = 60 * int((~is_hole).sum()) / covered
    if dates_alone:  # The first and last days count whole.
        covered += DAY_MINUTES * (1 + is_hole.sum())
        rate = 60 * len(minutes) / covered
    account.found.append(
        f"{counted(len(minutes), 'call')} in {covered / DAY_MINUTES:,.1f} days: {rate:.4g} an hour."
    )
    if is_hole.any():
        account.assumed.append(
            f"The log has {counted(int(is_hole.sum()), 'hole')}, the longest of "
            f"{gaps.max() / DAY_MINUTES:,.1f} days. That time is taken as missing, not as free of "
            "calls."
        )
    if covered < 28 * DAY_MINUTES:
        account.assumed.append("These days are taken as typical, though they are under four weeks.")
    if dates_alone:
        account.assumed.append("Calls come evenly round the clock: the log has no times of day.")
        return rate, None
    starts, ends = minutes[np.append(True, is_hole)], minutes[np.append(is_hole, True)]
    minutes = minutes[minutes % DAY_MINUTES > 0] if skip_midnight else minutes
    for hours, least, period in ((168, 28 * DAY_MINUTES, "week"), (24, 2 * DAY_MINUTES, "day")):
        if covered >= least and len(minutes) >= _CALLS_AN_HOUR_OF_PROFILE * hours:
            seen = _minutes_by_hour(ends, hours) - _minutes_by_hour(starts, hours)
            if seen.min() >= 30:
                weights = np.bincount((minutes // 60 % hours).astype(int), minlength=hours) / seen
                weights /= weights.mean()
                account.found.append(
                    f"The busiest hour of the {period} has {weights.max():.2g} times the mean rate."
                )
                if (hour := _night_peak(weights)) is not None:
                    account.table.note(BusyAtNight(hour))
                return rate, np.round(weights, 3).tolist()
    account.assumed.append("Calls come evenly round the clock: the log is too short to show more.")
    return rate, None


def are_placeholders(minutes: Floats) -> bool:
    """Whether so many are at midnight that it must stand for a time that is not known."""
    return bool((minutes % DAY_MINUTES == 0).sum() > 5 + len(minutes) / 20)


def _night_peak(weights: Floats) -> int | None:
    """The hour at which the day's wave is highest, if it is a marked one and that is at night."""
    wave = np.mean(weights * np.exp(2j * np.pi * (np.arange(len(weights)) + 0.5) / 24))
    hour = np.angle(wave) * 12 / np.pi % 24
    return round(hour) % 24 if abs(wave) > 0.1 and not 9 < hour < 19 else None


def _minutes_by_hour(moments: Floats, hours: int) -> Floats:
    """Add up, over the moments, the time before each that fell in each hour of the cycle."""
    cycles, rest = np.divmod(moments, 60 * hours)
    return 60 * cycles.sum() + np.clip(rest[:, None] - 60 * np.arange(hours), 0, 60).sum(axis=0)
