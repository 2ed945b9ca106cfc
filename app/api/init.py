"""The public job that drafts a problem from a call log."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from runcard.api.presented import Presented
from runcard.api.problem import Problem, public_problem
from runcard.jobs.init.draft import draft_problem
from runcard.jobs.init.inputs import InitKeys
from runcard.models.runtime.progress import Listener
from runcard.presenting.exports import json_records
from runcard.presenting.exports.folder import write_new_files
from runcard.presenting.exports.problem_file import draft_files
from runcard.presenting.summaries.tables import draft_blocks
from runcard.presenting.text.blocks import Block
from runcard.presenting.text.notes import sentences
from runcard.reading.problems.overrides import overridden
from runcard.results import studies as plain


class Draft(plain.Draft, Presented):
    """The `problem` that a log gives, with what was `found` and `assumed` on the way."""

    problem: Problem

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

    def save(self, folder: str | PathLike[str], *, force: bool = False) -> None:
        """Write problem.toml and its tables. Only `force` replaces a file that differs."""
        files = {name: text.encode() for name, text in draft_files(self, Path(folder)).items()}
        write_new_files(Path(folder), files, force=force)

    def _blocks(self) -> list[Block]:
        return draft_blocks(self)

    def _files(self) -> dict[str, str | bytes]:
        return dict(draft_files(self, Path()))


def init(
    calls: Any,
    *,
    stations: Any = None,
    travel: Any = None,
    zones: Any = None,
    roads: str | PathLike[str] | None = None,
    hospitals: Any = None,
    roster: Any = None,
    where: str | Sequence[str] = (),
    timezone: str | None = None,
    dates: str | None = None,
    units: int | None = None,
    service_minutes: float | None = None,
    threshold_minutes: float | None = None,
    turnout_minutes: float | None = None,
    grid_km: float | None = None,
    speed_kmh: float | None = None,
    travel_unit: str | None = None,
    xy_unit: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    out: str | PathLike[str] | None = None,
    force: bool = False,
    progress: Listener | None = None,
) -> Draft:
    """Draft a problem from a call log, and save it in `out` if that is given.

    Each table is a file or a data frame, and `calls` may be a list. `overrides` acts as --set.
    """
    options = {
        "units": units,
        "service_minutes": service_minutes,
        "threshold_minutes": threshold_minutes,
        "turnout_minutes": turnout_minutes,
        "dates": dates,
        "timezone": timezone,
        "grid_km": grid_km,
        "speed_kmh": speed_kmh,
        "travel_unit": travel_unit,
        "xy_unit": xy_unit,
        "where": [where] if isinstance(where, str) else where,
    }
    keys = InitKeys.of("init", **overridden(options, overrides or {}))
    sources = {
        "calls": calls,
        "stations": stations,
        "zones": zones,
        "travel": travel,
        "roads": roads,
        "hospitals": hospitals,
        "roster": roster,
    }
    plain = draft_problem(
        {role: one for role, one in sources.items() if one is not None}, keys, progress
    )
    drafted = Draft(**vars(replace(plain, problem=public_problem(plain.problem))))
    if out is not None:
        drafted.save(out, force=force)
    return drafted
