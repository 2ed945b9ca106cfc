"""The map of a plan: districts on one side, and response by zone on the other."""

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator

from runcard.models.data.plan import plan_arrays
from runcard.models.runtime.array_types import Floats, Ints
from runcard.presenting.charts.style import GREY, INK, ORANGE, PALE, WIDTH, literal, styled
from runcard.presenting.charts.zone_shapes import Layout, layout_of
from runcard.results.plan import Result
from runcard.results.plan_facts import moves

_TINTS = (
    *("#9ec5e8", "#f6c690", "#a9d8b4", "#cdb6e0", "#f3e597"),
    *("#f2b0b4", "#9adbd8", "#d9c5ae", "#c9dc8f", "#c4c9d6"),
)
_ABOVE, _BELOW = 0.35, 0.8
_MOST_LABELS = 15
_MOST_ARROWS = 8


@styled
def plan_map(result: Result) -> Figure:
    layout = layout_of(result.problem)
    sites, cards = plan_arrays(result.problem, result.plan)
    corners = [ring for rings in layout.shapes for ring in rings]
    points = np.concatenate(corners if layout.sites is None else [*corners, layout.sites])
    margin = 0.03 * np.ptp(points, axis=0).max()
    low, high = points.min(axis=0) - margin, points.max(axis=0) + margin
    shape = (high - low)[1] / (high - low)[0]
    figure, (districts, responses) = _panels(shape)
    for axes in (districts, responses):
        axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal")
        axes.set_axis_off()
    _draw_districts(districts, layout, sites[cards[:, 0]])
    _draw_responses(responses, layout, result)
    if layout.roads is not None:
        for axes in (districts, responses):
            axes.plot(*layout.roads.T, color=INK, alpha=0.25, lw=0.35, zorder=1.5)
        credit = result.problem._roads.credit if result.problem._roads else ""
        figure.text(0.012, 0.008, credit, ha="left", va="bottom", fontsize=7, color=GREY)
    if layout.sites is not None:
        counts = np.bincount(sites, minlength=len(layout.sites))
        _draw_sites(districts, layout.sites, counts, result)
        responses.scatter(*layout.sites[counts > 0].T, s=30, c=INK, edgecolors="white", zorder=4)
    if layout.in_km:
        km = float(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(0, high[0] - low[0])[1])
        responses.plot([high[0] - km, high[0]], [low[1]] * 2, color=INK, lw=2, clip_on=False)
        responses.text(high[0], low[1] + margin / 3, f"{km:g} km", ha="right", fontsize=8.5)
    return figure


def _panels(shape: float) -> tuple[Figure, list[Axes]]:
    """Side by side, unless the area is far wider than it is tall. Sizes are in inches."""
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


def _draw_zones(axes: Axes, layout: Layout, **colours: Any) -> PathCollection:
    """In a page, each zone is a link to its run card."""
    paths = [
        Path.make_compound_path(*(Path(np.vstack([ring, ring[:1]]), closed=True) for ring in rings))
        for rings in layout.shapes
    ]
    zones = PathCollection(
        paths, edgecolors="white", linewidths=0.35 * (len(paths) < 2000), **colours
    )
    zones.set_urls([f"#zone-{row}" for row in range(len(paths))])
    axes.add_collection(zones, autolim=False)
    return zones


def _draw_districts(axes: Axes, layout: Layout, first: Ints) -> None:
    """Each district takes the tint whose nearest earlier use is furthest away."""
    sites, district = np.unique(first, return_inverse=True)
    centres = np.array([layout.zones[first == site].mean(axis=0) for site in sites])
    clear = np.full((len(sites), len(_TINTS)), np.inf)
    tints = []
    for at, centre in enumerate(centres):
        tint = int(np.argmax(clear[at]))
        clear[:, tint] = np.minimum(clear[:, tint], np.hypot(*(centres - centre).T))
        tints.append(_TINTS[tint])
    _draw_zones(axes, layout, facecolors=[tints[at] for at in district])
    borders = layout.edges[first[layout.sides[:, 0]] != first[layout.sides[:, 1]]]
    axes.add_collection(LineCollection(list(borders), colors=GREY, linewidths=0.9), autolim=False)
    axes.set_title("Sites, and the zones that call each first")


