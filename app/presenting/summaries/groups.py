"""Measures by priority and by hour."""

from collections.abc import Callable

from runcard.models.data.calls import call_classes
from runcard.models.data.problem import Problem
from runcard.presenting.text.blocks import Grid
from runcard.presenting.text.figures import figure
from runcard.results.plan import Result

_HEADINGS = {
    "mean_response": "Mean response",
    "response_p90": "90th percentile",
    "coverage": "In time",
    "mean_wait": "Mean wait",
    "lost": "No unit",
}


def group_headings(problem: Problem) -> dict[str, str]:
    """Map each measure to its heading, with waits if calls queue and lost calls if they do not."""
    idle = "lost" if problem.when_busy == "queue" else "mean_wait"
    return {name: heading for name, heading in _HEADINGS.items() if name != idle}


def group_grids(result: Result) -> list[Grid]:
    return [grid for grid in (priority_grid(result), hour_grid(result)) if grid.rows]


def priority_grid(result: Result, show: Callable[[str, float], str] = figure) -> Grid:
    headings = group_headings(result.problem)
    standards = {kind.name: kind.threshold for kind in call_classes(result.problem)}
    rows = [
        [name, show("mean_response", standards[name]), *(show(one, found[one]) for one in headings)]
        for name, found in result.measures.by_priority.items()
    ]
    return Grid("By priority", ["Priority", "Standard", *headings.values()], rows)


def hour_grid(result: Result) -> Grid:
    headings = group_headings(result.problem)
    rows = [
        [f"{int(hour):02}:00", *(figure(measure, found[measure]) for measure in headings)]
        for hour, found in result.measures.by_hour.items()
    ]
    return Grid("By hour of the call", ["From", *headings.values()], rows)
