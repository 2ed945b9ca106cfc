"""Features, from any kind of map, as a table."""

import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.sizes import LARGEST_NUMBER, check_cells
from runcard.models.data.geography import longitudes_near
from runcard.models.runtime.array_types import Floats
from runcard.reading.maps.crs import UNSTATED, is_lonlat
from runcard.reading.tables.headings import plain
from runcard.reading.tables.table import Table


def features_table(
    source: str,
    features: Iterable[Mapping[str, Any]],
    crs: str | None,
    chosen: Mapping[str, str],
    decimal: str | None,
) -> Table:
    """A row of properties for each feature, with its point, or the centre of its polygons.

    The features are as GeoJSON has them. One with no geometry has no coordinates. If none has any,
    the properties alone are the table.
    """
    axes = ["lon", "lat"] if is_lonlat(crs) else ["x", "y"]
    records, centres, outlines = [], [], []
    for number, feature in enumerate(features, 1):
        try:
            centre, rings = _located(feature.get("geometry"), in_degrees=is_lonlat(crs))
            given = dict(feature.get("properties") or {})
        except (KeyError, TypeError, ValueError, IndexError):
            raise InputError(
                f"{source}, feature {number}: it needs properties, and a Point, Polygon or "
                "MultiPolygon. Repair it, or remove it."
            ) from None
        if "id" in feature and "id" not in map(plain, map(str, given)):
            given["feature id"] = feature["id"]
        records.append({str(key): _cell(value) for key, value in given.items()})
        centres.append(centre)
        outlines.append(rings)
    header = list(dict.fromkeys(key for record in records for key in record))
    if is_plain := bool(records) and all(x is None for x, _ in centres):
        axes = []
    header = [key for key in header if plain(key) not in axes]
    check_cells(source, (len(header) + len(axes)) * len(records))
    columns = [[record.get(key) for record in records] for key in header]
    columns += [[centre[at] for centre in centres] for at in range(len(axes))]
    lines, drawn = range(1, len(records) + 1), outlines if all(outlines) else None
    crs = None if is_plain or is_lonlat(crs) or crs == UNSTATED else crs
    return Table(source, header + axes, columns, lines, "feature", chosen, decimal, ",", drawn, crs)


def _cell(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict) else value


def _located(geometry: Any, in_degrees: bool) -> tuple[Sequence[float | None], list[Floats]]:
    if geometry is None or not len(geometry["coordinates"]):
        return (None, None), []
    kind, coordinates = geometry["type"], geometry["coordinates"]
    if kind == "Point" or (kind == "MultiPoint" and len(coordinates) == 1):
        return plane_points([coordinates] if kind == "Point" else coordinates)[0].tolist(), []
    polygons = {"Polygon": [coordinates], "MultiPolygon": coordinates}[kind]
    origin = plane_points(polygons[0][0])[0]
    rings, area, moment = [], 0.0, np.zeros(2)
    for polygon in polygons:
        for at, ring in enumerate(map(plane_points, polygon)):
            if in_degrees:  # A zone may lie across the antimeridian.
                ring[:, 0] = longitudes_near(ring[:, 0], origin[0])
            here = ring - origin
            after = np.roll(here, -1, axis=0)
            slices = here[:, 0] * after[:, 1] - after[:, 0] * here[:, 1]
            # Files wind their rings either way. The first is the outside, and the rest are holes.
            turn = int(np.sign(slices.sum()) or 1) * (-1 if at else 1)
            area += turn * slices.sum()
            moment += turn * slices @ (here + after) / 3
            rings.append(ring[::turn])
    return (origin + moment / area if area > 0 else rings[0].mean(axis=0)).tolist(), rings


def plane_points(given: Any) -> Floats:
    """Read a list of positions as (points, 2), or raise ValueError."""
    points = np.array([point[:2] for point in given if isinstance(point, list | tuple)], np.float64)
    if points.shape != (len(given), 2) or not (np.abs(points) < LARGEST_NUMBER).all():
        raise ValueError
    return points
