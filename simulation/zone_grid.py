"""Finding the zone nearest to a point, without trying every zone."""

from typing import NamedTuple

import numpy as np

from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.runtime.kernels import kernel


class ZoneGrid(NamedTuple):
    """Square cells, each with every zone that is nearest to some point in it, in order."""

    west: float
    south: float
    cells_a_unit: float
    side: int  # In cells.
    starts: Ints  # (cells + 1,): where each cell's zones begin in `zones`.
    zones: Ints


def zone_grid(points: Floats, zones: int) -> ZoneGrid:
    """A grid that spans all the points, of which the first are the zones."""
    if not len(points):
        return ZoneGrid(0.0, 0.0, 1.0, 1, np.zeros(2, np.int64), np.zeros(0, np.int64))
    side, width = 1, float(np.ptp(points, axis=0).max() or 1.0) * (1 + 1e-9)
    corner, starts, listed = points.min(axis=0), np.array([0, zones]), np.arange(zones)
    while side < min(6 * np.sqrt(zones), 256):
        side, width = 2 * side, width / 2
        starts, listed = _quartered(points, corner, side, width, starts, listed)
    return ZoneGrid(float(corner[0]), float(corner[1]), 1 / width, side, starts, listed)


@kernel
def _quartered(
    points: Floats, corner: Floats, side: int, width: float, starts: Ints, listed: Ints
) -> tuple[Ints, Ints]:
    """List the zones for each cell of a grid, from the lists of one with cells twice as wide."""
    new_starts, kept = np.zeros(side * side + 1, np.int64), np.empty(4 * len(listed), np.int64)
    apart, count = np.empty(len(points)), 0
    for cell in range(side * side):
        x, y = corner[0] + width * (cell // side + 0.5), corner[1] + width * (cell % side + 0.5)
        parent, nearest = cell // side // 2 * (side // 2) + cell % side // 2, np.inf
        for zone in listed[starts[parent] : starts[parent + 1]]:
            apart[zone] = np.sqrt((points[zone, 0] - x) ** 2 + (points[zone, 1] - y) ** 2)
            nearest = min(nearest, apart[zone])
        for zone in listed[starts[parent] : starts[parent + 1]]:
            if apart[zone] <= nearest + 1.42 * width:  # No point of the cell is further off centre.
                kept[count], count = zone, count + 1
        new_starts[cell + 1] = count
    return new_starts, kept[:count]
