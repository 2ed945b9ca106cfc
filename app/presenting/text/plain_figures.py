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
    """Put a change in a measure into words, with ± half its interval if it has one."""
    change, kind = found["change"], unit_of(name)
    if not isfinite(change):
        return "n/a"
    error = max(found["high"] - change, change - found["low"]) if "low" in found else 0
    scale, digits, unit = (100, 1, " points") if kind == "%" else (1, 2, "")
    if kind == "min":
        size = max(abs(change), error)
        scale, digits, unit = (
            (1, 1, " minutes") if size >= 1.5 else (60, int(size < 0.05), " seconds")
        )
    spread = f" ± {max(scale * error, 0.1**digits):.{digits}f}" if error > 1e-9 else ""
    return f"{round(scale * change, digits) + 0.0:+.{digits}f}{spread}{unit}"
