"""Choosing rows by their values, as --where does."""

import csv
import re
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from typing import NamedTuple

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import as_text
from runcard.models.checks.phrases import suggest
from runcard.models.runtime.array_types import Flags
from runcard.reading.call_logs.notes import NoRowMatches
from runcard.reading.tables.headings import plain
from runcard.reading.tables.table import Table


class Clause(NamedTuple):
    text: str
    heading: str
    patterns: list[str]
    keeps: bool  # Whether the rows that match are kept, or left out.


def parse_clause(text: str) -> Clause:
    found = re.fullmatch(r"(?s)(.+?)(!?=)(.*)", text) if isinstance(text, str) else None
    if not found:
        raise InputError(
            f"--where {text}: write COLUMN=A,B to keep rows, or COLUMN!=A,B to drop them."
        )
    values = next(csv.reader([" ".join(found[3].splitlines())], skipinitialspace=True), None) or [
        ""
    ]
    return Clause(text, found[1].strip(), [value.strip() for value in values], found[2] == "=")


def clause_text(heading: str, values: Sequence[str], keeps: bool) -> str:
    """Write a --where clause that keeps or drops these values, as `parse_clause` reads it."""
    quoted = ('"{}"'.format(v.replace('"', '""')) if re.search('[,"]', v) else v for v in values)
    return f"{heading}{'=' if keeps else '!='}{','.join(quoted)}"


def column_for(clause: Clause, tables: Mapping[str, Table]) -> tuple[str, int]:
    """Find a clause's table and column: the first that fits, or as named in stations.Type."""
    for role, table in tables.items():
        headings = [plain(heading) for heading in table.header]
        for wanted in (clause.heading, clause.heading.removeprefix(f"{role}.")):
            if plain(wanted) in headings:
                return role, headings.index(plain(wanted))
    known = [heading for table in tables.values() for heading in table.header]
    raise InputError(
        f'--where {clause.text}: there is no column "{clause.heading}". '
        f"{suggest(clause.heading, known)}"
    )


def rows_kept(clause: Clause, table: Table, column: int) -> Flags:
    """Flag the rows that a clause keeps. Letter case is ignored, and * stands for any text."""
    cells = {cell: as_text(cell) for cell in dict.fromkeys(table.columns[column])}
    matched = set()
    for pattern in clause.patterns:
        wanted = re.sub(r"[?\[]", r"[\g<0>]", pattern.casefold())
        found = {cell for cell, text in cells.items() if fnmatchcase(text.casefold(), wanted)}
        if not found:
            table.note(NoRowMatches(table.source, table.header[column], pattern))
        matched |= found
    kept = np.array([cell in matched for cell in table.columns[column]], bool) == clause.keeps
    if not kept.any():
        advice = suggest(clause.patterns[0], cells.values()) if clause.keeps else "Drop fewer."
        raise InputError(f"--where {clause.text}: that leaves no row of {table.source}. {advice}")
    return kept