def _draw_responses(axes: Axes, layout: Layout, result: Result) -> None:
    """Blue is within the standard, and orange past it."""
    minutes = np.array(list(result.measures.zone_response.values()))
    standard = result.problem.threshold_minutes
    least, most = np.nanquantile(minutes, [0, 0.99])
    step = np.diff(MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(least, most + 1e-6))[0]
    first, last = np.floor((least - standard) / step), np.floor((most - standard) / step) + 1
    steps = np.arange(first, last + 1)
    within, past = int((steps[:-1] < 0).sum()), int((steps[:-1] >= 0).sum())
    colours = [
        *colormaps["Blues"](np.linspace(0.2, 0.75, within)[::-1]),
        *colormaps["Oranges"](np.linspace(0.3, 0.85, max(past, 3))[:past]),
    ]
    bounds = standard + step * steps
    shades = ListedColormap(colours).with_extremes(bad=PALE, over=colours[-1], under=colours[0])
    zones = _draw_zones(axes, layout, cmap=shades, norm=BoundaryNorm(bounds + 1e-9, len(colours)))
    zones.set_array(np.ma.masked_invalid(minutes))
    panel, height = axes.get_position(original=True), axes.figure.bbox.height / axes.figure.dpi
    place = (panel.x0 + panel.width / 2 - 0.19, panel.y0 - 0.3 / height, 0.38, 0.12 / height)
    bar = axes.figure.colorbar(zones, cax=axes.figure.add_axes(place), location="bottom")
    labels = [f"{max(bound, 0):.4g}" for bound in bounds]
    labels[-1] += "+" * bool(np.nanmax(minutes) > bounds[-1])
    bar.set_ticks((bounds + 1e-9).tolist(), labels=labels)
    bar.set_label(f"Minutes. The standard is {standard:g}.")
    bar.outline.set_visible(False)
    axes.set_title("Mean response by zone")


def _draw_sites(axes: Axes, at: Floats, counts: Ints, result: Result) -> None:
    problem, used = result.problem, np.flatnonzero(counts)
    named = len(used) <= _MOST_LABELS
    keys = [Line2D([], [], ls="", marker="o", ms=8, color=INK, label="Units wait here")]
    if 0 < len(at) - len(used) <= 100:
        axes.scatter(*at[counts == 0].T, s=16, c="white", edgecolors=INK, linewidths=0.7, zorder=3)
        keys.append(
            Line2D([], [], ls="", marker="o", ms=4, mfc="white", mec=INK, label="Empty site")
        )
    steps = moves(problem, result.plan)
    pairs = {(start, end) for start, end in steps if start is not None and end is not None}
    if 0 < len(pairs) <= _MOST_ARROWS:
        arrow = {"arrowstyle": "-|>", "color": ORANGE, "lw": 1.8, "shrinkA": 2, "shrinkB": 7}
        for start, end in sorted(pairs):
            axes.annotate("", tuple(at[end]), tuple(at[start]), arrowprops=arrow, zorder=4)
        keys.append(Line2D([], [], color=ORANGE, lw=1.8, label="Move"))
    axes.scatter(*at[used].T, s=150 if named else 85, c=INK, edgecolors="white", zorder=5)
    backing = {"boxstyle": "round,pad=0.18", "fc": "white", "ec": "none", "alpha": 0.88}
    for site in used:
        number = {"color": "white", "fontsize": 8 if named else 6.5, "weight": "bold", "zorder": 6}
        axes.text(*at[site], str(counts[site]), ha="center", va="center_baseline", **number)
        if named:
            # The label goes on whichever side has more room.
            dx, dy = (np.delete(at[used], np.flatnonzero(used == site), 0) - at[site]).T
            up = -1 if len(dx) and dy[np.argmin(np.hypot(dx / 3, dy))] > 0 else 1
            label = axes.annotate(
                literal(problem.sites[site], 20),
                tuple(at[site]),
                (0, 14 * up),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=8.5,
                bbox=backing,
                zorder=7,
            )
            label.set_in_layout(False)
    axes.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.02),
        ncols=3,
        handletextpad=0.3,
        columnspacing=1,
    )
