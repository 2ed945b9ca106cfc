"""From any coordinate system to longitude and latitude."""

import re
from functools import lru_cache
from typing import Any

import numpy as np

from runcard.models.runtime.array_types import Floats
from runcard.reading.maps.gis import gis, has_gis

# The usual names for longitude and latitude: WGS 84, NAD83 and ETRS89.
_DEGREES = re.compile(r"(?i)^[\w:./]*(CRS84|\b(4326|4269|4258))$")
_WEB_MERCATOR = re.compile(r"(?i)^[\w:./]*\b(3857|900913|102100)$")
_EQUATOR_METRES = 6_378_137


def is_lonlat(crs: str | None) -> bool:
    return crs is None or bool(_DEGREES.search(crs))


def to_lonlat(points: Floats, crs: str, source: str) -> Floats | None:
    """Convert points to degrees. Return None if that needs the gis extra, or cannot be done."""
    if is_lonlat(crs):
        return points
    if _WEB_MERCATOR.search(crs):  # GeoJSON often has it, and must read without the extra.
        east, north = np.clip(points / _EQUATOR_METRES, -10, 10).T
        return np.degrees(np.column_stack([east, np.arctan(np.sinh(north))]))
    if (transformer := _transformer(crs, source) if has_gis() else None) is None:
        return None
    found = np.column_stack(transformer.transform(*points.T))
    return np.where(np.isfinite(found), found, np.nan)


@lru_cache(8)
def _transformer(crs: str, source: str) -> Any:
    pyproj = gis("pyproj", source)
    try:
        return pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        return None
