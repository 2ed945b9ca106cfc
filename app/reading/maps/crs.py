"""From any coordinate system to longitude and latitude."""

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.runtime.array_types import Floats
from runcard.reading.maps.gis import gis, has_gis

UNSTATED = "unstated"  # In place of a system's name, for a map that has none.
UNKNOWN = "unknown"  # Likewise, for a map that only links to its system.

# The usual names for longitude and latitude: WGS 84, NAD83 and ETRS89.
_DEGREES = re.compile(r"(?i)^[\w:./]*(CRS84|\b(4326|4269|4258))$")
_WEB_MERCATOR = re.compile(r"(?i)^[\w:./]*\b(3857|900913|102100)$")
_EQUATOR_METRES = 6_378_137
# A path or an address where a PROJ string, or else WKT or PROJJSON, takes the name of a file.
_NAMES_A_FILE = re.compile(
    r"""(?ix) (init|grids|file|model) \s*=\s* ("[^"]*|\S*) [/\\]
    | (grids|file) " [^]}]* [/\\] | parameterfile [^]]* [/\\]"""
)
_NETWORK_SWITCH = threading.Lock()


def is_lonlat(crs: str | None) -> bool:
    return crs is None or bool(_DEGREES.search(crs))


def to_lonlat(points: Floats, crs: str, source: str) -> Floats | None:
    """Convert points to degrees. Return None if that needs the gis extra, or cannot be done."""
    if is_lonlat(crs):
        return points
    if _WEB_MERCATOR.search(crs):  # GeoJSON often has it, and must read without the extra.
        east, north = np.clip(points / _EQUATOR_METRES, -10, 10).T
        return np.degrees(np.column_stack([east, np.arctan(np.sinh(north))]))
    check_self_contained(crs, source)
    if crs in (UNSTATED, UNKNOWN) or not has_gis():
        return None
    with _offline(gis("pyproj", source).network):
        if (transformer := _transformer(crs, source)) is None:
            return None
        found = np.column_stack(transformer.transform(*points.T))
    return np.where(np.isfinite(found), found, np.nan)


def check_self_contained(crs: str, source: str) -> None:
    """Refuse a coordinate system that would have PROJ open a file other than its own."""
    if _NAMES_A_FILE.search(crs):
        raise InputError(
            f"{source}: its coordinate system names another file, which Runcard will not open. Use "
            'a system that has a code, such as "EPSG:27700".'
        )


@contextmanager
def _offline(network: Any) -> Iterator[None]:
    """Stop PROJ from fetching grids, as PROJ_NETWORK may tell it to, and then put that back."""
    with _NETWORK_SWITCH:
        was_on = network.is_network_enabled()
        network.set_network_enabled(False)
        try:
            yield
        finally:
            network.set_network_enabled(was_on)


@lru_cache(8)
def _transformer(crs: str, source: str) -> Any:
    pyproj = gis("pyproj", source)
    try:
        return pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
    except pyproj.exceptions.ProjError:
        return None
