"""A scenario's report, workbook and plan, as downloads."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from runcard.api.jobs import checked_plan
from runcard.api.presented import REPORT
from runcard.jobs.changes.scenario import as_scenario
from runcard.models.runtime.progress import Listener
from runcard.web.scenarios import STARTING, Scenario, Scenarios
from runcard.web.screen import Screen, button, fields

_FILES = {"report": REPORT, "workbook": "run_cards.xlsx", "plan": "plan.json"}


def download_buttons(screen: Screen, shelf: Scenarios, scenario: Callable[[], Scenario]) -> None:
    def content(name: str, progress: Listener) -> str | bytes:
        shown, first = scenario(), shelf.first(progress)
        problem, words = shown.problem, shown.changes
        if words and name == REPORT and shelf.first_name == STARTING:  # No report knows of it.
            words += (shelf.effect(shelf.change_from(first, shown, progress)),)
        problem = as_scenario(problem, first.problem, words) if words else problem
        result = checked_plan(problem, shown.plan, engine=shelf.effort.engine, progress=progress)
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
