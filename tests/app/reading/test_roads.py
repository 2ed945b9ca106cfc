"""Travel by road. The streets lie on the equator, around a square with sides of one kilometre."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import runcard
from runcard import InputError
from runcard.reading.roads import routing

import cases
from logs import at

KM = 1 / 111.195
CORNERS = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (0, 1), 5: (0.5, -0.3), 6: (0.6, -0.3)}
AT_60 = {"highway": "primary", "maxspeed": "75"}


def extract(*ways):
    nodes = (
        f'<node id="{n}" lon="{30 + x * KM:.7f}" lat="{y * KM:.7f}"/>'
        for n, (x, y) in CORNERS.items()
    )
    lines = (
        f'<way id="{n}">'
        + "".join(f'<nd ref="{node}"/>' for node in path)
        + "".join(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items())
        + "</way>"
        for n, (path, tags) in enumerate([((2, 3, 4, 1), AT_60), *ways], 1)
    )
    return '<?xml version="1.0"?><osm version="0.6">' + "".join([*nodes, *lines]) + "</osm>"


def places(noun, **points):
    rows = (f"{name},1,{30 + x * KM},{y * KM}" for name, (x, y) in points.items())
    return "\n".join([f"{noun},demand,lon,lat", *rows])


@pytest.fixture
def streets(files, tmp_path):
    """The drive from corner 1 to corner 2 takes three minutes the long way round."""

    def write(*ways, keys='roads = "town.osm"', **zones):
        (tmp_path / "town.osm").write_text(extract(*ways))
        return files(
            "units = 1\nutilisation = 0.1",
            zones=places("zone", Z=CORNERS[2], **zones),
            sites=places("site", S=CORNERS[1]),
            travel=None,
            travel_keys=keys,
        )

    return write


def drive(path):
    return runcard.read_problem(path).travel_minutes[0, 0]


@pytest.mark.parametrize(
    ("path", "tags", "minutes"),
    [
        ((1, 2), AT_60, 1),
        ((1, 2), AT_60 | {"maxspeed": "50 mph"}, 60 / (0.8 * 50 * 1.609344)),
        ((1, 2), {"highway": "residential"}, 60 / 25),
        ((1, 2), {"highway": "footway"}, 3),
        ((1, 2), AT_60 | {"oneway": "yes"}, 1),
        ((2, 1), AT_60 | {"oneway": "yes"}, 3),
        ((1, 2), AT_60 | {"oneway": "-1"}, 3),
        ((2, 1), AT_60 | {"junction": "roundabout"}, 3),
        ((1, 2), AT_60 | {"access": "private"}, 3),
        ((1, 2), AT_60 | {"access": "no", "emergency": "yes"}, 1),
    ],
)
def test_the_tags_decide_whether_and_how_fast_a_street_is_driven(streets, path, tags, minutes):
    assert drive(streets((path, tags))) == pytest.approx(minutes, rel=1e-3)


def test_of_two_roads_between_the_same_points_the_faster_counts(streets):
    path = streets(((1, 2), {"highway": "residential"}), ((1, 2), AT_60))
    assert drive(path) == pytest.approx(1, rel=1e-3)


def test_a_place_does_not_join_a_road_that_leads_nowhere(streets):
    path = streets(((1, 2), AT_60), ((5, 6), AT_60), Y=CORNERS[5])
    assert runcard.read_problem(path).travel_minutes[1, 0] == pytest.approx(0.5 + 0.9, abs=0.06)


def test_a_place_outside_the_extract_is_named(streets):
    assert 'covers: "Y"' in " ".join(runcard.read_problem(streets(Y=(9, 9))).notes)


def test_times_are_kept_until_the_roads_change(streets, monkeypatch):
    drive(streets())
    monkeypatch.setattr(routing, "graph_of", lambda network: 1 / 0)
    assert drive(streets()) == pytest.approx(3, rel=1e-3)
    with pytest.raises(ZeroDivisionError):
        drive(streets(((1, 2), AT_60)))


def test_exported_times_read_back_and_the_factor_counts_once(streets, command, tmp_path):
    keys = "factor = 2\nfixed_minutes = 1\n"
    command("export-travel", streets(keys=keys + 'roads = "town.osm"'), tmp_path / "mine.csv")
    assert drive(streets(keys=keys + 'file = "mine.csv"')) == pytest.approx(7, rel=1e-3)


def test_a_line_layer_needs_the_unit_of_its_speeds(streets, tmp_path):
    line = shapely.LineString([(30, 0), (30 + KM, 0)])
    gpd.GeoDataFrame({"SPEED": [30]}, geometry=[line], crs=4326).to_crs(32636).to_file(
        tmp_path / "lines.gpkg"
    )
    with pytest.raises(InputError, match="speed_unit"):
        drive(streets(keys='roads = "lines.gpkg"'))
    path = streets(keys='roads = "lines.gpkg"\nspeed_unit = "mph"')
    assert drive(path) == pytest.approx(2 / 1.609344, rel=1e-3)


def test_init_takes_roads_and_the_report_credits_them(streets, init, command, tmp_path):
    streets()
    calls = [["time", "lon", "lat"], *([at(300 * n), 30 + KM, KM] for n in range(3))]
    stations = places("site", S=CORNERS[1]).encode()
    done = init(calls, "--roads", tmp_path / "town.osm", stations=stations)
    assert done.problem.travel_minutes[0, 0] == pytest.approx(2, rel=1e-2)
    command("report", tmp_path / "out" / "problem.toml", "--out", tmp_path / "page.html")
    assert "OpenStreetMap contributors" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_harrisburgs_times_are_near_osrms():
    problem = cases.public("harrisburg")
    osrm = pd.read_csv(cases.public_path("harrisburg") / "osrm.csv", index_col=0)
    ratios = osrm.loc[list(problem.zones), list(problem.sites)].to_numpy() / problem.travel_minutes
    factor = np.median(ratios)
    errors = np.abs(factor / ratios - 1)
    assert 0.8 < factor < 1.25
    assert np.median(errors) < 0.03
    assert np.quantile(errors, 0.9) < 0.08
