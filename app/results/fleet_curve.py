"""Performance against fleet size."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class FleetCurve:
    units: int
    proved: bool
    rows: list[dict[str, Any]]  # For each size tried: units, meets, model, and the measures.
