"""How a plan performs."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from math import nan
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Measures:
    """How a plan performs, in minutes and in shares from 0 to 1. docs/measures.md defines each."""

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
    mean_wait: float = 0.0
    unit_hour_utilisation: float = nan
    # These two are for each 24 hours on duty. They are None unless units are sent from the road.
    moves_per_unit_day: float | None = None
    free_driving_minutes: float | None = None
    # These two are empty unless simulated, with priorities and with a day's shape.
    by_priority: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    by_hour: Mapping[str, Mapping[str, float]] = field(default_factory=dict)

    def __getitem__(self, name: str) -> Any:
        return looked_up(vars(self), name)

    def to_dict(self) -> dict[str, Any]:
        return {name: value for name, value in asdict(self).items() if value is not None}


BY_ID = ("workloads", "zone_response")
BY_GROUP = ("by_priority", "by_hour")
OF_DRIVING = ("moves_per_unit_day", "free_driving_minutes")
# The single numbers that every model gives.
SINGLE = tuple(
    one.name for one in fields(Measures) if one.name not in (*BY_ID, *BY_GROUP, *OF_DRIVING)
)
# What each priority and each hour has.
OF_A_GROUP = ("mean_response", "response_p90", "coverage", "mean_wait", "lost")


def parts_of(name: str) -> tuple[str, str, str]:
    """Split a name like by_priority.high.coverage in three. A plain name has two empty parts."""
    rest, _, measure = name.rpartition(".")
    kind, _, group = rest.partition(".")
    return kind, group, measure


def looked_up(figures: Mapping[str, Any], name: str) -> Any:
    """Look up a measure by its dotted name, in any mapping that is shaped like `Measures`."""
    kind, group, measure = parts_of(name)
    return figures[kind][group][measure] if kind else figures[measure]


def single_names(figures: Mapping[str, Any]) -> list[str]:
    """List the name of every measure that is one number, by priority and by hour too."""
    groups = [f"{kind}.{group}" for kind in BY_GROUP for group in figures.get(kind, ())]
    whole = [name for name in SINGLE if name in figures]
    whole += [name for name in OF_DRIVING if figures.get(name) is not None]
    return whole + [f"{group}.{name}" for group in groups for name in OF_A_GROUP]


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
    "mean_wait": ("Mean wait for a unit", "min"),
    "unit_hour_utilisation": ("Share of duty time spent on calls", "%"),
    "moves_per_unit_day": ("Idle moves, for a unit in a day", ""),
    "free_driving_minutes": ("Driving while free, for a unit in a day", "min"),
    "workloads": ("Busy", "%"),
    "zone_response": ("Mean response", "min"),
}


def label_of(name: str) -> str:
    kind, group, measure = parts_of(name)
    return LABELS[measure][0] + (f", {kind.removeprefix('by_')} {group}" if kind else "")


def unit_of(name: str) -> str:
    return LABELS[parts_of(name)[2]][1]
