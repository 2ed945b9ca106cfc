"""No map makes GDAL or PROJ fetch an address or read another file. The server is our own."""

import json
import os
import sqlite3
import subprocess
import sys
import threading
import zipfile
from contextlib import closing
from http.server import BaseHTTPRequestHandler, HTTPServer

import geopandas as gpd
import pytest
import shapely

import runcard
from runcard import InputError

from logs import at

LINE = {"type": "LineString", "coordinates": [[30, 0], [30.01, 0]]}
PLACES = "name,demand,lon,lat\nA,1,30,0\nB,1,30.01,0\n"
MINUTES = 1.11195  # From A to B, at 60 km/h.


@pytest.fixture
def server(monkeypatch):
    """A server on loopback that has nothing, and lists what it is `asked` for."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            self.server.asked.append(self.path)
            self.send_error(404)

        do_HEAD = do_GET

        def log_message(self, *_):
            pass

    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with HTTPServer(("127.0.0.1", 0), Handler) as mock:
        mock.asked, mock.url = [], f"http://127.0.0.1:{mock.server_port}"
        threading.Thread(target=mock.serve_forever, args=[0.01]).start()
        yield mock
        mock.shutdown()


def read(path, role, keys=""):
    """Read a problem that has this file as its roads, or as its zones."""
    (path.parent / "places.csv").write_text(PLACES)
    zones, travel = (
        ("places.csv", f'roads = "{path.name}"')
        if role == "roads"
        else (path.name, 'metric = "haversine"\nunit = "km"\nspeed_kmh = 60')
    )
    (path.parent / "p.toml").write_text(
        f'units = 1\nutilisation = 0.1\n[zones]\nfile = "{zones}"\n{keys}\n[travel]\n{travel}'
    )
    return runcard.read_problem(path.parent / "p.toml")


def outcome(path, role):
    try:
        return read(path, role)
    except InputError as error:
        return str(error)


def linked_geojson(address):
    feature = {"type": "Feature", "properties": {"kmh": 60}, "geometry": LINE}
    crs = {"type": "link", "properties": {"href": address, "type": "proj4"}}
    return json.dumps({"type": "FeatureCollection", "crs": crs, "features": [feature]})


def wfs_gml(url):
    schema = f"{url}/wfs?SERVICE=WFS&amp;VERSION=1.0.0&amp;REQUEST=DescribeFeatureType"
    return (
        '<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" xmlns:a="urn:a" '
        'xmlns:gml="http://www.opengis.net/gml" '
        'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" '
        f'xsi:schemaLocation="urn:a {schema}&amp;TYPENAME=a:roads">'
        "<gml:featureMember><a:roads><a:kmh>60</a:kmh></a:roads></gml:featureMember>"
        "</wfs:FeatureCollection>"
    )


def vrt(source, before=""):
    return (
        f'{before}<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{source}'
        "</SrcDataSource></OGRVRTLayer></OGRVRTDataSource>"
    )


POINTING = {
    "gml": wfs_gml,
    "vrt": lambda url: vrt(f"{url}/other.json"),
    "vrt that mentions kml": lambda url: vrt(f"{url}/other.json", "<!-- <kml> -->"),
    "wfs": lambda url: f"<OGRWFSDataSource><URL>{url}/wfs</URL><kml/></OGRWFSDataSource>",
}


@pytest.mark.parametrize("role", ["roads", "zones"])
@pytest.mark.parametrize("name", ["map.gml", "map.kml", "map.gpkg.zip", "map.kml.zip"])
@pytest.mark.parametrize("kind", POINTING)
def test_a_file_that_points_to_a_server_is_refused_by_any_name(server, tmp_path, kind, name, role):
    path, text = tmp_path / name, POINTING[kind](server.url)
    if path.suffix == ".zip":
        with zipfile.ZipFile(path, "w") as archive:
            archive.writestr(path.stem, text)
    else:
        path.write_text(text)
    said = outcome(path, role)
    assert server.asked == []
    assert "not in a format that Runcard reads" in said


def test_a_crs_link_is_not_followed_but_a_code_in_it_is_used(server, tmp_path):
    (path := tmp_path / "roads.geojson").write_text(linked_geojson(f"{server.url}/mine.prj"))
    said = outcome(path, "roads")
    assert server.asked == []
    assert "coordinate system is not known" in said
    path.write_text(linked_geojson(f"{server.url}/ref/epsg/4326/proj4/"))
    assert read(path, "roads").travel_minutes[1, 0] == pytest.approx(MINUTES, rel=1e-3)
    assert server.asked == []


def test_init_fetches_nothing_for_uploads_to_the_page(server, tmp_path):
    from runcard.web.folder import Folder

    folder, log = Folder(tmp_path), "".join(f"{at(300 * n)},30,0.001\n" for n in range(3))
    folder.keep_upload("calls", "calls.csv", f"time,lon,lat\n{log}".encode())
    folder.keep_upload("stations", "stations.csv", PLACES.encode())
    for name, text in [("a.geojson", linked_geojson(server.url)), ("a.gml", wfs_gml(server.url))]:
        folder.keep_upload("roads", name, text.encode())
        with pytest.raises(InputError, match=name):
            runcard.init(**{one: folder.uploads(one)[0] for one in ("calls", "stations", "roads")})
    assert server.asked == []


def lines(path):
    frame = gpd.GeoDataFrame({"kmh": [60]}, geometry=[shapely.geometry.shape(LINE)], crs=4326)
    frame.to_file(path)
    return path


def test_a_vrt_under_another_name_reads_no_other_file(tmp_path):
    (path := tmp_path / "roads.shp").write_text(vrt(lines(tmp_path / "other.gpkg")))
    assert "not in a format that Runcard reads" in outcome(path, "roads")


@pytest.mark.parametrize(
    "sql",
    [
        "CREATE VIEW moved AS SELECT ST_Transform(geom, 4267) FROM roads",
        "INSERT INTO sqlite_master VALUES "
        "('table', 't', 't', 0, 'CREATE VIRTUAL TABLE t USING VirtualText(places.csv, utf8)')",
    ],
)
def test_a_geopackage_that_needs_more_than_its_own_tables_is_refused(tmp_path, sql):
    with closing(sqlite3.connect(path := lines(tmp_path / "roads.gpkg"))) as database:
        database.executescript(f"PRAGMA writable_schema = ON; {sql};")
    assert "not plain data" in outcome(path, "roads")


@pytest.mark.parametrize("where", ["key", "prj", "gpkg"])
def test_a_coordinate_system_may_not_name_a_file(tmp_path, where):
    grid = (tmp_path / "grid.gsb").as_posix()
    wkt = (
        'GEOGCS["a",DATUM["b",SPHEROID["c",6378137,298.25],'
        f'EXTENSION["PROJ4_GRIDS","{grid}"]],PRIMEM["Greenwich",0],UNIT["degree",0.0174532925]]'
    )
    path, role, keys = (
        lines(tmp_path / ("roads.gpkg" if where == "gpkg" else "roads.shp")),
        "roads",
        "",
    )
    if where == "key":
        (path := tmp_path / "zones.csv").write_text(PLACES.replace("lon,lat", "x,y"))
        role, keys = "zones", f'crs = "+proj=longlat +ellps=GRS80 +nadgrids={grid}"'
    elif where == "prj":
        path.with_suffix(".prj").write_text(wkt)
    else:
        with closing(sqlite3.connect(path)) as database, database:
            database.execute("UPDATE gpkg_spatial_ref_sys SET definition = ?", [wkt])
    with pytest.raises(InputError, match="names another file"):
        read(path, role, keys)


def test_the_environment_cannot_turn_fetching_on(server, tmp_path):
    """PROJ would fetch a grid for the British National Grid, and GDAL the style of the KML."""
    (tmp_path / "zones.csv").write_text("zone,demand,x,y\nZ,1,530000,180000\n")
    (tmp_path / "sites.kml").write_text(
        f"<kml><Document><Placemark><name>S</name><styleUrl>{server.url}/s.kml#a</styleUrl>"
        "<Point><coordinates>-0.1284,51.513</coordinates></Point></Placemark></Document></kml>"
    )
    (tmp_path / "p.toml").write_text(
        'units = 1\nutilisation = 0.1\n[zones]\nfile = "zones.csv"\ncrs = "EPSG:27700"\n[sites]\n'
        'file = "sites.kml"\n[travel]\nmetric = "haversine"\nunit = "km"\nspeed_kmh = 60'
    )
    asking = {
        "PROJ_NETWORK": "ON",
        "PROJ_NETWORK_ENDPOINT": server.url,
        "PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path),
        "LIBKML_EXTERNAL_STYLE": "YES",
        "LIBKML_RESOLVE_STYLE": "YES",
    }
    script = (
        "import pyproj, runcard; minutes = runcard.read_problem('p.toml').travel_minutes\n"
        "print(minutes[0, 0], pyproj.network.is_network_enabled())"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=tmp_path, env=os.environ | asking, capture_output=True
    )
    assert server.asked == []
    assert done.returncode == 0, done.stderr.decode()
    minutes, is_still_on = done.stdout.split()
    assert (float(minutes), is_still_on) == (pytest.approx(1, abs=0.02), b"True")
