"""The charts of a review, and the map of what a new site would gain."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from runcard.models.data.areas import named_areas
from runcard.models.data.measures import unit_of
from runcard.models.data.plan import waiting_sites
from runcard.models.runtime.array_types import Floats, Ints
from runcard.presenting.charts.map_panels import (
    label_points,
    map_panels,
    shade_amounts,
    shade_zones,
)
from runcard.presenting.charts.style import BLUE, INK, ORANGE, WIDTH, literal, styled
from runcard.presenting.charts.zone_shapes import Layout, layout_of
from runcard.presenting.summaries.review import CAUSE_WORDS
from runcard.presenting.summaries.siting import place_name
from runcard.presenting.text.figures import aimed_at
from runcard.results.review import Review
from runcard.results.siting import SiteRanking
from runcard.results.zone_figures import zone_figures

_MOST_NAMED = 6


@styled
def review_chart(review: Review) -> Figure:
    figure = Figure((WIDTH, 3.1))
    weeks, hours, causes = figure.subplots(1, 3, width_ratios=(1, 1.15, 0.85))
    by_week, by_hour = review.recorded["by_week"], review.recorded["by_hour"]
    weeks.bar(range(len(by_week)), [1 - one["coverage"] for one in by_week.values()], color=BLUE)
    ticks = list(range(len(by_week)))[:: -(-len(by_week) // 4)]
    weeks.set_xticks(ticks, [list(by_week)[at][-5:] for at in ticks])
    weeks.set(title="Late, by week", xlabel="Week from (month-day)" if review.start else "Week")
    hours.bar(
        [*map(int, by_hour)],
        [1 - one["coverage"] for one in by_hour.values()],
        0.85,
        align="edge",
        color=BLUE,
    )
    hours.set(title="Late, by hour", xlabel="Hour of the call", xticks=range(0, 25, 6))
    for axes in (weeks, hours):
        axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
        axes.grid(axis="y")
    counts = dict(sorted(review.late_by_cause.items(), key=lambda item: item[1]))
    bars = causes.barh(
        [CAUSE_WORDS[cause][0] for cause in counts], list(counts.values()), color=ORANGE
    )
    causes.bar_label(bars, padding=3)
    causes.set(title="Late calls", xlim=(0, 1.25 * max(1, *counts.values())))
    return figure


@styled
def review_map(review: Review) -> Figure:
    problem, layout, areas = review.problem, layout_of(review.problem), named_areas(review.problem)
    figures, standard = zone_figures(review.calls, areas), problem.threshold_minutes
    figure, (means, late) = map_panels(problem, layout)
    shade_zones(
        means, layout, figures.mean_response, standard, f"Minutes. The standard is {standard:g}."
    ).set_urls([None])
    shade_amounts(
        late,
        layout,
        figures.late * review.calls.weeks,
        "Oranges",
        "Late calls in each zone",
        whole=True,
    )
    means.set_title("Recorded mean response")
    late.set_title("Late calls, and the worst-served areas")
    for axes in (means, late):
        _draw_stations(axes, layout, np.flatnonzero(problem.existing))
    worst = [
        areas.names.index(area["area"])
        for area in review.areas[:_MOST_NAMED]
        if area["area"] in areas.names and area["late"]
    ]
    if worst:
        centres = np.array([layout.zones[areas.of_zone == at].mean(axis=0) for at in worst])
        label_points(
            late, centres, {row: areas.names[at] for row, at in enumerate(worst)}, [], gap=0
        )
    return figure


def _draw_stations(axes: Axes, layout: Layout, sites: Ints) -> None:
    if layout.sites is not None:
        axes.scatter(*layout.sites[sites].T, s=22, c=INK, edgecolors="white", zorder=4)


def gains_shown(ranking: SiteRanking) -> tuple[Floats, str]:
    """Give each zone's gain in the unit that suits it, and that unit in words."""
    kind = unit_of(aimed_at(ranking.objective))
    scale, words = {"min": (60, "Seconds gained"), "%": (100, "Points gained")}.get(
        kind, (1, "Gain")
    )
    return scale * ranking.gains, words


@styled
def gain_map(ranking: SiteRanking) -> Figure:
    problem, layout = ranking.base.problem, layout_of(ranking.base.problem)
    figure, (gains, changes) = map_panels(problem, layout)
    values, words = gains_shown(ranking)
    shade_amounts(gains, layout, values, "Blues", words)
    gains.set_title("The gain from a site in each zone")
    best = ranking.places[0].change
    old, new = (
        np.array([*side.measures.zone_response.values()]) for side in (best.before, best.after)
    )
    shade_zones(
        changes, layout, new - old, 0, "Minutes slower. Blue is faster.", centred=True
    ).set_urls([None])
    changes.set_title("The change by zone, with the first")
    staffed = np.unique(waiting_sites(problem, ranking.base.plan))
    at = layout.zones[[problem.zones.index(place.zone) for place in ranking.places]]
    for axes, shown in ((gains, at), (changes, at[:1])):
        _draw_stations(axes, layout, staffed)
        axes.scatter(*shown.T, s=170, c=ORANGE, edgecolors="white", zorder=5)
        for rank, point in enumerate(shown, 1):
            axes.text(
                *point,
                str(rank),
                color="white",
                weight="bold",
                ha="center",
                va="center_baseline",
                zorder=6,
            )
    if layout.sites is not None and len(staffed) <= 3 * _MOST_NAMED:
        label_points(
            changes, layout.sites, {int(site): problem.sites[site] for site in staffed}, staffed
        )
    return figure


@styled
def gain_bars(ranking: SiteRanking) -> Figure:
    """For a problem with no map: what each of the best places would gain."""
    values, words = gains_shown(ranking)
    figure, zones = Figure((WIDTH, 1 + 0.3 * len(ranking.places))), ranking.base.problem.zones
    axes = figure.subplots()
    axes.barh(
        range(len(ranking.places)),
        [values[zones.index(place.zone)] for place in ranking.places],
        color=BLUE,
    )
    axes.set_yticks(
        range(len(ranking.places)),
        [literal(place_name(ranking, place)) for place in ranking.places],
    )
    axes.set_xlabel(words)
    axes.invert_yaxis()
    return figure
