"""A GIS layer of lines as a network, by its columns of speeds, classes and one-way marks."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import as_text
from runcard.models.data.notes import Note
from runcard.models.data.settings import KILOMETRES
from runcard.models.runtime.array_types import Floats
from runcard.reading.formats.map_layer import Layer
from runcard.reading.maps.crs import to_lonlat
from runcard.reading.maps.gis import gis
from runcard.reading.maps.notes import (
    ClassesUnknown,
    ColumnsAsTags,
    SpeedsByClass,
    ZeroSpeedsClosed,
)
from runcard.reading.roads.network import OSM_CREDIT, Kind, Network, RoadKeys, Way, network_of
from runcard.reading.roads.osm_tags import (
    CLASS_KMH,
    FERRY_KMH,
    PATHS,
    WAY_TAGS,
    directed,
    kind_of,
    way_of,
)
from runcard.reading.tables.headings import plain
from runcard.reading.tables.table import Table

# For each of OpenStreetMap's classes, what else it is called: by highway departments, in the US
# Census Bureau's TIGER files, and by the Ordnance Survey.
_OTHER_NAMES = {
    "motorway": "interstate freeway expressway otherfreewaysandexpressways s1100",
    "motorway_link": "ramp sliproad s1630",
    "primary": "principalarterial otherprincipalarterial majorarterial highway aroad s1200",
    "secondary": "arterial minorarterial broad",
    "tertiary": "collector majorcollector minorcollector minorroad classifiedunnumbered",
    "residential": "local localroad localstreet street s1400",
    "service": "alley driveway localaccessroad restrictedlocalaccessroad secondaryaccessroad "
    "s1640 s1730 s1740 s1780",
    "path": "trail walkway footpath steps s1500 s1710 s1720 s1820 s1830 "
    + " ".join(f"trackgrade{grade}" for grade in range(1, 6)),
}
_CLASSES = {plain(name): name for name in (*CLASS_KMH, *PATHS, "ferry")} | {
    other: name for name, others in _OTHER_NAMES.items() for other in others.split()
}
_MOST_CLOSED = 0.05  # If more of the lines than this have a speed of 0, it must mean unknown.


def layer_network(layer: Layer, keys: RoadKeys, notes: list[Note]) -> Network:
    shapely = gis("shapely", layer.source)
    rows = np.flatnonzero(np.isin(shapely.get_type_id(layer.shapes), (1, 2, 5)))
    if not len(rows):
        raise InputError(f"{layer.source}: there are no lines here. Give a file of roads.")
    chosen = {key: name for key, name in keys if key in ("speed", "oneway", "road_class") and name}
    columns = [[cells[row] for row in rows.tolist()] for cells in layer.columns.values()]
    table = Table(
        layer.source, list(layer.columns), columns, (rows + 1).tolist(), "feature", chosen
    )
    found = (_by_tags if _has_tags(table, keys) else _by_columns)(table, keys, notes)
    kept = np.array([way is not None for way in found])
    lines, owner = shapely.get_parts(layer.shapes[rows[kept]], return_index=True)
    points, line_of = shapely.get_coordinates(lines, return_index=True)
    lonlat = to_lonlat(points, layer.crs or "EPSG:4326", layer.source)
    if lonlat is None or not (np.abs(lonlat) <= (360, 90)).all():
        raise InputError(
            f"{layer.source}: its coordinate system is not known. Export it with one: for a "
            "shapefile, that is the .prj file."
        )
    ways = [way for way in found if way is not None]
    credit = OSM_CREDIT if {"osm_id", "osmid", "@id"} & {*table.header} else ""
    return network_of(lonlat, line_of, [ways[at] for at in owner], np.empty((0, 2)), credit)


def _texts(table: Table, column: int | None) -> list[str]:
    cells: Sequence[Any] = [None] * len(table) if column is None else table.columns[column]
    return ["" if cell != cell else as_text(cell) for cell in cells]  # A GIS's empty number is NaN.


def _headed(table: Table, *headings: str) -> int | None:
    return next((at for at, one in enumerate(table.header) if one.casefold() in headings), None)


def _has_tags(table: Table, keys: RoadKeys) -> bool:
    """Whether a layer was exported from OpenStreetMap, and nothing says to read it otherwise."""
    if table.chosen or keys.speed_unit or keys.zero_speed:
        return False
    speeds = {table.spelt("speed"), *table.worded("speed")} - {None}
    if any(table.header[at or 0].casefold() not in WAY_TAGS for at in speeds):
        return False
    classes = set(_texts(table, _headed(table, "highway", "fclass")))
    return bool(classes & CLASS_KMH.keys())


def _by_tags(table: Table, _: RoadKeys, notes: list[Note]) -> list[Way | None]:
    at = {key: _headed(table, key) for key in (*WAY_TAGS, "other_tags")}
    at["highway"] = _headed(table, "highway", "fclass")
    columns = {key: _texts(table, column) for key, column in at.items() if column is not None}

    @cache
    def way(row: tuple[str, ...]) -> Way | None:
        tags = {key: cell for key, cell in zip(columns, row, strict=True) if cell}
        # QGIS and ogr2ogr put most of the tags into this one column.
        return way_of(dict(re.findall(r'"([^"]+)"=>"([^"]*)"', tags.get("other_tags", ""))) | tags)

    notes.append(ColumnsAsTags(table.source))
    return list(map(way, zip(*columns.values(), strict=True)))


def _by_columns(table: Table, keys: RoadKeys, notes: list[Note]) -> list[Way | None]:
    column = _class_column(table)
    names = _texts(table, column)
    known = {name: _CLASSES.get(plain(name), "") for name in set(names)}
    classes = [known[name] for name in names]
    kmh = _speeds(table, keys, column is not None)
    zeros = kmh == 0
    is_usual = column is not None and zeros.mean() > _MOST_CLOSED
    if keys.zero_speed == "unknown" or (keys.zero_speed is None and is_usual):
        kmh[zeros] = np.nan
    elif zeros.any() and keys.zero_speed is None:
        notes.append(ZeroSpeedsClosed(table.source, int(zeros.sum())))
    if unknown := np.flatnonzero(np.isnan(kmh)).tolist():
        if column is None:
            raise table.error(
                unknown[0],
                "the speed is not known. Give one, or name a column of road classes with the key "
                'road_class = "...".',
            )
        by_class = CLASS_KMH | {"": CLASS_KMH["road"], "ferry": FERRY_KMH}
        kmh[unknown] = [by_class.get(classes[row], 0) for row in unknown]
        heading = table.header[column]
        notes.append(SpeedsByClass(table.source, heading, len(unknown), int(zeros[unknown].sum())))
        if strange := sorted({names[row] for row in unknown if not classes[row]}):
            notes.append(ClassesUnknown(table.source, tuple(strange), by_class[""]))
    marks = (table.find("oneway"), _headed(table, "tunnel"), _headed(table, "bridge"))
    return list(map(cache(_way), kmh.tolist(), classes, *(_texts(table, at) for at in marks)))


def _way(kmh: float, highway: str, oneway: str, tunnel: str, bridge: str) -> Way | None:
    if highway in PATHS and not kmh:
        return Way(Kind.PATH)
    kind = kind_of({"highway": highway, "tunnel": tunnel, "bridge": bridge})
    return directed(Way(Kind.FERRY if highway == "ferry" else kind, kmh, kmh), oneway)


def _class_column(table: Table) -> int | None:
    """Find the column that was named, or else the one with the most cells that are road classes."""
    if "road_class" in table.chosen:
        return table.spelt("road_class")
    best, most = None, 0.5
    for column, cells in enumerate(table.columns):
        sample = [plain(as_text(cell)) for cell in cells[:: len(table) // 500 + 1]]
        # A column of the endings of street names has these two, and they say nothing of speed.
        share = np.mean([cell in _CLASSES and cell not in ("street", "road") for cell in sample])
        if share > most or (share == most and best is None):
            best, most = column, float(share)
    return best


def _speeds(table: Table, keys: RoadKeys, has_classes: bool) -> Floats:
    """Read the speeds in km/h, with NaN for each line that has none."""
    if (column := table.find("speed")) is None:
        if has_classes and not keys.speed_unit:
            return np.full(len(table), np.nan)
        column = table.need("speed")
    speeds = table.numbers(
        [column],
        lambda row, _, shown: f"the speed is {shown}",
        "Give a number, or 0 if the road is closed.",
        least=0,
        missing=np.nan,
    )[:, 0]
    heading = plain(table.header[column])
    unit = keys.speed_unit or (
        "mph" if "mph" in heading else re.search("kmh|kph|kmph", heading) and "kmh"
    )
    if not unit and (speeds > 0).any():
        raise InputError(
            f'{table.source}: the column "{table.header[column]}" could be in either unit. Say '
            'which with the key speed_unit = "kmh" or "mph".'
        )
    return speeds * (KILOMETRES["mi"] if unit == "mph" else 1)
