"""Travel by road. The streets lie on the equator, around a square with sides of one kilometre."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

import runcard
from runcard import InputError
from runcard.reading.roads import osm_tags, routing

import cases
from logs import at

KM = 1 / 111.195
CORNERS = {1: (0, 0), 2: (1, 0), 3: (1, 1), 4: (0, 1), 5: (0.5, -0.3), 6: (0.6, -0.3)}
CORNERS |= {7: (0.5, 0), 8: (1.6, 0), 9: (3.6, 0)}  # Half way from 1 to 2; an island's two ends.
AT_60 = {"highway": "primary", "maxspeed": "75"}


def tagged(tags):
    return "".join(f'<tag k="{k}" v="{v}"/>' for k, v in tags.items())


def extract(*ways, gate=None):
    """The three sides of the square, and these ways. `gate` has the tags of node 7."""
    nodes = (
        f'<node id="{n}" lon="{30 + x * KM:.7f}" lat="{y * KM:.7f}">'
        + tagged(gate if gate and n == 7 else {})
        + "</node>"
        for n, (x, y) in CORNERS.items()
    )
    lines = (
        f'<way id="{n}">'
        + "".join(f'<nd ref="{node}"/>' for node in path)
        + tagged(tags)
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

    def write(*ways, keys='roads = "town.osm"', gate=None, sites=None, **zones):
        (tmp_path / "town.osm").write_text(extract(*ways, gate=gate))
        return files(
            "units = 1\nutilisation = 0.1",
            zones=places("zone", Z=CORNERS[2], **zones),
            sites=places("site", S=CORNERS[1], **sites or {}),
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
        ((1, 2), AT_60 | {"access": "private", "emergency": "ambulance_station"}, 3),
        ((1, 2), AT_60 | {"access": "no", "service": "emergency_access"}, 1),
        ((1, 2), AT_60 | {"access": "no", "motor_vehicle": "emergency"}, 1),
        ((1, 2), AT_60 | {"access": "agricultural;forestry"}, 3),
        ((1, 2), AT_60 | {"emergency": "no"}, 3),
        ((1, 2), AT_60 | {"highway": "pedestrian", "emergency": "designated"}, 1),
        ((1, 2), AT_60 | {"highway": "footway", "access": "yes"}, 3),
        ((1, 2), AT_60 | {"highway": "construction", "emergency": "yes"}, 3),
        ((2, 1), AT_60 | {"oneway": "yes", "oneway:emergency": "no"}, 1),
        ((1, 2), AT_60 | {"oneway": "reversible"}, 3),
        ((1, 2), AT_60 | {"maxspeed:forward": "50", "maxspeed:backward": "100"}, 1.5),
        ((2, 1), AT_60 | {"maxspeed:forward": "50", "maxspeed:backward": "100"}, 0.75),
        ((1, 2), {"highway": "residential", "source:maxspeed": "DE:urban"}, 1.5),
        ((1, 2), AT_60 | {"maxspeed": "signals"}, 60 / 65),
    ],
)
def test_the_tags_decide_whether_and_how_fast_a_street_is_driven(streets, path, tags, minutes):
    assert drive(streets((path, tags))) == pytest.approx(minutes, rel=1e-3)


@pytest.mark.parametrize(
    ("text", "kmh"),
    {
        "50 km/h": 50, "30mph": 48.28, "10 knots": 18.52, "70;50": 50, "55;45 mph": 72.42,
        "DE:rural": 100, "FR:rural": 80, "IT:rural": 90, "RU:urban": 60, "DE:zone:30": 30,
        "GB:zone20": 32.19, "GB:nsl_single": 96.56, "walk": 7, "none": 140, "variable": 0,
    }.items(),
)  # fmt: skip
def test_each_form_of_a_speed_limit_is_read(text, kmh):
    assert osm_tags.limit_kmh(text) == pytest.approx(kmh, abs=0.05)


def said(path):
    return " ".join(runcard.read_problem(path).notes)


@pytest.mark.parametrize(
    ("gate", "minutes"),
    [
        ({"barrier": "bollard"}, 3),
        ({"barrier": "bollard", "access": "yes"}, 3),
        ({"barrier": "bollard", "bollard": "rising"}, 1),
        ({"barrier": "block", "motor_vehicle": "no", "emergency": "yes"}, 1),
        ({"barrier": "gate"}, 1),
        ({"barrier": "gate", "access": "private"}, 3),
        ({"barrier": "gate", "locked": "yes"}, 3),
        ({"barrier": "gate", "locked": "yes", "emergency": "yes"}, 1),
        ({"barrier": "kerb", "kerb": "lowered"}, 1),
        ({"highway": "traffic_signals"}, 1),
    ],
)
def test_a_barrier_sends_units_round_unless_they_can_pass_it(streets, gate, minutes):
    path = streets(((1, 7, 2), AT_60), gate=gate)
    assert drive(path) == pytest.approx(minutes, rel=1e-3)
    assert ("blocked at 1 barrier" in said(path)) == (minutes == 3)


@pytest.mark.parametrize(
    ("tags", "aside_km", "joins"),
    [
        ({}, 0.04, True),
        ({"tunnel": "building_passage"}, 0.04, True),
        ({"tunnel": "yes"}, 0, False),
        ({"bridge": "viaduct"}, 0.04, False),
        ({"bridge": "viaduct"}, 0, True),
        ({"highway": "trunk", "motorroad": "yes"}, 0.04, False),
        ({"highway": "motorway"}, 0.04, False),
        ({"highway": "motorway"}, 0, True),
        ({"highway": "trunk", "oneway": "yes", "maxspeed": "100"}, 0.04, False),
        ({"route": "ferry", "duration": "1"}, 0, False),
    ],
)
def test_a_place_joins_only_a_road_that_can_be_left_there(streets, tags, aside_km, joins):
    """Y is beside the direct road, 0.3 km along it. Otherwise it is reached from corner 1."""
    path = streets(((1, 2), AT_60 | tags), Y=(0.3, aside_km))
    minutes = runcard.read_problem(path).travel_minutes[1, 0]
    assert minutes == pytest.approx(0.3 + 3 * aside_km if joins else 0.9, abs=0.05)


ISLAND = ((8, 9), AT_60)


@pytest.mark.parametrize(
    ("duration", "minutes"),
    [("00:25", 25), ("25", 25), ("1:05:30", 65.5), ("PT1H5M", 65), ("soon", 60 * 0.6 / 5)],
)
def test_a_car_ferry_takes_its_duration(streets, duration, minutes):
    ferry = ((2, 8), {"route": "ferry", "motorcar": "yes", "foot": "yes", "duration": duration})
    path = streets(ISLAND, ferry, Y=CORNERS[9])
    assert runcard.read_problem(path).travel_minutes[1, 0] == pytest.approx(5 + minutes, rel=1e-3)
    assert "no wait for the boat" in said(path)


@pytest.mark.parametrize(
    ("tags", "keys"),
    [
        ({"waterway": "river"}, ""),
        ({"route": "ferry", "motor_vehicle": "no"}, ""),
        ({"route": "ferry", "foot": "yes"}, ""),
        ({"route": "ferry"}, "ferries = false"),
    ],
)
def test_an_island_with_no_car_ferry_has_no_route(streets, tags, keys):
    with pytest.raises(InputError, match='no route from any site to zone "Y"'):
        drive(streets(ISLAND, ((2, 8), tags), keys=f'roads = "town.osm"\n{keys}', Y=CORNERS[8]))


def test_an_island_is_served_by_its_own_site_alone(streets):
    path = streets(ISLAND, sites={"T": CORNERS[9]}, Y=CORNERS[8])
    expected = np.array([[3, np.inf], [np.inf, 2]])
    assert runcard.read_problem(path).travel_minutes == pytest.approx(expected, rel=1e-3)
    assert 'on an island: "T"' in said(path)
    story = '[simulation]\non_scene_minutes = 10\ndispatch_from = "road"'
    path.write_text(path.read_text() + story)
    with pytest.raises(InputError, match="need every drive"):
        runcard.simulate(runcard.read_problem(path), ["S"])


@pytest.mark.parametrize(
    ("tags", "keys"), [({"waterway": "river"}, 'islands = "joined"'), ({"highway": "track"}, "")]
)
def test_a_gap_that_is_not_water_is_crossed_with_a_warning(streets, tags, keys):
    path = streets(ISLAND, ((2, 8), tags), keys=f'roads = "town.osm"\n{keys}', Y=CORNERS[8])
    assert runcard.read_problem(path).travel_minutes[1, 0] == pytest.approx(3 + 1.8, rel=1e-3)
    assert 'one-way street: "Y"' in said(path)


def test_the_shares_closed_and_cut_off_are_said_from_the_cache_too(streets, tmp_path):
    """Of six kilometres, one is private and two are on the island."""
    path = streets(ISLAND, ((1, 2), AT_60 | {"access": "private"}), ((5, 6), {"highway": "path"}))
    shares = "16.7% is closed to ambulances, and 33.3% is cut off"
    assert f"Of 6.0 km of road in {tmp_path / 'town.osm'}, {shares}" in said(path)
    (tmp_path / "town.osm").rename(tmp_path / "moved.osm")
    assert f"moved.osm, {shares}" in said(streets(keys='roads = "moved.osm"'))
    assert len(list((tmp_path / "cache").iterdir())) == 1


def test_a_key_for_layers_is_not_ignored_in_silence(streets):
    assert "speed_unit" in said(streets(keys='roads = "town.osm"\nspeed_unit = "mph"'))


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
    monkeypatch.setattr(routing, "graph_of", lambda *_: 1 / 0)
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
