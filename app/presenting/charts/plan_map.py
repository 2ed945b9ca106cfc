"""The map of a plan: districts on one side, and response by zone on the other."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from runcard.models.data.move_up import MoveUp, ranks_of
from runcard.models.data.plan import plan_arrays, waiting_sites
from runcard.models.runtime.array_types import Floats, Ints
from runcard.presenting.charts.map_panels import draw_zones, label_points, map_panels, shade_zones
from runcard.presenting.charts.style import GREY, INK, ORANGE, styled
from runcard.presenting.charts.zone_shapes import Layout, layout_of
from runcard.results.plan import Result
from runcard.results.plan_facts import moves, units_at_once

_TINTS = (
    *("#9ec5e8", "#f6c690", "#a9d8b4", "#cdb6e0", "#f3e597"),
    *("#f2b0b4", "#9adbd8", "#d9c5ae", "#c9dc8f", "#c4c9d6"),
)
_MOST_LABELS = 15
_MOST_ARROWS = 8


@styled
def plan_map(result: Result) -> Figure:
    layout = layout_of(result.problem)
    problem, move_up = result.problem, result.plan.move_up
    figure, (districts, responses) = map_panels(problem, layout)
    if move_up:
        sites = waiting_sites(problem, result.plan)
        _draw_districts(districts, layout, sites[problem.travel_minutes[:, sites].argmin(axis=1)])
        districts.set_title("Posts by rank, and the zones nearest each")
    else:
        sites, cards = plan_arrays(problem, result.plan)
        _draw_districts(districts, layout, sites[cards[:, 0]])
        districts.set_title("Sites, and the zones that call each first")
    _draw_responses(responses, layout, result)
    if layout.sites is not None:
        counts = np.array(units_at_once(result.problem, result.plan))
        if move_up:
            _draw_posts(districts, layout.sites, problem.sites, move_up)
        else:
            _draw_sites(districts, layout.sites, counts, result)
        responses.scatter(*layout.sites[counts > 0].T, s=30, c=INK, edgecolors="white", zorder=4)
    return figure


def _draw_districts(axes: Axes, layout: Layout, first: Ints) -> None:
    """Colour the districts, giving each the tint whose nearest earlier use is furthest away."""
    sites, district = np.unique(first, return_inverse=True)
    centres = np.array([layout.zones[first == site].mean(axis=0) for site in sites])
    clear = np.full((len(sites), len(_TINTS)), np.inf)
    tints = []
    for at, centre in enumerate(centres):
        tint = int(np.argmax(clear[at]))
        clear[:, tint] = np.minimum(clear[:, tint], np.hypot(*(centres - centre).T))
        tints.append(_TINTS[tint])
    draw_zones(axes, layout, facecolors=[tints[at] for at in district])
    borders = layout.edges[first[layout.sides[:, 0]] != first[layout.sides[:, 1]]]
    axes.add_collection(LineCollection(list(borders), colors=GREY, linewidths=0.9), autolim=False)


def _draw_responses(axes: Axes, layout: Layout, result: Result) -> None:
    minutes = np.array(list(result.measures.zone_response.values()))
    standard = result.problem.threshold_minutes
    shade_zones(axes, layout, minutes, standard, f"Minutes. The standard is {standard:g}.")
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
    steps, place = moves(problem, result.plan), problem.sites.index
    pairs = {(place(start), place(end)) for _, start, end in steps if start and end}
    if 0 < len(pairs) <= _MOST_ARROWS:
        arrow = {"arrowstyle": "-|>", "color": ORANGE, "lw": 1.8, "shrinkA": 2, "shrinkB": 7}
        for start, end in sorted(pairs):
            axes.annotate("", tuple(at[end]), tuple(at[start]), arrowprops=arrow, zorder=4)
        keys.append(Line2D([], [], color=ORANGE, lw=1.8, label="Move"))
    vacated = np.flatnonzero((problem.existing > 0) & (counts == 0))
    if len(vacated):
        axes.scatter(*at[vacated].T, s=50, c=ORANGE, marker="X", edgecolors="white", zorder=5)
        keys.append(
            Line2D([], [], ls="", marker="X", ms=8, mfc=ORANGE, mec="white", label="Vacated")
        )
    axes.scatter(*at[used].T, s=150 if named else 85, c=INK, edgecolors="white", zorder=5)
    for site in used:
        number = {"color": "white", "fontsize": 8 if named else 6.5, "weight": "bold", "zorder": 6}
        axes.text(*at[site], str(counts[site]), ha="center", va="center_baseline", **number)
    changed = [*vacated, *(site for pair in sorted(pairs) for site in pair)]
    wanted = [*changed[: 3 * _MOST_ARROWS], *(used if named else ())]
    label_points(
        axes, at, {int(site): problem.sites[site] for site in wanted}, np.append(used, vacated)
    )
    axes.legend(
        handles=keys,
        loc="upper center",
        bbox_to_anchor=(0.5, -0.02),
        ncols=4,
        handletextpad=0.3,
        columnspacing=1,
    )


def _draw_posts(axes: Axes, at: Floats, sites: Sequence[str], move_up: MoveUp) -> None:
    axes.scatter(
        *at[: 100 * (len(at) <= 100)].T, s=16, c="white", edgecolors=INK, linewidths=0.7, zorder=3
    )
    used = [sites.index(post) for post in dict.fromkeys(move_up["posts"])]
    pill = {"boxstyle": "round,pad=0.3,rounding_size=0.7", "fc": INK, "ec": "white", "lw": 0.8}
    look = {"color": "white", "fontsize": 8, "weight": "bold", "zorder": 6, "bbox": pill}
    for site in reversed(used):
        ranks = ", ".join(map(str, ranks_of(move_up, sites[site])))
        axes.text(*at[site], ranks, ha="center", va="center", **look).set_in_layout(False)
    label_points(axes, at, {site: sites[site] for site in used[:_MOST_LABELS]}, np.array(used))
