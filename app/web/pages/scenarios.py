"""The page that lists the saved scenarios, and compares them."""

from functools import partial

from nicegui import ui

from runcard.api.jobs import compare
from runcard.api.presented import REPORT
from runcard.models.checks.errors import InputError
from runcard.models.runtime.progress import Listener
from runcard.presenting.charts.style import inline_svg
from runcard.presenting.text.blocks import Block
from runcard.presenting.text.notes import noted
from runcard.results.standing import standing_notes
from runcard.web.pages.caveats import show_caveats
from runcard.web.pages.downloads import download_buttons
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

    def compared(names: list[str], progress: Listener) -> tuple[list[Block], str, str | bytes]:
        chosen = {shelf.first_name: shelf.first(progress)} | {one: shelf.load(one) for one in names}
        cases = {name: shelf.case(scenario) for name, scenario in chosen.items()}
        found = compare(cases, engine=shelf.effort.engine, progress=progress)
        shown = noted(standing_notes(shelf.base))  # These go beside the conclusion.
        blocks = [block for block in found._blocks() if block not in shown]
        return blocks, inline_svg(found.plot()), found._pages()[REPORT]

    async def compare_ticked() -> None:
        with screen.telling_faults():
            if not (names := [name for name, tick in ticks.items() if tick.value]):
                raise InputError("tick at least one scenario to compare.")
            (*blocks, conclusion), svg, page = await screen.run(
                "Comparing", partial(compared, names)
            )
            with answer.clear(), panel("The comparison"):
                with ui.element("div").classes("conclusion"):
                    screen.show([conclusion])
                show_caveats(screen, shelf)
                save = partial(
                    ui.download.content, screen.folder.shortened(str(page)), "comparison.html"
                )
                button("Download the comparison", save, plain=True)
                chart(svg)
                screen.show(blocks)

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
