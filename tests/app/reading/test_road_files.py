"""The same roads in each format. From A to B is a kilometre, or three by the way round."""

import bz2
import gzip
import io
import json
import struct
import zipfile

import geopandas as gpd
import pytest
import shapely

import runcard
from runcard import InputError
from runcard.reading.formats import map_file
from runcard.reading.roads import road_file, routing

KM = 0.0089932
NODES = {1: (30, 0), 2: (30 + KM, 0), 3: (30 + KM, KM), 4: (30, KM), 5: (30 + KM / 2, 0)}
DIRECT, ROUND = (1, 5, 2), (1, 4, 3, 2)
AT_60, BOLLARD = {"highway": "primary", "maxspeed:forward": "75"}, {"barrier": "bollard"}


@pytest.fixture
def read(tmp_path):
    folder = tmp_path / "Look! #1 {new}"
    folder.mkdir()
    (folder / "places.csv").write_text(f"zone,demand,lon,lat\nA,1,30,0\nB,1,{30 + KM},0")

    def problem(content, keys="", name="roads"):
        if isinstance(content, gpd.GeoDataFrame):
            content.to_file(tmp_path / name, driver="KML" if name.endswith("kml") else None)
            for part in tmp_path.glob("roads.*"):
                part.replace(folder / part.name)
        else:
            (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        (folder / "p.toml").write_text(
            'units = 1\nutilisation = 0.1\n[zones]\nfile = "places.csv"\n'
            f'[travel]\nroads = "{name}"\n{keys}'
        )
        found = runcard.read_problem(folder / "p.toml")
        return pytest.approx(found.travel_minutes[1, 0], rel=1e-3), " ".join(found.notes)

    return problem


def tagged(tags):
    return "".join(f"<tag k='{key}' v='{value}'/>" for key, value in tags.items())


def node(n, sign=1):
    lon, lat = NODES[n]
    return f"<node id='{sign * n}' lon='{lon}' lat='{lat}'>{tagged(BOLLARD) * (n == 5)}</node>"


def way(path, sign=1, marks="", placed=False):
    refs = (
        f"<nd ref='{sign * n}'" + " lon='{}' lat='{}'".format(*NODES[n]) * placed + "/>"
        for n in path
    )
    return f"<way id='{sign * len(path)}' {marks}>{''.join(refs)}{tagged(AT_60)}</way>"


def osm(*parts):
    return f"<?xml version='1.0' encoding='UTF-8'?>\n<osm>{''.join(parts)}</osm>".encode()


def zipped(name, data):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr(name, data)
    return file.getvalue()


def overpass_json():
    ways = [{"type": "way", "id": 1, "nodes": path, "tags": AT_60} for path in (DIRECT, ROUND)]
    nodes = [
        {"type": "node", "id": n, "lon": lon, "lat": lat, "tags": BOLLARD if n == 5 else {}}
        for n, (lon, lat) in NODES.items()
    ]
    return json.dumps({"elements": ways + nodes})


def pbf(order):
    """The extract as protocol buffers, uncompressed, with its nodes in this order."""

    def number(n):
        return bytes([n]) if n < 128 else bytes([n % 128 + 128]) + number(n // 128)

    def signed(n):
        return 2 * abs(n) - (n < 0)

    def message(*fields):
        return b"".join(
            number(8 * at) + number(value)
            if isinstance(value, int)
            else number(8 * at + 2) + number(len(value)) + value
            for at, value in fields
        )

    def block(kind, content):
        blob = message((1, content))
        header = message((1, kind), (3, len(blob)))
        return struct.pack(">I", len(header)) + header + blob

    words = ["", *AT_60, *AT_60.values(), *BOLLARD, *BOLLARD.values()]
    nodes = [
        message(
            (1, signed(64 * n)),
            *([(2, b"\5"), (3, b"\6")] if n == 5 else []),
            *((at, signed(round(1e7 * NODES[n][axis]))) for at, axis in ((8, 1), (9, 0))),
        )
        for n in order
    ]
    ways = [
        message((1, len(path)), (2, b"\1\2"), (3, b"\3\4"), (8, b"".join(steps)))
        for path in (DIRECT, ROUND)
        for steps in [[number(signed(64 * (n - [0, *path][at]))) for at, n in enumerate(path)]]
    ]
    data = message(
        (1, message(*((1, word.encode()) for word in words))),
        (2, message(*((1, one) for one in nodes))),
        (2, message(*((3, one) for one in ways))),
    )
    return block(b"OSMHeader", message((4, b"OsmSchema-V0.6"))) + block(b"OSMData", data)


PLAIN = osm(*map(node, NODES), way(DIRECT), way(ROUND))
EXTRACTS = {
    "bz2": bz2.compress(PLAIN),
    "gzip": gzip.compress(PLAIN),
    "zip": zipped("town/roads.osm", PLAIN),
    "Overpass": osm("<note>A</note><meta/>", way(ROUND), way(DIRECT), *map(node, [5, 3, 1, 4, 2])),
    "Overpass, out geom": osm(way(ROUND, placed=True), way(DIRECT, placed=True), node(5)),
    "Overpass, JSON": overpass_json(),
    "JOSM": osm(*(node(n, -1) for n in NODES), way(ROUND, -1), way((1, 2), -1, "action='delete'")),
    "a way that leaves the extract": osm(*map(node, [1, 2, 3, 4]), way(DIRECT), way(ROUND)),
    "PBF": pbf([1, 2, 3, 4, 5]),
    "PBF, unsorted": pbf([5, 3, 1, 4, 2]),
}


@pytest.mark.parametrize("kind", EXTRACTS)
def test_every_form_of_an_extract_gives_the_way_round(read, kind, monkeypatch):
    monkeypatch.setenv("OSM_CONFIG_FILE", "no such file")
    assert read(EXTRACTS[kind])[0] == 3


FAULTS = {
    "damaged or cut short": PLAIN[:-30],
    "cannot be unpacked": bz2.compress(PLAIN)[:-30],
    "cannot be read": pbf(NODES)[:-30],
    "have no nodes": osm(way(ROUND)),
    "Overpass stopped early": PLAIN.replace(b"</osm>", b"<remark>runtime error</remark></osm>"),
    "no road here": osm(node(1)),
    "not in a format": b"from,to\n1,2",
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_refusal_names_its_cause_and_not_shapefiles(read, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read(FAULTS[cause])
    assert ".shx" not in str(refusal.value)


@pytest.mark.parametrize(
    "content",
    [b"x" * 5000, gzip.compress(b"x" * 5000), zipped("a.shp", b"x" * 5000)],
    ids=["plain", "gzip", "zip"],
)
def test_a_map_past_the_limit_is_refused_packed_or_not(read, content, monkeypatch):
    monkeypatch.setattr(map_file, "MOST_MAP_BYTES", 4000)
    with pytest.raises(InputError, match="bytes of map is past the limit of 4,000"):
        read(content)


def test_packed_xml_and_points_have_limits_of_their_own(read, monkeypatch):
    padded = bz2.compress(PLAIN + b" " * 5000)
    monkeypatch.setattr(map_file, "MOST_MAP_BYTES", 4000)
    monkeypatch.setattr(routing, "MOST_ROAD_POINTS", 30)
    with pytest.raises(InputError, match="road points is past the limit of 30"):
        read(padded)
    monkeypatch.setattr(road_file, "MOST_XML_BYTES", 5000)
    with pytest.raises(InputError, match="limit of 5,000"):
        read(padded)


def layer(copies=1, **columns):
    """Each column has the direct road's cell, and then that of each copy of the way round."""
    lines = [shapely.LineString([NODES[n] for n in path]) for path in (DIRECT, *[ROUND] * copies)]
    cells = {heading: [first, *[rest] * copies] for heading, (first, rest) in columns.items()}
    return gpd.GeoDataFrame(cells, geometry=lines, crs=4326)


CLASSES = ("Local", "Major Collector")  # 25 and 40 km/h.


@pytest.mark.parametrize("name", ["roads.shp", "roads.gpkg", "roads.geojson", "roads.kml"])
def test_a_layer_with_no_speeds_gets_those_of_its_classes(read, name):
    minutes, notes = read(layer(SUFFIX=("Street", "Road"), FUNC=CLASSES), name=name)
    assert minutes == 60 / 25
    assert '"FUNC" gives the speed of 2 lines' in notes


@pytest.mark.parametrize(
    ("columns", "keys", "minutes", "words"),
    [
        ({"kmh": (0, 60), "type": CLASSES}, "", 2.4, 'zero_speed = "closed"'),
        ({"kmh": (0, 60), "type": CLASSES}, 'zero_speed = "closed"', 3, "25.0% is closed"),
        ({"kmh": (0, 60), "type": CLASSES, "copies": 30}, "", 3, "0 closes 1 line"),
        ({"kmh": (0, 60), "type": CLASSES, "copies": 30}, 'zero_speed = "unknown"', 2.4, "class"),
        ({"kmh": (0, 60)}, "", 3, "25% of the length of road"),
        ({"kmh": (None, 60), "type": CLASSES}, "", 2.4, "1 line with none"),
        ({"MTFCC": ("S1710", "S1200")}, "", 180 / 65, "MTFCC"),
        ({"rank": ("B", "A")}, 'road_class = "rank"', 2.4, 'not known here: "A", "B"'),
        ({"fclass": ("tertiary", "primary"), "maxspeed": (0, 75)}, "", 1.5, "OpenStreetMap's"),
        ({"fclass": ("tertiary", "primary"), "maxspeed": (0, 75), "oneway": "TB"}, "", 3, "tags"),
        ({"highway": ("primary",) * 2, "maxspeed": ("DE:urban", None)}, "", 1.5, "tags"),
        ({"highway": ("primary",) * 2, "kmh": (30, 30), "oneway": "FB"}, "", 2, ""),
        ({"highway": ("road",) * 2, "other_tags": ('"maxspeed"=>"75"', None)}, "", 1, "tags"),
    ],
)
def test_a_speed_of_0_or_none_is_closed_or_by_class_and_said(read, columns, keys, minutes, words):
    found, notes = read(layer(**columns), keys, "roads.gpkg")
    assert found == minutes
    assert words in notes


def test_an_unknown_speed_with_no_class_is_named(read):
    with pytest.raises(InputError, match="feature 1: the speed is not known"):
        read(layer(kmh=(None, 60)), name="roads.gpkg")


def test_esri_paths_are_roads_and_a_short_export_is_said(read):
    features = [{"attributes": {"kmh": 60}, "geometry": {"paths": [[NODES[n] for n in ROUND]]}}]
    export = {"spatialReference": {"wkid": 4326}, "exceededTransferLimit": True}
    minutes, notes = read(json.dumps(export | {"features": features}))
    assert minutes == 3
    assert "cut short" in notes
