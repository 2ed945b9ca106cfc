"""Keeping account of what a log gave, and of what it did not."""

import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import repeat
from typing import NamedTuple

import numpy as np

from runcard.models.runtime.array_types import Flags, Ints
from runcard.reading.tables.table import Table


class LeftOut(NamedTuple):
    file: str  # Empty unless the log is in several.
    line: int
    of: str
    why: str


class _Rows(NamedTuple):
    """Rows that were left out for one reason. There may be millions."""

    files: Sequence[str] | None
    lines: Ints
    of: str
    why: str


class Moment(NamedTuple):
    step: str
    heading: str
    cell: str
    minutes: float  # After the first step.


class Timeline(NamedTuple):
    where: str  # Such as "line 14".
    moments: list[Moment]


@dataclass
class Account:
    """What was found, what was assumed, and which rows were left out of what."""

    table: Table
    columns: dict[str, int] = field(default_factory=dict)  # By the key that would choose each.
    selected_by: set[int] = field(default_factory=set)  # The columns that --where names.
    timeline: Timeline | None = None
    found: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    _left_out: list[_Rows] = field(default_factory=list)

    def leave_out(self, rows: Flags, of: str, why: str) -> None:
        if rows.any():
            left = self.table.with_columns([]).rows(rows)
            self._left_out.append(_Rows(left.files, np.array(left.lines), of, why))

    @property
    def left_out(self) -> Iterator[LeftOut]:
        for files, lines, of, why in self._left_out:
            names = map(sys.intern, files) if files else repeat("")
            yield from map(LeftOut, names, lines.tolist(), repeat(of), repeat(why))

    def reasons(self) -> Counter[tuple[str, str]]:
        counts = Counter[tuple[str, str]]()
        for rows in self._left_out:
            counts[rows.of, rows.why] += len(rows.lines)
        return counts
