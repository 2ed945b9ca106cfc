"""What one check of a model finds, and the verdict that all the checks come to."""

from collections.abc import Iterable
from typing import NamedTuple

MATCHES, ROUGH, FAR_OFF, TOO_SHORT = "matches", "rough", "far-off", "too-short"


class Check(NamedTuple):
    name: str
    recorded: float
    simulated: float
    passed: bool | None  # None if the log is too short to tell.
    where: str = ""  # The priority, hour or site that the figures are of, if not all calls.
    is_far_off: bool = False


def passes(
    error: float, tolerance: float, margin: float, gross: float | None = None
) -> bool | None:
    """Fail an error that is too large to ignore, and too large for noise, which is `margin`.

    Otherwise it passes, unless noise could have hidden a `gross` error: twice the tolerance, if
    none is given.
    """
    if not abs(error) <= max(tolerance, margin):
        return False
    return True if margin <= (gross or 2 * tolerance) else None


def verdict_on(checks: Iterable[Check]) -> str:
    by_name = {check.name: check for check in checks}
    if failed := [check for check in by_name.values() if check.passed is False]:
        return FAR_OFF if any(check.is_far_off for check in failed) else ROUGH
    return MATCHES if by_name["mean_response"].passed else TOO_SHORT
