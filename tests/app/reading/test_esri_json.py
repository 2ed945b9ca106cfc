"""Esri JSON, as ArcGIS servers give it."""

import json
from datetime import UTC, datetime

import pyproj
import pytest

import runcard
from runcard import InputError
from runcard.reading.formats.table_file import read_table

MONDAY_MS = int(datetime(2024, 3, 4, tzinfo=UTC).timestamp() * 1000)
STATIONS = [["name", "lon", "lat"], ["A", 10.7, 59.9]]


def export(features, **keys):
    rows = [{"attributes": cells, "geometry": shape} for cells, shape in features]
    return json.dumps({**keys, "features": rows}).encode()


def cells_of(tmp_path, content):
    (tmp_path / "map.json").write_bytes(content)
    table = read_table(tmp_path / "map.json")
    return dict(zip(table.header, map(list, table.columns), strict=True))


def calls(shape, **cells):
    return [({"time": MONDAY_MS + 1_800_000 * n, **cells}, shape) for n in range(9)]


@pytest.mark.parametrize(
    ("system", "code"),
    [
        ({"wkid": 4326}, 4326),
        ({"wkid": 102100, "latestWkid": 3857}, 3857),
        ({"wkid": 102100}, 3857),
        ({"wkid": 102328, "latestWkid": 25832}, 25832),
        ({"wkid": 102013}, "ESRI:102013"),
        ({"wkt": pyproj.CRS(25832).to_wkt("WKT1_ESRI")}, 25832),
    ],
)
def test_points_in_any_system_are_placed_on_the_ground(files, system, code):
    to_map = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform
    points = {"A": to_map(10.7, 59.9), "B": to_map(10.7, 60)}
    zones = [({"zone": name, "demand": 1}, {"x": x, "y": y}) for name, (x, y) in points.items()]
    path = files(
        zones=export(zones, spatialReference=system),
        sites=None,
        travel=None,
        travel_keys='metric = "haversine"\nunit = "km"\nspeed_kmh = 60',
    )
    assert runcard.read_problem(path).travel_minutes[1, 0] == pytest.approx(11.12, rel=1e-3)


@pytest.mark.parametrize("fields", [[], [{"name": "time", "type": "esriFieldTypeDate"}]])
def test_a_log_with_epoch_times_gives_its_rate(init, fields):
    log = export(calls({"x": 10.7, "y": 59.9}), fields=fields, spatialReference={"wkid": 4326})
    done = init(log, stations=STATIONS)
    assert done.problem.calls_per_hour == pytest.approx(2)
    assert "cut short" not in done.out


def test_a_table_with_no_geometry_keeps_its_own_coordinates(init):
    done = init(export(calls(None, lon=10.7, lat=59.9)), stations=STATIONS)
    assert done.problem.inputs.zones.lonlat[0] == pytest.approx([10.7, 59.9], abs=0.01)


def test_an_export_that_the_server_cut_short_is_warned_of(init):
    log = export(calls(None, zone="01"), exceededTransferLimit=True)
    assert "cut short: the server stopped at 9 features" in " ".join(init(log).out.split())


def test_geojson_from_arcgis_is_warned_of_too(tmp_path):
    mark = {"properties": {"exceededTransferLimit": True}, "features": []}
    (tmp_path / "map.json").write_text(json.dumps(mark))
    assert [type(n).__name__ for n in read_table(tmp_path / "map.json").notes] == ["ExportCutShort"]


def test_dates_are_written_out_and_an_empty_point_has_no_position(tmp_path):
    fields = [{"name": "DT1", "type": "esriFieldTypeDate"}]
    rows = [({"DT1": MONDAY_MS}, {"x": 1, "y": 2}), ({"DT1": None}, {"x": "NaN", "y": "NaN"})]
    assert cells_of(tmp_path, export(rows, fields=fields)) == {
        "DT1": ["2024-03-04T00:00:00.000+00:00", None],
        "x": [1, None],
        "y": [2, None],
    }


def clockwise(west, south, side):
    corners = [(0, 0), (0, side), (side, side), (side, 0), (0, 0)]
    return [[west + x, south + y] for x, y in corners]


def test_rings_in_any_order_are_sorted_into_outsides_and_holes(init, tmp_path):
    """The smaller square has the hole, which is listed first."""
    rings = [clockwise(11.1, 60.1, 0.1)[::-1], clockwise(10, 60, 0.5), clockwise(11, 60, 0.4)]
    zones = export([({"zone": "Z"}, {"rings": rings})], spatialReference={"wkid": 4326})
    centre = (0.25 * 10.25 + 0.16 * 11.2 - 0.01 * 11.15) / 0.4
    assert cells_of(tmp_path, zones)["lon"] == [pytest.approx(centre)]
    places = [(10.2, 60.2), (11.3, 60.3), (11.15, 60.15)]
    log = [["time", "lon", "lat"], *([f"2024-03-04 0{n}:00", *at] for n, at in enumerate(places))]
    init(log, stations=STATIONS, zones=zones)
    saved = json.loads((tmp_path / "out" / "zones.geojson").read_text())["features"][0]
    assert saved["properties"]["demand"] == 2


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"error": {"code": 499, "message": "Token Required"}}', "Token Required"),
        (export([({}, {"curveRings": []})]), "feature 1: .* true curves"),
        (export([({}, {"rings": [[1, 2]]})]), "feature 1"),
        (export([({}, {"x": 1, "y": 2})], transform={"scale": [1, 1]}), "packed for drawing"),
    ],
)
def test_a_refusal_names_its_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=cause):
        cells_of(tmp_path, content)
