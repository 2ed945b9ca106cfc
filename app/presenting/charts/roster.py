"""Rosters as timelines, each above its units on duty and the calls that they meet."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from runcard.models.data.calls import hourly_load
from runcard.models.data.case import Case
from runcard.models.data.fleet import unit_hours
from runcard.models.data.shifts import DAYS, WEEK, duty_by_hour, rotas_of
from runcard.presenting.charts.style import BLUE, GREY, PALE, WIDTH, literal, styled

_MOST_NAMED = 24


@styled
def roster_chart(cases: Mapping[str, Case]) -> Figure:
    """Draw the rosters side by side, on the same scales. It shows a week if any days differ."""
    duty = [duty_by_hour(problem.simulation.shifts, problem.units) for problem, _ in cases.values()]
    hours = 24 if all(np.array_equal(one, np.tile(one[:, :24], 7)) for one in duty) else 168
    most, fullest = max(map(len, duty)), max(one.sum(axis=0).max() for one in duty)
    height = float(np.clip(0.17 * most, 1.0, 4.0))
    figure = Figure((WIDTH, height + 2.5))
    panels = figure.subplots(2, len(cases), squeeze=False, height_ratios=(height, 1.6))
    for (name, case), on_duty, (shifts, totals) in zip(cases.items(), duty, panels.T, strict=True):
        _draw_shifts(shifts, case, hours, most)
        shifts.set_title(f"{literal(name)}: {unit_hours(case[0]) / 7:,.0f} unit-hours a day")
        load = hourly_load(case[0]).reshape(-1, hours).mean(axis=0)
        calls = totals.twinx()
        calls.stairs(case[0].calls_per_hour * load / load.mean(), fill=True, color=PALE)
        calls.set_ylabel("Calls an hour (shaded)", color=GREY)
        totals.stairs(on_duty.sum(axis=0)[:hours], baseline=None, color=BLUE, lw=2.2)
        totals.set(ylabel="Units on duty", ylim=(0, 1.1 * fullest), zorder=1, frame_on=False)
        totals.yaxis.set_major_locator(MaxNLocator(4, integer=True))
        for axes in (shifts, totals):
            axes.set_xlim(0, hours)
            axes.set_xticks(*((range(12, 168, 24), DAYS) if hours > 24 else (range(0, 25, 3),)))
        totals.set_xlabel("Hour of the day" if hours == 24 else "")
    return figure


def _draw_shifts(axes: Axes, case: Case, hours: int, rows: int) -> None:
    (problem, plan), always = case, [(0.0, WEEK)]
    rotas, names = rotas_of(problem.simulation.shifts), list(plan.units.items())
    # A stretch from midnight is most often the end of one that began the evening before.
    order = sorted(
        range(problem.units),
        key=lambda unit: next((start % 1440 for start, _ in rotas.get(unit, always) if start), -1),
    )
    for row, unit in enumerate(order):
        spans = [(start / 60, (end - start) / 60) for start, end in rotas.get(unit, always)]
        axes.broken_barh(spans, (row - 0.38, 0.76), color=BLUE, lw=0)
    labels = [literal(f"{plan.name_of(names[unit][0])}, {names[unit][1]}", 22) for unit in order]
    named = labels if rows <= _MOST_NAMED else []
    axes.set_yticks(range(len(named)), named, fontsize=8)
    axes.set(ylim=(rows - 0.4, -0.6), ylabel="" if named else "A line for each unit")
