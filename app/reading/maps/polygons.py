"""Which zone each point is in."""

from collections.abc import Sequence

import numpy as np

from runcard.models.runtime.array_types import Floats, Ints
from runcard.reading.maps.gis import gis


def polygon_of(points: Floats, outlines: Sequence[Sequence[Floats]], source: str) -> Ints:
    """The first zone that has each point inside it or on its edge, or -1."""
    shapely = gis("shapely", f"{source}: putting calls into polygons")
    shapes = []
    for zone, rings in enumerate(outlines):
        parts: list[list[Floats]] = []
        for ring in (ring for ring in rings if len(ring) > 2):
            if not parts or shapely.is_ccw(shapely.linearrings(ring)):  # Holes run clockwise.
                parts.append([])
            parts[-1].append(ring)
        shapes += [(zone, shapely.Polygon(outside, holes)) for outside, *holes in parts]
    zones = np.full(len(points), len(outlines))
    tree = shapely.STRtree(shapely.points(points))
    shape, point = tree.query([polygon for _, polygon in shapes], predicate="intersects")
    np.minimum.at(zones, point, np.array([zone for zone, _ in shapes], int)[shape])
    return np.where(zones < len(outlines), zones, -1)
