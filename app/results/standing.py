"""How a problem stands with its last back-test, which every result on it must pass on."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from runcard.models.data.fingerprint import tested_part
from runcard.models.data.notes import Note, WarningNote
from runcard.models.data.problem import Problem


class BackTested(Note):
    verdict: str
    calls: int
    fitted: bool
    mean_error: float
    p90_error: float
    failed: tuple[str, ...]  # The names of the checks.


class NoMatch(WarningNote):
    verdict: str


class BacktestStale(WarningNote):
    """The travel or service settings have changed since the back-test."""


class BacktestDoubt(WarningNote):
    """A warning of the back-test, whose file keeps only its words."""

    text: str


class ChanceOnly(Note):
    """The problem was back-tested, but its differences have no plausible range."""


_OF_THE_BACKTEST = (BackTested, NoMatch, BacktestStale, BacktestDoubt)


def before_any_scenario(problem: Problem) -> Problem:
    """The problem that a back-test speaks for. A scenario's changes do not make that stale."""
    return problem.inputs.unchanged or problem


def current_backtest(problem: Problem) -> Mapping[str, Any] | None:
    """The outcome of the problem's last back-test, unless there is none or it is stale."""
    last = problem.inputs.provenance.last_backtest
    return (
        last if last and last["fingerprint"] == tested_part(before_any_scenario(problem)) else None
    )


def standing_notes(problem: Problem) -> Iterator[Note]:
    """The verdict and the warnings of the problem's last back-test, if it has had one."""
    if (last := problem.inputs.provenance.last_backtest) is None:
        return
    figures = {key: last[key] for key in ("verdict", "calls", "fitted", "mean_error", "p90_error")}
    yield BackTested(**figures, failed=tuple(last.get("failed", ())))
    if current_backtest(problem) is None:
        yield BacktestStale()
    if last["verdict"] != "matches":
        yield NoMatch(last["verdict"])
    yield from map(BacktestDoubt, last.get("doubts", ()))


def from_the_backtest(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if isinstance(note, _OF_THE_BACKTEST)]
