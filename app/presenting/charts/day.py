"""The day, hour by hour: units on duty against demand, and the response."""

import numpy as np
from matplotlib.figure import Figure

from runcard.models.data.calls import hourly_load
from runcard.models.data.shifts import DAYS, duty_by_hour
from runcard.presenting.charts.style import BLUE, GREY, PALE, WIDTH, styled
from runcard.results.plan import Result


@styled
def day_chart(result: Result, other: Result | None = None, name: str = "Today") -> Figure:
    problem = result.problem
    plans = [(result, "This plan", {"color": BLUE, "lw": 2.2})]
    plans += [(other, name, {"color": GREY, "lw": 1.5, "ls": "--"})] if other else []
    duty = [
        duty_by_hour(shown.problem.simulation.shifts, shown.problem.units).sum(axis=0)
        for shown, _, _ in plans
    ]
    is_weekly = not np.array_equal(duty[0], np.tile(duty[0][:24], 7))
    figure = Figure((WIDTH, 5.4 if is_weekly else 3.3))
    units, responses = figure.subplots(*((2, 1) if is_weekly else (1, 2)))
    load = hourly_load(problem)
    # The time that calls took in the simulation, in place of the problem's rough mean.
    load *= sum(result.measures.workloads.values()) / load.mean()
    hours = 168 if is_weekly else 24
    units.stairs(
        load.reshape(-1, hours).mean(axis=0), fill=True, color=PALE, label="Needed on calls"
    )
    for (shown, label, style), on_duty in zip(plans, duty, strict=True):
        units.stairs(on_duty[:hours], baseline=None, label=label, **style)
        means = [found["mean_response"] for found in shown.measures.by_hour.values()]
        responses.stairs(
            means or [shown.measures.mean_response] * 24, baseline=None, label=label, **style
        )
    units.set(title="Units on duty", xlim=(0, hours), ylim=(0, 1.1 * np.max(duty)))
    responses.set(
        title="Mean response",
        ylabel="Minutes",
        xlim=(0, 24),
        ylim=(0, 1.05 * responses.get_ylim()[1]),
    )
    for axes in (units, responses):
        axes.set(xlabel="Hour of the day", xticks=range(0, 25, 3))
        axes.grid(axis="y")
    if is_weekly:
        units.set(xlabel="", xticks=range(12, 168, 24), xticklabels=DAYS)
    figure.legend(*units.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return figure
