"""The first page: three short steps from a log to a problem, or a problem that is there already."""

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from nicegui import ui

from runcard.api.init import Draft
from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import counted
from runcard.models.data.notes import Note, WarningNote
from runcard.models.runtime.progress import Listener
from runcard.presenting.exports.folder import write_files
from runcard.presenting.text.figures import fleet_in_words
from runcard.presenting.text.notes import sentence, warnings_in
from runcard.reading.call_logs.notes import ClosedStations, MixedKinds
from runcard.reading.examples import EXAMPLES
from runcard.web.folder import file_name
from runcard.web.page_words import FILES, boxes_in
from runcard.web.pages.backtest import run_backtest
from runcard.web.pages.log_form import LogForm
from runcard.web.pages.uploads import upload_slot
from runcard.web.screen import Address, Screen, button, fields, heading, panel

_STEPS = ("Your files", "What is in doubt", "Check and save")
_NEEDED = ("calls", "stations")


async def start_page(screen: Screen) -> None:
    heading("Plan your ambulance service", 1)
    Start(screen).ask_for_files()


class Start:
    def __init__(self, screen: Screen) -> None:
        self._screen, self._place = screen, ui.element("div")
        self._asked: set[object] = set()  # The doubts that the user has seen.

    def _step(self, number: int) -> ui.element:
        with self._place.clear():
            with ui.element("div").classes("steps"):
                for at, title in enumerate(_STEPS):
                    ui.label(f"{at + 1}. {title}").props("aria-current=step" * (at == number))
            return panel(_STEPS[number])

    def ask_for_files(self) -> None:
        screen, folder = self._screen, self._screen.folder

        async def count_others() -> None:
            held = [
                FILES[role].lower()
                for role in FILES
                if role not in _NEEDED and folder.uploads(role)
            ]
            more.text = (
                f"More files: you have added {', '.join(held)}"
                if held
                else "More files, if you have them"
            )

        with self._step(0):
            ui.label(
                "Drop in your dispatch log and your list of stations as they are, as CSV or Excel "
                "files. They stay on this computer."
            )
            with ui.element("div").classes("uploads"):
                for role in _NEEDED:
                    upload_slot(screen, role, FILES[role], count_others)
            others = [role for role in FILES if role not in _NEEDED]
            with ui.expansion(
                "More files, if you have them", value=any(map(folder.uploads, others))
            ).props("dense") as more:
                ui.label("Roads give far better travel times than straight lines do.").classes(
                    "small"
                )
                with ui.element("div").classes("uploads"):
                    for role in others:
                        upload_slot(screen, role, FILES[role], count_others)
            with fields():
                button("Read the log", self._read_uploads)
                button("Try the bundled log", self._read_bundled, plain=True)
        with self._place, panel("Or open a problem"):
            for name in folder.problems():
                with ui.element("p"):
                    ui.link(name, Address("/explore", name).url)
            button("Open the example county", self._open_example, plain=True)
            ui.label(f"Everything is kept in {folder.root}").classes("small")

    def _open_example(self) -> None:
        with self._screen.telling_faults():
            self._screen.go_to("/explore", self._screen.folder.copy_example("county"))

    async def _read_bundled(self) -> None:
        """Read the example where it is, so that nothing of it is left among the user's files."""
        paths = {role: EXAMPLES / "town" / f"{role}.csv" for role in FILES}
        await self._begin(
            {role: path for role, path in paths.items() if path.exists()}, "example town"
        )

    async def _read_uploads(self) -> None:
        with self._screen.telling_faults():
            found = {role: paths for role in FILES if (paths := self._screen.folder.uploads(role))}
            if "calls" not in found:
                raise InputError("add your call log.")
            if not found.keys() & {"stations", "travel"}:
                raise InputError("add your list of stations.")
            if found.keys() >= {"roads", "travel"}:
                raise InputError("there are both roads and a travel table. Remove one.")
            await self._begin(
                {role: own if role == "calls" else own[0] for role, own in found.items()},
                "my service",
            )

    async def _begin(self, sources: dict[str, Any], name: str) -> None:
        self._form, self._name, self._asked = LogForm(sources), name, set()
        await self._read()

    async def _read(self) -> None:
        with self._place, self._screen.telling_faults():
            try:
                draft = await self._screen.run("Reading the log", self._form.read)
            except InputError as error:
                self._ask_about([], str(error))
                return
            doubts = [
                note
                for note in draft.typed_notes
                if _is_a_doubt(note) and _topic(note) not in self._asked
            ]
            self._asked |= set(map(_topic, doubts))
            self._ask_about(doubts) if doubts else self._ask_to_save(draft)

    def _ask_about(self, doubts: list[Note], fault: str = "") -> None:
        screen, form = self._screen, self._form
        with self._step(1):
            form.forget_boxes()
            if fault:
                ui.label(screen.worded(fault)).classes("warning").props("role=status")
                form.ask_for(boxes_in(fault))
                ui.label(
                    "Is each file under the right heading? If not, go back to the files, and "
                    "remove the wrong one."
                ).classes("small")
            for note in doubts:
                if isinstance(note, MixedKinds | ClosedStations):
                    form.ask_for_rows(note)
                else:
                    screen.warn([sentence(note)])
                    form.ask_for(boxes_in(sentence(note)))
            form.offer_the_rest()
            with fields():
                button("Go on", self._read)
                button("Back to the files", self.ask_for_files, plain=True)

    def _ask_to_save(self, draft: Draft) -> None:
        screen, problem = self._screen, draft.problem
        with self._step(2):
            ui.label(
                f"The log has {problem.calls_per_hour:.3g} calls an hour, and each keeps a unit "
                f"{np.mean(problem.service_minutes):.0f} minutes. There are "
                f"{counted(len(problem.sites), 'station')}, "
                f"and {fleet_in_words(problem)}. Does that sound right?"
            ).classes("conclusion")
            screen.warn(
                warnings_in(note for note in draft.typed_notes if _topic(note) not in self._asked)
            )
            with fields():
                self._form.forget_boxes()
                self._form.box("threshold_minutes", problem.threshold_minutes)
                name = ui.input("Name of the problem", value=self._name)
            with ui.expansion("All that was found and assumed").props("dense"):
                screen.show(draft._blocks())
            self._form.offer_the_rest()
            with fields():
                button("Save and go on", lambda: self._save(name.value))
                button("Read it again", self._read, plain=True)
                button("Back to the files", self.ask_for_files, plain=True)

    async def _save(self, name: str) -> None:
        screen = self._screen
        with screen.telling_faults():
            place = screen.folder.new_place(file_name(name))
            roads: Path | None = self._form.sources.get("roads")
            # The problem goes on reading its roads, so it gets a copy that no upload replaces.
            job = self._form.job(**({"roads": place / roads.name} if roads else {}))

            def save(progress: Listener) -> bool:
                write_files(place, {roads.name: roads.read_bytes()} if roads else {})
                return bool(job(out=place, progress=progress).problem.inputs.provenance.records)

            problem = f"{place.name}/problem.toml"
            has_records = await screen.run("Saving the problem", save)
            if has_records:
                with suppress(InputError):  # The back-test page says why, when it is tried there.
                    fit = partial(run_backtest, screen.folder, problem, True)
                    await screen.run("Fitting travel times, and replaying the log", fit)
            screen.go_to("/review" if has_records else "/explore", problem)


def _is_a_doubt(note: Note) -> bool:
    """Whether it is a warning that the user can settle here."""
    return isinstance(note, WarningNote) and (
        isinstance(note, MixedKinds | ClosedStations) or bool(boxes_in(sentence(note)))
    )


def _topic(note: Note) -> object:
    return type(note), getattr(note, "heading", None)
