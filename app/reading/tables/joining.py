"""Several files, such as one for each month, as one table."""

from collections.abc import Sequence
from dataclasses import replace

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import counted
from runcard.models.checks.sizes import check_cells
from runcard.reading.notes import ColumnsNotShared
from runcard.reading.tables.headings import plain
from runcard.reading.tables.table import Table


def joined(tables: Sequence[Table]) -> Table:
    """Stack tables into one, keeping the columns that they all have, in whatever order."""
    first, *others = tables
    if not others:
        return first
    at = [{plain(h): n for n, h in reversed(list(enumerate(t.header)))} for t in tables]
    shared = [h for h in first.header if h and all(plain(h) in positions for positions in at)]
    source = f"{first.source} and {counted(len(others), 'more file')}"
    if lost := {
        h: None for t in tables for h in t.header if h and not all(plain(h) in o for o in at)
    }:
        first.note(ColumnsNotShared(source, tuple(lost)))
    if not shared or len({table.crs for table in tables}) > 1:
        raise InputError(f"{source}: the files differ too much to be one log. Export them alike.")
    check_cells(source, len(shared) * sum(map(len, tables)))
    return replace(
        first,
        source=source,
        header=shared,
        columns=[
            [
                cell
                for table, positions in zip(tables, at, strict=True)
                for cell in table.columns[positions[plain(h)]]
            ]
            for h in shared
        ],
        lines=[line for table in tables for line in table.lines],
        files=[table.source for table in tables for _ in table.lines],
        outlines=None,
        notes=[note for table in tables for note in table.notes],
    )
