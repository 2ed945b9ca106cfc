"""Plans and scenarios side by side."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from runcard.results.plan import Result


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    results: Mapping[str, Result]
    # From the first result, by name and measure: the change, its interval, and a verdict.
    differences: Mapping[str, Mapping[str, Mapping[str, Any]]]
    exact: Mapping[str, Result]  # Empty unless the exact hypercube holds for every case.
