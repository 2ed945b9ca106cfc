"""What is known of a roster beyond its plan."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class RosterStudy:
    """Hours are for a day, or for a week if `weekly`."""

    unit_hours: float
    budget: float | None  # None if the fewest hours were asked for.
    weekly: bool
    budgets: list[dict[str, Any]]  # For nearby numbers of hours: the best roster's measures.
