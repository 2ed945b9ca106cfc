"""The checks on responses: their level, their rise with load, and their pattern."""

from collections.abc import Iterator, Sequence

import numpy as np

from runcard.models.runtime.array_types import Floats, Ints
from runcard.validation.backtest.figures import Figures
from runcard.validation.backtest.noise import CHANCE, margin_of_mean, margin_of_sum
from runcard.validation.backtest.pairs import Pairs, slope_weights, within_hours
from runcard.validation.backtest.verdict import Check, passes

# The errors up to which a figure matches, and is roughly right. Those of minutes are relative.
_TOLERANCES = {
    "mean_response": (0.05, 0.15),
    "response_p90": (0.10, 0.25),
    "coverage": (0.05, 0.15),
}
_FEWEST_IN_PRIORITY, _FEWEST_IN_GROUP, _FEWEST_TO_TELL = 100, 10, 30
_SLOPE_RATIO = 1.25  # Predicted changes are off by about as much as the load slope is.
_PATTERN = 0.10  # Of the mean response.


def level_checks(
    pairs: Pairs,
    figures: tuple[Figures, Figures],
    names: Sequence[str],
    standards: Floats,
    is_fitted: bool,
) -> Iterator[Check]:
    """Check each figure for all calls, and for each of the priorities, `names`, that has enough.

    `figures` has the recorded ones and the simulated. A model that `is_fitted` to the other half of
    the log carries that half's noise too.
    """
    (recorded, simulated), noise = figures, np.sqrt(2 if is_fitted else 1)
    groups = [("", pairs, recorded, simulated)] + [
        (name, pairs.rows(pairs.priority == names.index(name)), own, simulated["by_priority"][name])
        for name, own in recorded["by_priority"].items()
        if own["calls"] >= _FEWEST_IN_PRIORITY
    ]
    for figure, (near, rough) in _TOLERANCES.items():
        found = []
        for where, rows, ours, theirs in groups:
            scale = 1 if figure == "coverage" else max(ours[figure], 1e-9)
            error = (theirs[figure] - ours[figure]) / scale
            margin = noise * _margin(figure, rows, standards) / scale
            passed = passes(error, near, margin, gross=rough)
            is_far_off = figure != "coverage" and passes(error, rough, margin) is False
            found.append(Check(figure, ours[figure], theirs[figure], passed, where, is_far_off))
        yield max(found, key=lambda check: (check.is_far_off, check.passed is False))
    # Every recorded call got a unit, so a mean that leaves many out is no match.
    near, rough = _TOLERANCES["mean_response"]
    lost = simulated["lost"]
    yield Check("lost", 0.0, lost, lost <= near, is_far_off=lost > rough)


def _margin(figure: str, pairs: Pairs, standards: Floats) -> float:
    """Give the most that noise would part the recorded figure from the simulated one."""
    if len(np.unique(pairs.call)) < _FEWEST_TO_TELL:
        return np.inf
    sides = (pairs.recorded, pairs.simulated)
    if figure == "mean_response":
        return margin_of_mean(np.subtract(*sides), pairs.day)
    ours, theirs = (
        side <= (standards[pairs.priority] if figure == "coverage" else np.quantile(side, 0.9))
        for side in sides
    )
    share = margin_of_mean(ours.astype(float) - theirs, pairs.day)
    if figure == "coverage":
        return share
    # Woodruff's method turns the noise in a share into that of the percentile.
    return float(np.ptp(np.quantile(pairs.recorded, np.clip([0.9 - share, 0.9 + share], 0, 1))) / 2)


def slope_check(pairs: Pairs) -> Check | None:
    """Check the minutes that each busy unit adds to a response, if the load ever varies."""
    if (weights := slope_weights(pairs)) is None:
        return None
    ours, theirs = float(weights @ pairs.recorded), float(weights @ pairs.simulated)
    errors = within_hours(pairs, pairs.recorded - pairs.simulated)
    margin = margin_of_sum(weights * errors, pairs.day)
    tolerance = (1 - 1 / _SLOPE_RATIO) * max(abs(ours), abs(theirs), 1e-6)
    return Check("load_slope", ours, theirs, passes(theirs - ours, tolerance, margin))


def pattern_check(name: str, pairs: Pairs, group: Ints, names: Sequence[str]) -> Check | None:
    """Check that the model is no more wrong in some groups of calls than in others.

    The error is the root mean square of the groups' own errors, less the part that noise explains.
    The figures are the mean responses of the group that adds most to it.
    """
    if len(np.unique(group)) < 2:
        return None
    from scipy.special import chdtri  # It is slow to import.

    errors = pairs.recorded - pairs.simulated
    errors -= errors.mean()
    calls = np.bincount(group[np.unique(pairs.call, return_index=True)[1]])
    kept = np.flatnonzero(calls >= _FEWEST_IN_GROUP)
    if len(kept) < 2:
        return Check(name, float(pairs.recorded.mean()), float(pairs.simulated.mean()), None)
    shares, means, noises = calls[kept] / calls[kept].sum(), *np.zeros((2, len(kept)))
    for at, one in enumerate(kept):
        own, days = errors[group == one], pairs.day[group == one]
        means[at] = own.mean()
        sums, count = np.bincount(days, own - means[at]), len(np.unique(days))
        noises[at] = shares[at] * (sums @ sums) / len(own) ** 2 * count / max(count - 1, 1)
    seen, noise = shares * means**2, noises.sum()
    # Satterthwaite's rule: noise alone would give a chi-square with about this many degrees.
    degrees = noise**2 / (noises @ noises) if noise else 1
    margin = np.sqrt(noise * (chdtri(degrees, CHANCE) / degrees - 1))
    error, tolerance = np.sqrt(max(seen.sum() - noise, 0)), _PATTERN * pairs.recorded.mean()
    worst = kept[np.argmax(seen - noises)]
    ours, theirs = (
        float(side[group == worst].mean()) for side in (pairs.recorded, pairs.simulated)
    )
    return Check(name, ours, theirs, passes(error, tolerance, margin), names[worst])
