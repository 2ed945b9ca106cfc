"""A file of roads as a network, in whichever format it is, packed or not."""

import bz2
import gzip
import io
import re
import zipfile
from collections.abc import Iterator
from itertools import chain
from pathlib import Path
from typing import IO, Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.sizes import check_cells
from runcard.models.data.notes import Note
from runcard.reading.formats.geojson import collection_in, parsed_json
from runcard.reading.formats.kml import xml_root
from runcard.reading.formats.map_file import UNPACKING_ERRORS, check_map_size, is_map, map_format
from runcard.reading.formats.map_layer import Layer, read_layer
from runcard.reading.formats.text import table_text
from runcard.reading.maps.crs import UNSTATED
from runcard.reading.maps.gis import gis
from runcard.reading.notes import KeysUnused
from runcard.reading.roads.line_layer import layer_network
from runcard.reading.roads.network import Kind, Network, RoadKeys
from runcard.reading.roads.osm_file import overpass_network, pbf_network, xml_network

MOST_XML_BYTES = 2_000_000_000  # Unpacked. OpenStreetMap's XML is never held whole.

_CHUNK_BYTES = 1 << 20


def read_network(path: Path, data: bytes, keys: RoadKeys, notes: list[Note]) -> Network:
    found, used = _read(path, data, keys, notes), {"ferries", "islands"}
    if isinstance(found, Layer):
        network = layer_network(found, keys, notes)
    else:
        network = found
        if unused := tuple(key for key, value in keys if value and key not in used):
            notes.append(KeysUnused("with an OpenStreetMap extract", unused))
    if not keys.ferries:
        network.kmh[network.kind == Kind.FERRY] = 0
    if not network.kmh.any():
        raise InputError(f"{path}: there is no road here with a speed. Give a file of roads.")
    if not (np.abs(network.points) <= (360, 90)).all():
        raise InputError(f"{path}: some of its points are not on Earth. Download it again.")
    return network


def _read(path: Path, data: bytes, keys: RoadKeys, notes: list[Note]) -> Network | Layer:
    chunks = _unpacked(path, data, MOST_XML_BYTES)
    if xml_root(start := next(chunks, b"")) == "osm":
        return xml_network(path, chain([start.lstrip()], chunks))
    data = b"".join(_unpacked(path, data))
    if map_format(data) == ".pbf":
        return pbf_network(path, data)
    if not re.match(rb"[\xef\xbb\xbf\xff\xfe\s\0]*\{", start) or map_format(data):
        return read_layer(path, data, keys.layer, "roads")
    document = parsed_json(path, "".join(table_text(path, lambda: iter([data]), None, "").blocks))
    if "elements" in document:
        return overpass_network(path, document)
    features, crs, found = collection_in(path, document)
    notes += [*found, *([KeysUnused(f"for {path}", ("layer",))] if keys.layer else [])]
    return _json_layer(path, features, None if crs == UNSTATED else crs)


def _unpacked(path: Path, data: bytes, most: int | None = None) -> Iterator[bytes]:
    """Give a file's content a piece at a time, and stop with an error once it passes the limit."""
    try:
        with _opened(data) as file:
            while chunk := file.read(_CHUNK_BYTES):
                check_map_size(path, file.tell(), most)
                yield chunk
    except UNPACKING_ERRORS as error:
        raise InputError(f"{path}: this cannot be unpacked ({error}). Download it again.") from None


def _opened(data: bytes) -> IO[bytes] | io.BufferedIOBase:
    file = io.BytesIO(data)
    if data.startswith(b"BZh"):
        return bz2.open(file)
    if data.startswith(b"\x1f\x8b"):
        return gzip.open(file)
    if data.startswith(b"PK") and not is_map(data):
        archive = zipfile.ZipFile(io.BytesIO(data))
        names = [name for name in archive.namelist() if re.search(r"(?i)(osm|pbf|json)$", name)]
        if len(names := [name for name in names if "__MACOSX" not in name]) == 1:
            return archive.open(names[0])
    return file


def _json_layer(path: Path, features: list[dict[str, Any]], crs: str | None) -> Layer:
    shapely = gis("shapely", f"{path}: reading roads")
    shapes, records = np.full(len(features), None), []
    for row, feature in enumerate(features):
        try:
            records.append(dict(feature.get("properties") or {}))
            if (geometry := feature.get("geometry")) and "LineString" in geometry["type"]:
                shapes[row] = shapely.geometry.shape(geometry)
        except (LookupError, TypeError, ValueError, shapely.errors.ShapelyError):
            raise InputError(
                f"{path}, feature {row + 1}: it needs properties, and a line of two points or "
                "more. Repair it, or remove it."
            ) from None
    header = dict.fromkeys(key for record in records for key in record)
    check_cells(str(path), len(header) * len(records))
    return Layer(str(path), {key: [one.get(key) for one in records] for key in header}, shapes, crs)
