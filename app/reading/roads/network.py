"""A file of roads as lines, each with a speed and the ways in which it may be driven."""

import re
from pathlib import Path
from typing import Literal, NamedTuple

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import as_text
from runcard.models.checks.keys import Keys
from runcard.models.checks.sizes import check_size
from runcard.models.data.settings import KILOMETRES
from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.reading.formats.map_layer import Layer, read_layer
from runcard.reading.maps.crs import to_lonlat
from runcard.reading.maps.gis import gis
from runcard.reading.tables.headings import plain
from runcard.reading.tables.table import Table

MOST_ROAD_POINTS = 10_000_000
OSM_CREDIT = "Roads © OpenStreetMap contributors"

# For a road with no speed limit, in km/h. The figures are those of OSRM's car profile.
_CLASS_KMH = {
    "motorway": 90, "trunk": 85, "primary": 65, "secondary": 55, "tertiary": 40,
    "motorway_link": 45, "trunk_link": 40, "primary_link": 30, "secondary_link": 25,
    "tertiary_link": 20, "unclassified": 25, "residential": 25, "road": 25, "living_street": 10,
    "service": 15,
}  # fmt: skip
_SHARE_OF_LIMIT = 0.8
_ACCESS_TAGS = ("emergency", "motorcar", "motor_vehicle", "vehicle", "access")  # The first decides.
_BARRED = {"no", "private", "agricultural", "forestry"}
_FORWARD, _BACKWARD = {"yes", "true", "1", "y", "f", "ft"}, {"-1", "reverse", "t", "tf"}


class RoadKeys(Keys):
    """The keys that say how to read a layer of roads. An OpenStreetMap extract needs none."""

    layer: str | None = None
    speed: str | None = None  # The heading of a column, as is the next.
    oneway: str | None = None
    speed_unit: Literal["kmh", "mph"] | None = None


class Network(NamedTuple):
    points: Floats  # (points, 2) of longitude and latitude, line after line.
    line_of: Ints  # (points,)
    kmh: Floats  # (lines,), as are the next two.
    direction: Ints  # 1 or -1 if it is one way, along the line or against it, and otherwise 0.
    is_motorway: Flags
    credit: str


def read_network(path: Path, data: bytes, keys: RoadKeys) -> Network:
    is_osm = b"OSMHeader" in data[:40] or b"<osm" in data[:1000]
    layer = read_layer(path, data, "lines" if is_osm else keys.layer, "roads")
    kmh, direction, is_motorway = _by_tags(layer) if is_osm else _by_columns(layer, keys)
    shapely = gis("shapely", str(path))
    is_line = np.isin(shapely.get_type_id(layer.shapes), (1, 2, 5))
    rows = np.flatnonzero(is_line & (kmh > 0))
    if not len(rows):
        raise InputError(
            f"{layer.source}: there is no road here with a speed. Give a file of roads."
        )
    count = int(shapely.get_num_coordinates(layer.shapes[rows]).sum())
    check_size(layer.source, count, MOST_ROAD_POINTS, "road points", "Cut it down to your area.")
    lines, owner = shapely.get_parts(layer.shapes[rows], return_index=True)
    points, line_of = shapely.get_coordinates(lines, return_index=True)
    lonlat = to_lonlat(points, layer.crs or "EPSG:4326", layer.source)
    if lonlat is None or not (np.abs(lonlat) <= (360, 90)).all():
        raise InputError(
            f"{layer.source}: its coordinate system is not known. Export it with one: for a "
            "shapefile, that is the .prj file."
        )
    rows, credit = rows[owner], OSM_CREDIT if is_osm or "osm_id" in layer.columns else ""
    return Network(lonlat, line_of, kmh[rows], direction[rows], is_motorway[rows], credit)


def _by_tags(layer: Layer) -> tuple[Floats, Ints, Flags]:
    kinds = layer.columns["highway"]
    kmh, direction = np.zeros(len(kinds)), np.zeros(len(kinds), np.int64)
    for row, (kind, others) in enumerate(zip(kinds, layer.columns["other_tags"], strict=True)):
        tags = (
            dict(re.findall(r'"([^"]+)"=>"([^"]*)"', others or "")) if kind in _CLASS_KMH else None
        )
        if tags is None or tags.get("area") == "yes":
            continue
        # A tag such as emergency=ambulance_station says nothing of access.
        if tags.get("emergency") not in ("yes", "designated"):
            tags.pop("emergency", None)
        if next((tags[key] for key in _ACCESS_TAGS if key in tags), "yes") in _BARRED:
            continue
        limit = re.match(r"(\d+(?:\.\d+)?) ?(mph)?", tags.get("maxspeed", ""))
        stated = float(limit[1]) * (KILOMETRES["mi"] if limit[2] else 1) if limit else 0
        kmh[row] = _SHARE_OF_LIMIT * stated or _CLASS_KMH[kind]
        implied = kind == "motorway" or tags.get("junction") in ("roundabout", "circular")
        direction[row] = _direction(tags.get("oneway", "yes" if implied else ""))
    return kmh, direction, np.array([kind in ("motorway", "motorway_link") for kind in kinds], bool)


def _direction(cell: object) -> int:
    word = as_text(cell).casefold()
    return (word in _FORWARD) - (word in _BACKWARD)


def _by_columns(layer: Layer, keys: RoadKeys) -> tuple[Floats, Ints, Flags]:
    chosen = {key: name for key, name in keys if key in ("speed", "oneway") and name}
    columns, count = layer.columns, len(layer.shapes)
    table = Table(
        layer.source, list(columns), list(columns.values()), range(1, count + 1), "feature", chosen
    )
    column = table.need("speed")
    heading = plain(table.header[column])
    unit = keys.speed_unit or (
        "mph" if "mph" in heading else re.search("kmh|kph|kmph", heading) and "kmh"
    )
    if not unit:
        raise InputError(
            f'{layer.source}: the column "{table.header[column]}" could be in either unit. Say '
            'which with the key speed_unit = "kmh" or "mph".'
        )
    speeds = table.numbers(
        [column],
        lambda row, _, shown: f"the speed is {shown}",
        "Give a number, or 0 if the road is closed.",
        least=0,
    )[:, 0]
    oneway = table.find("oneway")
    cells = [""] * count if oneway is None else table.columns[oneway]
    kmh = speeds * (KILOMETRES["mi"] if unit == "mph" else 1)
    return kmh, np.array([_direction(cell) for cell in cells], np.int64), np.zeros(count, bool)
