"""The public job that drafts a problem from a call log."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import Any

from runcard.api.presented import Presented
from runcard.api.problem import Problem
from runcard.api.public import public, published
from runcard.jobs.init.draft import draft_problem
from runcard.jobs.init.inputs import InitKeys
from runcard.models.data.notes import Note
from runcard.models.options import InitOptions
from runcard.models.runtime.progress import Listener
from runcard.presenting.exports import json_records
from runcard.presenting.exports.draft_folder import save_draft
from runcard.presenting.exports.problem_file import draft_files
from runcard.presenting.summaries.tables import draft_blocks
from runcard.presenting.text.blocks import Block
from runcard.presenting.text.notes import sentences
from runcard.reading.problems.overrides import overridden
from runcard.results import studies as plain


@dataclass(frozen=True, eq=False, repr=False)
class Draft(plain.Draft, Presented):
    """A `problem` drafted from a call log, with what was `found` and `assumed` on the way."""

    problem: Problem
    _inputs: tuple[Path, ...] = field(default=(), kw_only=True)  # The files that it was read from.

    @property
    def found(self) -> tuple[str, ...]:
        return tuple(self.account.found)

    @property
    def assumed(self) -> tuple[str, ...]:
        return tuple(self.account.assumed)

    @property
    def notes(self) -> tuple[str, ...]:
        return sentences(self.typed_notes)

    def to_dict(self) -> dict[str, Any]:
        return json_records.draft_record(self)

    def save(  # type: ignore[override]
        self, folder: str | PathLike[str], *, force: bool = False
    ) -> tuple[str, ...]:
        """Write problem.toml and its tables, but never over a file that the draft was read from.

        Return a sentence on each edited file that was copied, and each fit that is now stale.

        Args:
            folder: Where to write them. It is made if need be.
            force: Whether to replace files there that differ. Edited ones are copied first.
        """
        return sentences(self._save(Path(folder), force))

    def _save(self, folder: Path, force: bool) -> list[Note]:
        files = {name: text.encode() for name, text in draft_files(self, folder).items()}
        return save_draft(folder, files, self._inputs, force=force)

    def _blocks(self) -> list[Block]:
        return draft_blocks(self)

    def _files(self) -> dict[str, str | bytes]:
        return dict(draft_files(self, Path()))


def _init(
    calls: Any,
    *,
    stations: Any = None,
    roster: Any = None,
    travel: Any = None,
    zones: Any = None,
    roads: str | PathLike[str] | None = None,
    hospitals: Any = None,
    options: InitOptions,
    overrides: Mapping[str, Any] | None = None,
    out: str | PathLike[str] | None = None,
    force: bool = False,
    progress: Listener | None = None,
) -> Draft:
    """Draft a problem from a call log. Each table is the name of a file, or a data frame.

    Args:
        calls: The log, with a time and a place in each row. It may be a list of several.
        stations: The station list.
        roster: Today's units, with their stations and hours.
        travel: Travel from each station to each zone.
        zones: Your own zones, as points or polygons.
        roads: An OpenStreetMap extract, or a layer of lines with speeds.
        hospitals: The hospitals, with their positions.
        overrides: How to read a table, as --set takes it, such as {"calls.time": "Received"}.
        out: A folder to save the problem in.
        force: Whether to replace files there that differ. Edited ones are copied first.
    """
    keys = InitKeys.of(
        "init", **overridden(options.model_dump(exclude_unset=True), overrides or {})
    )
    tables = {"calls": calls, "stations": stations, "zones": zones, "travel": travel}
    tables |= {"roads": roads, "hospitals": hospitals, "roster": roster}
    given = {role: table for role, table in tables.items() if table is not None}
    sources = [*given.values(), *(calls if isinstance(calls, list | tuple) else ())]
    inputs = tuple(Path(one).absolute() for one in sources if isinstance(one, str | PathLike))
    draft = replace(published(draft_problem(given, keys, progress)), _inputs=inputs)
    if out is None:
        return draft
    return replace(draft, typed_notes=(*draft.typed_notes, *draft._save(Path(out), force)))


_init.__name__ = _init.__qualname__ = "init"
init = public(_init, Draft, InitOptions)
