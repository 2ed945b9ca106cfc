import io
import json
import zipfile
from contextlib import suppress

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard.models.checks import sizes

import forms

TABLES = {
    "zones": [
        ["zone", "demand", "lon", "lat"],
        ["Église", 1250, 2.35, 48.85],
        ["007", 3, 2.4, 48.8],
        ["7", 47, 2.3, 48.9],
    ],
    "sites": [["site", "capacity", "existing"], ["North", 1, 1], ["02", 2, 0]],
    "travel": [["zone", "North", "02"], ["Église", 1.5, 4], ["007", 6, 2.25], ["7", 9, 8]],
    "calls": [
        ["time", "zone"],
        ["2024-03-04 10:00", "007"],
        ["2024-03-04 10:30", "Église"],
        ["2024-03-04 12:00", "7"],
    ],
}
LOGGED = 'units = 2\nutilisation = 0.4\nsimulation.call_log = "calls.csv"'
SQUARE = [[0, 0], [4, 0], [4, 4], [0, 4], [0, 0]]


@pytest.fixture
def read(files, tmp_path):
    """The problem, with some of its tables given as bytes."""

    def problem(**changes):
        saved = {name: forms.FORMS["plain"](rows) for name, rows in TABLES.items()} | changes
        (tmp_path / "calls.csv").write_bytes(saved.pop("calls"))
        return runcard.read_problem(files(LOGGED, **saved))

    return problem


