"""The charts of a back-test."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from runcard.presenting.charts.map_panels import map_panels, shade_zones
from runcard.presenting.charts.style import BLUE, INK, WIDTH, styled
from runcard.presenting.charts.zone_shapes import layout_of
from runcard.results.backtest import Backtest

FEWEST_MAPPED = 10
_LINES = ({"color": INK, "label": "Recorded"}, {"color": BLUE, "ls": "--", "label": "Model"})


@styled
def curves_chart(test: Backtest) -> Figure:
    figure = Figure((WIDTH, 3.3))
    curves, hours, load = figure.subplots(1, 3)
    sides = (test.recorded, test.simulated)
    minutes = np.linspace(0, 1.6 * np.nanmax([1, *(side["response_p90"] for side in sides)]), 200)
    for responses, found, style in zip(test.responses, sides, _LINES, strict=True):
        curves.plot(
            minutes, np.searchsorted(responses, minutes, "right") / len(responses), lw=2, **style
        )
        means = {int(hour): own["mean_response"] for hour, own in found["by_hour"].items()}
        hours.plot(list(means), list(means.values()), lw=2, **style)
    curves.set(title="Calls reached within each time", xlabel="Minutes", ylim=(0, 1.02))
    curves.yaxis.set_major_formatter(PercentFormatter(1))
    curves.legend(loc="lower right")
    hours.set(
        title="Mean response by hour",
        xlabel="Hour of the call",
        ylabel="Minutes",
        xticks=range(0, 24, 6),
    )
    _draw_load(load, test)
    for axes in (hours, load):
        axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    for axes in (curves, hours, load):
        axes.grid()
    return figure


def _draw_load(axes: Axes, test: Backtest) -> None:
    rows = [row for row in test.by_busy_units if row.calls >= FEWEST_MAPPED]
    busy, _, *means = np.reshape(rows, (-1, 4)).T
    for minutes, style in zip(means, _LINES, strict=True):
        axes.plot(busy, minutes, lw=2, marker="o", ms=3, **style)
    axes.set(title="Mean response by load", xlabel="Units busy as the call came", ylabel="Minutes")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1))


@styled
def error_map(test: Backtest) -> Figure:
    problem, layout = test.problem, layout_of(test.problem)
    recorded, simulated = np.full((2, len(problem.sites)), np.nan)
    for at, site in enumerate(problem.sites):
        if (own := test.recorded["by_area"].get(site)) and own["calls"] >= FEWEST_MAPPED:
            recorded[at] = own["mean_response"]
            simulated[at] = test.simulated["by_area"][site]["mean_response"]
    figure, panels = map_panels(problem, layout)
    standard = problem.threshold_minutes
    for axes, values, middle, title, label in zip(
        panels,
        (recorded, simulated - recorded),
        (standard, 0),
        ("Recorded mean response", "Where the model is wrong"),
        (f"Minutes. The standard is {standard:g}.", "Minutes by which the model is slower"),
        strict=True,
    ):
        shade_zones(axes, layout, values[test.area_of_zone], middle, label).set_urls([None])
        axes.set_title(title)
        if layout.sites is not None:
            used = layout.sites[np.unique(test.area_of_zone)]
            axes.scatter(*used.T, s=22, c=INK, edgecolors="white", zorder=4)
    return figure
