"""Maps in any format and coordinate system. Distances are checked against pyproj's geodesics."""

import json
import shutil
import zipfile

import geopandas as gpd
import pandas as pd
import pyogrio
import pyproj
import pytest
import shapely

import runcard
from runcard import InputError
from runcard.reading.maps import crs, gis

from logs import at

OSLO = [(10.7, 59.9), (10.9, 59.95), (10.6, 60.0)]


def layer(points=OSLO):
    shapes = [point and shapely.Point(point) for point in points]
    return gpd.GeoDataFrame({"name": list("ABC"), "demand": [1, 2, 3]}, geometry=shapes, crs=4326)


def km(points):
    geod = pyproj.Geod(ellps="WGS84")
    return pytest.approx([geod.inv(*points[0], *one)[2] / 1000 for one in points], rel=0.005)


def from_a(path, metric="haversine", unit="km"):
    """At 60 km/h, minutes are kilometres."""
    (path.parent / "p.toml").write_text(
        f'units = 1\nutilisation = 0.1\n[zones]\nfile = "{path.name}"\n'
        f'[travel]\nmetric = "{metric}"\nunit = "{unit}"\nspeed_kmh = 60'
    )
    return runcard.read_problem(path.parent / "p.toml").travel_minutes[:, 0]


@pytest.mark.parametrize("system", [4326, 3857, 25832])
@pytest.mark.parametrize("kind", ["shp", "zip", "gpkg", "geojson", "kml"])
def test_any_format_in_any_system_gives_distances_on_the_ground(tmp_path, kind, system):
    path = tmp_path / "in" / f"zones.{kind.replace('zip', 'shp')}"
    path.parent.mkdir()
    layer().to_crs(system).to_file(path, driver="KML" if kind == "kml" else None)
    if kind == "zip":
        path = type(path)(shutil.make_archive(tmp_path / "zones", "zip", path.parent))
    assert from_a(path) == km(OSLO)
    if system != 4326 and kind != "kml":
        assert from_a(path, "euclidean", "m") == km(OSLO)


@pytest.mark.parametrize("points", [OSLO, [(179.95, -16.8), (-179.9, -16.7), (179.8, -16.9)]])
def test_a_geodataframe_reads_across_the_antimeridian_too(points):
    zones = layer(points).to_crs(3857)
    problem = runcard.Problem(
        zones, "euclidean", units=1, utilisation=0.1, travel_unit="m", speed_kmh=60
    )
    assert problem.travel_minutes[:, 0] == km(points)


@pytest.mark.parametrize("kind", ["gpkg", "geojson"])
def test_a_feature_with_no_geometry_is_named(tmp_path, kind):
    layer([OSLO[0], None, OSLO[2]]).to_file(path := tmp_path / f"zones.{kind}")
    with pytest.raises(InputError, match='"B" has no geometry'):
        from_a(path)


def test_without_the_extra_geojson_reads_and_a_shapefile_says_what_to_install(
    tmp_path, monkeypatch
):
    for kind in ("geojson", "shp"):
        layer().to_crs(3857).to_file(tmp_path / f"zones.{kind}")
    crs._transformer.cache_clear()
    monkeypatch.setattr(gis, "find_spec", lambda name: None)
    assert from_a(tmp_path / "zones.geojson") == km(OSLO)
    with pytest.raises(InputError, match=r"pip install .*gis"):
        from_a(tmp_path / "zones.shp")


def test_calls_fall_into_the_users_polygons_and_not_to_the_nearest_centre(init, tmp_path):
    """An island lies in a hole of the large zone, and both have the same centre."""
    island = shapely.box(10.79, 59.94, 10.81, 59.96)
    shapes = [shapely.box(10.6, 59.85, 11, 60.05) - island, island]
    zones = gpd.GeoDataFrame({"Beat_Name": ["Main", "Isle"]}, geometry=shapes, crs=4326)
    zones.to_crs(25832).to_file(tmp_path / "beats.gpkg")
    places = [(10.8, 59.95), (10.82, 59.95), (10.7, 59.9), (10.9, 60), (11.1, 60)]
    calls = [["time", "lon", "lat"], *([at(30 * n), *p] for n, p in enumerate(places))]
    stations = [["name", "lon", "lat"], ["A", *OSLO[0]]]
    done = init(calls, "--zones", tmp_path / "beats.gpkg", stations=stations)
    assert (done.problem.zones, *done.problem.call_share) == (("Main", "Isle"), 0.75, 0.25)
    assert "outside every zone" in done.out
    assert len(json.loads((tmp_path / "out" / "zones.geojson").read_text())["features"]) == 2


def test_kml_as_google_earth_saves_it_reads_by_its_names(tmp_path):
    marks = (
        f"<Placemark><name>{name}</name><styleUrl>#a</styleUrl><description><![CDATA[<b>]]>"
        '</description><ExtendedData><Data name="demand"><value>1</value></Data></ExtendedData>'
        f"<Point><gx:drawOrder>1</gx:drawOrder><coordinates>{x},{y},0</coordinates></Point>"
        "</Placemark>"
        for name, (x, y) in zip(("A &amp; E", "Bø", "C"), OSLO, strict=True)
    )
    with zipfile.ZipFile(tmp_path / "zones.kmz", "w") as archive:
        archive.writestr("doc.kml", f"<kml><Document><Style/>{''.join(marks)}</Document></kml>")
    assert from_a(tmp_path / "zones.kmz") == km(OSLO)
    assert runcard.read_problem(tmp_path / "p.toml").zones == ("A & E", "Bø", "C")


def test_a_geopackages_table_with_no_geometry_is_a_plain_table(tmp_path):
    table = pd.DataFrame(OSLO, columns=["lon", "lat"]).assign(name=list("ABC"), demand=1)
    pyogrio.write_dataframe(table, tmp_path / "zones.gpkg")
    assert from_a(tmp_path / "zones.gpkg") == km(OSLO)
