"""What the map's colours can show, and the boxes that choose among those."""

from collections.abc import Awaitable, Callable, Collection, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import to_hex
from nicegui import ui

from runcard.models.data.areas import zone_labels
from runcard.models.data.calls import call_classes, scored_classes
from runcard.models.data.measures import Measures
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats
from runcard.presenting.charts.map_panels import UNCHANGED, amount_shades
from runcard.presenting.charts.style import PALE
from runcard.results.zone_figures import ZoneFigures

RESPONSE = "Response"
CHANGE = "Change from today"
LATE = "Late calls"
DEMAND = "Demand"
GAIN = "Gain from a new site"
_HOURS: dict[str, Collection[int]] = {
    "All day": range(24),
    "07:00 to 19:00": range(7, 19),
    "19:00 to 07:00": (*range(19, 24), *range(7)),
    **{f"{hour:02}:00 to {hour + 1:02}:00": (hour,) for hour in range(24)},
}
# The scales are fixed, so that a colour means the same after every change.
_OF_THE_STANDARD = np.array([0.6, 0.8, 1, 1.2, 1.5, 2])
_CHANGES = np.array([-4, -2, -1, -0.25, 0.25, 1, 2, 4])


class View(NamedTuple):
    layer: str
    priority: int | None
    hours: Collection[int]

    @property
    def is_whole(self) -> bool:
        return self.priority is None and len(self.hours) == 24


class Shading(NamedTuple):
    title: str
    key: list[tuple[str, str]]  # Each band in words, with its colour.
    of_zones: list[str]
    tips: list[str]


class LayerChoice:
    def __init__(
        self,
        problem: Problem,
        layers: Sequence[str],
        has_hours: bool,
        on_change: Callable[[], Awaitable[None]],
    ) -> None:
        priorities = {-1: "All calls"} | {
            at: priority.name
            for at, priority in enumerate(problem.simulation.priorities)
            if priority.scored
        }
        self.layer = ui.select(list(layers), label="Show", value=layers[0])
        self._priority = ui.select(priorities, label="Priority", value=-1)
        self._hours = ui.select(list(_HOURS), label="Hours", value="All day")
        self._priority.visible, self._hours.visible = len(priorities) > 2, has_hours
        for select in (self.layer, self._priority, self._hours):
            select.props("dense options-dense").on_value_change(on_change)

    @property
    def view(self) -> View:
        priority = self._priority.value
        self._priority.enabled = self._hours.enabled = self.layer.value != GAIN
        return View(self.layer.value, None if priority < 0 else priority, _HOURS[self._hours.value])


def zone_minutes(measures: Measures) -> Floats:
    return np.array(list(measures.zone_response.values()))


def counted_shading(problem: Problem, view: View, figures: ZoneFigures) -> Shading:
    """Shade by the response, the late calls or the demand of some calls."""
    if view.layer == RESPONSE:
        shading = response_shading(problem, figures.mean_response, view.priority)
        pooled = (
            ", with the rest of its area" if is_pooled else "" for is_pooled in figures.is_pooled
        )
        return shading._replace(
            tips=[tip + more for tip, more in zip(shading.tips, pooled, strict=True)]
        )
    if view.layer == LATE:
        return amount_shading(problem, figures.late, "Oranges", "Late calls a week")
    return amount_shading(problem, figures.calls, "Purples", "Calls a week")


def response_shading(problem: Problem, minutes: Floats, priority: int | None = None) -> Shading:
    """Shade blue within the standard, and orange beyond it. Of several, it is the strictest."""
    classes = scored_classes(problem) if priority is None else call_classes(problem)[priority:][:1]
    standard = min(kind.threshold for kind in classes)
    edges = np.where(_OF_THE_STANDARD == 1, standard, np.round(standard * _OF_THE_STANDARD, 1))
    colours = [
        *colormaps["Blues"]([0.7, 0.45, 0.22]),
        *colormaps["Oranges"]([0.25, 0.45, 0.65, 0.9]),
    ]
    which = "a" if len({kind.threshold for kind in classes}) == 1 else "the strictest"
    title = f"Mean minutes, against {which} standard of {standard:g}"
    return _shading(problem, minutes, edges, colours, title, "{:.1f} minutes")


def change_shading(problem: Problem, minutes: Floats) -> Shading:
    colours = [
        *colormaps["Blues"]([0.95, 0.75, 0.5, 0.3]),
        UNCHANGED,
        *colormaps["Oranges"]([0.3, 0.5, 0.7, 0.95]),
    ]
    return _shading(
        problem, minutes, _CHANGES, colours, "Minutes slower. Blue is faster", "{:+.1f} minutes"
    )


def amount_shading(problem: Problem, values: Floats, palette: str, title: str) -> Shading:
    bounds, colours = amount_shades(values, palette)
    return _shading(problem, values, bounds[1:-1], colours, title, f"{{:.3g}} {title.lower()}")


def _shading(
    problem: Problem, values: Floats, edges: Floats, shades: list[Any], title: str, form: str
) -> Shading:
    colours, ends = [to_hex(shade) for shade in shades], [f"{edge:.4g}" for edge in edges]
    words = (
        [f"up to {ends[0]}", *map("{} to {}".format, ends, ends[1:]), f"over {ends[-1]}"]
        if ends
        else ["any"]
    )
    bands = np.searchsorted(edges + 1e-9, values)
    tips = [
        f"{label}: {form.format(value) if np.isfinite(value) else 'no figure'}"
        for label, value in zip(zone_labels(problem), values, strict=True)
    ]
    of_zones = [
        colours[band] if np.isfinite(value) else PALE
        for band, value in zip(bands, values, strict=True)
    ]
    key = list(zip(words, colours, strict=True))
    key += [] if np.isfinite(values).all() else [("too few calls to tell", PALE)]
    return Shading(f"{title}:", key, of_zones, tips)
