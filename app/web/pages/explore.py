"""The page on which a plan is changed, with its figures beside today's."""

import asyncio
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from nicegui import background_tasks, ui

from runcard.models.checks.errors import InputError
from runcard.models.data.measures import Measures
from runcard.models.data.shifts import rotas_of
from runcard.models.runtime.progress import Listener
from runcard.presenting.charts.zone_shapes import can_map
from runcard.presenting.report.pages import posts_page
from runcard.presenting.summaries.change import side_by_side
from runcard.presenting.summaries.first_page import without_roads
from runcard.presenting.summaries.move_up import unstaffed_posts
from runcard.presenting.summaries.roster import overtime_sentences, roster_grid
from runcard.presenting.summaries.who_gains import who_gains, worst_loss
from runcard.presenting.text.notes import sentence
from runcard.results.notes import SentFromTheRoad
from runcard.results.plan import BeforeAndAfter, Result
from runcard.results.plan_facts import as_named
from runcard.results.siting import SiteRanking
from runcard.web.pages.caveats import show_caveats
from runcard.web.pages.change_forms import ChangeForms
from runcard.web.pages.downloads import download_button, download_buttons
from runcard.web.pages.new_site import NewSiteForm
from runcard.web.scenario_figures import ScenarioFigures
from runcard.web.scenario_map import ScenarioMap
from runcard.web.scenarios import Scenario, Scenarios
from runcard.web.screen import Screen, bullets, button, fields, panel
from runcard.web.worker import GaveWay
from runcard.web.zone_tables import ZoneTables

_THIS = "This scenario"


async def explore_page(screen: Screen) -> None:
    def opened(progress: Listener) -> tuple[Scenarios, ScenarioFigures, Measures]:
        shelf = Scenarios(screen.folder, screen.problem_name, progress)
        runs = ScenarioFigures(shelf, shelf.first(progress))
        return shelf, runs, runs.quick(runs.first, progress)

    await Explorer(screen, *await screen.run("Opening the problem", opened)).open()


