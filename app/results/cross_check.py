"""The model's figures beside a simulation's."""

from collections.abc import Mapping
from dataclasses import dataclass

from runcard.validation.crosscheck import Row


@dataclass(frozen=True, eq=False, repr=False)
class CrossCheck:
    model: str
    departures: tuple[str, ...]
    simulation: Mapping[str, int]
    rows: list[Row]

    @property
    def verdict(self) -> str:
        """`agree`, `disagree`, or `model-error` if only the size of the error is reported."""
        if self.departures:
            return "model-error"
        return "disagree" if any(row.agrees is False for row in self.rows) else "agree"

    @property
    def passed(self) -> bool:
        return self.verdict != "disagree"
