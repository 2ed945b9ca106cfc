"""The charts of one plan."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import suggest
from runcard.models.data.calls import scored_classes
from runcard.models.search.limits import named_limit
from runcard.presenting.charts.day import day_chart
from runcard.presenting.charts.plan_map import plan_map
from runcard.presenting.charts.style import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    WIDTH,
    literal,
    measure_axis,
    styled,
)
from runcard.presenting.charts.zone_shapes import can_map
from runcard.results.plan import Result
from runcard.results.plan_facts import duty_workloads

_MOST_NAMED = 60


@styled
def workload_chart(result: Result) -> Figure:
    workloads, sites = duty_workloads(result), result.plan.units
    units = sorted(workloads, key=lambda unit: -workloads[unit])
    shares = [workloads[unit] for unit in units]
    if len(units) > 12:
        figure = Figure((WIDTH, 3))
        axes = figure.subplots()
        axes.bar(range(len(units)), shares, color=BLUE)
        named = units if len(units) <= _MOST_NAMED else []
        axes.set_xticks(range(len(named)), map(literal, named), rotation=90, fontsize=8)
        axes.set(ylabel="Duty time on calls", xlim=(-1, len(units)))
        axes.yaxis.set_major_formatter(PercentFormatter(1, 0))
        axes.grid(axis="y")
        return figure
    figure = Figure((WIDTH, 0.7 + 0.28 * len(units)))
    axes = figure.subplots()
    bars = axes.barh(range(len(units)), shares, 0.68, color=BLUE)
    axes.bar_label(bars, [f"{share:.0%}" for share in shares], padding=4)
    axes.set_yticks(
        range(len(units)),
        [literal(u) + ("" if result.plan.move_up else f" at {literal(sites[u])}") for u in units],
    )
    axes.set(xlabel="Share of duty time spent on calls", xlim=(0, 1.15 * max(shares) + 1e-9))
    axes.xaxis.set_major_formatter(PercentFormatter(1))
    axes.invert_yaxis()
    return figure


@styled
def response_chart(result: Result, today: Result | None = None) -> Figure:
    standard, measures = result.problem.threshold_minutes, result.measures
    if result.priority_within:
        return _priority_curves(result)
    longest = np.nanmax([1.5 * standard, 1.6 * measures.response_p90, 1e-3])
    minutes = np.union1d(np.linspace(0, longest, 240), [standard])
    figure = Figure((WIDTH, 3.3))
    axes = figure.subplots()
    if today:
        axes.plot(minutes, today.share_within(minutes), color=GREY, lw=1.6, label="Today")
    axes.plot(minutes, result.share_within(minutes), color=BLUE, lw=2.2, label="This plan")
    axes.axvline(standard, color=ORANGE, ls="--", lw=1.2, label=f"Standard: {standard:g} minutes")
    axes.plot(standard, measures.coverage, "o", color=BLUE)
    axes.annotate(
        f"{measures.coverage:.1%}",
        (standard, measures.coverage),
        (-7, 7),
        textcoords="offset points",
        ha="right",
        weight="bold",
    )
    axes.set(xlim=(0, longest), ylim=(0, 1.08), xlabel="Minutes", ylabel="Calls reached by then")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid()
    axes.legend(loc="lower right")
    return figure


def _priority_curves(result: Result) -> Figure:
    """Chart each priority's share of calls reached against time, with a dot at its standard."""
    figure = Figure((WIDTH, 3.3))
    axes = figure.subplots()
    classes = scored_classes(result.problem)
    found = result.measures.by_priority
    ends = [
        1e-3,
        *(1.2 * kind.threshold for kind in classes),
        *(1.4 * figures["response_p90"] for figures in found.values()),
    ]
    minutes = np.linspace(0, np.nanmax(ends), 240)
    for kind, style in zip(classes, cycle(("-", "--", ":", "-.")), strict=False):
        share = found[kind.name]["coverage"]
        label = f"{literal(kind.name)}: {share:.1%} within {kind.threshold:g} minutes"
        (line,) = axes.plot(
            minutes, result.priority_within[kind.name](minutes), style, lw=2, label=label
        )
        axes.plot(kind.threshold, share, "o", color=line.get_color())
    axes.set(
        xlim=(0, minutes[-1]), ylim=(0, 1.08), xlabel="Minutes", ylabel="Calls reached by then"
    )
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.grid()
    axes.legend(loc="lower right", title="Priority")
    return figure


@styled
def fleet_chart(result: Result) -> Figure:
    """Chart the measures against the size of the fleet, with a panel for each limit."""
    assert result.min_units
    rows, chosen = result.min_units.rows, result.min_units.units
    limits = {
        named_limit(name, value).aim.measure: value
        for name, value in (result.limits or {}).items()
        if name != "max_moves"
    }
    figure = Figure((WIDTH, 3.2))
    panels = figure.subplots(1, len(limits), squeeze=False)[0]
    for axes, (measure, limit) in zip(panels, limits.items(), strict=True):
        axes.plot([row["units"] for row in rows], [row[measure] for row in rows], "o-", ms=4)
        axes.axhline(limit, color=ORANGE, ls="--", lw=1.2, label="Limit")
        mark = {"ms": 12, "mfc": "none", "mec": INK, "mew": 1.5, "label": f"Smallest: {chosen}"}
        axes.plot(chosen, result.measures[measure], "o", **mark)
        axes.set_xlabel("Units")
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        measure_axis(axes, "y", measure)
        axes.grid()
    panels[0].legend()
    return figure


_CHARTS = {
    "map": plan_map,
    "workloads": workload_chart,
    "response-times": response_chart,
    "fleet-size": fleet_chart,
    "hours": day_chart,
}


def plan_chart(result: Result, kind: str) -> Figure:
    if kind not in _CHARTS:
        raise InputError(f'there is no plot "{kind}". {suggest(str(kind), _CHARTS)}')
    if kind == "map" and not can_map(result.problem):
        raise InputError("a map needs coordinates. Give the zones x and y, or lon and lat.")
    if kind == "hours" and not result.measures.by_hour:
        raise InputError("this result has no figures by hour. Simulate a profile, shifts or a log.")
    if kind == "fleet-size" and not result.min_units:
        raise InputError("this result has no fleet sizes. Solve with min_units=True.")
    return _CHARTS[kind](result)
