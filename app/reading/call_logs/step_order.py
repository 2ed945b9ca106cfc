"""Which time is which step of a call.

Steps come in order, and each takes a time that varies little from one service to the next. Every
way to give the steps their columns is scored on that, and on the headings. No heading can put a
step out of order.
"""

from collections.abc import Mapping
from functools import cache
from math import isnan, log
from typing import NamedTuple

import numpy as np

from runcard.models.runtime.array_types import Floats
from runcard.reading.call_logs.stamps import typical
from runcard.reading.call_logs.step_words import STORY, support

# The points for finding each step at all, by how often exports have it.
_WORTH = dict(zip(STORY, (2, 1.5, 0.5, 1.5, 0.4, 0.4, 1.5), strict=True))
# The minutes within which a service's median lies, from each step to the next.
_SHORTEST, _LONGEST = [0, 0, 2.5, 7, 4, 5], [5, 2.5, 13, 35, 30, 60]
_BRIEFEST_CALL = 8  # With no trip to hospital, as a fire engine has.
_MOST_MISFIT = 2.5  # Less than a plain heading gives, since some services are unusual.
_CLOSE = 1.2  # A reading within so many points of the best is likely too.
_KEPT = 300


class Reading(NamedTuple):
    points: float
    columns: dict[str, int]  # By step, in order.


def readings(
    headings: list[str], stamps: Mapping[int, Floats], chosen: Mapping[str, int | None]
) -> list[Reading]:
    """The likeliest readings, best first. `chosen` has the user's own columns, or None for none."""

    @cache
    def gap(first: int, second: int) -> float:
        return _gap(stamps[first], stamps[second]) if {first, second} <= stamps.keys() else np.nan

    filled = {at: float(np.isfinite(minutes).mean()) for at, minutes in stamps.items()}
    free = [at for at in stamps if at not in chosen.values()]

    def own_points(step: str, at: int) -> float:
        points = _WORTH[step] + support(headings[at])[step]
        share = filled[at] / max(filled.values())
        if step in ("left_scene", "at_hospital"):
            return points - (share > 0.85)  # Not every patient is taken.
        if step == "time":  # Of two stamps from the taking of a call, the first is the call's.
            points -= 1.5 * sum(_may_be_the_call(headings[o], gap(o, at), filled[o]) for o in free)
        return points + (4 if step == "time" else 1) * log(min(share / 0.9, 1) + 0.01)

    def extended(reading: Reading, step: str, at: int) -> Reading | None:
        points = 0 if step in chosen else own_points(step, at)
        for before, column in list(reading.columns.items())[-1:]:
            if column == at or gap(column, at) < 0:
                if not (step in chosen and before in chosen):
                    return None
            else:
                points -= _misfit(before, step, gap(column, at))
        return Reading(reading.points + points, reading.columns | {step: at})

    def starts_in_most_rows(reading: Reading) -> bool:
        return filled.get(next(iter(reading.columns.values())), 1) >= 0.5

    found = [Reading(0, {})]
    for step in STORY:
        columns = [chosen[step]] if step in chosen else [*free, None]
        grown = (
            reading if at is None else extended(reading, step, at)
            for reading in found
            for at in columns
            if at is None or step in chosen or at not in reading.columns.values()
        )
        found = sorted(filter(None, grown), key=lambda reading: -reading.points)[:_KEPT]
        if step == "dispatch":  # The story must start with one of these two.
            found = [reading for reading in found if reading.columns]
            found = [reading for reading in found if starts_in_most_rows(reading)] or found
    return found


def _may_be_the_call(heading: str, minutes_before: float, filled: float) -> bool:
    """Whether a column that comes before the one taken for the call's time has a claim to be it."""
    return support(heading)["time"] >= 0 and 0.05 < minutes_before < 10 and filled > 0.5


def rival(
    headings: list[str], found: list[Reading], stamps: Mapping[int, Floats]
) -> Reading | None:
    """Of the readings that are nearly as likely as the first, the one whose figures differ most.

    The best one that starts earlier is among them, whatever the headings say.
    """
    figures = np.array(figures_of(found[0], stamps))

    def difference(other: Reading) -> float:
        own = np.array(figures_of(other, stamps))
        shares = np.abs(own - figures) / np.maximum(figures, 2)
        # A figure that only one of them gives counts for less than one that would be wrong.
        shares[np.isnan(own) != np.isnan(figures)] = 0.03
        return float(np.nan_to_num(shares).max())

    likely = [other for other in found[1:] if other.points > found[0].points - _CLOSE]
    start = stamps[next(iter(found[0].columns.values()))]
    earlier = [
        at
        for at, own in stamps.items()
        if _may_be_the_call(headings[at], _gap(own, start), float(np.isfinite(own).mean()))
    ]
    likely += [other for other in found if other.columns.get("time") in earlier][:1]
    furthest = max(likely, key=difference, default=None)
    return furthest if furthest and difference(furthest) > 0.02 else None


def figures_of(reading: Reading, stamps: Mapping[int, Floats]) -> tuple[float, float]:
    """The typical response and busy time by a reading, or NaN for one that it does not give."""
    known = {step: stamps[at] for step, at in reading.columns.items() if at in stamps}
    called = known.get("time", known.get("dispatch"))
    sent = known.get("dispatch", called)
    response, busy = (
        typical(known[step] - start) if step in known and start is not None else np.nan
        for step, start in (("on_scene", called), ("clear", sent))
    )
    return response, busy


def _gap(first: Floats, second: Floats) -> float:
    """The typical minutes from one column to another. One cut to whole minutes may seem earlier."""
    gap = typical(second - first)
    is_cut = [np.nanmax(np.abs(m - np.round(m)), initial=0) < 1e-3 for m in (first, second)]
    return 0 if (-1 if is_cut == [False, True] else -1e-3) < gap < 0 else gap


def _misfit(before: str, step: str, gap: float) -> float:
    """The points lost by an unusually short or long time between two steps."""
    between = slice(STORY.index(before), STORY.index(step))
    shortest, longest = sum(_SHORTEST[between]), sum(_LONGEST[between])
    if step == "clear":
        shortest = min(shortest, _BRIEFEST_CALL)
    ratio = 1 if isnan(gap) else max(shortest / max(gap, 0.01), gap / longest, 1)
    return min(2 * log(ratio), _MOST_MISFIT)
