"""Travel worked out from coordinates alone."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import suggest
from runcard.models.checks.sizes import check_pairs
from runcard.models.data.geography import Locations, great_circle_km, unbroken
from runcard.models.data.notes import Note
from runcard.models.data.settings import KILOMETRES
from runcard.models.runtime.array_types import Floats
from runcard.reading.maps.crs import to_lonlat
from runcard.reading.maps.gis import has_gis
from runcard.reading.maps.notes import (
    CrsBorrowed,
    DegreesAsDistances,
    DegreesAssumed,
    GroundDistances,
)
from runcard.reading.tables.positions import look_like_degrees

METRICS = ("manhattan", "euclidean", "haversine")
# A flat map's own distances stand if they are this near to the sphere's, which is not exact either.
_LEAST_DISTORTION = 0.01

Place = TypeVar("Place", bound=Locations)


def on_the_globe(places: Place, others: Locations, notes: list[Note], needed: bool) -> Place:
    """Add longitudes and latitudes to places whose x and y are degrees, or in `others`' system."""
    if places.lonlat is not None or places.xy is None or places.crs:
        return places
    if others.crs and others.lonlat is not None:
        lonlat = to_lonlat(places.xy, others.crs, places.source)
        if lonlat is not None and not look_like_degrees(places.xy) and np.isfinite(lonlat).all():
            notes.append(CrsBorrowed(places.source, others.source))
            return replace(places, lonlat=lonlat, crs=others.crs)
    if needed and look_like_degrees(places.xy):
        notes.append(DegreesAssumed(places.source))
        return replace(places, lonlat=places.xy, xy=None)
    return places


def straight_line_travel(
    metric: str, zones: Locations, sites: Locations, unit: str | None, notes: list[Note]
) -> Floats:
    """Return (zones, sites) of distances, in km for haversine and otherwise in `unit`."""
    if metric not in METRICS:
        raise InputError(f'travel: there is no metric "{metric}". {suggest(metric, METRICS)}')
    check_pairs(sites.source, len(zones.ids), len(sites.ids))
    if metric == "haversine":
        return great_circle_km(*(_points(one.lonlat, one, metric) for one in (zones, sites)))
    is_mapped = (zones.crs or sites.crs) and unit in KILOMETRES
    if is_mapped and zones.lonlat is not None and sites.lonlat is not None:
        return _on_the_ground(metric, zones, sites, KILOMETRES[str(unit)], notes)
    points = [_points(places.xy, places, metric) for places in (zones, sites)]
    if unit in KILOMETRES and look_like_degrees(np.concatenate(points)):
        notes.append(DegreesAsDistances(zones.source))
    return _on_the_plane(metric, *points)


def _points(points: Floats | None, places: Locations, metric: str) -> Floats:
    if points is not None:
        return points
    columns = "lon and lat" if metric == "haversine" else "x and y"
    remedy = "give a travel table."
    if metric != "haversine" and places.lonlat is not None:
        remedy = 'use metric = "haversine".'
    elif places.crs and not has_gis():
        remedy = 'install the gis extra, which works them out: pip install ".[gis]"'
    raise InputError(
        f"{places.source}: the {metric} metric needs columns {columns}. Add them, or {remedy}"
    )


def _on_the_plane(metric: str, zones: Floats, sites: Floats) -> Floats:
    east, north = zones.T[:, :, None] - sites.T[:, None]
    return np.abs(east) + np.abs(north) if metric == "manhattan" else np.hypot(east, north)


def _on_the_ground(
    metric: str, zones: Locations, sites: Locations, km_a_unit: float, notes: list[Note]
) -> Floats:
    """Measure true distances, as a map's can be far off: Web Mercator's double at 60 degrees."""
    assert zones.lonlat is not None
    assert sites.lonlat is not None
    true = great_circle_km(zones.lonlat, sites.lonlat) / km_a_unit
    if zones.crs == sites.crs and zones.xy is not None and sites.xy is not None:
        points = [zones.xy, sites.xy]
        if np.allclose(_on_the_plane("euclidean", *points), true, _LEAST_DISTORTION, 1e-9):
            return _on_the_plane(metric, *points)
    else:
        both = unbroken(np.concatenate([zones.lonlat, sites.lonlat]))
        points = np.split(both * (np.cos(np.radians(both[:, 1].mean())), 1), [len(zones.ids)])
    notes.append(GroundDistances(zones.source))
    straight = np.maximum(_on_the_plane("euclidean", *points), 1e-300)
    return true * _on_the_plane(metric, *points) / straight
