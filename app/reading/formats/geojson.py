"""GeoJSON features as a table."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.sizes import LARGEST_NUMBER, check_cells
from runcard.models.runtime.array_types import Floats
from runcard.reading.tables.headings import plain
from runcard.reading.tables.table import Table

# The usual names for longitude and latitude: WGS 84, NAD83 and ETRS89.
_DEGREES = re.compile(r"CRS84|\b(4326|4269|4258)\b")


def feature_table(path: Path, text: str, chosen: Mapping[str, str], decimal: str | None) -> Table:
    """A row of properties for each feature, with its point, or the centre of its polygons."""
    try:
        collection = json.loads(text, parse_int=_whole)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid JSON: {error}. Export it again.") from None
    features = collection.get("features")
    if not isinstance(features, list) or not all(isinstance(one, dict) for one in features):
        raise InputError(f"{path}: this is not a GeoJSON FeatureCollection. Export it as one.")
    projected = collection.get("crs") and not _DEGREES.search(str(collection["crs"]))
    axes = ["x", "y"] if projected else ["lon", "lat"]
    records, outlines = [], []
    for number, feature in enumerate(features, 1):
        try:
            centre, rings = _located(feature["geometry"])
            given = dict(feature.get("properties") or {})
        except (KeyError, TypeError, ValueError, IndexError):
            raise InputError(
                f"{path}, feature {number}: it needs properties, and a Point, Polygon or "
                "MultiPolygon. Repair it, or remove it."
            ) from None
        if "id" in feature and "id" not in map(plain, map(str, given)):
            given["feature id"] = feature["id"]
        kept = {
            str(key): _cell(value) for key, value in given.items() if plain(str(key)) not in axes
        }
        records.append(kept | dict(zip(axes, centre, strict=True)))
        outlines.append(rings)
    header = list(dict.fromkeys(key for record in records for key in record))
    check_cells(str(path), len(header) * len(records))
    columns = [[record.get(key) for record in records] for key in header]
    lines, drawn = range(1, len(records) + 1), outlines if all(outlines) else None
    return Table(str(path), header, columns, lines, "feature", chosen, decimal, ",", drawn)


def _whole(digits: str) -> int | str:
    """Past this a whole number is an id, and too long for a float."""
    return int(digits) if len(digits) < 16 else digits


def _cell(value: Any) -> Any:
    return json.dumps(value) if isinstance(value, list | dict) else value


def _located(geometry: Any) -> tuple[list[float], list[Floats]]:
    kind, coordinates = geometry["type"], geometry["coordinates"]
    if kind == "Point" or (kind == "MultiPoint" and len(coordinates) == 1):
        return _points([coordinates] if kind == "Point" else coordinates)[0].tolist(), []
    polygons = {"Polygon": [coordinates], "MultiPolygon": coordinates}[kind]
    origin = _points(polygons[0][0])[0]
    rings, area, moment = [], 0.0, np.zeros(2)
    for polygon in polygons:
        for at, ring in enumerate(map(_points, polygon)):
            here = ring - origin
            after = np.roll(here, -1, axis=0)
            slices = here[:, 0] * after[:, 1] - after[:, 0] * here[:, 1]
            # Files wind their rings either way. The first is the outside, and the rest are holes.
            turn = int(np.sign(slices.sum()) or 1) * (-1 if at else 1)
            area += turn * slices.sum()
            moment += turn * slices @ (here + after) / 3
            rings.append(ring[::turn])
    return (origin + moment / area if area > 0 else rings[0].mean(axis=0)).tolist(), rings


def _points(given: Any) -> Floats:
    points = np.array([point[:2] for point in given if isinstance(point, list)], np.float64)
    if points.shape != (len(given), 2) or not (np.abs(points) < LARGEST_NUMBER).all():
        raise ValueError
    return points
