"""What the user has said of how to read a log, and the boxes in which to say it."""

from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import partial
from typing import Any

from nicegui import ui

from runcard.api.init import Draft, init
from runcard.jobs.init.inputs import InitKeys
from runcard.jobs.init.tables import read_tables
from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import some
from runcard.models.runtime.progress import Listener
from runcard.reading.call_logs.columns import OPTIONAL
from runcard.reading.call_logs.notes import ClosedStations, MixedKinds
from runcard.reading.call_logs.other_services import counts_of, kind_columns
from runcard.reading.call_logs.where import clause_text, parse_clause
from runcard.reading.problems.overrides import overridden
from runcard.reading.tables.table import Table
from runcard.web.page_words import COLUMNS, HEADINGS, ROWS, SETTINGS
from runcard.web.screen import button, fields, heading

_CHOICES = {
    "dates": ["day-first", "month-first"],
    "xy_unit": ["m", "km", "ft", "mi"],
    "travel_unit": ["min", "s", "h", "m", "km", "mi"],
    "decimal": [".", ","],
    "durations": ["m:ss", "h:mm"],
}
_EXAMPLES = {
    "priorities": "Red, Amber",
    "unscored": "Type=Transfer",
    "timezone": "America/Chicago",
    "sheet": "Sheet2",
    "encoding": "cp1250",
    "crs": "EPSG:2227",
}
_MOST_KINDS = 40


