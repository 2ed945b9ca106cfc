"""A drafted problem that can print and save itself. Only the command line uses it."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from runcard.api.presented import Presented
from runcard.jobs.init import draft_problem
from runcard.models.runtime.progress import Listener
from runcard.presenting.exports import json_records
from runcard.presenting.exports.folder import write_new_files
from runcard.presenting.exports.problem_file import draft_files
from runcard.presenting.summaries.draft import draft_blocks
from runcard.presenting.text.blocks import Block
from runcard.results import draft


@dataclass(frozen=True, eq=False, repr=False)
class Draft(draft.Draft, Presented):
    force: bool  # Whether saving may replace files that differ.

    def to_dict(self) -> dict[str, Any]:
        return json_records.draft_record(self)

    def save(self, folder: str | PathLike[str]) -> None:
        files = {name: text.encode() for name, text in draft_files(self).items()}
        write_new_files(Path(folder), files, force=self.force)

    def _blocks(self) -> list[Block]:
        return draft_blocks(self)

    def _files(self) -> dict[str, str | bytes]:
        return dict(draft_files(self))


def init(
    paths: Mapping[str, Path],
    options: Mapping[str, Any],
    overrides: Mapping[str, Any],
    *,
    force: bool,
    progress: Listener | None = None,
) -> Draft:
    return Draft(**vars(draft_problem(paths, options, overrides, progress)), force=force)
