"""Reports, workbooks and plans, as downloads."""

from collections.abc import Callable
from functools import partial

from nicegui import ui

from runcard.api.jobs import checked_plan
from runcard.api.presented import REPORT
from runcard.api.results import Result
from runcard.jobs.changes.scenario import as_scenario
from runcard.models.runtime.progress import Listener
from runcard.web.scenario_figures import ScenarioFigures
from runcard.web.scenarios import STARTING, Scenario, Scenarios
from runcard.web.screen import Screen, button, fields

_FILES = {"report": REPORT, "workbook": "run_cards.xlsx", "plan": "plan.json"}


def download_button(
    screen: Screen, noun: str, name: str, make: Callable[[Listener], str | bytes]
) -> None:
    async def download() -> None:
        with screen.telling_faults():
            made = await screen.run(f"Making the {noun}", make)
            # A report may be sent on, so it names no folder of this computer.
            ui.download.content(
                screen.folder.shortened(str(made)) if name.endswith(".html") else made, name
            )

    button(f"Download the {noun}", download, plain=True)


def result_buttons(screen: Screen, result: Callable[[str, Listener], Result]) -> None:
    """Offer a plan's files. `result` is told which is wanted."""

    def content(name: str, progress: Listener) -> str | bytes:
        found = result(name, progress)
        return (found._pages() if name == REPORT else found._files())[name]

    with fields():
        for noun, name in _FILES.items():
            download_button(screen, noun, name, partial(content, name))


def download_buttons(screen: Screen, shelf: Scenarios, scenario: Callable[[], Scenario]) -> None:
    def result(name: str, progress: Listener) -> Result:
        shown, first = scenario(), shelf.first(progress)
        problem, words = shown.problem, shown.changes
        if words and name == REPORT and shelf.first_name == STARTING:  # No report knows of it.
            runs = ScenarioFigures(shelf, first)
            words += (runs.effect(runs.confirmed(shown, progress)),)
        problem = as_scenario(problem, first.problem, words) if words else problem
        return checked_plan(problem, shown.plan, engine=shelf.effort.engine, progress=progress)

    result_buttons(screen, result)
