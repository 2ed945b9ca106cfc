"""Esri JSON, as an ArcGIS server or the Features To JSON tool writes it, in GeoJSON's terms."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.runtime.array_types import Floats
from runcard.reading.formats.features import plane_points
from runcard.reading.maps.crs import UNSTATED

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def is_esri(collection: Mapping[str, Any]) -> bool:
    first: Any = next(iter(collection["features"]), {})
    return "geometryType" in collection or "attributes" in first


def esri_features(path: Path, collection: Mapping[str, Any]) -> list[dict[str, Any]]:
    if collection.get("transform"):
        raise InputError(
            f"{path}: its coordinates are packed for drawing. Export it again, without "
            "quantizationParameters."
        )
    fields = collection.get("fields")
    dates = [
        str(field.get("name"))
        for field in (fields if isinstance(fields, list) else ())
        if isinstance(field, dict) and field.get("type") == "esriFieldTypeDate"
    ]
    features = []
    for number, feature in enumerate(collection["features"], 1):
        try:
            cells = dict(feature.get("attributes") or {})
            cells |= {name: _time(cells[name]) for name in dates if name in cells}
            features.append({"properties": cells, "geometry": _geometry(feature.get("geometry"))})
        except (LookupError, TypeError, ValueError):
            raise InputError(
                f"{path}, feature {number}: it needs attributes, and a point, paths or rings. "
                "Repair it, or export it again with no true curves."
            ) from None
    return features


def esri_crs(collection: Mapping[str, Any]) -> str:
    """Name the coordinate system, which the collection or else each geometry states."""
    shapes = (feature.get("geometry") for feature in collection["features"])
    for holder in (collection, *shapes):
        if isinstance(holder, dict) and isinstance(system := holder.get("spatialReference"), dict):
            if (code := str(system.get("latestWkid") or system.get("wkid"))).isdecimal():
                return f"{'EPSG' if int(code) < 32768 else 'ESRI'}:{code}"  # The rest are Esri's.
            return str(system.get("wkt") or system.get("wkt2") or UNSTATED)
    return UNSTATED


def _time(cell: Any) -> Any:
    """Write out a date field, which counts milliseconds from 1970 in UTC."""
    if not isinstance(cell, int | float) or not abs(cell) < 1e13:
        return cell
    return (_EPOCH + timedelta(milliseconds=cell)).isoformat(timespec="milliseconds")


def _geometry(shape: Any) -> dict[str, Any] | None:
    if not shape:
        return None
    if "x" in shape:
        is_empty = shape["x"] is None or np.isnan(float(shape["x"]))
        return None if is_empty else {"type": "Point", "coordinates": [shape["x"], shape["y"]]}
    if "points" in shape:
        return {"type": "MultiPoint", "coordinates": shape["points"]}
    if "paths" in shape:
        paths = [plane_points(path).tolist() for path in shape["paths"]]
        return {"type": "MultiLineString", "coordinates": paths}
    return {"type": "MultiPolygon", "coordinates": _polygons([*map(plane_points, shape["rings"])])}


def _polygons(rings: list[Floats]) -> list[list[Any]]:
    """Sort rings, which come in any order, into outsides and their holes. Outsides run clockwise.

    A hole belongs to the smallest outside around it. With none around it, it is an outside itself.
    """
    polygons: list[list[Floats]] = []
    for ring in sorted(rings, key=lambda ring: -abs(_twice_area(ring))):
        around = (one for one in reversed(polygons) if _surrounds(one[0], ring))
        if _twice_area(ring) > 0 and (polygon := next(around, None)):
            polygon.append(ring)
        else:
            polygons.append([ring])
    return [[ring.tolist() for ring in polygon] for polygon in polygons]


def _twice_area(ring: Floats) -> float:
    """Return twice a ring's area, which is negative if it runs clockwise."""
    x, y = (ring - ring[0]).T
    return float(x @ np.roll(y, -1) - y @ np.roll(x, -1))


def _surrounds(outside: Floats, hole: Floats) -> bool:
    """Whether most of a sample of the hole's corners are inside, as one may lie on the edge."""
    x, y = (outside - hole[:: len(hole) // 9 + 1, None]).transpose(2, 0, 1)
    next_x, next_y = np.roll(x, -1, axis=1), np.roll(y, -1, axis=1)
    crosses_to_the_east = ((y > 0) != (next_y > 0)) & ((x * next_y > next_x * y) == (next_y > y))
    return bool((crosses_to_the_east.sum(axis=1) % 2).mean() >= 0.5)
