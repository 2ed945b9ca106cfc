"""Travel worked out from coordinates alone."""

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import suggest
from runcard.models.checks.sizes import check_pairs
from runcard.models.data.geography import Sites, Zones
from runcard.models.runtime.array_types import Floats

METRICS = ("manhattan", "euclidean", "haversine")
_EARTH_RADIUS_KM = 6371.0088


def straight_line_travel(metric: str, zones: Zones, sites: Sites) -> Floats:
    if metric not in METRICS:
        raise InputError(f'travel: there is no metric "{metric}". {suggest(metric, METRICS)}')
    check_pairs(sites.source, len(zones.ids), len(sites.ids))
    points = []
    for places in (zones, sites):
        found = places.lonlat if metric == "haversine" else places.xy
        if found is None:
            columns = "lon and lat" if metric == "haversine" else "x and y"
            other = metric != "haversine" and places.lonlat is not None
            raise InputError(
                f"{places.source}: the {metric} metric needs columns {columns}. Add them, or "
                + ('use metric = "haversine".' if other else "give a travel table.")
            )
        points.append(found)
    (x, y), (site_x, site_y) = points[0].T[:, :, None], points[1].T
    if metric == "manhattan":
        return np.abs(x - site_x) + np.abs(y - site_y)
    if metric == "euclidean":
        return np.hypot(x - site_x, y - site_y)
    x, y, site_x, site_y = (np.radians(degrees) for degrees in (x, y, site_x, site_y))
    across = np.cos(y) * np.cos(site_y) * np.sin((x - site_x) / 2) ** 2
    chord = np.sqrt(np.sin((y - site_y) / 2) ** 2 + across)
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.minimum(chord, 1))
