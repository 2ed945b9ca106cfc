"""GeoJSON or Esri JSON as features, or as a table. It needs no GIS library."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from runcard.models.checks.errors import InputError
from runcard.models.data.notes import Note
from runcard.reading.formats.esri_json import esri_crs, esri_features, is_esri
from runcard.reading.formats.features import features_table
from runcard.reading.formats.map_file import check_map_size
from runcard.reading.maps.crs import UNKNOWN
from runcard.reading.maps.notes import ExportCutShort
from runcard.reading.tables.table import Table


class Collection(NamedTuple):
    features: list[dict[str, Any]]  # As GeoJSON has them.
    crs: str | None
    notes: list[Note]


def geojson_table(path: Path, text: str, chosen: Mapping[str, str], decimal: str | None) -> Table:
    features, crs, notes = collection_in(path, parsed_json(path, text))
    table = features_table(str(path), features, crs, chosen, decimal)
    table.notes.extend(notes)
    return table


def parsed_json(path: Path, text: str) -> dict[str, Any]:
    """Parse text that starts as a JSON object."""
    check_map_size(path, len(text))
    try:
        return json.loads(text, parse_int=_whole)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid JSON: {error}. Export it again.") from None


def collection_in(path: Path, document: Mapping[str, Any]) -> Collection:
    features = document.get("features")
    if features is None and isinstance(error := document.get("error"), dict):
        raise InputError(
            f"{path}: this holds no data, but a server's error: \"{str(error.get('message'))[:200]}"
            '". Export it again.'
        )
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        raise InputError(
            f"{path}: this is not a GeoJSON FeatureCollection, nor Esri JSON with features. Export "
            "it as one of those."
        )
    holders = (document, document.get("properties"))  # ArcGIS marks its GeoJSON in either place.
    is_cut = any(isinstance(one, dict) and one.get("exceededTransferLimit") for one in holders)
    notes: list[Note] = [ExportCutShort(str(path), len(features))] if is_cut else []
    if is_esri(document):
        return Collection(esri_features(path, document), esri_crs(document), notes)
    return Collection(features, _crs_name(document.get("crs")), notes)


def _crs_name(crs: Any) -> str | None:
    """Read the coordinate system of 2008-style GeoJSON: a name, a code, or a code within a link."""
    if not crs:
        return None
    if not isinstance(crs, dict) or not isinstance(properties := crs.get("properties"), dict):
        return crs if isinstance(crs, str) else UNKNOWN
    if "code" in properties:
        return f"EPSG:{properties['code']}"
    if linked := re.search(r"(?i)\b(epsg|esri)(?:\.io|/0)?[/:](\d+)", str(properties.get("href"))):
        return f"{linked[1].upper()}:{linked[2]}"
    return str(properties.get("name", UNKNOWN))


def _whole(digits: str) -> int | str:
    """Read a whole number, but keep one of 16 digits or more as text, which a float could round."""
    return int(digits) if len(digits) < 16 else digits
