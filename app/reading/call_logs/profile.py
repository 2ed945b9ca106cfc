"""How calls rise and fall through the day and the week."""

import numpy as np

from runcard.models.runtime.array_types import Floats
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.notes import BusyAtNight, HalfADay

_CALLS_AN_HOUR_OF_PROFILE = 25  # The fewest, on average, for a profile to be more than noise.


def hourly_profile(
    account: Account, minutes: Floats, starts: Floats, ends: Floats
) -> list[float] | None:
    """Weigh each hour of the day, or of the week if the days differ by more than chance.

    `minutes` has the calls, and the log covers from each of `starts` to the matching one of `ends`.
    """
    calls = np.bincount((minutes // 60 % 168).astype(int), minlength=168).reshape(7, 24)
    covered = (_minutes_by_hour(ends) - _minutes_by_hour(starts)).reshape(7, 24)
    days, each_hour = covered.sum() / (24 * 60), covered.sum(axis=0)
    if len(minutes) >= 50 and calls[:, 1:6].any() and calls[:, 1:13].sum() == len(minutes):
        account.table.note(HalfADay())
    if days < 2 or len(minutes) < 24 * _CALLS_AN_HOUR_OF_PROFILE or each_hour.min() < 30:
        account.assumed.append(
            "Calls come evenly round the clock: the log is too short to show more."
        )
        return None
    weights = calls.sum(axis=0) / each_hour
    if days >= 28 and covered.min() >= 30:
        weights = _by_the_week(weights, calls.astype(float), covered)
    weights /= weights.mean()
    period = "day" if len(weights) == 24 else "week"
    account.found.append(
        f"The busiest hour of the {period} has {weights.max():.2g} times the mean rate."
    )
    if (hour := _night_peak(weights)) is not None:
        account.table.note(BusyAtNight(hour))
    return np.round(weights, 3).tolist()


def _by_the_week(day: Floats, calls: Floats, covered: Floats) -> Floats:
    """Add to the day's pattern how each weekday differs, first in its total and then in its shape.

    Raw weights for 168 hours have false peaks, which make a fleet look more stretched than it is.
    """
    expected, hours = day * covered, int(np.count_nonzero(day))
    totals = _beyond_chance(calls.sum(axis=1), expected.sum(axis=1), 6)[:, None]
    share = calls.sum(axis=1, keepdims=True) / expected.sum(axis=1, keepdims=True)
    shapes = _beyond_chance(calls, expected * share, 6 * (hours - 1))
    return day if (totals * shapes == 1).all() else (day * totals * shapes).ravel()


def _beyond_chance(counts: Floats, expected: Floats, freedom: int) -> Floats:
    """The ratio of each count to what was expected, drawn towards 1 as James and Stein would.

    All are 1 unless their chi-squared is three standard deviations above that of chance.
    """
    ratios = np.divide(counts, expected, out=np.ones_like(expected), where=expected > 0)
    chi_squared = float((expected * (ratios - 1) ** 2).sum())
    if chi_squared <= freedom + 3 * np.sqrt(2 * freedom) + 1e-6:
        return np.ones_like(ratios)
    return 1 + (1 - freedom / chi_squared) * (ratios - 1)


def _night_peak(weights: Floats) -> int | None:
    """The hour at which the day's wave is highest, if it is a marked one and that is at night."""
    wave = np.mean(weights * np.exp(2j * np.pi * (np.arange(len(weights)) + 0.5) / 24))
    hour = np.angle(wave) * 12 / np.pi % 24
    return round(hour) % 24 if abs(wave) > 0.1 and not 9 < hour < 19 else None


def _minutes_by_hour(moments: Floats) -> Floats:
    """Add up, over the moments, the time before each that fell in each hour of the week."""
    weeks, rest = np.divmod(moments, 60 * 168)
    return 60 * weeks.sum() + np.clip(rest[:, None] - 60 * np.arange(168), 0, 60).sum(axis=0)
