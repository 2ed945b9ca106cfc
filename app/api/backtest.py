"""The public job that sets the model beside a service's own records."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from runcard.api.presented import REPORT, Charted
from runcard.api.problem import Problem
from runcard.jobs import backtest as job
from runcard.models.data import problem as plain
from runcard.models.data.plan import Plan
from runcard.models.runtime.progress import Listener
from runcard.presenting.exports.file_text import json_text
from runcard.presenting.exports.json_records import backtest_record
from runcard.presenting.exports.table_rows import as_frame, backtest_rows
from runcard.presenting.summaries.backtest import backtest_blocks
from runcard.presenting.text.blocks import Block
from runcard.presenting.text.notes import sentences
from runcard.reading.problems.saved_backtest import backtest_path
from runcard.results.studies import Backtest as PlainBacktest

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


class Backtest(PlainBacktest, Charted):
    """The `recorded` figures beside the `simulated` ones, and a `verdict`.

    After a fit, `fitted` has the keys that were found, and `problem` has them in force.
    """

    problem: Problem

    @property
    def notes(self) -> tuple[str, ...]:
        return sentences(self.typed_notes)

    def table(self) -> "pd.DataFrame":
        """A row for all calls, and for each priority, hour and area."""
        return as_frame(backtest_rows(self))

    def plot(self) -> "Figure":
        """The two response curves."""
        from runcard.presenting.charts.backtest import curves_chart

        return curves_chart(self)

    def to_dict(self) -> dict[str, Any]:
        return backtest_record(self)

    def _blocks(self) -> list[Block]:
        return backtest_blocks(self)

    def _files(self) -> dict[str, str | bytes]:
        return self._record_and_table("backtest")

    def _outcome_file(self, problem_file: Path) -> dict[str, str | bytes]:
        return {
            backtest_path(problem_file).name: json_text(
                self.problem.inputs.provenance.last_backtest
            )
        }

    def _fitted_files(self, path: Path) -> dict[str, str | bytes]:
        """For a fitted problem file at `path`."""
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


def backtest(
    problem: plain.Problem,
    plan: Plan | Iterable[str] | None = None,
    *,
    fit: bool = False,
    seed: int = 0,
    progress: Listener | None = None,
) -> Backtest:
    """Replay the problem's log on a plan, or on today's, and set the result beside the record.

    `fit` first finds the travel keys on the log's earlier half. Only the later half is then judged.
    """
    options = job.BacktestOptions.of("backtest", fit=fit, seed=seed)
    return Backtest(**vars(job.backtest(problem, plan, options, progress)))
