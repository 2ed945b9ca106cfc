"""The check that a road could give the model's drives. Absurd ones can reach any mean."""

from collections.abc import Iterator

from runcard.models.data.calls import call_classes
from runcard.models.data.notes import Note, WarningNote
from runcard.models.data.problem import Problem
from runcard.validation.backtest.line import travel_of
from runcard.validation.backtest.pairs import Pairs
from runcard.validation.backtest.verdict import Check

_SLOWEST_KMH, _FASTEST_KMH = 12, 110
_SLOWEST, _FASTEST = 2.5, 0.35  # Times the table's minutes, where no speed is known.
_MOST_FIXED, _MOST_CV, _MOST_BETWEEN_PRIORITIES = 4.5, 0.9, 3


class FitTooSlow(WarningNote):
    fixed_minutes: float
    factor: float
    is_explained: bool


class FitTooFast(WarningNote):
    factor: float
    is_explained: bool


class FitTooVaried(WarningNote):
    cv: float
    is_explained: bool


class PriorityTooSlow(WarningNote):
    name: str
    quickest: str
    ratio: float


def absurd_travel(problem: Problem, table: float, is_explained: bool = False) -> Iterator[Note]:
    """Warn of travel that no road would explain, on a usual drive of `table` minutes.

    `is_explained` says that another check has found the cause, so that no other is suggested.
    """
    travel, (slowest, fastest) = travel_of(problem), _limits(problem)
    paces = {
        kind.name: kind.slope * table ** (travel.power - 1)
        for kind in call_classes(problem)
        if kind.scored
    }
    first, quick, slow = next(iter(paces.values())), *_ends(paces)
    is_quick_in_all = travel.fixed + paces[quick] * table < fastest * table
    if (travel.fixed > _MOST_FIXED or first > slowest) and not is_quick_in_all:
        yield FitTooSlow(travel.fixed, first, is_explained)
    elif paces[quick] < fastest:
        yield FitTooFast(paces[quick], is_explained)
    ratio = (travel.fixed + paces[slow] * table) / (travel.fixed + paces[quick] * table)
    if ratio > _MOST_BETWEEN_PRIORITIES:
        yield PriorityTooSlow(slow, quick, ratio)
    if travel.cv > _MOST_CV:
        yield FitTooVaried(travel.cv, is_explained)


def _ends(paces: dict[str, float]) -> tuple[str, str]:
    return min(paces, key=paces.__getitem__), max(paces, key=paces.__getitem__)


def _limits(problem: Problem) -> tuple[float, float]:
    """Give the most and the least that a drive may take, as factors on the table's minutes."""
    if not (problem.inputs.metric and (speed := problem.inputs.settings.speed_kmh)):
        return _SLOWEST, _FASTEST
    # The table's own speed is the user's word, so it is never absurd.
    return max(speed / _SLOWEST_KMH, 1), min(speed / _FASTEST_KMH, 1)


def travel_check(problem: Problem, pairs: Pairs) -> Check | None:
    """Check the model's travel. The figures are its mean drive by the table, and as it takes it."""
    if not pairs.table.any():
        return None
    table, drive = float(pairs.table.mean()), float(pairs.drive.mean())
    passed, is_far_off = not any(absurd_travel(problem, table)), drive < _limits(problem)[1] * table
    return Check("travel", table, drive, passed, is_far_off=is_far_off)
