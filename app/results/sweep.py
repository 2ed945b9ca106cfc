"""One job's figures over a grid of settings."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    varied: tuple[str, ...]
    rows: list[dict[str, Any]]
    resumed: int  # Points that were read from an earlier run.

    @property
    def passed(self) -> bool:
        return all(row["status"] != "failed" for row in self.rows)
