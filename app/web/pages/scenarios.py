"""The page that lists the saved scenarios, and compares them."""

from dataclasses import replace
from functools import partial

from nicegui import ui

from runcard.api.jobs import compare
from runcard.api.presented import REPORT
from runcard.api.studies import Comparison
from runcard.jobs.changes.scenario import as_scenario
from runcard.models.checks.errors import InputError
from runcard.models.runtime.progress import Listener
from runcard.presenting.charts.style import inline_svg
from runcard.presenting.summaries.comparison import comparison_first_page
from runcard.presenting.summaries.first_page import FirstPage
from runcard.presenting.text.blocks import Grid
from runcard.web.pages.caveats import show_caveats
from runcard.web.pages.downloads import download_button, download_buttons
from runcard.web.scenarios import UNSAVED, Scenarios
from runcard.web.screen import Screen, button, chart, fields, heading, panel


async def scenarios_page(screen: Screen) -> None:
    shelf = await screen.run(
        "Opening the problem", partial(Scenarios, screen.folder, screen.problem_name)
    )
    ticks: dict[str, ui.checkbox] = {}

    async def open_one(name: str) -> None:
        with screen.telling_faults():
            await screen.worker.run(lambda _: shelf.save(UNSAVED, shelf.load(name)))
            screen.go_to("/explore")

    def compared(names: list[str], progress: Listener) -> tuple[Comparison, FirstPage, str]:
        cases = {shelf.first_name: shelf.case(shelf.first(progress))}
        for name in names:
            problem, plan = shelf.case(scenario := shelf.load(name))
            cases[name] = as_scenario(problem, shelf.base, scenario.changes), plan
        found = compare(cases, engine=shelf.effort.engine, progress=progress)
        return found, comparison_first_page(found), inline_svg(found.plot())

    async def compare_ticked() -> None:
        with screen.telling_faults():
            if not (names := [name for name, tick in ticks.items() if tick.value]):
                raise InputError("tick at least one scenario to compare.")
            found, first, svg = await screen.run("Comparing", partial(compared, names))
            with answer.clear(), panel("The comparison"):
                screen.show_answer(replace(first, trust=(), warnings=()))
                show_caveats(screen, shelf)
                download_button(
                    screen, "comparison", "comparison.html", lambda _: found._pages()[REPORT]
                )
                chart(svg)
                screen.show(block for block in found._blocks() if isinstance(block, Grid))

    heading("Scenarios", 1)
    if not (saved := shelf.names()):
        ui.label("None is saved yet. Make a change on the Explore page, and give it a name.")
        return
    for name in saved:
        with panel(name):
            screen.show(shelf.changes(name) or ["Nothing is changed."])
            ui.label(screen.folder.shortened(f"Its files are in {shelf.place(name)}")).classes(
                "small"
            )
            if not shelf.is_current(name):
                screen.warn(["The problem has changed since, so it cannot be set beside today."])
                continue
            with fields():
                ticks[name] = ui.checkbox("Compare", value=True)
                ticks[name].props["aria-label"] = f"Compare {name}"
                button("Open, in place of unsaved changes", partial(open_one, name), plain=True)
                download_buttons(screen, shelf, partial(shelf.load, name))
    button(
        f"Compare with {'today' if shelf.base.existing.any() else 'the starting plan'}",
        compare_ticked,
    )
    answer = ui.element("div")
