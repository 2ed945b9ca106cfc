"""The page that sets the model beside the log's record."""

from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from nicegui import ui

from runcard.api.jobs import backtest
from runcard.api.studies import Backtest
from runcard.models.runtime.progress import Listener
from runcard.presenting.charts.backtest import curves_chart, error_map
from runcard.presenting.charts.style import inline_svg
from runcard.presenting.charts.zone_shapes import can_map
from runcard.presenting.exports.folder import write_files
from runcard.presenting.summaries.backtest import (
    checks_grid,
    detail_grids,
    fit_grids,
    fit_in_words,
    overall_grid,
    verdict_in_words,
    what_was_replayed,
)
from runcard.presenting.text.notes import warnings_in
from runcard.results.backtest import PlanStandsIn
from runcard.validation.backtest.verdict import MATCHES
from runcard.web.folder import Folder
from runcard.web.pages.caveats import show_caveats
from runcard.web.scenarios import STARTING, Scenarios
from runcard.web.screen import Screen, button, chart, fields, heading, panel


class _Drawn(NamedTuple):
    test: Backtest
    charts: list[str]


_LATEST: dict[Path, _Drawn] = {}  # By problem file. The verdict alone outlives the server.


def run_backtest(folder: Folder, name: str, fit: bool, progress: Listener) -> None:
    """Run the back-test and save it. A fit goes into the problem file, and the old one is kept."""
    shelf = Scenarios(folder, name, progress)
    plan = shelf.first(progress).plan if shelf.first_name == STARTING else None
    test = backtest(shelf.base, plan, fit=fit, engine=folder.engine, progress=progress)
    if plan:
        test = replace(test, plan_source="solve", typed_notes=(PlanStandsIn(), *test.typed_notes))
    files = test._fitted_files(shelf.path) if fit else test._outcome_file(shelf.path)
    write_files(shelf.path.parent, files)
    if fit and plan:  # The fit is true of this plan, so it must stay the starting one.
        Scenarios(folder, name).start_from(plan)
    charts = [curves_chart(test), *([error_map(test)] if can_map(test.problem) else [])]
    _LATEST[shelf.path] = _Drawn(test, list(map(inline_svg, charts)))


async def backtest_page(screen: Screen) -> None:
    name = screen.problem_name
    shelf = await screen.run("Opening the problem", partial(Scenarios, screen.folder, name))

    async def run(fit: bool) -> None:
        with screen.telling_faults():
            await screen.run("Replaying the log", partial(run_backtest, screen.folder, name, fit))
            screen.go_to("/backtest")

    heading("Does the model match your records?", 1)
    if not screen.has_log(shelf.base):
        return
    drawn = _LATEST.get(shelf.path)
    if drawn is None:
        show_caveats(screen, shelf)
    else:
        verdict = ui.label(verdict_in_words(drawn.test, advice="Try a fit."))
        verdict.classes("conclusion" if drawn.test.verdict == MATCHES else "warning")
        screen.warn(warnings_in(drawn.test.typed_notes))
        screen.show(fit_in_words(drawn.test))
    with fields():
        button("Go on to explore", partial(screen.go_to, "/explore"))
        button("Replay the log", partial(run, False), plain=True)
        button("Fit travel times to the log", partial(run, True), plain=True)
    if drawn:
        test = drawn.test
        with panel("The record and the model"):
            screen.show([what_was_replayed(test), overall_grid(test), checks_grid(test)])
            for svg in drawn.charts:
                chart(svg)
            screen.show([*fit_grids(test), *detail_grids(test)])
