"""What every page has: its heading, its messages, and a way to run a job."""

import logging
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import NamedTuple, TypeVar
from urllib.parse import urlencode

from nicegui import ui

from runcard.models.checks.errors import InputError, NoPlanError
from runcard.models.checks.phrases import counted, printable
from runcard.models.data.problem import Problem
from runcard.models.runtime.progress import Listener, Progress
from runcard.presenting.summaries.first_page import FirstPage, capitalised
from runcard.presenting.text.blocks import Block, as_html
from runcard.web.folder import Folder
from runcard.web.page_words import page_words
from runcard.web.tiles import Tiles
from runcard.web.worker import GaveWay, Worker

Answer = TypeVar("Answer")

_LINKS = {
    "/": "Start",
    "/review": "Review",
    "/explore": "Explore",
    "/roster": "Roster",
    "/backtest": "Back-test",
    "/scenarios": "Scenarios",
}
# Each question, with the page and the tab that answer it.
_QUESTIONS = {
    "How did we do last month?": ("/review", ""),
    "Which neighbourhoods are worst served, and why?": ("/review", "Areas"),
    "Where should our next station go?": ("/explore", "New site"),
    "What do we lose if a station closes?": ("/explore", "Sites"),
    "Is our roster any good?": ("/roster", ""),
    "How many hours for 90% in 10 minutes?": ("/roster", "Target"),
    "What if the north grows, or call-taking is quicker?": ("/explore", "Conditions"),
}


class Address(NamedTuple):
    path: str
    problem: str = ""
    tab: str = ""

    @property
    def url(self) -> str:
        query = {key: value for key in ("problem", "tab") if (value := getattr(self, key))}
        return f"{self.path}?{urlencode(query)}" if query else self.path


class Screen:
    def __init__(self, folder: Folder, worker: Worker, tiles: Tiles, address: Address) -> None:
        self.folder, self.worker, self.tiles = folder, worker, tiles
        self.problem_name, self.tab, problem = address.problem, address.tab, address.problem
        ui.colors(primary="#1f5f99")
        with ui.element("header"):
            ui.label("Runcard").classes("brand")
            with ui.element("nav"):
                for target, words in _LINKS.items():
                    if problem or target == "/":
                        link = ui.link(words, Address(target, problem).url)
                        link.props["aria-current"] = "page" if target == address.path else "false"
            if problem:
                with ui.dropdown_button("Ask a question").props(
                    "no-caps dense unelevated padding='2px 12px'"
                ):
                    self.list_questions()
            ui.label(problem.removesuffix("/problem.toml")).classes("small")
        with ui.element("div").classes("alert").props("role=alert") as self._alert:
            self._message = ui.label()
            button("Dismiss", lambda: self.tell(""), plain=True)
        self.body = ui.element("div").classes("page")
        self.tell("")

    def list_questions(self) -> None:
        with ui.element("div").classes("questions"):
            for question, (path, tab) in _QUESTIONS.items():
                ui.link(question, Address(path, self.problem_name, tab).url)

    def worded(self, message: str) -> str:
        """Put a message in the page's terms, with no long paths."""
        text = page_words(self.folder.shortened(message)).removeprefix(f"{self.problem_name}: ")
        return text if re.match(r"\S*[./]\w", text) else capitalised(text)

    def tell(self, message: str) -> None:
        self._message.text = printable(self.worded(message))
        self._alert.visible = bool(message)

    @contextmanager
    def telling_faults(self, *, clear: bool = True) -> Iterator[None]:
        """Show any error as a message, so that the page stays up whatever goes wrong."""
        if clear:
            self.tell("")
        try:
            yield
        except GaveWay:
            pass
        except (InputError, NoPlanError) as error:
            self.tell(str(error))
        except Exception:
            logging.getLogger("runcard").exception("The page met a fault in Runcard.")
            self.tell("That failed through a fault in Runcard. The terminal has the details.")

    async def run(
        self, title: str, job: Callable[[Listener], Answer], *, can_stop: bool = False
    ) -> Answer:
        """Run a job on the worker, behind a box that shows its progress."""
        latest, is_stopping = Progress("Starting"), False

        def listen(progress: Progress) -> None:
            nonlocal latest
            latest = progress
            if is_stopping:
                raise StopIteration

        def stop() -> None:
            nonlocal is_stopping
            is_stopping = True

        def show() -> None:
            stage.text = "Finishing" if is_stopping else f"{latest.stage} ({latest.seconds:.0f} s)"

        with self.body, ui.dialog(value=True).props("persistent") as box:
            with ui.card().classes("progress"):
                heading(title)
                ui.linear_progress(show_value=False).props("indeterminate")
                stage = ui.label("Starting").props("role=status")
                if can_stop:
                    button("Stop, and keep the best so far", stop)
            ui.timer(0.25, show)
        try:
            return await self.worker.run(job, listen)
        finally:
            box.delete()

    def has_log(self, problem: Problem) -> bool:
        """Whether the problem has recorded responses. If not, say how to make one that has."""
        if problem.inputs.provenance.records or problem.simulation.call_log:
            return True
        ui.label(
            "This problem has no log of recorded responses. To make one that has, drop a log with "
            "arrival times on the Start page. The other pages work without one."
        ).classes("conclusion")
        return False

    def go_to(self, path: str, problem: str | None = None) -> None:
        with self.body:
            ui.navigate.to(Address(path, problem or self.problem_name).url)

    def show(self, blocks: Iterable[Block]) -> None:
        for block in blocks:
            short = (
                self.worded(block)
                if isinstance(block, str)
                else replace(block, rows=[list(map(page_words, row)) for row in block.rows])
            )
            ui.html(as_html(short), sanitize=False).classes("block")  # as_html escapes everything.

    def warn(self, sentences: Iterable[str]) -> None:
        for sentence in sentences:
            ui.label(self.worded(sentence)).classes("warning")

    def show_answer(self, first: FirstPage) -> None:
        """Show what a report would open with."""
        ui.label(" ".join(first.answer)).classes("conclusion")
        self.warn(first.warnings)
        self.show([*first.steps, *first.detail])
        if first.who:
            heading(first.who_heading, 3)
            bullets(first.who)
        if first.trust:
            self.show_trust(first.trust, ())

    def show_trust(self, lines: Sequence[str], warnings: Sequence[str]) -> None:
        title = (
            f"How far to trust it: {counted(len(warnings), 'warning')}"
            if warnings
            else "How far to trust it"
        )
        with ui.expansion(title).props("dense").classes("doubts" if warnings else ""):
            self.warn(warnings)
            self.show(lines)


def bullets(lines: Iterable[str]) -> None:
    with ui.element("ul").classes("bullets"):
        for line in lines:
            with ui.element("li"):
                ui.label(line)


def chart(svg: str) -> None:
    ui.html(svg, sanitize=False).classes("chart")  # Matplotlib has escaped its text.


def heading(text: str, level: int = 2) -> None:
    with ui.element(f"h{level}"):
        ui.label(text)


def button(text: str, action: Callable[[], object], *, plain: bool = False) -> ui.button:
    made = ui.button(text, on_click=lambda: action())
    return made.props("no-caps " + ("outline" if plain else "unelevated"))


def fields() -> ui.element:
    """A row of inputs, which wraps."""
    return ui.element("div").classes("fields")


def panel(title: str) -> ui.element:
    with ui.element("section").classes("panel") as made:
        heading(title)
    return made
