"""What a job finds out about one plan, as plain data."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, NamedTuple, Self

from runcard.models.data.measures import Measures
from runcard.models.data.notes import Note
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.progress import relative_gap
from runcard.validation.crosscheck import Row

if TYPE_CHECKING:
    import pandas as pd

    from runcard.simulation.estimates import ResponseSums

# By measure: the change, its interval, any plausible range, and a verdict.
Differences = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True, eq=False, repr=False)
class CrossCheck:
    model: str
    departures: tuple[str, ...]
    simulation: Mapping[str, int]
    rows: list[Row]
    typed_notes: tuple[Note, ...] = ()  # On the back-test, if no result carries this check.

    @property
    def verdict(self) -> str:
        """`agree`, `disagree`, or `model-error` if only the size of the error is reported."""
        if self.departures:
            return "model-error"
        return "disagree" if any(row.agrees is False for row in self.rows) else "agree"

    @property
    def passed(self) -> bool:
        return self.verdict != "disagree"


@dataclass(frozen=True, eq=False)
class FleetCurve:
    units: int
    proved: bool
    rows: list[dict[str, Any]]  # For each size tried: units, meets, model, and the measures.


@dataclass(frozen=True, eq=False)
class RosterStudy:
    """A roster's unit-hours for a day, or a week if `weekly`, and what other budgets would buy."""

    unit_hours: float
    budget: float | None  # None if the fewest hours were asked for.
    weekly: bool
    budgets: list[dict[str, Any]]  # For nearby numbers of hours: the best roster's measures.


class Gain(NamedTuple):
    """Another plan on the same calls, and for each measure how the result differs from it."""

    other: "Result"
    differences: Differences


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
    gains: Mapping[str, Gain] = field(default_factory=dict)  # Over today and simpler plans.
    roster: RosterStudy | None = None
    # From move-up: today, the fixed sites and each list, with its moves and its measures.
    move_levels: list[dict[str, Any]] | None = None
    as_simulated: "Result | None" = None  # For a steady plan: with what that model leaves out.
    share_within: Callable[[Floats], Floats]  # The share of all calls reached within each time.
    response_sums: "ResponseSums | None" = None  # Only when simulated, and not public.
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


@dataclass(frozen=True)
class BeforeAndAfter:
    """Today's plan and the result's, measured in the same way."""

    before: Result
    after: Result
    differences: Differences | None = None  # By measure, if simulated.

    def is_real(self, name: str) -> bool:
        """Whether the change in this measure is more than chance, and holds across any range."""
        if self.differences is None:
            return abs(self.in_measure(name)) > 1e-9
        return self.differences[name]["verdict"] in ("better", "worse")

    def in_measure(self, name: str) -> float:
        return self.after.measures[name] - self.before.measures[name]


@dataclass(frozen=True)
class Evidence:
    shown: Result  # Whose figures the report gives. It is simulated, if the model leaves much out.
    change: BeforeAndAfter | None  # None if today's plan is not known, or is this one.
    check: CrossCheck | None  # None if the figures shown are simulated, or if that failed.
    failure: str | None = None  # Why the plan could not be simulated.
