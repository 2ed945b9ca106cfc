"""Saving a drafted problem into a folder that may hold its inputs, edits or an earlier fit."""

import hashlib
import json
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from runcard.models.checks.errors import InputError
from runcard.models.data.notes import Note
from runcard.presenting.exports.folder import check_unforced, copies_of, write_errors, write_files
from runcard.presenting.exports.problem_copy import named_files
from runcard.reading.formats.text import read_text
from runcard.reading.formats.toml import parse_toml
from runcard.reading.problems.saved_backtest import backtest_path, saved_backtest
from runcard.results.saving import DraftReplaced, EditKept

_RECORD = ".runcard-init.json"  # A hash of each file as init wrote it, by which an edit shows.
_PROBLEM = "problem.toml"
_NO_PART_OF_IT = "left_out.csv"


def save_draft(
    folder: Path, files: Mapping[str, bytes], inputs: Collection[Path], *, force: bool
) -> list[Note]:
    """Write the files that differ from those in the folder, and say what else that affects."""
    with write_errors(folder):
        # Writing makes any missing folder on the way, so "new/.." will be this one by then.
        there = folder.resolve()
        earlier = {name: _hash(there / name) for name in files if (there / name).is_file()}
        hashes = {name: hashlib.sha256(content).hexdigest() for name, content in files.items()}
        changed = {name: files[name] for name in files if hashes[name] != earlier.get(name)}
        for name in changed:
            if any(_is_same(there / name, path) for path in inputs):
                raise InputError(
                    f"{folder / name} is one of the inputs, and the draft would replace it. Choose "
                    "another folder, or rename that file."
                )
        replaced, written = [name for name in changed if name in earlier], _record_in(there)
        if not force:
            check_unforced(folder / name for name in replaced)
        edited = [name for name in replaced if earlier[name] != written.get(name)]
        copies = copies_of(there / name for name in edited)
    write_files(folder, {**copies, **changed, _RECORD: json.dumps(written | hashes, indent=1)})
    notes: list[Note] = [EditKept(folder / n, c) for n, c in zip(edited, copies, strict=True)]
    is_another = set(replaced) - {_NO_PART_OF_IT}
    return [*notes, *(_stale(folder, files) if is_another else ())]


def _hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _is_same(path: Path, other: Path) -> bool:
    """Whether two paths lead to one file, by any link or spelling."""
    return path.exists() and other.exists() and path.samefile(other)


def _record_in(folder: Path) -> dict[str, Any]:
    """Read what init last wrote here. With no record, every file counts as edited."""
    with suppress(OSError, ValueError, TypeError):
        return dict(json.loads((folder / _RECORD).read_bytes()))
    return {}


def _stale(folder: Path, names: Collection[str]) -> Iterator[Note]:
    """Find each back-tested problem in, under or beside the folder that reads its tables."""
    there, record = folder.resolve(), backtest_path(Path(_PROBLEM)).name
    tables = {there / name for name in names}
    nearby: list[Path] = []
    for top in (there, there.parent):
        with suppress(OSError):
            nearby += sorted(top.glob(f"*/{record}"))
    for problem in dict.fromkeys(path.with_name(_PROBLEM) for path in (there / record, *nearby)):
        with suppress(OSError, ValueError):
            read = named_files(parse_toml(read_text(problem)), problem)
            if (outcome := saved_backtest(problem)) and tables & {p.resolve() for *_, p in read}:
                is_within = problem.is_relative_to(there)
                shown = folder / problem.relative_to(there) if is_within else problem
                yield DraftReplaced(shown, outcome["fitted"], folder / _PROBLEM)