class LogForm:
    def __init__(self, sources: dict[str, Any]) -> None:
        self.sources, self._tables = sources, dict[str, Table]()
        self._said: dict[str, Any] = {}  # Only what the user changed, by key. The rest is guessed.
        self._headings: dict[str, str] = {}  # The columns that the last reading used.
        self._kinds: dict[str, Counter[str]] = {}  # By a column such as "calls.Unit Type".
        self._ticked: dict[str, dict[str, bool]] = {}
        self._clauses: dict[str, bool] = {}  # For columns with too many kinds to tick.
        self._shown: set[str] = set()
        self._read_by: dict[str, Any] | None = None

    def job(self, **sources: Any) -> Callable[..., Draft]:
        where = [clause for clause, is_wanted in self._clauses.items() if is_wanted]
        for column, ticks in self._ticked.items():
            if not (kept := [kind for kind, is_ticked in ticks.items() if is_ticked]):
                raise InputError(f'tick at least one kind under "{column.partition(".")[2]}".')
            if len(kept) < len(ticks):
                where.append(clause_text(column, kept, keeps=True))
        said = self._stated()
        options = {key: value for key, value in said.items() if "." not in key}
        options |= {"units": int(options["units"])} if "units" in options else {}
        overrides = {key: value for key, value in said.items() if "." in key}
        return partial(init, **self.sources | sources, where=where, overrides=overrides, **options)

    def _stated(self) -> dict[str, Any]:
        """Leave out the boxes that were cleared. For a column, "" means to go without."""
        return {
            key: one
            for key, one in self._said.items()
            if one is not None and (one != "" or key in COLUMNS)
        }

    def read(self, progress: Listener) -> Draft:
        """Read the files. Their columns are known afterwards, even if they give no problem yet."""
        how = {key: one for key, one in self._stated().items() if "." in key and key in SETTINGS}
        if how != self._read_by:
            with suppress(InputError):  # Reading the log says why, with the key that would help.
                self._tables = read_tables(self.sources, InitKeys.of("init", **overridden({}, how)))
                self._read_by = how
            for role in self._tables.keys() & {"calls", "stations"}:
                for column in kind_columns(self._tables[role]):
                    self._add_kinds(role, column)
        draft = self.job()(progress=progress)
        self._headings = dict(draft.headings)
        return draft

    def _add_kinds(self, role: str, column: int) -> str | None:
        table = self._tables[role]
        name, counts = f"{role}.{table.header[column]}", counts_of(table, column)
        if not 1 < len(counts) <= _MOST_KINDS:
            return None
        self._kinds[name] = counts
        self._ticked.setdefault(name, dict.fromkeys(counts, True))
        return name

    def forget_boxes(self) -> None:
        """Begin a step, in which each box is shown at most once."""
        self._shown.clear()

    def ask_for(self, keys: Iterable[str]) -> None:
        with fields():
            for key in keys:
                self.box(key)

    def ask_for_rows(self, note: MixedKinds | ClosedStations) -> None:
        """Ask which rows count, with the likely answer filled in."""
        is_mixed = isinstance(note, MixedKinds)
        role = note.role if isinstance(note, MixedKinds) else "stations"
        clause = parse_clause(note.where)
        ui.label(
            f'Which rows are your service\'s? "{note.heading}" seems to mix several. The '
            "likely ones are ticked."
            if is_mixed
            else f'Which stations are open? "{note.heading}" seems to show that some have closed.'
        ).classes("warning")
        name = self._add_kinds(role, self._tables[role].header.index(note.heading))
        if name and {*clause.patterns} <= self._kinds[name].keys():
            self._ticked[name] = {
                kind: (kind in clause.patterns) == clause.keeps for kind in self._kinds[name]
            }
            self._ticks(name)
        else:
            self._clauses[note.where] = True
            self._clause_box(note.where)

    def offer_the_rest(self) -> None:
        """Offer, folded away, every box that this step has not asked for."""
        if kinds := [name for name in (*self._kinds, *self._clauses) if name not in self._shown]:
            with ui.expansion(ROWS).props("dense"):
                for name in kinds:
                    self._ticks(name) if name in self._kinds else self._clause_box(name)
        for title, keys in (
            (HEADINGS, COLUMNS),
            ("What the files cannot tell", SETTINGS),
        ):
            with ui.expansion(title).props("dense"):
                self.ask_for(keys)

    def box(self, key: str, usual: Any = None) -> None:
        role, _, name = key.rpartition(".")
        if key in self._shown or (key in COLUMNS and role not in self._tables):
            return
        self._shown.add(key)
        value = self._said.get(key, self._headings.get(key, usual))
        made = self._box_for(key, role, name)
        made.value = value
        made.on_value_change(lambda event: self._said.update({key: event.value}))

    def _box_for(self, key: str, role: str, name: str) -> ui.select | ui.input | ui.number:
        if key in COLUMNS:
            options = {"": "(none)"} if name in OPTIONAL else {}
            options |= {heading: heading for heading in self._tables[role].header if heading}
            return ui.select(options, label=COLUMNS[key], clearable=True)
        if name in _CHOICES:
            return ui.select(_CHOICES[name], label=SETTINGS[key], clearable=True)
        if name in _EXAMPLES:
            return ui.input(SETTINGS[key], placeholder=_EXAMPLES[name])
        return ui.number(SETTINGS[key])

    def _ticks(self, name: str) -> None:
        def untick() -> None:
            for tick in ticks:
                tick.value = False

        self._shown.add(name)
        role, _, title = name.partition(".")
        heading(f"{title}, in the {'log' if role == 'calls' else role}", 3)
        with fields():
            ticks = [
                _tick(f"{kind or '(empty)'} ({count:,})", self._ticked[name], kind)
                for kind, count in self._kinds[name].most_common()
            ]
            button("Untick all", untick, plain=True)

    def _clause_box(self, text: str) -> None:
        self._shown.add(text)
        clause = parse_clause(text)
        rows = f"the rows whose {clause.heading} is {some(clause.patterns, 12)}"
        _tick(f"Keep only {rows}" if clause.keeps else f"Leave out {rows}", self._clauses, text)


def _tick(label: str, answers: dict[str, bool], key: str) -> ui.checkbox:
    return ui.checkbox(
        label, value=answers[key], on_change=lambda event: answers.update({key: bool(event.value)})
    )
