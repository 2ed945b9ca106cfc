"""Seeing how a log was read, correcting that, and saving the problem."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from nicegui import ui

from runcard.api.init import Draft, init
from runcard.jobs.init.inputs import InitKeys
from runcard.jobs.init.tables import read_tables
from runcard.models.checks.errors import InputError
from runcard.models.runtime.progress import Listener
from runcard.presenting.exports.folder import write_files
from runcard.presenting.text.notes import warnings_in
from runcard.reading.call_logs.columns import OPTIONAL
from runcard.reading.call_logs.notes import MixedKinds
from runcard.reading.call_logs.other_services import counts_of, kind_columns
from runcard.reading.call_logs.where import clause_text
from runcard.reading.tables.table import Table
from runcard.web.folder import file_name
from runcard.web.pages.backtest import run_backtest
from runcard.web.screen import Screen, button, fields, heading, panel

_COLUMNS = {
    "calls.time": "Call received",
    "calls.dispatch": "Unit dispatched",
    "calls.en_route": "Unit en route",
    "calls.on_scene": "Unit on scene",
    "calls.left_scene": "Unit left the scene",
    "calls.at_hospital": "Unit at hospital",
    "calls.clear": "Unit free again",
    "calls.response": "Or the response, as a duration",
    "calls.service": "Or the busy time, as a duration",
    "calls.incident": "Incident number",
    "calls.unit": "Unit",
    "calls.priority": "Priority",
    "calls.zone": "Zone",
    "calls.lon": "Longitude of the call",
    "calls.lat": "Latitude of the call",
    "calls.point": "Or its position, in one cell",
    "stations.id": "Station name",
    "stations.existing": "Units there today",
    "stations.capacity": "Room for units",
    "stations.lon": "Longitude of the station",
    "stations.lat": "Latitude of the station",
}
_OPTIONS: dict[str, Callable[..., Any]] = {
    "units": partial(ui.number, "Units on duty", precision=0),
    "threshold_minutes": partial(ui.number, "Response standard, in minutes"),
    "service_minutes": partial(ui.number, "Minutes that a call takes"),
    "speed_kmh": partial(ui.number, "Speed, in km/h"),
    "grid_km": partial(ui.number, "Side of a zone, in km"),
    "priorities": partial(ui.input, "Priorities, most urgent first", placeholder="Red, Amber"),
    "unscored": partial(ui.input, "Calls that are not responses", placeholder="Type=Transfer"),
    "timezone": partial(ui.input, "Time zone"),
    "dates": partial(ui.select, ["day-first", "month-first"], label="Order of dates"),
    "xy_unit": partial(ui.select, ["m", "km", "ft", "mi"], label="Unit of x and y"),
    "travel_unit": partial(ui.select, ["min", "s", "h", "m", "km", "mi"], label="Unit of travel"),
}
_MOST_KINDS = 40


class LogForm:
    def __init__(self, screen: Screen, roles: Sequence[str]) -> None:
        self._screen, self._roles, self._place = screen, roles, ui.element("div")
        self.clear()

    def clear(self) -> None:
        self._place.clear()
        self._chosen: dict[str, str] = {}  # Only what the user changed. The rest is guessed.
        self._selects: dict[str, ui.select] = {}
        self._ticks: dict[str, dict[str, ui.checkbox]] = {}
        self._is_filling = False

    def _sources(self) -> dict[str, Any]:
        found = {role: self._screen.folder.uploads(role) for role in self._roles}
        if not found["calls"]:
            raise InputError("drop in a call log first, and a list of stations.")
        return {role: got if role == "calls" else got[0] for role, got in found.items() if got}

    async def read_afresh(self) -> None:
        self.clear()
        with self._screen.telling_faults():
            sources = self._sources()
            tables = await self._screen.run(
                "Reading the files", lambda _: read_tables(sources, InitKeys())
            )
            with self._place:
                self._kinds(tables)
                self._columns(tables)
                self._other_facts()
                self._answer = ui.element("div")
            await self._read()
            self._place.client.run_javascript(f"getHtmlElement({self._place.id}).scrollIntoView()")

    def _kinds(self, tables: dict[str, Table]) -> None:
        kinds = {
            f"{role}.{table.header[column]}": counts
            for role, table in tables.items()
            if role in ("calls", "stations")
            for column in kind_columns(table)
            if 1 < len(counts := counts_of(table, column)) <= _MOST_KINDS
        }
        if not kinds:
            return
        with panel("Which rows count"):
            ui.label("Untick what is not your service's work, such as fire engines.")
            for column, counts in kinds.items():
                role, _, title = column.partition(".")
                heading(f"{title}, in the {role}", 3)
                with fields():
                    self._ticks[column] = {
                        kind: ui.checkbox(f"{kind or '(empty)'} ({count:,})", value=True)
                        for kind, count in counts.most_common()
                    }
                    button("Untick all", partial(self._untick, column), plain=True)

    def _untick(self, column: str) -> None:
        for tick in self._ticks[column].values():
            tick.value = False

    def _columns(self, tables: dict[str, Table]) -> None:
        with panel("Which column is which"), fields():
            for key, label in _COLUMNS.items():
                role, _, name = key.partition(".")
                if role in tables:
                    options = {"": "(none)"} if name in OPTIONAL else {}
                    options |= {heading: heading for heading in tables[role].header if heading}
                    select = self._selects[key] = ui.select(options, label=label, clearable=True)
                    select.on_value_change(partial(self._choose, key))

    def _other_facts(self) -> None:
        with panel("What the files cannot tell"):
            ui.label("Leave these empty, unless you know better or are asked.").classes("small")
            with fields():
                # Messages are the command line's, so each box shows its flag.
                self._options = {
                    key: make().props(f"clearable hint=--{key.replace('_', '-')}")
                    for key, make in _OPTIONS.items()
                }
            button("Read it again", self._read)

    def _choose(self, key: str) -> None:
        if not self._is_filling:
            self._chosen[key] = self._selects[key].value

    def _job(self, sources: dict[str, Any]) -> Callable[..., Draft]:
        where = []
        for column, ticks in self._ticks.items():
            if not (kept := [kind for kind, tick in ticks.items() if tick.value]):
                raise InputError(f'tick at least one kind under "{column.partition(".")[2]}".')
            if len(kept) < len(ticks):
                where.append(clause_text(column, kept, keeps=True))
        options = {
            key: one.value for key, one in self._options.items() if one.value not in (None, "")
        }
        options |= {"units": int(options["units"])} if "units" in options else {}
        chosen = {key: value for key, value in self._chosen.items() if value is not None}
        return partial(init, **sources, where=where, overrides=chosen, **options)

    async def _read(self) -> None:
        self._answer.clear()
        with self._screen.telling_faults():
            job = self._job(self._sources())
            draft = await self._screen.run(
                "Reading the log", lambda progress: job(progress=progress)
            )
            self._is_filling = True
            for key, select in self._selects.items():
                select.value = draft.headings.get(key, self._chosen.get(key))
            self._is_filling = False
            with self._answer, panel("What Runcard made of it"):
                self._show(draft)

    def _show(self, draft: Draft) -> None:
        for note in draft.typed_notes:
            if isinstance(note, MixedKinds):
                mixed = f'"{note.heading}" seems to mix services. Untick the others above.'
                self._screen.warn([mixed])
        self._screen.warn(
            warnings_in(note for note in draft.typed_notes if not isinstance(note, MixedKinds))
        )
        has_records = bool(draft.problem.inputs.provenance.records)
        with fields():
            name = ui.input("Name of the problem", value="my service")
            words = "Save, fit and back-test" if has_records else "Save and explore"
            button(words, lambda: self._save(name.value))
        self._screen.show(draft._blocks())

    async def _save(self, name: str) -> None:
        screen = self._screen
        with screen.telling_faults():
            place, sources = screen.folder.new_place(file_name(name)), self._sources()
            roads: Path | None = sources.get("roads")
            # The problem goes on reading its roads, so it gets a copy that no upload replaces.
            job = self._job(sources | ({"roads": place / roads.name} if roads else {}))

            def save(progress: Listener) -> bool:
                write_files(place, {roads.name: roads.read_bytes()} if roads else {})
                return bool(job(out=place, progress=progress).problem.inputs.provenance.records)

            problem = f"{place.name}/problem.toml"
            has_records = await screen.run("Saving the problem", save)
            if has_records:
                with suppress(InputError):  # The back-test page says why, when it is tried there.
                    fit = partial(run_backtest, screen.folder, problem, True)
                    await screen.run("Fitting travel times, and replaying the log", fit)
            screen.go_to("/backtest" if has_records else "/explore", problem)
