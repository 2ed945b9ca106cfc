"""The result of a back-test, and what it has to say, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from runcard.models.data.notes import Note, WarningNote
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats, Ints
from runcard.validation.backtest.verdict import FAR_OFF, Check


class LoadRow(NamedTuple):
    """The mean responses of the calls that came when the log showed so many units busy."""

    busy_units: int
    calls: int
    recorded: float
    simulated: float


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Backtest:
    problem: Problem  # With the fitted keys, if there was a fit.
    plan: Plan
    plan_source: str  # given, today or solve.
    recorded: Mapping[str, Any]
    simulated: Mapping[str, Any]
    verdict: str
    checks: tuple[Check, ...]
    by_busy_units: tuple[LoadRow, ...]
    # The recorded and the simulated calls of each site's units, and how those correlate.
    calls_by_site: Mapping[str, tuple[int, float]]
    unit_correlation: float | None
    fitted: Mapping[str, float] | None  # By key, as --set takes them.
    fit_method: str | None  # homes or simulator.
    responses: tuple[Floats, Floats]  # Recorded and simulated, in rising order.
    area_of_zone: Ints  # The site, of those in the plan, that is nearest.
    typed_notes: tuple[Note, ...]

    @property
    def passed(self) -> bool:
        return self.verdict != FAR_OFF


class PlanStandsIn(WarningNote):
    """No units are `existing`, so the back-test is of a plan that was solved for."""


class ShareInTimeOff(WarningNote):
    recorded: float
    simulated: float
    priority: str  # Empty for all calls.


class LoadSlopeOff(WarningNote):
    """Each busy unit adds another number of minutes to a response than it does in the model."""

    recorded: float
    simulated: float
    is_explained: bool  # Whether another check has found the cause.


class AreaOff(WarningNote):
    site: str
    recorded: float
    simulated: float


class HourOff(WarningNote):
    hour: int
    recorded: float
    simulated: float


class FleetUnlike(WarningNote):
    recorded: float
    simulated: float


class UnitsStayHome(WarningNote):
    """The log's units are back in the same area more often than those that follow the post list."""

    recorded: float
    simulated: float


class UnitsMoveUp(WarningNote):
    """The log's units are back in the same area less often than the model's."""

    recorded: float
    simulated: float


class FewRecords(WarningNote):
    calls: int


class LogThinned(WarningNote):
    """The log has far fewer calls an hour than the problem, or far more."""

    calls_per_hour: float
    stated: float


class HandlingReplayed(Note):
    share: float  # Of the recorded mean response.
