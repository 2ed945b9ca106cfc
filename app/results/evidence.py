"""What a report needs beyond the result: today's figures, and a second opinion."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from runcard.results.cross_check import CrossCheck
from runcard.results.plan import Result


@dataclass(frozen=True)
class BeforeAndAfter:
    """Today's plan and the result's, measured in the same way."""

    before: Result
    after: Result
    differences: Mapping[str, Mapping[str, Any]] | None = None  # By measure, if simulated.

    def is_real(self, name: str) -> bool:
        """Whether the change in this measure is more than chance."""
        found = self.differences
        return found is None or found[name]["verdict"] in ("better", "worse")

    def in_measure(self, name: str) -> float:
        return self.after.measures[name] - self.before.measures[name]


@dataclass(frozen=True)
class Evidence:
    shown: Result  # Whose figures the report gives. It is simulated, if the model leaves much out.
    change: BeforeAndAfter | None  # None if today's plan is not known, or is this one.
    check: CrossCheck | None  # None if the figures shown are simulated, or if that failed.
    failure: str | None = None  # Why the plan could not be simulated.
