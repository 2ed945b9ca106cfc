"""The search for the least that is enough: the fewest units, or the fewest unit-hours."""

from collections.abc import Callable
from functools import cache

from runcard.models.runtime.progress import Clock


def least_size(sizes: range, guess: int, shortfall: Callable[[int], float], clock: Clock) -> int:
    """The least size with no shortfall, or else the one past which growing stopped helping.

    The size grows from the guess until it is enough, and the range is then halved to within a third
    of a percent. `shortfall` is called at most once for each size.
    """
    shortfall_at = cache(lambda place: shortfall(sizes[place]))
    last = len(sizes) - 1
    fails, holds = -1, min(max((guess - sizes.start) // sizes.step, 0), last)
    while short := shortfall_at(holds):
        more = min(holds + sizes[holds] // (2 * sizes.step) + 1, last)
        if clock.interrupted or more == holds:
            return sizes[holds]
        if shortfall_at(more) > 0.999 * short:
            return sizes[min(holds, more, key=shortfall_at)]
        fails, holds = holds, more
    while holds - fails > max(1, holds // 300) and not clock.interrupted:
        middle = (fails + holds) // 2
        fails, holds = (middle, holds) if shortfall_at(middle) else (fails, middle)
    return sizes[holds]
