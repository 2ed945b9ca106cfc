"""The charts of many plans: a comparison, a sweep and a frontier."""

from collections import defaultdict
from numbers import Real
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from runcard.presenting.charts.style import BLUE, GREY, NARROW, WIDTH, literal, measure_axis, styled
from runcard.presenting.text.plain_figures import plausible_ends
from runcard.results.studies import Comparison, Frontier, Sweep, values_on

_MEASURES = ("mean_response", "coverage")
_MOST_LEGEND = 12


@styled
def comparison_chart(comparison: Comparison) -> Figure:
    """Chart each case's measures, with a bar for the range of its change from the first."""
    names, results = list(comparison.results), list(comparison.results.values())
    figure = Figure((NARROW, 1.7 + 0.6 * len(names)))
    panels = figure.subplots(len(_MEASURES), 1, sharey=True)
    for axes, measure in zip(panels, _MEASURES, strict=True):
        base = results[0].measures[measure]
        axes.axvline(base, color=GREY, ls="--", lw=1)
        axes.plot(base, 0, "o", color=GREY)
        for row, name in enumerate(names[1:], 1):
            change = comparison.differences[name][measure]
            ends = plausible_ends(change) or (change["low"], change["high"])
            axes.plot(np.add(base, ends), [row, row], color=BLUE, lw=2)
            axes.plot(base + change["change"], row, "o", color=BLUE)
        measure_axis(axes, "x", measure)
        axes.xaxis.set_major_locator(MaxNLocator(4))
        axes.grid()
    panels[0].set_yticks(range(len(names)), [literal(name, 22) for name in names])
    panels[0].set_ylim(len(names) - 0.5, -0.5)
    return figure


@styled
def sweep_chart(sweep: Sweep) -> Figure:
    """Chart a sweep along the key with the most values. The other keys' values pick the line."""
    seen = {key: list(dict.fromkeys(str(row[key]) for row in sweep.rows)) for key in sweep.varied}
    along = max(seen, key=lambda key: len(seen[key]))
    numeric = all(isinstance(row[along], Real) for row in sweep.rows)
    lines: dict[str, list[dict[str, Any]]] = defaultdict(list)
    for row in sorted(sweep.rows, key=lambda row: row[along] if numeric else 0):
        lines[", ".join(f"{key}={row[key]}" for key in sweep.varied if key != along)].append(row)
    figure = Figure((WIDTH, 3.8))
    for axes, measure in zip(figure.subplots(1, len(_MEASURES)), _MEASURES, strict=True):
        for label, rows in lines.items():
            x = [row[along] if numeric else seen[along].index(str(row[along])) for row in rows]
            y, low, high = (
                np.array([row.get(measure + end) for row in rows], float)
                for end in ("", "_low", "_high")
            )
            (line,) = axes.plot(x, y, "o-" if numeric else "o", ms=4, label=literal(label, 40))
            axes.vlines(x, low, high, color=line.get_color())
        if not numeric:
            axes.set_xticks(
                range(len(seen[along])), map(literal, seen[along]), rotation=20, ha="right"
            )
        elif all(isinstance(row[along], int) for row in sweep.rows):
            axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.set_xlabel(literal(along))
        measure_axis(axes, "y", measure)
        axes.grid()
    if 1 < len(lines) <= _MOST_LEGEND:
        figure.legend(*axes.get_legend_handles_labels(), loc="outside lower center", ncols=4)
    return figure


@styled
def frontier_chart(frontier: Frontier) -> Figure:
    figure = Figure((NARROW, 3.8))
    axes = figure.subplots()
    for results, label, style in (
        (
            frontier.closest_first,
            "Closest-first run cards",
            {"color": GREY, "marker": "s", "ms": 7, "mfc": "none"},
        ),
        (frontier.plans, "Optimised run cards", {"color": BLUE, "marker": "o", "ms": 4}),
    ):
        values = np.array([values_on(frontier, result) for result in results]).reshape(-1, 2)
        # Steps, because nothing between two plans is on offer.
        axes.step(*values.T, where="post", lw=1.1, label=label, **style)
    for which, aim in zip("xy", frontier.aims, strict=True):
        if aim.measure:
            measure_axis(axes, which, aim.measure)
        else:
            axes.set(**{f"{which}label": aim.name})
    axes.grid()
    axes.legend()
    return figure
