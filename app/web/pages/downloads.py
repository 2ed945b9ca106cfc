"""A scenario's report, workbook and plan, as downloads."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from runcard.api.presented import REPORT
from runcard.api.simulating import review
from runcard.models.runtime.progress import Listener
from runcard.results.notes import ScenarioChanges
from runcard.web.scenarios import STARTING, Scenario, Scenarios, change_from, conditions_of
from runcard.web.screen import Screen, button, fields

_FILES = {"report": REPORT, "workbook": "run_cards.xlsx", "plan": "plan.json"}


def download_buttons(screen: Screen, shelf: Scenarios, scenario: Callable[[], Scenario]) -> None:
    def told(one: Scenario, progress: Listener) -> tuple[str, ...]:
        """A report measures the existing units under the scenario's own conditions."""
        first, words = shelf.first(progress), one.changes
        is_other = conditions_of(one.problem) != conditions_of(first.problem)
        if words and (is_other or shelf.first_name == STARTING):
            words += (shelf.effect(change_from(first, one, progress)),)
            if shelf.first_name != STARTING:
                words += ("Below, today's plan is under the same new conditions.",)
        return words

    def content(name: str, progress: Listener) -> str | bytes:
        one = scenario()
        result = review(one.problem, one.plan, None, 0, progress)
        words = told(one, progress) if name == REPORT else one.changes
        result = result.with_notes(*[ScenarioChanges(words)] * bool(words))
        if name == REPORT:  # It may be sent on, so it names no folder of this computer.
            return screen.folder.shortened(str(result._pages()[name]))
        return result._files()[name]

    async def download(noun: str) -> None:
        with screen.telling_faults():
            made = await screen.run(f"Making the {noun}", partial(content, _FILES[noun]))
            ui.download.content(made, _FILES[noun])

    with fields():
        for noun in _FILES:
            button(f"Download the {noun}", partial(download, noun), plain=True)
