"""A shapefile, GeoPackage or KML file as a table, by way of pyogrio."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import some, suggest
from runcard.models.checks.sizes import check_cells
from runcard.reading.formats.features import features_table
from runcard.reading.formats.map_file import for_gdal
from runcard.reading.formats.map_file import is_map as is_map
from runcard.reading.maps.crs import UNSTATED
from runcard.reading.maps.gis import gis
from runcard.reading.tables.headings import plain
from runcard.reading.tables.table import Table


class Layer(NamedTuple):
    source: str
    columns: dict[str, list[Any]]
    shapes: Any  # An array of Shapely's.
    crs: str | None


def read_layer(
    path: Path, data: bytes, wanted: str | None, role: str, encoding: str | None = None
) -> Layer:
    """Read a map's layer: the one that is `wanted`, or named after `role`, or the only one."""
    with for_gdal(path, data, (".shp", ".gpkg", ".kml")) as copies:
        need = f"{path}: reading this map"
        pyogrio, shapely = gis("pyogrio", need), gis("shapely", need)
        layers = {
            own_name if inner == copy.stem else str(inner): (copy, inner)
            for copy, own_name in copies.items()
            for inner, _ in pyogrio.list_layers(copy)
        }
        name = _chosen(path, list(layers), wanted, role)
        copy, inner = layers[name]
        about = pyogrio.read_info(copy, layer=inner, encoding=encoding, force_feature_count=True)
        check_cells(str(path), about["features"] * len(about["fields"]))
        about, rows, shapes, fields = pyogrio.raw.read(
            copy,
            layer=inner,
            encoding=encoding,
            force_2d=True,
            datetime_as_string=True,
            return_fids=True,
        )
        shapes = [None] * len(rows) if shapes is None else shapes
        shapes = shapely.from_wkb(shapes, on_invalid="ignore")
    columns = {str(key): one.tolist() for key, one in zip(about["fields"], fields, strict=True)}
    if copy.suffix == ".kml":  # GDAL adds columns, such as id, that the file may have nothing in.
        columns = {key: cells for key, cells in columns.items() if set(cells) - {None, ""}}
    source = f'{path}, layer "{name}"' if len(layers) > 1 else str(path)
    return Layer(source, columns, shapes, about["crs"])


def _chosen(path: Path, names: list[str], wanted: str | None, role: str) -> str:
    if not names:
        raise InputError(f"{path}: there is nothing in this map. Links in it are never followed.")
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
    return features_table(layer.source, features, layer.crs or UNSTATED, chosen, decimal)
