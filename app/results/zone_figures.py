"""Each zone's figures, for the calls of one priority or of some hours, as a map shows them."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from runcard.models.data.areas import Areas
from runcard.models.runtime.array_types import Flags, Floats
from runcard.results.review import MappedCalls

FEWEST_MAPPED = 5
_ENOUGH_FOR_A_CHANGE, _MOST_POOLED = 200, 20


class ZoneFigures(NamedTuple):
    calls: Floats  # In a week, as is the next.
    late: Floats
    mean_response: Floats  # NaN where even its area had too few calls.
    is_pooled: Flags  # Whether a zone has too few calls for a mean, and so has its area's.


def zone_figures(
    calls: MappedCalls,
    areas: Areas,
    priority: int | None = None,
    hours: Collection[int] = range(24),
) -> ZoneFigures:
    kept = np.isin(calls.hour, list(hours)) & (priority is None or calls.priority == priority)
    every, late, answered, minutes = (
        np.bincount(calls.zone[kept], np.nan_to_num(weights[kept]), len(areas.of_zone))
        for weights in (
            np.ones(len(kept)),
            calls.is_late,
            ~np.isnan(calls.response),
            calls.response,
        )
    )
    is_pooled = answered < FEWEST_MAPPED
    count, total = (
        np.where(is_pooled, np.bincount(areas.of_zone, own)[areas.of_zone], own)
        for own in (answered, minutes)
    )
    mean = total / np.where(count >= FEWEST_MAPPED, count, np.nan)
    return ZoneFigures(every / calls.weeks, late / calls.weeks, mean, is_pooled)


def with_neighbours(values: Floats, calls: Floats, points: Floats) -> Floats:
    """Average each zone that has few simulated calls with its nearest, until they have enough.

    A rare long wait in a quiet zone would otherwise be drawn as a change there.
    """
    near = KDTree(points).query(points, list(range(1, min(len(points), _MOST_POOLED) + 1)))[1]
    weights = np.where(np.isfinite(values), calls, 0)[near]
    weights *= np.cumsum(weights, axis=1) - weights < _ENOUGH_FOR_A_CHANGE
    with np.errstate(invalid="ignore"):
        return (weights * np.nan_to_num(values)[near]).sum(axis=1) / weights.sum(axis=1)
