"""A figure from the paper, ours, and a verdict."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import nan

import numpy as np

# The paper prints three decimals, some rounded and some cut off.
LAST_DIGIT = 0.001 + 1e-9


@dataclass(frozen=True)
class Finding:
    table: str
    item: str
    printed: str
    ours: str
    verdict: str  # matches, better, differs, stand-in, not printed, or unexplained.
    why: str = ""
    value: float = nan  # The number behind `ours`.
    runs: int | None = None  # Of the paper's GA, if the value is their mean or median.
    gap: float | None = None  # With partial backup: the most by which any plan could beat ours.


def judged(
    table: str, item: str, printed: str, ours: str, matches: bool, why: str = "", value: float = nan
) -> Finding:
    """`why` is the known reason for a difference, and is given only if its evidence holds."""
    if matches:
        return Finding(table, item, printed, ours, "matches", "", value)
    return Finding(table, item, printed, ours, "differs" if why else "unexplained", why, value)


def number(table: str, item: str, printed: float, ours: float, why: str = "") -> Finding:
    return judged(
        table, item, f"{printed:.3f}", f"{ours:.4f}", abs(ours - printed) <= LAST_DIGIT, why, ours
    )


def mean_interval(values: Sequence[float]) -> tuple[float, float, float]:
    """The mean, and its 95% interval."""
    from scipy.special import stdtrit  # It is slow to import.

    mean, error = np.mean(values), np.std(values, ddof=1) / np.sqrt(len(values))
    width = stdtrit(len(values) - 1, 0.975) * error
    return float(mean), float(mean - width), float(mean + width)


def interval(
    table: str, item: str, printed: Sequence[float], ours: Sequence[float], why: str = ""
) -> Finding:
    """Each is a percentage with its interval. They match if the intervals overlap."""
    shown = ("{:.2f}% ({:.2f} to {:.2f})".format(*one) for one in (printed, ours))
    return judged(
        table,
        item,
        next(shown),
        next(shown),
        ours[1] <= printed[2] and printed[1] <= ours[2],
        why,
        ours[0],
    )
