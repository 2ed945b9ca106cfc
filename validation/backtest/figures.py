"""The same figures from the record and from the replay, and how far apart they are."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from runcard.models.runtime.array_types import Flags, Floats, Ints

Figures = dict[str, Any]

# The errors, in the mean and in the 90th percentile, up to which each verdict holds.
TOLERANCES = {"matches": (0.05, 0.10), "rough": (0.15, 0.25)}
FAR_OFF = "far-off"
FEWEST_JUDGED = 100


class Grouping(NamedTuple):
    names: Sequence[str]
    of_call: Ints


def figures_of(responses: Floats, standard: Floats, groupings: Mapping[str, Grouping]) -> Figures:
    """`responses` is (replications, calls), with NaN for a call that got no unit."""

    def summary(calls: Flags) -> Figures:
        times = responses[:, calls]
        answered = times[~np.isnan(times)]
        return {
            "calls": int(calls.sum()),
            "mean_response": float(answered.mean()) if len(answered) else np.nan,
            "response_p90": float(np.quantile(answered, 0.9)) if len(answered) else np.nan,
            "coverage": float((times <= standard[calls] + 1e-9).mean()),
            "lost": float(np.isnan(times).mean()),
        }

    return summary(np.ones(len(standard), bool)) | {
        kind: {name: summary(of == at) for at, name in enumerate(names) if (of == at).any()}
        for kind, (names, of) in groupings.items()
    }


def errors_of(recorded: Figures, simulated: Figures) -> tuple[float, float]:
    """In the mean and the 90th percentile, as shares of the record."""
    mean, p90 = (
        simulated[name] / max(recorded[name], 1e-9) - 1
        for name in ("mean_response", "response_p90")
    )
    return mean, p90


def verdict_on(recorded: Figures, simulated: Figures) -> str:
    """The worst of all calls, and of each priority that has enough to be judged."""
    pairs = [(recorded, simulated)] + [
        (own, simulated["by_priority"][name])
        for name, own in recorded["by_priority"].items()
        if own["calls"] >= FEWEST_JUDGED
    ]
    worst = np.abs([errors_of(*pair) for pair in pairs]).max(axis=0)
    # Every recorded call got a unit, so a mean that leaves many out is no match.
    holds = (
        verdict
        for verdict, most in TOLERANCES.items()
        if (worst <= most).all() and simulated["lost"] <= most[0]
    )
    return next(holds, FAR_OFF)
