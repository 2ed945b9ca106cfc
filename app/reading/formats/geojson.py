"""GeoJSON as a table. It needs no GIS library."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from runcard.models.checks.errors import InputError
from runcard.reading.formats.features import features_table
from runcard.reading.tables.table import Table


def geojson_table(path: Path, text: str, chosen: Mapping[str, str], decimal: str | None) -> Table:
    try:
        collection = json.loads(text, parse_int=_whole)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid JSON: {error}. Export it again.") from None
    features = collection.get("features")
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError(f"{path}: this is not a GeoJSON FeatureCollection. Export it as one.")
    return features_table(str(path), features, _crs_name(collection.get("crs")), chosen, decimal)


def _crs_name(crs: Any) -> str | None:
    """Read the coordinate system of 2008-style GeoJSON, which may give a name or a code."""
    if not crs:
        return None
    properties = crs.get("properties") if isinstance(crs, dict) else None
    if isinstance(properties, dict) and "code" in properties:
        return f"EPSG:{properties['code']}"
    return str(properties.get("name", crs) if isinstance(properties, dict) else crs)


def _whole(digits: str) -> int | str:
    """Read a whole number, but keep one of 16 digits or more as text, which a float could round."""
    return int(digits) if len(digits) < 16 else digits
