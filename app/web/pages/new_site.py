"""The form that asks where the next station should go, and its answer."""

from collections.abc import Awaitable, Callable
from functools import partial

from nicegui import ui

from runcard.api.jobs import new_site
from runcard.api.presented import REPORT
from runcard.api.questions import SiteRanking
from runcard.models.checks.errors import InputError
from runcard.presenting.summaries.siting import places_grid, siting_first_page
from runcard.results.notes import ScenarioChanges
from runcard.results.siting import Place
from runcard.web.pages.downloads import download_button
from runcard.web.scenarios import Scenario, Scenarios
from runcard.web.screen import Screen, button, fields, heading

AIMS = {"": "Mean response", "coverage": "Calls in time"}


class NewSiteForm:
    def __init__(
        self,
        screen: Screen,
        shelf: Scenarios,
        apply: Callable[..., Awaitable[None]],
        on_found: Callable[[SiteRanking], Awaitable[None]],
    ) -> None:
        self._screen, self._shelf, self._apply, self._on_found = screen, shelf, apply, on_found
        heading("Where should our next station go?", 3)
        with fields():
            self._whose = ui.select({"": "One more unit"}, label="For", value="", with_input=True)
            self._aim = ui.select(AIMS, label="To improve", value="")
            self._seconds = ui.number("Search for at most", value=20, min=1, suffix="seconds")
        button("Find the best places", self._ask)
        self._answer = ui.element("div")

    def show(self, scenario: Scenario) -> None:
        self._scenario = scenario
        options = {"": "One more unit"} | {
            site: f"Moving {site}" for site in scenario.plan.units.values()
        }
        self._whose.set_options(
            options, value=self._whose.value if self._whose.value in options else ""
        )
        self._answer.clear()

    async def _ask(self) -> None:
        screen, scenario = self._screen, self._scenario
        case = self._shelf.case(scenario) if scenario.changes else (scenario.problem, scenario.plan)
        with screen.telling_faults():
            if not self._seconds.value:
                raise InputError('fill in "Search for at most" first.')
            job = partial(
                new_site,
                *case,
                relocate=self._whose.value or None,
                objective=self._aim.value or None,
                time_limit=self._seconds.value,
                engine=self._shelf.effort.engine,
            )
            found = await screen.run(
                "Trying every place", lambda progress: job(progress=progress), can_stop=True
            )
            if scenario is self._scenario:
                with self._answer.clear():
                    self._show_answer(found)
                await self._on_found(found)

    def _show_answer(self, found: SiteRanking) -> None:
        self._screen.show_answer(siting_first_page(found))
        self._screen.show([places_grid(found)])
        with fields():
            for rank, place in enumerate(found.places, 1):
                button(f"Try place {rank}", partial(self._try, place), plain=True)
            download_button(
                self._screen, "ranking", "new-site.html", lambda _: found._pages()[REPORT]
            )

    async def _try(self, place: Place) -> None:
        after = place.change.after
        told = [note for note in after.typed_notes if isinstance(note, ScenarioChanges)]
        await self._apply(
            lambda old, _: old.then((after.problem, after.plan), *told[0].changes),
            "Adding the site",
        )
