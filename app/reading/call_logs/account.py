"""Keeping account of what a log gave, and of what it did not."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np

from runcard.models.runtime.array_types import Flags
from runcard.reading.tables.table import Table


@dataclass
class Account:
    """What was found, what was assumed, and which rows were left out of what."""

    table: Table
    found: list[str] = field(default_factory=list)
    assumed: list[str] = field(default_factory=list)
    left_out: list[tuple[int, str, str]] = field(default_factory=list)

    def leave_out(self, rows: Flags, of: str, why: str) -> None:
        self.left_out += [(self.table.lines[row], of, why) for row in np.flatnonzero(rows).tolist()]

    def reasons(self) -> Counter[tuple[str, str]]:
        return Counter((of, why) for _, of, why in self.left_out)
