"""Keeping account of what a log gave, and of what it did not."""

from collections import Counter
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from runcard.models.runtime.array_types import Flags
from runcard.reading.tables.table import Table


class LeftOut(NamedTuple):
    file: str  # Empty unless the log is in several.
    line: int
    of: str
    why: str


@dataclass
class Account:
    """What was found, what was assumed, and which rows were left out of what."""

    table: Table
    columns: dict[str, int] = field(default_factory=dict)  # By the key that would choose each.
    selected_by: set[int] = field(default_factory=set)  # The columns that --where names.
    found: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    left_out: list[LeftOut] = field(default_factory=list)

    def leave_out(self, rows: Flags, of: str, why: str) -> None:
        files, lines = self.table.files, self.table.lines
        self.left_out += [
            LeftOut(files[row] if files else "", lines[row], of, why)
            for row in np.flatnonzero(rows).tolist()
        ]

    def reasons(self) -> Counter[tuple[str, str]]:
        return Counter((row.of, row.why) for row in self.left_out)
