"""The outcome of a problem's last back-test, which is kept in a file beside it."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from runcard.models.checks.keys import Keys


class BacktestOutcome(Keys):
    fingerprint: str  # Of the problem that was tested.
    verdict: str
    calls: int
    fitted: bool
    # The simulated figure over the recorded one, less 1.
    mean_error: float
    p90_error: float


def backtest_path(problem_file: Path) -> Path:
    return problem_file.with_name(f"{problem_file.stem}.backtest.json")


def saved_backtest(problem_file: Path) -> dict[str, Any] | None:
    """Read the outcome of the last back-test, or None if its file is missing or damaged."""
    with suppress(OSError, ValueError, RecursionError):
        return BacktestOutcome.model_validate(
            json.loads(backtest_path(problem_file).read_bytes())
        ).model_dump()
    return None
