"""How a plan performs."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Measures:
    """Times are minutes, and shares run from 0 to 1. docs/measures.md defines each."""

    mean_response: float
    mean_response_all: float
    mean_response_paper: float
    response_p90: float
    coverage: float
    coverage_paper: float
    coverage_standard: float
    all_busy: float
    lost: float
    workload_cv: float
    response_cv: float
    worst_zone: float
    response_cv_paper: float
    workloads: Mapping[str, float]
    zone_response: Mapping[str, float]

    def __getitem__(self, name: str) -> Any:
        return vars(self)[name]

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


BY_ID = ("workloads", "zone_response")
SINGLE = tuple(field.name for field in fields(Measures) if field.name not in BY_ID)


# Each measure's label, and its unit.
LABELS = {
    "mean_response": ("Mean response, answered calls", "min"),
    "mean_response_all": ("Mean response, all calls", "min"),
    "response_p90": ("90th percentile response", "min"),
    "worst_zone": ("Slowest zone's mean response", "min"),
    "coverage": ("Calls reached within the standard", "%"),
    "coverage_standard": ("The same if no unit were ever busy", "%"),
    "lost": ("Calls that get no unit", "%"),
    "all_busy": ("Time with every unit busy", "%"),
    "workload_cv": ("Spread of workloads (CV)", ""),
    "response_cv": ("Spread of zone responses (CV)", ""),
    "mean_response_paper": ("Mean response, as in the paper", "min"),
    "coverage_paper": ("Coverage, as in the paper", "%"),
    "response_cv_paper": ("Response CV, as in the paper", ""),
    "workloads": ("Busy", "%"),
    "zone_response": ("Mean response", "min"),
}
