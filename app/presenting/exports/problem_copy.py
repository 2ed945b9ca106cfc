"""A problem file again, with some keys changed, and its comments and other keys as they were."""

from collections.abc import Iterator, Mapping, MutableMapping
from itertools import count
from pathlib import Path
from typing import Any

import tomlkit

from runcard.presenting.exports.problem_file import seen_from
from runcard.reading.formats.text import read_bytes, read_text
from runcard.reading.problems.overrides import table_for

_PATHS = ("file", "roads", "call_log", "unplaced_calls", "service_samples")


def problem_text(source: Path, changes: Mapping[str, Any], folder: Path) -> str:
    """Return the problem file's text with changes, for a copy in `folder` with the same tables."""
    document = tomlkit.parse(read_text(source))
    for key, value in changes.items():
        table, last = table_for(document, key)
        if value is None:
            table.pop(last, None)
        else:
            table[last] = value
    for table, key, path in list(named_files(document, source)):
        table[key] = seen_from(folder, path)
    return tomlkit.dumps(document)


def named_files(
    table: MutableMapping[str, Any], source: Path
) -> Iterator[tuple[MutableMapping[str, Any], str, Path]]:
    """Each file that the problem in `source` reads, with the table and the key that name it."""
    for key, value in table.items():
        if isinstance(value, MutableMapping):
            yield from named_files(value, source)
        elif key in _PATHS and isinstance(value, str):
            yield table, key, source.parent / value.replace("\\", "/")


def with_earlier_kept(path: Path, text: str) -> dict[str, str | bytes]:
    """Return the new problem file, and a copy of any that it replaces, which may have edits."""
    files = dict[str, str | bytes]({path.name: text})
    if path.is_file() and (earlier := read_bytes(path)) != text.encode():
        names = (f"{path.stem}.before-fit-{number}.toml" for number in count(1))
        files[next(name for name in names if not path.with_name(name).exists())] = earlier
    return files
