"""Two maps of the zones side by side, with roads and a scale, ready to be coloured."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats
from runcard.presenting.charts.style import GREY, INK, PALE, WIDTH, literal
from runcard.presenting.charts.zone_shapes import Layout

UNCHANGED = "#f3f4f6"
_ABOVE, _BELOW = 0.35, 0.8


def map_panels(problem: Problem, layout: Layout) -> tuple[Figure, list[Axes]]:
    corners = [ring for rings in layout.shapes for ring in rings]
    points = np.concatenate(corners if layout.sites is None else [*corners, layout.sites])
    margin = 0.03 * np.ptp(points, axis=0).max()
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    figure, panels = _panels((high - low)[1] / (high - low)[0])
    for axes in panels:
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        axes.set_axis_off()
        if layout.roads is not None:
            axes.plot(*layout.roads.T, color=INK, alpha=0.25, lw=0.35, zorder=1.5)
    if problem.inputs.roads:
        figure.text(0.012, 0.008, problem.inputs.roads.credit, va="bottom", fontsize=7, color=GREY)
    if layout.in_km:
        km = float(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, high[0] - low[0])[1])
        panels[1].plot([high[0] - km, high[0]], [low[1]] * 2, color=INK, lw=2, clip_on=False)
        panels[1].text(high[0], low[1] + margin / 3, f"{km:g} km", ha="right", fontsize=8.5)
    return figure, panels


def _panels(shape: float) -> tuple[Figure, list[Axes]]:
    """Lay out two maps, side by side unless the area is far wider than tall. Sizes are inches."""
    stacked = shape < 0.5
    width = WIDTH - 0.2 if stacked else WIDTH / 2 - 0.2
    height = min(width * shape, 6.0)
    row = _BELOW + height + _ABOVE
    figure = Figure((WIDTH, row * (1 + stacked)), layout="none")
    corners = (
        [(0.1, row + _BELOW), (0.1, _BELOW)] if stacked else [(0.1, _BELOW), (width + 0.3, _BELOW)]
    )
    inches = np.tile(figure.get_size_inches(), 2)
    return figure, [figure.add_axes(np.array([*at, width, height]) / inches) for at in corners]


def draw_zones(axes: Axes, layout: Layout, **colours: Any) -> PathCollection:
    """Draw the zones' shapes, each with a link to its run card in a plan's page."""
    paths = [
        Path.make_compound_path(*(Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings))
        for rings in layout.shapes
    ]
    zones = PathCollection(
        paths, edgecolors="white", linewidths=0.35 if len(paths) < 2000 else 0.0, **colours
    )
    zones.set_urls([f"#zone-{row}" for row in range(len(paths))])
    axes.add_collection(zones, autolim=False)
    return zones


def shades(values: Floats, middle: float, centred: bool = False) -> tuple[Floats, list[Any]]:
    """Choose round bounds, and a colour between each two: blue below `middle`, orange above.

    If `centred`, the band about `middle` is grey, for values that hardly differ from it.
    """
    known = values[np.isfinite(values)]
    least, most = np.quantile(known, [0.01 * centred, 0.97]) if len(known) else (middle, middle)
    step = np.diff(MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(least, most + 0.01))[0]
    # Whatever is beyond the middle must look it, however few such zones there are.
    most = max(most, min(known.max(initial=most), middle + 0.75 * step))
    offset = 0.5 * centred
    first, last = (np.floor((end - middle) / step + offset) for end in (least, most))
    steps = np.arange(first, last + 2) - offset
    below, above = int((steps[1:] <= 0).sum()), int((steps[:-1] >= 0).sum())
    colours = [
        *colormaps["Blues"](np.linspace(0.2 + 0.1 * centred, 0.75, max(below, 3))[:below][::-1]),
        *[UNCHANGED] * (len(steps) - 1 - below - above),
        *colormaps["Oranges"](np.linspace(0.2 + 0.1 * centred, 0.85, max(above, 3))[:above]),
    ]
    return middle + step * steps, colours


def amount_shades(values: Floats, palette: str, whole: bool = False) -> tuple[Floats, list[Any]]:
    """Choose round bounds from 0, with a deeper colour for each larger amount."""
    known = values[np.isfinite(values) & (values > 0)]
    most = float(np.quantile(known, 0.97)) if len(known) else 1.0
    bounds = MaxNLocator(6, steps=[1, 2, 5, 10], integer=whole).tick_values(0, most)
    return np.array(bounds), list(colormaps[palette](np.linspace(0.08, 0.85, len(bounds) - 1)))


def shade_amounts(
    axes: Axes, layout: Layout, values: Floats, palette: str, label: str, whole: bool = False
) -> None:
    _shade(axes, layout, values, *amount_shades(values, palette, whole), label).set_urls([None])


def shade_zones(
    axes: Axes, layout: Layout, values: Floats, middle: float, label: str, centred: bool = False
) -> PathCollection:
    bounds, colours = shades(values, middle, centred)
    return _shade(axes, layout, values, np.maximum(bounds, 0) if middle else bounds, colours, label)


def _shade(
    axes: Axes, layout: Layout, values: Floats, bounds: Floats, colours: list[Any], label: str
) -> PathCollection:
    scale = ListedColormap(colours).with_extremes(bad=PALE, over=colours[-1], under=colours[0])
    zones = draw_zones(axes, layout, cmap=scale, norm=BoundaryNorm(bounds + 1e-9, len(colours)))
    zones.set_array(np.ma.masked_invalid(values))
    panel, height = axes.get_position(original=True), axes.figure.bbox.height / axes.figure.dpi
    place = (panel.x0 + panel.width / 2 - 0.19, panel.y0 - 0.3 / height, 0.38, 0.12 / height)
    bar = axes.figure.colorbar(zones, cax=axes.figure.add_axes(place), location="bottom")
    labels = [f"{round(bound, 9):.4g}" for bound in bounds]
    if (values > bounds[-1]).any():
        labels[-1] += "+"
    if (values < bounds[0]).any():
        labels[0] = f"≤{labels[0]}"
    bar.set_ticks((bounds + 1e-9).tolist(), labels=labels)
    bar.set_label(label)
    bar.outline.set_visible(False)
    return zones


def label_points(
    axes: Axes, at: Floats, names: dict[int, str], marked: Iterable[int], gap: float = 7
) -> None:
    """Label each named point on the side where the label hides least."""
    axes.apply_aspect()
    spots = axes.transData.transform(at) * 72 / axes.figure.dpi
    taken = [(*spots[site], 6.0, 6.0) for site in marked]  # Centres and half sizes, in points.
    backing = {"boxstyle": "round,pad=0.15", "fc": "white", "ec": "none", "alpha": 0.88}
    for site, name in names.items():
        text = literal(name, 20)
        half = np.array([2.5 * len(text) + 2, 6])
        sides = np.array([(0, 1), (0, -1), (1, 0), (-1, 0), (0.7, 1), (-0.7, -1)]) * (half + gap)
        boxes = np.reshape(taken, (-1, 4))
        overlap = half + boxes[:, 2:] - np.abs((spots[site] + sides)[:, None] - boxes[:, :2])
        side = sides[np.maximum(overlap, 0).prod(axis=2).sum(axis=1).argmin()]
        taken.append((*(spots[site] + side), *half))
        place = {"textcoords": "offset points", "ha": "center", "va": "center"}
        label = axes.annotate(
            text, tuple(at[site]), tuple(side), fontsize=8.5, bbox=backing, zorder=7, **place
        )
        label.set_in_layout(False)
