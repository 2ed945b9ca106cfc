"""Figures for a reader who is no analyst: one decimal, and whole words."""

from collections.abc import Mapping
from math import isfinite
from typing import Any

from runcard.models.data.measures import LABELS, parts_of, unit_of

_SHORT = {
    "mean_response": "Mean response",
    "mean_response_all": "Mean, with lost calls",
    "response_p90": "9 in 10 within",
    "worst_zone": "Slowest zone",
    "coverage": "Reached in time",
    "coverage_standard": "In time if never busy",
    "lost": "Get no unit",
    "all_busy": "Every unit busy",
    "mean_wait": "Mean wait for a unit",
    "unit_hour_utilisation": "Duty time on calls",
    "moves_per_unit_day": "Idle moves a day",
    "free_driving_minutes": "Driving while free",
    "workload_cv": "Spread of workloads",
    "response_cv": "Spread between zones",
}


def short_label(name: str) -> str:
    _, group, measure = parts_of(name)
    label = _SHORT.get(measure, LABELS[measure][0])
    return f"Priority {group}: {label.lower()}" if group else label


def rounded(name: str, value: float, *, unit: bool = True) -> str:
    if not isfinite(value):
        return "n/a"
    kind = unit_of(name)
    if kind == "min":
        return f"{value:.1f} minutes" if unit else f"{value:.1f}"
    return f"{value:.1%}" if kind == "%" else f"{value:.2f}"


def duration(minutes: float) -> str:
    if minutes >= 1.5:
        return f"{minutes:.1f} minutes"
    seconds = round(60 * minutes, None if minutes >= 0.05 else 1)
    return "1 second" if seconds == 1 else f"{seconds:g} seconds"


def change_in(name: str, found: Mapping[str, Any]) -> str:
    """Put a change into words: its plausible range, or else itself with ± half any interval."""
    if not isfinite(change := found["change"]):
        return "n/a"
    if ends := plausible_ends(found):
        (low, high), digits, unit = in_one_unit(name, *ends)
        if not (low or high):
            return "about 0"
        start = "about " if low == high else f"{low:+.{digits}f} to "
        return f"{start}{high:+.{digits}f}{unit}"
    error = max(found["high"] - change, change - found["low"]) if "low" in found else 0
    (change, width), digits, unit = in_one_unit(name, change, error)
    spread = f" ± {max(width, 0.1**digits):.{digits}f}" if error > 1e-9 else ""
    return f"{change:+.{digits}f}{spread}{unit}"


def plausible_ends(found: Mapping[str, Any]) -> tuple[float, float] | None:
    """The ends of a difference's plausible range, if it has one with any width."""
    low, high = found.get("plausible", (0, 0))
    return (low, high) if high - low > 1e-9 else None


def in_one_unit(name: str, *changes: float) -> tuple[list[float], int, str]:
    """Round changes in a measure, in the unit that suits them. Give their decimals and unit too."""
    scale, digits, unit = (100, 1, " points") if unit_of(name) == "%" else (1, 2, "")
    if unit_of(name) == "min":
        size = max(map(abs, changes))
        scale, digits, unit = (
            (1, 1, " minutes") if size >= 1.5 else (60, int(size < 0.05), " seconds")
        )
    return [round(scale * change, digits) + 0.0 for change in changes], digits, unit
