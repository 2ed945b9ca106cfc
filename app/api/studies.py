"""The public results of the jobs that look at many plans, or at a log."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from runcard.api.presented import REPORT, Charted, Tabulated
from runcard.api.problem import Problem
from runcard.api.results import Result
from runcard.models.data.notes import Note
from runcard.models.data.problem import with_inputs
from runcard.presenting.exports import json_records
from runcard.presenting.exports.backtest_record import backtest_record
from runcard.presenting.exports.file_text import json_text
from runcard.presenting.exports.table_rows import (
    as_frame,
    backtest_rows,
    comparison_rows,
    frontier_rows,
)
from runcard.presenting.summaries.backtest import backtest_blocks, backtest_first_page
from runcard.presenting.summaries.comparison import comparison_blocks, comparison_first_page
from runcard.presenting.summaries.first_page import FirstPage
from runcard.presenting.summaries.frontier import frontier_blocks, frontier_first_page
from runcard.presenting.summaries.tables import paper_blocks, sweep_blocks, sweep_first_page
from runcard.presenting.text.blocks import Block
from runcard.presenting.text.notes import noted, sentences, warnings_in
from runcard.reading.plans.plan_file import WARNING_MARK
from runcard.reading.problems.saved_backtest import backtest_path
from runcard.results import studies as plain
from runcard.results.backtest import Backtest as PlainBacktest

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Comparison(plain.Comparison, Charted):
    """Cases compared: their `results` by name, and the `differences` of each from the first."""

    _TITLE = "Plans and scenarios compared"

    results: Mapping[str, Result]

    def table(self) -> "pd.DataFrame":
        """A row for each case and measure."""
        return as_frame(comparison_rows(self))

    def plot(self) -> "Figure":
        from runcard.presenting.charts.studies import comparison_chart

        return comparison_chart(self)

    def to_dict(self) -> dict[str, Any]:
        return json_records.comparison_record(self)

    def _blocks(self) -> list[Block]:
        return comparison_blocks(self)

    def _first_page(self) -> FirstPage:
        return comparison_first_page(self)

    def _files(self) -> dict[str, str | bytes]:
        return self._record_and_table("comparison")


class Sweep(plain.Sweep, Charted):
    """A job run over a grid. `rows` has a record for each point, with the `varied` keys first."""

    _TITLE = "A sweep of settings"

    def table(self) -> "pd.DataFrame":
        table = as_frame(self.rows)
        return table[[*table.columns.drop("message"), "message"]]

    def plot(self) -> "Figure":
        from runcard.presenting.charts.studies import sweep_chart

        return sweep_chart(self)

    def to_dict(self) -> dict[str, Any]:
        return json_records.sweep_record(self)

    def _blocks(self) -> list[Block]:
        return [*sweep_blocks(self), *noted(self.typed_notes)]

    def _first_page(self) -> FirstPage:
        return sweep_first_page(self)

    def _files(self) -> dict[str, str | bytes]:
        return self._record_and_table("sweep")


class Frontier(plain.Frontier, Charted):
    """A trade-off, whose `plans` run from the best on one objective to the best on the other.

    `closest_first` is the frontier with closest-first run cards only. `complete` tells whether
    every plan was tried.
    """

    _TITLE = "The trade-off between two objectives"

    plans: tuple[Result, ...]
    closest_first: tuple[Result, ...]

    def table(self) -> "pd.DataFrame":
        """A row for each plan of both frontiers."""
        return as_frame(frontier_rows(self))

    def plot(self) -> "Figure":
        from runcard.presenting.charts.studies import frontier_chart

        return frontier_chart(self)

    def to_dict(self) -> dict[str, Any]:
        return json_records.frontier_record(self)

    def _blocks(self) -> list[Block]:
        return frontier_blocks(self)

    def _first_page(self) -> FirstPage:
        return frontier_first_page(self)

    def _files(self) -> dict[str, str | bytes]:
        plans: dict[str, str | bytes] = {
            f"plans/{name}.json": json_text(json_records.result_record(result))
            for results in plain.named_plans(self).values()
            for name, result in results.items()
        }
        return plans | self._record_and_table("frontier")


class PaperCheck(plain.PaperCheck, Tabulated):
    """The paper's figures beside ours. It fails if one differs for no known reason."""

    @property
    def notes(self) -> tuple[str, ...]:
        return sentences(self.typed_notes)

    def table(self) -> "pd.DataFrame":
        """A row for each figure."""
        return as_frame(self.to_dict()["rows"])

    def to_dict(self) -> dict[str, Any]:
        return json_records.paper_record(self)

    def _blocks(self) -> list[Block]:
        return paper_blocks(self)

    def _files(self) -> dict[str, str | bytes]:
        return self._record_and_table("paper")


class Backtest(PlainBacktest, Charted):
    """The `recorded` figures beside the `simulated` ones, the `checks` on them, and a `verdict`.

    After a fit, `fitted` has the keys that were found, and `problem` has them in force.
    """

    problem: Problem

    def __init__(self, *, problem: Problem, typed_notes: tuple[Note, ...], **rest: Any) -> None:
        # The problem remembers the warnings as sentences, which no job can make.
        own = (note for note in typed_notes if note not in problem.typed_notes)
        doubts = [words.removeprefix(WARNING_MARK) for words in warnings_in(own)]
        provenance = problem.inputs.provenance
        outcome = {**(provenance.last_backtest or {}), "doubts": doubts}
        problem = with_inputs(problem, provenance=replace(provenance, last_backtest=outcome))
        super().__init__(problem=problem, typed_notes=typed_notes, **rest)

    @property
    def notes(self) -> tuple[str, ...]:
        return sentences(self.typed_notes)

    def table(self) -> "pd.DataFrame":
        """A row for all calls, and for each priority, hour and area."""
        return as_frame(backtest_rows(self))

    def plot(self) -> "Figure":
        """Chart the recorded and simulated responses: in time, by hour and by busy units."""
        from runcard.presenting.charts.backtest import curves_chart

        return curves_chart(self)

    def to_dict(self) -> dict[str, Any]:
        return backtest_record(self)

    def _blocks(self) -> list[Block]:
        return backtest_blocks(self)

    def _first_page(self) -> FirstPage:
        return backtest_first_page(self)

    def _files(self) -> dict[str, str | bytes]:
        return self._record_and_table("backtest")

    def _outcome_file(self, problem_file: Path) -> dict[str, str | bytes]:
        return {
            backtest_path(problem_file).name: json_text(
                self.problem.inputs.provenance.last_backtest
            )
        }

    def _fitted_files(self, path: Path) -> dict[str, str | bytes]:
        """Return the files that save the fitted problem at `path`, and keep any earlier one."""
        from runcard.presenting.exports.problem_copy import problem_text, with_earlier_kept

        provenance = self.problem.inputs.provenance
        assert provenance.file
        text = problem_text(provenance.file, provenance.overrides, path.parent)
        return with_earlier_kept(path, text) | self._outcome_file(path)

    def _beside(
        self, folder: Path, files: dict[str, str | bytes]
    ) -> Mapping[str, str | bytes | None]:
        if self.fitted and self.problem.inputs.provenance.file:
            files |= self._fitted_files(folder / "problem.toml")
        return super()._beside(folder, files)

    def _pages(self) -> dict[str, str | bytes]:
        from runcard.presenting.report.pages import backtest_page

        return {REPORT: backtest_page(self)}
