"""The pieces of a long file as one table, and several files, such as months, as one log."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import counted
from runcard.reading.notes import ColumnsNotShared
from runcard.reading.tables.headings import plain
from runcard.reading.tables.table import Table
from runcard.reading.tables.text_column import TextColumn

# A table's columns, by each one's plain heading and the count of those before it that share it.
_Columns = dict[tuple[str, int], Sequence[Any]]


def stacked(pieces: Iterable[Table]) -> Table:
    """Put one file's pieces together. A column with neither a heading nor a cell is dropped."""
    tables, columns = _taken_apart(pieces)
    whole = _stacked(tables, columns, dict(zip(columns[0], tables[0].header, strict=True)))
    return whole.with_columns(
        [
            at
            for at, cells in enumerate(whole.columns)
            if whole.header[at] or not isinstance(cells, TextColumn) or cells.matching(".").any()
        ]
    )


def joined(files: Iterable[Table]) -> Table:
    """Stack tables into one, keeping the columns that they all have, in whatever order."""
    tables, columns = _taken_apart(files)
    first, *others = tables
    headings = {
        key: heading
        for table, own in zip(tables, columns, strict=True)
        for key, heading in zip(own, table.header, strict=True)
        if heading or not others
    } | {key: heading for key, heading in zip(columns[0], first.header, strict=True) if heading}
    shared = {key: heading for key, heading in headings.items() if all(key in c for c in columns)}
    if not others:
        return _stacked(tables, columns, shared)
    source = f"{first.source} and {counted(len(others), 'more file')}"
    if lost := [heading for key, heading in headings.items() if key not in shared]:
        first.note(ColumnsNotShared(source, tuple(lost)))
    if len(shared) < min(1, len(headings)) or len({table.crs for table in tables}) > 1:
        raise InputError(f"{source}: the files differ too much to be one log. Export them alike.")
    file_of_row = np.repeat(np.arange(len(tables)), [len(table) for table in tables])
    names = TextColumn.of([table.source for table in tables]).rows(file_of_row)
    return replace(_stacked(tables, columns, shared), source=source, files=names, outlines=None)


def _taken_apart(tables: Iterable[Table]) -> tuple[list[Table], list[_Columns]]:
    """Take the columns out of tables, so that each can be freed as soon as it has been copied."""
    bare, columns = [], []
    for table in tables:
        keys, seen = [], Counter[str]()
        for heading in map(plain, table.header):
            keys.append((heading, seen[heading]))
            seen[heading] += 1
        columns.append(dict(zip(keys, table.columns, strict=True)))
        bare.append(replace(table, columns=[]))
    return bare, columns


def _stacked(
    tables: Sequence[Table], columns: Sequence[_Columns], headings: dict[tuple[str, int], str]
) -> Table:
    return replace(
        tables[0],
        header=list(headings.values()),
        columns=[_end_to_end([own.pop(key) for own in columns]) for key in headings],
        lines=_end_to_end([table.lines for table in tables]),
        notes=list(dict.fromkeys(note for table in tables for note in table.notes)),
    )


def _end_to_end(parts: Sequence[Any]) -> Any:
    if len(parts) == 1:
        return parts[0]
    if all(isinstance(part, TextColumn) for part in parts):
        return TextColumn.stacked(parts)
    if all(isinstance(part, np.ndarray) for part in parts):
        return np.concatenate(parts)
    return list(chain(*parts))
