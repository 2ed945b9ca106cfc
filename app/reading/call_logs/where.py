"""Choosing rows by their values, as --where does."""

import csv
import re
from collections.abc import Mapping, Sequence
from fnmatch import translate
from itertools import compress
from typing import NamedTuple

import numpy as np

from runcard.models.checks.errors import InputError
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
    flag: str


def parse_clause(text: str, flag: str = "--where") -> Clause:
    found = re.fullmatch(r"(?s)(.+?)(!?=)(.*)", text) if isinstance(text, str) else None
    if not found:
        raise InputError(
            f"{flag} {text}: write COLUMN=A,B for rows with those values, or COLUMN!=A,B."
        )
    values = next(csv.reader([" ".join(found[3].splitlines())], skipinitialspace=True), None) or [
        ""
    ]
    return Clause(
        text, found[1].strip(), [value.strip() for value in values], found[2] == "=", flag
    )


def clause_text(heading: str, values: Sequence[str], keeps: bool) -> str:
    """Write a --where clause that keeps or drops these values, as `parse_clause` reads it."""
    quoted = ('"{}"'.format(v.replace('"', '""')) if re.search('[,"]', v) else v for v in values)
    return f"{heading}{'=' if keeps else '!='}{','.join(quoted)}"


def column_in(clause: Clause, table: Table, role: str) -> int | None:
    """Find a clause's column, which may be named with its table's role, as in stations.Type."""
    headings = [plain(heading) for heading in table.header]
    wanted = map(plain, (clause.heading, clause.heading.removeprefix(f"{role}.")))
    return next((headings.index(heading) for heading in wanted if heading in headings), None)


def column_for(clause: Clause, tables: Mapping[str, Table]) -> tuple[str, int]:
    """Find the first table that has a clause's column, and that column."""
    for role, table in tables.items():
        if (column := column_in(clause, table, role)) is not None:
            return role, column
    known = [heading for table in tables.values() for heading in table.header]
    raise InputError(
        f'{clause.flag} {clause.text}: there is no column "{clause.heading}". '
        f"{suggest(clause.heading, known)}"
    )


def rows_meeting(clause: Clause, table: Table, column: int) -> Flags:
    """Flag the rows that a clause keeps. Letter case is ignored, and * stands for any text."""
    cells, codes = table.distinct(column)
    return np.any(_matches(clause, cells), axis=0)[codes] == clause.keeps


def rows_kept(clause: Clause, table: Table, column: int) -> Flags:
    """Flag the rows that a clause keeps, and say if a value is in no row, or no row is left."""
    cells, codes = table.distinct(column)
    matches = _matches(clause, cells)
    for pattern in compress(clause.patterns, [not any(found) for found in matches]):
        table.note(NoRowMatches(table.source, table.header[column], pattern))
    kept = np.any(matches, axis=0)[codes] == clause.keeps
    if not kept.any():
        advice = suggest(clause.patterns[0], cells[:5000]) if clause.keeps else "Drop fewer."
        raise InputError(
            f"{clause.flag} {clause.text}: that leaves no row of {table.source}. {advice}"
        )
    return kept


def _matches(clause: Clause, cells: Sequence[str]) -> list[list[bool]]:
    """For each of a clause's patterns, flag the cells that it matches."""
    wanted = (re.sub(r"[?\[]", r"[\g<0>]", pattern.casefold()) for pattern in clause.patterns)
    tests = [re.compile(translate(pattern)).match for pattern in wanted]
    return [[bool(test(cell.casefold())) for cell in cells] for test in tests]