class Explorer:
    def __init__(
        self, screen: Screen, shelf: Scenarios, runs: ScenarioFigures, before: Measures
    ) -> None:
        self.screen, self.shelf, self._runs, self._before = screen, shelf, runs, before
        self.first = first = runs.first
        self.scenario, self._earlier, self._turn = first, list[Scenario](), asyncio.Lock()
        self._latest = first  # For the worker, which has it before the page does.
        with ui.element("div").classes("workspace"):
            self._view: ScenarioMap | ZoneTables
            if can_map(first.problem):
                self._view = ScenarioMap(
                    screen, shelf, first, before, lambda **event: self._forms.on_map(**event)
                )
            else:
                with ui.element("div").classes("no-map"):
                    self._view = ZoneTables(first, before, shelf.first_name)
            with ui.element("div").classes("side"):
                with ui.element("section").classes("panel"):
                    new_site = partial(NewSiteForm, screen, shelf, self.apply, self._show_places)
                    self._forms = ChangeForms(self.apply, first, new_site, screen.tab)
                with panel("Changes so far"):
                    self._changes = ui.element("ol").classes("changes")
                    with fields():
                        self._undo = button("Undo", self._go_back, plain=True)
                        button("Start again", lambda: self.apply(lambda *_: first), plain=True)
                with panel("Figures"):
                    self._status = ui.label().props("role=status")
                    self._figures = ui.element("div").classes("figures")
                    self._roster = ui.element("div")
                    show_caveats(screen, shelf)
                self._keeping()

    async def _show_places(self, ranking: SiteRanking) -> None:
        if isinstance(self._view, ScenarioMap):
            await self._view.show_places(ranking)

    def _keeping(self) -> None:
        async def save() -> None:
            with self.screen.telling_faults():
                await self.screen.worker.run(lambda _: self.shelf.keep(name.value, self._latest))
                self._saved.text = self.screen.folder.shortened(
                    f"Saved in {self.shelf.place(name.value)}"
                )

        with panel("Keep this scenario"):
            with fields():
                name = ui.input("Name of the scenario").on("keydown.enter", save)
                button("Save", save)
            self._saved = ui.label().props("role=status")
            download_buttons(self.screen, self.shelf, lambda: self._latest)

    async def open(self) -> None:
        if isinstance(self._view, ScenarioMap):
            await self._view.draw_ground()
        await self._show(self.first, self._before)
        await self.apply(lambda *_: self.shelf.unsaved(self.first), "Opening the problem")
        self._earlier, self._undo.enabled = [], False  # The steps that led here are not known.

    async def apply(
        self,
        edit: Callable[[Scenario, Listener], Scenario],
        title: str = "",
        *,
        can_stop: bool = False,
    ) -> None:
        """Make an edit and show it. A slow one has a `title`, and a failed one changes nothing."""

        def job(progress: Listener) -> tuple[Scenario, Measures]:
            edited = edit(self.scenario, progress)
            try:
                new = self.shelf.save_working(edited)
                measures = self._runs.quick(new)
            except InputError:
                self.shelf.save_working(self.scenario)
                raise
            self._latest = new
            return new, measures

        async with self._turn:
            self._figures.classes("stale")
            kept_as = self.shelf.working_name
            with self.screen.telling_faults():
                new, measures = await (
                    self.screen.run(title, job, can_stop=can_stop)
                    if title
                    else self.screen.worker.run(job)
                )
                if new.changes != self.scenario.changes:
                    self._earlier.append(self.scenario)
                await self._show(new, measures)
                if self.shelf.working_name != kept_as:
                    self.screen.tell(
                        "Another tab has changed this problem too. Nothing is lost: this tab's "
                        f'changes are now kept under Scenarios, as "{self.shelf.working_name}".'
                    )
            self._figures.classes(remove="stale")

    async def _go_back(self) -> None:
        *earlier, last = self._earlier or [self.first]
        await self.apply(lambda *_: last)
        self._earlier = earlier
        self._undo.enabled = bool(earlier)

    async def _show(self, scenario: Scenario, measures: Measures) -> None:
        self.scenario, self._undo.enabled = scenario, bool(self._earlier)
        self._forms.show(scenario)
        self._saved.text = ""
        with self._changes.clear():
            for change in scenario.changes:
                with ui.element("li"):
                    ui.label(change)
        self._show_figures(
            "Quick figures, not yet confirmed by simulation.", self._before, measures
        )
        background_tasks.create(self._confirm(scenario))
        if isinstance(self._view, ScenarioMap):
            await self._view.show(scenario, measures)
        else:
            self._view.show(scenario, measures)

    def _show_figures(
        self, status: str, before: Measures, after: Measures, change: BeforeAndAfter | None = None
    ) -> None:
        self._status.text = status
        self._status.classes(replace="confirmed" if change else "quick")
        sides = {self.shelf.first_name: (self.first.problem, before)}
        sides[_THIS] = self.scenario.problem, after
        with self._figures.clear():
            if change and self.scenario.changes:
                answer = [self._runs.effect(change), *worst_loss(change)]
                ui.label(" ".join(answer)).classes("conclusion")
                bullets([*who_gains(change), *overtime_sentences(change), *without_roads(change)])
            grid = side_by_side(sides, change.differences if change else None)
            if self._runs.is_first(self.scenario):  # There is nothing to set beside it yet.
                grid = replace(grid, header=grid.header[:2], rows=[row[:2] for row in grid.rows])
            self.screen.show([grid])
            if change and change.after.plan.move_up:
                self._show_posts(change.after)
        with self._roster.clear():
            if change and change.after.problem.simulation.shifts:
                self._show_roster(change)

    def _show_posts(self, result: Result) -> None:
        bullets([*unstaffed_posts(result), sentence(SentFromTheRoad())])
        download_button(self.screen, "table of posts", "posts.html", lambda _: posts_page(result))

    def _show_roster(self, change: BeforeAndAfter) -> None:
        old, new = (
            rotas_of(side.problem.simulation.shifts) for side in (change.before, change.after)
        )
        with ui.expansion("The roster", value=old != new).props("dense"):
            self.screen.show([replace(roster_grid(as_named(change.after)), title="")])

    async def _confirm(self, scenario: Scenario) -> None:
        while self.scenario is scenario and not self._status.is_deleted:
            try:
                change = await self.screen.worker.run_when_idle(
                    partial(self._runs.confirmed, scenario)
                )
            except GaveWay:
                await asyncio.sleep(0.2)
                continue
            except InputError as error:
                if self.scenario is scenario:
                    self._status.text = f"The simulation cannot confirm any figures: {error}"
                    self._figures.clear()
                return
            if self.scenario is scenario and not self._status.is_deleted:
                before, after = change.before.measures, change.after.measures
                self._show_figures("Confirmed by simulation.", before, after, change)
            return
