"""A shapefile, GeoPackage or KML file as a table, by way of pyogrio."""

import io
import re
import warnings
import zipfile
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import some, suggest
from runcard.reading.formats.features import features_table
from runcard.reading.formats.text import check_file_size
from runcard.reading.maps.gis import gis
from runcard.reading.tables.headings import plain
from runcard.reading.tables.table import Table

_STARTS = (b"\x00\x00\x27\x0a", b"SQLite format 3", b"fgb\x03")
_IN_AN_ARCHIVE = (".shp", ".kml", ".gpkg")


class Layer(NamedTuple):
    source: str
    columns: dict[str, list[Any]]
    shapes: Any  # An array of Shapely's.
    crs: str | None


def is_map(data: bytes) -> bool:
    return data.startswith(_STARTS) or bool(
        re.search(rb"<(\w+:)?kml\b", data[:2000]) or _members(data)
    )


def _members(data: bytes) -> list[zipfile.ZipInfo]:
    """Every file in an archive, if one of them is a map."""
    with suppress(zipfile.BadZipFile, ValueError, NotImplementedError):
        members = zipfile.ZipFile(io.BytesIO(data)).infolist() if data.startswith(b"PK") else []
        return members if any(map(_is_map_file, members)) else []
    return []


def _is_map_file(member: zipfile.ZipInfo) -> bool:
    return member.filename.lower().endswith(_IN_AN_ARCHIVE) and "__MACOSX" not in member.filename


def read_layer(
    path: Path, data: bytes, wanted: str | None, role: str, encoding: str | None = None
) -> Layer:
    """Read a map's layer: the one that is `wanted`, or named after `role`, or the only one."""
    pyogrio, shapely = (gis(name, f"{path}: reading this map") for name in ("pyogrio", "shapely"))
    members = _members(data)
    check_file_size(path, sum(member.file_size for member in members))
    files = [f"/vsizip/{{{path.absolute()}}}/{m.filename}" for m in members if _is_map_file(m)]
    try:
        with warnings.catch_warnings(action="ignore"):
            layers = {
                str(name): file
                for file in files or [str(path.absolute())]
                for name, _ in pyogrio.list_layers(file)
            }
            name = _chosen(path, list(layers), wanted, role)
            about, _, shapes, fields = pyogrio.raw.read(
                layers[name], layer=name, encoding=encoding, force_2d=True, datetime_as_string=True
            )
            shapes = shapely.from_wkb(shapes, on_invalid="ignore")
    except (RuntimeError, UnicodeError, LookupError) as error:
        raise InputError(
            f"{path}: this map cannot be read ({str(error)[:200]}). Export it again. A shapefile "
            "needs its .shx, .dbf and .prj files beside it."
        ) from None
    columns = {str(key): one.tolist() for key, one in zip(about["fields"], fields, strict=True)}
    source = f'{path}, layer "{name}"' if len(layers) > 1 else str(path)
    return Layer(source, columns, np.atleast_1d(shapes), about["crs"])


def _chosen(path: Path, names: list[str], wanted: str | None, role: str) -> str:
    named = [name for name in names if plain(name) == plain(wanted or role)]
    if named or (wanted is None and len(names) == 1):
        return (named or names)[0]
    if wanted is not None:
        raise InputError(f'{path}: there is no layer "{wanted}". {suggest(wanted, names)}')
    raise InputError(
        f'{path}: it has the layers {some(names, 8)}. Choose one with the key layer = "...".'
    )


def layer_table(layer: Layer, chosen: Mapping[str, str], decimal: str | None) -> Table:
    """Turn a layer into a table. With no coordinate system, its x and y may be in any unit."""
    features = (
        {
            "properties": {key: column[row] for key, column in layer.columns.items()},
            "geometry": getattr(shape, "__geo_interface__", None),
        }
        for row, shape in enumerate(layer.shapes)
    )
    table = features_table(layer.source, features, layer.crs or "unknown", chosen, decimal)
    return table if layer.crs else replace(table, crs=None)
