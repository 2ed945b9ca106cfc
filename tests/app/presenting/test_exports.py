import csv
import json

import openpyxl
import pandas as pd
import pytest

import runcard
from runcard import Plan

import cases
import reference


@pytest.fixture
def saved(tmp_path):
    def save(result):
        for name, content in result._files().items():
            (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path

    return save


@pytest.mark.parametrize("name", ["run_cards.csv", "run_cards.xlsx"])
@pytest.mark.parametrize("units", [("U1", "U2", "U10"), ("Medic 9", "=cmd()", "'-1")])
def test_run_cards_read_back_whole_and_hold_no_formula(saved, name, units):
    zones, sites = {"=1+1": 1, "007": 2, "@Église": 3}, ["+44", "-1", "#REF!"]
    problem = runcard.Problem(zones, [[1, 2, 3]] * 3, sites, units=3, utilisation=0.3)
    lists = dict(zip(zones, [units[1::-1], units[:1], units[1:2]], strict=True))
    plan = Plan(dict(zip(units, sites, strict=True)), lists)
    path = saved(runcard.evaluate(problem, plan)) / name
    again = runcard.read_plan(path)
    assert (again, list(again.units)) == (plan, list(units))
    if name.endswith("xlsx"):
        cells = [cell for row in openpyxl.load_workbook(path).active for cell in row if cell.value]
        assert {cell.data_type for cell in cells if cell.column < 6} == {"s"}
        assert "f" not in {cell.data_type for cell in cells}
    else:
        rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
        assert not [cell for row in rows for cell in row if cell.startswith(tuple("=+-@"))]


def test_a_dispatchers_edit_is_read_or_else_questioned(saved, command):
    path = saved(runcard.evaluate(cases.toy(), ["1", "2", "3"])) / "run_cards.xlsx"
    book = openpyxl.load_workbook(path)
    sheet = book.active
    card = ["2", "U2", "2", "U1", "1", "U3", "3"]
    minutes = cases.toy().travel_minutes[1, [1, 0, 2]].tolist()
    assert [cell.value for cell in sheet[3]] == [*card, *minutes, None]
    sheet["B3"], sheet["D3"], sheet["L1"], sheet["L3"] = "U1", "u2 ", "Notes", "Bridge closed"
    book.save(path)
    assert (
        'row 3: unit "U1" is at "2" here'
        in command("evaluate", cases.TOY, "--plan", path, status=2).err
    )
    sheet["C3"] = sheet["E3"] = None
    book.save(path)
    found = command("evaluate", cases.TOY, "--plan", path, "--json").json
    assert found["plan"]["lists"]["2"] == ["U1", "U2", "U3"]
    old, new = (
        reference.measures(cases.toy(), plan)["mean_response"]
        for plan in (Plan.closest_first(cases.toy(), list("123")), Plan(**found["plan"]))
    )
    cost = f"1 run card make the mean response {60 * (new - old):.0f} seconds slower"
    assert any(cost in note for note in found["notes"])
    again = saved(runcard.evaluate(cases.toy(), Plan(**found["plan"]))) / "run_cards.xlsx"
    assert openpyxl.load_workbook(again).active["K3"].value == "from choice 1"


def test_geojson_has_each_zone_and_site_where_it_was(saved):
    zones = pd.DataFrame(
        {"zone": ["A", "B"], "demand": [3, 1], "lon": [2.0, 2.1], "lat": [48.0, 48.0]}
    )
    problem = runcard.Problem(zones, "haversine", units=1, utilisation=0.3, speed_kmh=60)
    text = (saved(runcard.evaluate(problem, ["A"])) / "plan.geojson").read_text()
    found = {
        (f["properties"]["kind"], f["properties"]["id"]): f for f in json.loads(text)["features"]
    }
    assert found["zone", "B"]["geometry"] == {"type": "Point", "coordinates": [2.1, 48.0]}
    assert found["zone", "B"]["properties"]["mean_response"] == pytest.approx(7.44, abs=0.01)
    assert [found["site", site]["properties"]["units"] for site in "AB"] == [1, 0]


def test_saving_again_keeps_edited_cards_and_a_plans_report(tmp_path, monkeypatch):
    monkeypatch.setattr("runcard.presenting.report.pages.plan_page", lambda *_: "the plan's report")
    result, cards = runcard.evaluate(cases.toy(), ["1", "2", "3"]), tmp_path / "run_cards.csv"
    for _ in range(2):
        result.save(tmp_path)
    assert not list(tmp_path.glob("*edited*"))
    edited = cards.read_text().replace("2,U2,2,U1,1", "2,U1,1,U2,2")
    cards.write_text(edited)
    result.save(tmp_path)
    assert (tmp_path / "run_cards.edited-1.csv").read_text() == edited != cards.read_text()
    runcard.compare({"one": result, "other": result}, calls=50).save(tmp_path)
    assert (tmp_path / "report.html").read_text() == "the plan's report"
    assert (tmp_path / "comparison.html").exists()


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("unit_2,site_2", "2nd,Where", "no column unit_2"),
        ("2,U2,2", "2,U 2,2", "look like one unit"),
    ],
)
def test_a_slip_in_edited_cards_is_named(saved, old, new, cause):
    path = saved(runcard.evaluate(cases.toy(), ["1", "2", "3"])) / "run_cards.csv"
    path.write_text(path.read_text().replace(old, new, 1))
    with pytest.raises(runcard.InputError, match=cause):
        runcard.read_plan(path)


def test_a_shift_with_no_start_is_refused_and_not_taken_as_all_day(saved):
    plan = Plan.closest_first(cases.toy(), list("123"))
    plan = Plan(plan.units, plan.lists, shifts={"U2": [{"start": 7, "end": 19}]})
    path = saved(runcard.simulate(cases.toy(), plan, calls=50)) / "run_cards.csv"
    assert runcard.read_plan(path) == plan
    path.write_text(path.read_text().replace(",7,19,", ",,19,"))
    with pytest.raises(runcard.InputError, match="start is"):
        runcard.read_plan(path)
