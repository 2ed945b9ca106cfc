"""What every page has: its heading, its messages, and a way to run a job."""

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar
from urllib.parse import urlencode

from nicegui import ui

from runcard.models.checks.errors import InputError, NoPlanError
from runcard.models.checks.phrases import printable
from runcard.models.runtime.progress import Listener, Progress
from runcard.presenting.text.blocks import Block, as_html
from runcard.web.folder import Folder
from runcard.web.worker import GaveWay, Worker

Answer = TypeVar("Answer")

_LINKS = {"/": "Start", "/backtest": "Back-test", "/explore": "Explore", "/scenarios": "Scenarios"}


class Screen:
    def __init__(self, folder: Folder, worker: Worker, problem: str, path: str) -> None:
        self.folder, self.worker, self.problem_name = folder, worker, problem
        ui.colors(primary="#1f5f99")
        with ui.element("header"):
            ui.label("Runcard").classes("brand")
            with ui.element("nav"):
                for target, words in _LINKS.items():
                    if problem or target == "/":
                        link = ui.link(words, address_of(target, problem))
                        link.props["aria-current"] = "page" if target == path else "false"
            ui.label(problem).classes("small")
        with ui.element("div").classes("alert").props("role=alert") as self._alert:
            self._message = ui.label()
            button("Dismiss", lambda: self.tell(""), plain=True)
        self.body = ui.element("div").classes("page")
        self.tell("")

    def tell(self, message: str) -> None:
        text = printable(self.folder.shortened(message))
        self._message.text = (
            text if text[:1] in "'\"" or ":" in text else text[0].upper() + text[1:]
        )
        self._alert.visible = bool(message)

    @contextmanager
    def telling_faults(self) -> Iterator[None]:
        """Show any error as a message, so that the page stays up whatever goes wrong."""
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

    def go_to(self, path: str, problem: str | None = None) -> None:
        with self.body:
            ui.navigate.to(address_of(path, problem or self.problem_name))

    def show(self, blocks: Iterable[Block]) -> None:
        for block in blocks:
            short = self.folder.shortened(block) if isinstance(block, str) else block
            ui.html(as_html(short), sanitize=False).classes("block")  # as_html escapes everything.

    def warn(self, sentences: Iterable[str]) -> None:
        for sentence in sentences:
            ui.label(self.folder.shortened(sentence)).classes("warning")


def address_of(path: str, problem: str) -> str:
    return f"{path}?{urlencode({'problem': problem})}" if problem else path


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
