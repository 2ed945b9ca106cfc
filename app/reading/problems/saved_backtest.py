"""The outcome of a problem's last back-test, which is kept in a file beside it."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from pydantic import ConfigDict, Field

from runcard.models.checks.keys import Keys, NotNegative, Positive


class BacktestOutcome(Keys):
    model_config = ConfigDict(extra="ignore")  # A later release's keys must not hide the verdict.

    fingerprint: str  # Of the problem that was tested.
    verdict: str
    calls: int
    fitted: bool
    # The simulated figure over the recorded one, less 1.
    mean_error: float
    p90_error: float
    # The rest came later, so a file may lack them.
    failed: list[str] = Field(default_factory=list)  # The names of the checks that it failed.
    doubts: list[str] = Field(default_factory=list)  # Its warnings, as sentences.
    # Other models that the record cannot tell from the tested one, by keys as --set names them.
    alternatives: list[dict[str, NotNegative]] = Field(default_factory=list)
    calls_per_hour: Positive | None = None  # The tested problem's, which the fingerprint lacks.


def backtest_path(problem_file: Path) -> Path:
    return problem_file.with_name(f"{problem_file.stem}.backtest.json")


def saved_backtest(problem_file: Path) -> dict[str, Any] | None:
    """Read the outcome of the last back-test, or None if its file is missing or damaged."""
    with suppress(OSError, ValueError, RecursionError):
        return BacktestOutcome.model_validate(
            json.loads(backtest_path(problem_file).read_bytes())
        ).model_dump()
    return None
