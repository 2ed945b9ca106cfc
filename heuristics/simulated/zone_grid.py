"""Finding the zone nearest to a point, without trying every zone."""

from typing import NamedTuple

import numpy as np

from runcard.models.runtime.array_types import Floats, Ints


class ZoneGrid(NamedTuple):
    """Square cells, each with every zone that is nearest to some point in it, in order."""

    west: float
    south: float
    cells_a_unit: float
    side: int  # In cells.
    starts: Ints  # (cells + 1,): where each cell's zones begin in `zones`.
    zones: Ints


def zone_grid(points: Floats, zones: int) -> ZoneGrid:
    """It spans all the points, of which the first are the zones."""
    if not len(points):
        return ZoneGrid(0.0, 0.0, 1.0, 1, np.zeros(2, np.int64), np.zeros(0, np.int64))
    from scipy.spatial import KDTree  # It is slow to import.

    side, (west, south) = int(np.clip(8 * np.sqrt(zones), 4, 256)), points.min(axis=0)
    width = (np.ptp(points, axis=0).max() or 1.0) * (1 + 1e-9) / side
    centres = (west, south) + width * (np.indices((side, side)).reshape(2, -1).T + 0.5)
    tree = KDTree(points[:zones])
    near = tree.query_ball_point(centres, tree.query(centres)[0] + 1.42 * width, return_sorted=True)
    starts = np.cumsum([0, *map(len, near)])
    return ZoneGrid(west, south, 1 / width, side, starts, np.concatenate(near).astype(np.int64))
