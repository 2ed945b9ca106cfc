"""The page on how the service did: the log's own figures, on a map."""

from dataclasses import replace
from datetime import date, timedelta
from functools import partial

from nicegui import ui

from runcard.api.jobs import review
from runcard.api.presented import REPORT
from runcard.api.problem import Problem, read_problem
from runcard.api.questions import Review
from runcard.models.checks.phrases import counted
from runcard.models.data.areas import named_areas
from runcard.models.data.case import today
from runcard.presenting.charts.zone_shapes import can_map
from runcard.presenting.summaries.review import (
    areas_grid,
    causes_grid,
    period_grids,
    review_first_page,
)
from runcard.results.zone_figures import zone_figures
from runcard.web.map_layers import DEMAND, LATE, RESPONSE, LayerChoice, counted_shading
from runcard.web.pages.downloads import download_button
from runcard.web.screen import Screen, bullets, button, fields, panel
from runcard.web.zone_map import ZoneMap

_TABS = {"Period": "How did we do?", "Areas": "Who is worst served, and why?"}
_MOST_AREAS = 60


async def review_page(screen: Screen) -> None:
    problem = await screen.run(
        "Opening the problem",
        lambda progress: read_problem(
            screen.folder.problem(screen.problem_name), progress=progress
        ),
    )
    if screen.has_log(problem):
        whole = await screen.run("Counting", lambda progress: review(problem, progress=progress))
        await Reviewer(screen, problem, whole).open()


def _spans(first: date, last: date) -> dict[str, tuple[date, date]]:
    """Name the usual periods that a log of these dates is long enough to have."""
    month_end = (last + timedelta(days=1)).replace(day=1) - timedelta(days=1)
    spans = {"Last month": (month_end.replace(day=1), month_end)}
    if month_end.replace(day=1) < first:
        spans = {"Last 30 days": (last - timedelta(days=29), last)}
    spans |= {"Last 7 days": (last - timedelta(days=6), last), "The whole log": (first, last)}
    return {words: span for words, span in spans.items() if span[0] >= first}


class Reviewer:
    def __init__(self, screen: Screen, problem: Problem, whole: Review) -> None:
        self._screen, self._problem, self._review, self._map = screen, problem, whole, None
        with ui.element("div").classes("workspace"):
            if can_map(problem):
                self._map = ZoneMap(problem, screen.tiles)
                with self._map.controls:
                    layers = (
                        [LATE, RESPONSE, DEMAND]
                        if screen.tab == "Areas"
                        else [RESPONSE, LATE, DEMAND]
                    )
                    self._choice = LayerChoice(problem, layers, True, self._redraw)
            else:
                ui.label("The zones have no coordinates, so there is no map.").classes(
                    "no-map small"
                )
            with ui.element("div").classes("side"):
                with ui.element("section").classes("panel"):
                    if whole.start and whole.end:
                        self._dates(whole.start, whole.end)
                    with ui.tabs().props("no-caps dense align=left") as tabs:
                        for name, label in _TABS.items():
                            ui.tab(name, label)
                    with ui.tab_panels(
                        tabs, value=screen.tab if screen.tab in _TABS else "Period", animated=False
                    ):
                        self._period, self._areas = map(ui.tab_panel, _TABS)
                    download_button(
                        screen, "report", "review.html", lambda _: self._review._pages()[REPORT]
                    )
                with panel("More questions"):
                    screen.list_questions()

    def _dates(self, first: date, last: date) -> None:
        async def count(*span: date) -> None:
            if span:
                start.value, end.value = map(date.isoformat, span)
            with self._screen.telling_faults():
                job = partial(
                    review, self._problem, start=start.value or None, end=end.value or None
                )
                self._review = await self._screen.run(
                    "Counting", lambda progress: job(progress=progress)
                )
                await self._show()

        with fields():
            start, end = (
                ui.input(label, value=day.isoformat()).props("type=date dense stack-label")
                for label, day in (("From", first), ("To", last))
            )
            button("Show", count)
        with fields():
            for words, span in _spans(first, last).items():
                button(words, partial(count, *span), plain=True)

    async def open(self) -> None:
        if self._map:
            await self._map.draw_ground([area["area"] for area in self._review.areas[:3]])
            self._map.show_pins(today(self._problem) if self._problem.existing.any() else None)
        await self._show()

    async def _show(self) -> None:
        screen, found = self._screen, self._review
        first = review_first_page(found)
        with self._period.clear():
            ui.label(" ".join(first.answer)).classes("conclusion")
            with ui.element("div").classes("tiles"):
                for label, value, beside in first.tiles:
                    with ui.element("div"):
                        ui.label(label).classes("small")
                        ui.label(value).classes("value")
                        ui.label(beside).classes("small")
            screen.show(first.detail)
            screen.show_trust(first.trust, first.warnings)
            for grid in period_grids(found):
                with ui.expansion(grid.title, value=len(grid.rows) <= 6).props("dense"):
                    screen.show([replace(grid, title="")])
        with self._areas.clear():
            bullets(first.who)
            screen.show_trust(first.trust, first.warnings)
            screen.show([causes_grid(found), areas_grid(found, _MOST_AREAS)])
        await self._redraw()

    async def _redraw(self) -> None:
        if self._map:
            view, areas = self._choice.view, named_areas(self._problem)
            figures = zone_figures(self._review.calls, areas, view.priority, view.hours)
            shading = counted_shading(self._problem, view, figures)
            if not view.is_whole:  # The answer beside the map is still for all calls.
                calls = counted(round(figures.calls.sum() * self._review.calls.weeks), "call")
                shading = shading._replace(
                    title=f"Only the map is filtered, to {calls}. {shading.title}"
                )
            self._map.show_zones(shading)
