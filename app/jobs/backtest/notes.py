"""What a back-test has to say besides its verdict."""

from collections.abc import Iterable, Iterator

import numpy as np

from runcard.models.data.conditions import CallLog
from runcard.models.data.notes import Note
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Flags
from runcard.results import backtest as results
from runcard.validation.backtest.travel_check import absurd_travel
from runcard.validation.backtest.verdict import Check

_FEW_RECORDS = 300


def check_notes(problem: Problem, checks: Iterable[Check]) -> Iterator[Note]:
    """Say what each failed check suggests. The verdict itself speaks of the level."""
    failed = {check.name: check for check in checks if check.passed is False}
    is_explained = bool(failed.keys() & {"fleet", "unit_homes"})
    for name, recorded, simulated, _, where, _ in failed.values():
        match name:
            case "coverage":
                yield results.ShareInTimeOff(recorded, simulated, where)
            case "load_slope":
                yield results.LoadSlopeOff(recorded, simulated, is_explained)
            case "by_area":
                yield results.AreaOff(where, recorded, simulated)
            case "by_hour":
                yield results.HourOff(int(where), recorded, simulated)
            case "fleet":
                yield results.FleetUnlike(recorded, simulated)
            case "unit_homes" if recorded > simulated:
                yield results.UnitsStayHome(recorded, simulated)
            case "unit_homes":
                yield results.UnitsMoveUp(recorded, simulated)
            case "travel":
                yield from absurd_travel(problem, recorded, "fleet" in failed)


def record_notes(problem: Problem, log: CallLog, is_judged: Flags) -> Iterator[Note]:
    assert log.responses is not None
    if is_judged.sum() < _FEW_RECORDS:
        yield results.FewRecords(int(is_judged.sum()))
    rate = 60 * (len(log.minutes) - 1) / np.ptp(log.minutes)
    if problem.inputs.provenance.records and not 0.85 < rate / problem.calls_per_hour < 1.18:
        yield results.LogThinned(float(rate), problem.calls_per_hour)
    if (handling := log.given.get("handling_minutes")) is not None:
        yield results.HandlingReplayed(
            float(np.nansum(handling[is_judged]) / max(log.responses[is_judged].sum(), 1e-9))
        )
