"""One plan, and how it performs."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from runcard.models.data.measures import Measures
from runcard.models.data.notes import Note
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.progress import relative_gap
from runcard.results.cross_check import CrossCheck
from runcard.results.fleet_curve import FleetCurve
from runcard.results.roster import RosterStudy

if TYPE_CHECKING:
    import pandas as pd


class Gain(NamedTuple):
    """Another plan on the same calls, and for each measure how the result differs from it."""

    other: "Result"
    differences: Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """A plan and its measures. The fields from `method` on are None unless it was solved for."""

    problem: Problem
    plan: Plan
    measures: Measures
    model: str
    typed_notes: tuple[Note, ...] = ()
    # Only when simulated: (low, high) at 95% for each measure, the run's size, and its calls.
    intervals: Mapping[str, Any] | None = None
    simulation: Mapping[str, int] | None = None
    engine: str | None = None
    trace: "pd.DataFrame | None" = None
    check: CrossCheck | None = None
    method: str | None = None
    status: str | None = None
    objective: str | None = None
    value: float | None = None
    bound: float | None = None
    limits: Mapping[str, float] | None = None
    constraints: tuple[str, ...] | None = None  # The names of those in the user's Pyomo model.
    min_units: FleetCurve | None = None
    gains: Mapping[str, Gain] = field(default_factory=dict)  # Over today, steady and simple.
    roster: RosterStudy | None = None
    as_simulated: "Result | None" = None  # For a steady plan: with what that model leaves out.
    share_within: Callable[[Floats], Floats]  # The share of all calls reached within each time.
    priority_within: Mapping[str, Callable[[Floats], Floats]] = field(default_factory=dict)

    @property
    def gap(self) -> float | None:
        """How much better than `value` a plan could be, as a share of it."""
        return None if self.value is None else relative_gap(self.value, self.bound)

    @property
    def passed(self) -> bool:
        return self.check is None or self.check.passed

    def with_notes(self, *notes: Note) -> Self:
        return replace(self, typed_notes=(*self.typed_notes, *notes))
