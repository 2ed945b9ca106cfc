"""Checking the hypercube's figures for a plan against a simulation of it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from runcard.api.presented import Presented
from runcard.jobs.evaluate import evaluate, evaluated, quick_model
from runcard.jobs.simulate import simulated
from runcard.models.checks.keys import checked
from runcard.models.checks.phrases import counted, listed
from runcard.models.data.measures import LABELS, SINGLE
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.progress import Clock, Listener
from runcard.presenting.exports.file_text import frame_text, json_text
from runcard.presenting.text.blocks import Block, Grid
from runcard.presenting.text.figures import figure, run_size, span
from runcard.results.plan import Result
from runcard.simulation.runs import Effort
from runcard.validation.crosscheck import RISK, Row, cross_check

if TYPE_CHECKING:
    import pandas as pd

_MOST_ROWS = 30


@dataclass(frozen=True, eq=False, repr=False)
class CrossCheck(Presented):
    """The model beside the simulation. `departures` are the reasons why they need not agree."""

    model: str
    departures: tuple[str, ...]
    simulation: Mapping[str, int]
    _rows: list[Row]

    @property
    def verdict(self) -> str:
        """`agree`, `disagree`, or `model-error` if only the size of the error is reported."""
        if self.departures:
            return "model-error"
        return "disagree" if any(row.agrees is False for row in self._rows) else "agree"

    @property
    def passed(self) -> bool:
        return self.verdict != "disagree"

    def table(self) -> "pd.DataFrame":
        """A row for each measure, unit and zone."""
        import pandas as pd

        return pd.DataFrame(self.to_dict()["rows"])

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "verdict": self.verdict,
            "model": self.model,
            "departures": list(self.departures),
            "simulation": dict(self.simulation),
            "rows": [
                asdict(row) | {"error": row.error, "agrees": row.agrees} for row in self._rows
            ],
        }

    def _files(self) -> dict[str, str | bytes]:
        return {"check.json": json_text(self.to_dict()), "check.csv": frame_text(self.table())}

    def _conclusion(self) -> str:
        if self.departures:
            error = self._rows[0].error
            return (
                f"With {listed(self.departures)}, the model is not expected to be "
                "exact. Its "
                f"mean response is {abs(error):.1%} {'above' if error > 0 else 'below'} the "
                "simulated one."
            )
        judged = [row.agrees for row in self._rows if row.agrees is not None]
        if all(judged):
            skipped = len(self._rows) - len(judged)
            rest = f" {skipped} more had too few calls to judge." if skipped else ""
            return f"The simulation agrees with the model on all {len(judged)} figures.{rest}"
        return (
            f"The simulation DISAGREES with the model on {judged.count(False)} of "
            f"{counted(len(judged), 'figure')}. Do not rely on this plan's figures."
        )

    def _blocks(self) -> list[Block]:
        return [self._grid(SINGLE), self._conclusion()]

    def _grid(self, measures: Sequence[str]) -> Grid:
        """These measures, and any figure on which a model that should agree does not."""
        failed = [row.agrees is False and not self.departures for row in self._rows]
        shown = [
            r for r, bad in zip(self._rows, failed, strict=True) if bad or r.measure in measures
        ]
        words = {True: "yes", False: "NO", None: "too few calls"}
        rows = [
            [
                LABELS[row.measure][0] + (f", {row.id}" if row.id else ""),
                figure(row.measure, row.model),
                figure(row.measure, row.simulated),
                span(row.measure, row.low, row.high),
                f"{row.error:+.1%}" if row.simulated > 5e-4 else "",
                words[row.agrees],
            ]
            for row in shown[:_MOST_ROWS]
        ]
        footnote = (
            f"{run_size(self.simulation)} Every unit and zone was compared too. The intervals "
            f"allow for that: together they hold with {1 - RISK:.1%} confidence."
        )
        header = ["Measure", "Model", "Simulated", "Interval", "Model's error", "Inside"]
        title = f"The {self.model} model against simulation"
        columns = slice(-1 if self.departures else None)  # Then there is no test to pass.
        return Grid(title, header[columns], [row[columns] for row in rows], footnote=footnote)


def validate(
    problem: Problem,
    plan: Plan | Iterable[str],
    *,
    progress: Listener | None = None,
    **simulation: Any,
) -> CrossCheck:
    """Put the model's figures beside a simulation's. `simulation` is as for `simulate`."""
    effort = checked(Effort, simulation, "validate")
    return cross_checked(
        evaluate(problem, plan, progress=progress), effort, Clock(progress=progress)
    )


def cross_checked(result: Result, effort: Effort, clock: Clock) -> CrossCheck:
    """Figures that were simulated are not a model's, so the approximation stands in for them."""
    problem = result.problem
    if result.model == "simulated":
        result = evaluated(problem, result.plan, clock, quick_model(problem))
    run = simulated([(problem, result.plan)], effort, clock)[0][1]
    departures = problem.simulation.departures()
    if result.model != "exact":
        departures.append("an approximation in place of the exact hypercube")
    rows = cross_check(result.measures, run.estimates)
    return CrossCheck(result.model, tuple(departures), run.size(), rows)
