"""The result of a back-test, and what it has to say, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from runcard.models.data.notes import Note, WarningNote
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats, Ints
from runcard.validation.backtest.figures import FAR_OFF


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Backtest:
    problem: Problem  # With the fitted keys, if there was a fit.
    plan: Plan
    plan_source: str  # given, today or solve.
    recorded: Mapping[str, Any]
    simulated: Mapping[str, Any]
    verdict: str
    unit_correlation: float | None  # Between the recorded and the simulated calls by unit.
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


class FitTooSlow(WarningNote):
    fixed_minutes: float
    factor: float


class FitTooFast(WarningNote):
    factor: float


class FitTooVaried(WarningNote):
    cv: float


class FewRecords(WarningNote):
    calls: int


class LogThinned(WarningNote):
    """The log has far fewer calls an hour than the problem, or far more."""

    calls_per_hour: float
    stated: float


class HandlingReplayed(Note):
    share: float  # Of the recorded mean response.