def collection(*features, **members):
    listed = [
        {"type": "Feature", "properties": properties, "geometry": {"type": kind, "coordinates": at}}
        for properties, kind, at in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": listed, **members}).encode()


def zone_features():
    holed = [SQUARE[::-1], [[2, 0], [4, 0], [4, 2], [2, 2], [2, 0]]]
    far = [[x + 6, y] for x, y in SQUARE]
    return collection(
        ({"Zone": "Église", "demand": 1250}, "Polygon", [SQUARE]),
        ({"Zone": "007", "demand": "3"}, "Polygon", holed),
        ({"Zone": 7, "demand": 47}, "MultiPolygon", [[SQUARE], [far]]),
    )


def assert_is_the_clean_problem(problem):
    assert problem.zones == ("Église", "007", "7")
    assert problem.sites == ("North", "02")
    assert problem.call_share * 1300 == pytest.approx([1250, 3, 47])
    assert problem.travel_minutes.tolist() == [[1.5, 4], [6, 2.25], [9, 8]]
    assert (problem.capacity.tolist(), problem.existing.tolist()) == ([1, 2], [1, 0])
    assert problem.simulation.call_log.minutes.tolist() == [600, 630, 720]
    assert problem.simulation.call_log.zones.tolist() == [1, 0, 2]


@pytest.mark.parametrize("form", forms.FORMS)
@pytest.mark.parametrize("name", TABLES)
def test_each_table_reads_the_same_in_each_form(read, name, form):
    assert_is_the_clean_problem(read(**{name: forms.FORMS[form](TABLES[name])}))


def test_a_code_page_that_is_guessed_is_named(read):
    saved = forms.text(TABLES["zones"]).encode("cp1252")
    guessed = read(zones=saved)
    assert guessed.zones == read().zones
    assert "cp1252" in guessed.notes[0]
    assert_is_the_clean_problem(read(zones=saved, zones_keys='encoding = "cp1252"'))


def test_decimal_commas_between_commas_are_not_taken_for_row_names(read):
    with pytest.raises(runcard.InputError, match="3 cells"):
        read(zones=b"zone,demand\n1,3,5\n2,4,5\n")


def test_one_workbook_can_hold_every_table(read):
    book = forms.workbook(Zones=TABLES["zones"], Stations=TABLES["sites"], travel=TABLES["travel"])
    assert_is_the_clean_problem(
        read(zones=book, travel=book, sites=book, sites_keys='sheet = "stations"')
    )
    with pytest.raises(runcard.InputError, match=r'"Stations".*Choose one'):
        read(sites=book)


def test_a_workbooks_numbers_keep_the_leading_zeros_that_it_shows(read):
    book, saved = (
        openpyxl.load_workbook(io.BytesIO(forms.workbook(zones=TABLES["zones"]))),
        io.BytesIO(),
    )
    book["zones"]["A3"], book["zones"]["A3"].number_format, book["zones"]["A4"] = 7, "000", 7
    book.save(saved)
    assert_is_the_clean_problem(read(zones=saved.getvalue()))


def test_a_formula_with_no_saved_value_is_not_read_as_blank(read):
    with pytest.raises(runcard.InputError, match="formula in B3"):
        read(sites=forms.workbook(sites=[*TABLES["sites"][:2], ["02", "=1+1", 0]]))


def test_geojson_polygons_stand_at_their_centres_of_area(read):
    points = [
        ({"name": s, "capacity": c, "existing": e}, "Point", [1, c, 9])
        for s, c, e in TABLES["sites"][1:]
    ]
    problem = read(zones=zone_features(), sites=collection(*points))
    assert_is_the_clean_problem(problem)
    assert problem.inputs.zones.lonlat == pytest.approx(np.array([[2, 2], [5 / 3, 7 / 3], [5, 2]]))
    assert problem.inputs.sites.lonlat.tolist() == [[1, 1], [1, 2]]


def test_projected_geojson_is_not_taken_for_degrees(files):
    points = [({"id": n, "demand": 1}, "Point", [30 * n, 40 * n]) for n in (1, 2)]
    zones = collection(*points, crs={"properties": {"name": "urn:ogc:def:crs:EPSG::27700"}})
    path = files(zones=zones, sites=None, travel=None, travel_keys='metric = "euclidean"')
    assert runcard.read_problem(path).travel_minutes[0, 1] == 50


def test_seconds_and_swapped_coordinates_get_a_warning(read):
    assert read().notes == ()
    seconds = forms.text(
        [TABLES["travel"][0], *([z, 60 * a, 60 * b] for z, a, b in TABLES["travel"][1:])]
    )
    assert "look like seconds" in read(travel=seconds).notes[0]
    assert read(travel=seconds, travel_keys='unit = "s"').notes == ()
    assert 'swapped for "02"' in read(sites="site,lon,lat\nNorth,2.3,48.8\n02,48.8,2.3\n").notes[0]
    new_york = "zone,demand,lat,lon\nÉglise,1,-74,40.7\n007,1,-74.1,40.8\n7,1,-73.9,40.6\n"
    assert "look swapped" in read(zones=new_york).notes[0]


def test_oversized_files_are_refused_against_the_limit(read, monkeypatch):
    bomb = io.BytesIO()
    with zipfile.ZipFile(bomb, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", bytes(2_000_000))
    monkeypatch.setattr("runcard.reading.formats.text.MOST_FILE_BYTES", 1_000_000)
    with pytest.raises(runcard.InputError, match="2,000,000 bytes is past the limit of 1,000,000"):
        read(zones=bomb.getvalue())
    monkeypatch.setattr(sizes, "MOST_CELLS", 1000)
    with pytest.raises(runcard.InputError, match="cells is past the limit of 1,000"):
        read(zones=b"," * 2000)


SCRAPS = [
    b"",
    b"\n",
    b",",
    b";",
    b'"',
    b"-",
    b"\0",
    b"\xff",
    b"1e999",
    b"nan",
    b"null",
    b"[]",
    b"{}",
    b"9" * 400,
]
DAMAGE = st.lists(
    st.tuples(st.floats(0, 1), st.integers(0, 12), st.sampled_from(SCRAPS)), min_size=1, max_size=3
)


def damaged(data, damage):
    if data.startswith(b"PK") and len(damage) > 1:  # Inside the archive, past its checksums.
        saved = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(saved, "w") as copy:
            for name in source.namelist():
                part = source.read(name)
                copy.writestr(name, damaged(part, damage[1:]) if "sheet2" in name else part)
        return saved.getvalue()
    for share, length, scrap in damage:
        at = int(share * len(data))
        data = data[:at] + scrap + data[at + length :]
    return data


@settings(max_examples=300)
@given(st.sampled_from([*TABLES, "features"]), st.sampled_from(list(forms.FORMS)), DAMAGE)
def test_a_damaged_table_gives_a_sound_problem_or_an_input_error(read, name, form, damage):
    data = zone_features() if name == "features" else forms.FORMS[form](TABLES[name])
    with suppress(runcard.InputError):
        problem = read(**{name.replace("features", "zones"): damaged(data, damage)})
        assert problem.call_share.sum() == pytest.approx(1)
        assert ((problem.travel_minutes >= 0) & (problem.travel_minutes < np.inf)).all()


@settings(max_examples=150)
@given(st.sampled_from(["plan.json", "cards.csv", "cards.xlsx"]), DAMAGE)
def test_a_damaged_plan_gives_a_sound_plan_or_an_input_error(tmp_path, name, damage):
    rows = [
        ["zone", "unit_1", "site_1", "unit_2", "site_2"],
        ["A", "U1", "N", "U2", "S"],
        ["B", "U2", "S"],
    ]
    plan = {"units": {"U1": "N", "U2": "S"}, "lists": {"A": ["U1", "U2"], "B": ["U2"]}}
    saved = {
        "plan.json": json.dumps({"format": 1, "plan": plan}).encode(),
        "cards.csv": forms.text(rows).encode(),
        "cards.xlsx": forms.workbook(cards=rows),
    }
    (tmp_path / name).write_bytes(damaged(saved[name], damage))
    with suppress(runcard.InputError):
        found = runcard.read_plan(tmp_path / name)
        assert all(card and set(card) <= set(found.units) for card in found.lists.values())


@settings(max_examples=100)
@given(st.sampled_from(["calls", "stations"]), st.booleans(), DAMAGE)
def test_a_damaged_log_gives_a_sound_draft_or_an_input_error(tmp_path, name, zoned, damage):
    calls = [["time", "cleared", "lon", "lat", "zone" if zoned else "note"]]
    calls += [[f"2024-03-04 1{n}:00", f"1{n}:40", 2 + n / 50, 48.8, "AB"[n % 2]] for n in range(6)]
    tables = {
        "calls": calls,
        "stations": [["station", "lon", "lat", "existing"], ["N", 2.1, 48.8, 2]],
    }
    for role, rows in tables.items():
        data = forms.text(rows).encode()
        (tmp_path / role).write_bytes(damaged(data, damage) if role == name else data)
    with suppress(runcard.InputError):
        draft = runcard.init(**{role: tmp_path / role for role in tables})
        draft.save(tmp_path / "out", force=True)
        assert runcard.read_problem(tmp_path / "out" / "problem.toml").calls_per_hour > 0


def test_a_distance_is_not_taken_for_minutes(files):
    def read(headings, keys=""):
        cells = ",5,2"[: 2 * len(headings.split(","))]
        rows = "".join(f"North,{zone}{cells}\n" for zone in ("Elm St", "Oak Rd", "007"))
        path = files(
            "units = 1\nutilisation = 0.4",
            sites=None,
            travel=f"site,zone,{headings}\n{rows}",
            travel_keys=keys,
        )
        return runcard.read_problem(path).travel_minutes[0, 0]

    assert read("Distance,Drive Time") == 2
    assert read("Distance,Drive Time", 'unit = "km"\nspeed_kmh = 30') == 10
    for headings in ("Miles", "Travel (sec)", "Distance,Route"):
        with pytest.raises(runcard.InputError, match="does not look like minutes"):
            read(headings)


def test_a_longitude_with_the_wrong_sign_gets_a_warning(files):
    zones, keys = "zone,demand,lon,lat\nA,1,-97.7,30.3\n", 'metric = "haversine"\nspeed_kmh = 40'
    path = files(
        zones=zones, sites="site,lon,lat,capacity\nN,97.7,30.3,2\n", travel=None, travel_keys=keys
    )
    assert "signs" in runcard.read_problem(path).notes[0]
