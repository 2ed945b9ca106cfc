"""The trade-off between two objectives."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Field

from runcard.heuristics.tradeoffs import Point, trade_off, undominated
from runcard.jobs.evaluate import quickly_evaluated
from runcard.jobs.search.final_check import meets_limits
from runcard.jobs.search.options import DEFAULT_SECONDS, task_for
from runcard.models.checks.errors import InputError, NoPlanError
from runcard.models.checks.keys import Keys, checked
from runcard.models.checks.phrases import counted
from runcard.models.data.measures import LABELS, SINGLE
from runcard.models.data.problem import Problem
from runcard.models.runtime.progress import Progress
from runcard.models.search.objectives import Aim, Objective, choose_objective
from runcard.models.search.task import Task
from runcard.presenting.exports.file_text import frame_text, json_text
from runcard.presenting.text.blocks import Block, Charted, Grid
from runcard.presenting.text.figures import describe, figure, site_list
from runcard.presenting.text.notes import noted
from runcard.results.plan import Result

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

_MOST_ROWS = 20


class _Keys(Keys):
    points: Annotated[int, Field(ge=2, le=1000)]


@dataclass(frozen=True, eq=False, repr=False)
class Frontier(Charted):
    """`plans` run from the best on the first objective to the best on the second.

    `closest_first` is the same with closest-first run cards only. `complete` tells whether every
    plan was tried.
    """

    _TITLE = "The trade-off between two objectives"

    plans: tuple[Result, ...]
    closest_first: tuple[Result, ...]
    complete: bool
    _aims: tuple[Objective, Objective]

    @property
    def objectives(self) -> tuple[str, str]:
        return self._aims[0].name, self._aims[1].name

    def table(self) -> "pd.DataFrame":
        """A row for each plan of both frontiers."""
        import pandas as pd

        return pd.DataFrame(
            {"plan": name, "cards": kind, "sites": ",".join(result.plan.units.values())}
            | dict(zip(("first", "second"), self._values(result), strict=True))
            | {measure: result.measures[measure] for measure in SINGLE}
            for kind, results in self._kinds().items()
            for name, result in results.items()
        )

    def plot(self) -> "Figure":
        from runcard.presenting.charts.studies import frontier_chart

        return frontier_chart(self)

    def to_dict(self) -> dict[str, Any]:
        plans, closest_first = (
            [
                {"name": name, "values": self._values(result), **result.to_dict()}
                for name, result in results.items()
            ]
            for results in self._kinds().values()
        )
        return {
            "format": 1,
            "objectives": list(self.objectives),
            "complete": self.complete,
            "plans": plans,
            "closest_first": closest_first,
        }

    def _values(self, result: Result) -> list[float]:
        return [aim.of(result.measures) for aim in self._aims]

    def _kinds(self) -> dict[str, dict[str, Result]]:
        return {
            kind: {
                f"{prefix}-{n:0{len(str(len(results)))}}": one for n, one in enumerate(results, 1)
            }
            for kind, prefix, results in (
                ("optimised", "plan", self.plans),
                ("closest-first", "closest", self.closest_first),
            )
        }

    def _files(self) -> dict[str, str | bytes]:
        named = {name: one for results in self._kinds().values() for name, one in results.items()}
        return {
            **{f"plans/{name}.json": json_text(one.to_dict()) for name, one in named.items()},
            "frontier.json": json_text(self.to_dict()),
            "frontier.csv": frame_text(self.table()),
        }

    def _blocks(self) -> list[Block]:
        extent = (
            "Every plan was tried, so this is the whole frontier."
            if self.complete
            else "These are the best plans found. Better ones, and others between them, may exist."
        )
        titles = ("With optimised run cards", "With closest-first run cards")
        grids = map(self._grid, titles, self._kinds().values())
        notes = noted(note for result in self.plans for note in result.typed_notes)
        return [describe(self.plans[0].problem), extent, *grids, *notes]

    def _grid(self, title: str, results: dict[str, Result]) -> Block:
        if not results:
            return f"{title}, no plan was found that meets the limits."
        named = list(results.items())
        shown = np.unique(np.linspace(0, len(named) - 1, _MOST_ROWS).round().astype(int))
        rows = [
            [name, site_list(result.plan)]
            + [
                figure(aim.measure, value) if aim.measure else f"{value:.6g}"
                for aim, value in zip(self._aims, self._values(result), strict=True)
            ]
            for name, result in (named[at] for at in shown)
        ]
        labels = [LABELS[aim.measure][0] if aim.measure else aim.name for aim in self._aims]
        more = f"Only {len(rows)} are shown. Save with --out for all." * (len(rows) < len(named))
        return Grid(
            f"{title}: {counted(len(named), 'plan')}", ["Plan", "Sites", *labels], rows, 2, more
        )


def frontier(
    problem: Problem,
    objectives: Sequence[Aim] = ("response", "coverage"),
    *,
    points: int = 10,
    max_response: float | None = None,
    min_coverage: float | None = None,
    max_lost: float | None = None,
    max_moves: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Callable[[Progress], None] | None = None,
) -> Frontier:
    """The plans that no other beats on both objectives. `points` is how many searches to run."""
    given = dict(locals())
    count = checked(_Keys, {"points": points}, "frontier").points
    if not isinstance(objectives, list | tuple) or len(objectives) != 2 or len({*objectives}) < 2:
        raise InputError("a frontier needs two different objectives, such as response,coverage.")
    task = task_for("frontier", problem, objectives[0], given, progress, DEFAULT_SECONDS)
    second = choose_objective(problem, objectives[1])
    with task.clock.minding_compiles(), task.clock.catching_interrupt():
        with task.clock.share(0.3):
            plain, _ = trade_off(replace(task, closest_first=True), second, count)
        with task.clock.share(0.95):
            found, complete = trade_off(task, second, count, plain)
        plans, closest_first = (_measured(task, second, one) for one in (found, plain))
    if not plans:
        what = " and ".join(map(str, task.limits)) or "the need to reach every zone"
        start = "no plan meets" if complete else "no plan was found that meets"
        raise NoPlanError(f"{start} {what}. To see how near one comes, use solve.", complete)
    return Frontier(plans, closest_first, complete, (task.objective, second))


def _measured(task: Task, second: Objective, points: list[Point]) -> tuple[Result, ...]:
    """The search may have used a cheaper model, so the plans are sifted again."""
    results = [quickly_evaluated(task, point.sites, point.cards) for point in points]
    results = [result for result in results if meets_limits(task, result)]
    values = [
        [
            *(aim.sign * aim.of(one.measures) for aim in (task.objective, second)),
            one.measures.mean_response,
        ]
        for one in results
    ]
    return tuple(results[row] for row in undominated(np.array(values).reshape(-1, 3)))
