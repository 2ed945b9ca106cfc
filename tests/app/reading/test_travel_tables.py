"""Travel tables as routing tools and spreadsheets save them."""

import io

import openpyxl
import pytest

import runcard
from runcard import InputError

import forms

TIMES = {"Elm St": (1.5, 4), "Oak Rd": (6, 2.25), "007": (9, 8)}
PAIRS = [
    (site, zone, minutes)
    for zone, row in TIMES.items()
    for site, minutes in zip(("North", "South"), row, strict=True)
]
WIDE = [["zone", "North", "South"], *([zone, *row] for zone, row in TIMES.items())]


def clock(minutes, form="0:{:02}:{:02}"):
    return form.format(*divmod(round(60 * minutes), 60))


def merged():
    rows = [["site", "zone", "minutes"], *sorted(PAIRS)]
    book, saved = openpyxl.load_workbook(io.BytesIO(forms.workbook(travel=rows))), io.BytesIO()
    for cells in ("A2:A4", "A5:A7"):
        book["travel"].merge_cells(cells)
    book.save(saved)
    return saved.getvalue()


TABLES = {
    "r5py": forms.text([["from_id", "to_id", "travel_time"], *PAIRS]),
    "r5py, from the zones": forms.text(
        [["from_id", "to_id", "travel_time"], *([z, s, m] for s, z, m in PAIRS)]
    ),
    "QNEAT3": forms.text(
        [
            ["origin_id", "destination_id", "entry_cost", "network_cost", "total_cost"],
            *([s, z, 0.5, m - 0.5, m] for s, z, m in PAIRS),
        ]
    ),
    "ArcGIS": forms.text(
        [
            ["ObjectID", "Name", "OriginID", "DestinationID", "Total_TravelTime"],
            *([n, f"{s} - {z}", n % 2, n // 2, m] for n, (s, z, m) in enumerate(PAIRS)),
        ]
    ),
    "clock": forms.text([WIDE[0], *([z, *map(clock, row)] for z, row in TIMES.items())]),
    "merged cells": merged(),
}


@pytest.mark.parametrize("form", TABLES)
def test_each_form_gives_the_same_minutes(files, form):
    problem = runcard.read_problem(files(travel=TABLES[form]))
    assert problem.travel_minutes.tolist() == [list(row) for row in TIMES.values()]


def test_a_formula_that_was_never_worked_out_is_not_zero(files):
    rows = [*WIDE[:3], ["007", "=4+5", 8]]
    with pytest.raises(InputError, match=r"(?i)open.*save"):
        runcard.read_problem(files(travel=forms.workbook(travel=rows)))


def test_nines_are_questioned_and_can_mean_no_route(files):
    travel = forms.text([*WIDE[:3], ["007", 9999, 8]])
    assert "no_route = 9999" in runcard.read_problem(files(travel=travel)).notes[0]
    problem = runcard.read_problem(files(travel=travel, travel_keys="no_route = 9999"))
    assert (problem.travel_minutes[2].tolist(), problem.notes) == ([float("inf"), 8], ())


@pytest.mark.parametrize("travel", [forms.text(WIDE), TABLES["r5py"]])
def test_deleting_a_row_of_the_sites_removes_the_site(files, travel):
    problem = runcard.read_problem(files(travel=travel, sites="site,capacity\nSouth,2\n"))
    assert problem.travel_minutes.tolist() == [[4], [2.25], [8]]
    assert '"North"' in problem.notes[0]


def test_yes_and_no_are_counts(files):
    problem = runcard.read_problem(files(sites="site,required\nNorth,Yes\nSouth,no\n"))
    assert problem.required.tolist() == [1, 0]


def test_a_wrong_code_page_is_named_as_the_cause_of_an_unknown_id(files):
    zones = "zone,demand\nŁódź,1\n"
    path = files(zones=zones, travel="zone,North,South\nŁódź,1,2\n".encode("cp1250"))
    with pytest.raises(InputError, match="encoding"):
        runcard.read_problem(path)
    assert runcard.read_problem(path, {"travel.encoding": "cp1250"}).zones == ("Łódź",)


def test_a_drive_takes_the_fixed_minutes_and_the_factor_of_the_table(files):
    problem = runcard.read_problem(files(travel_keys="factor = 2\nfixed_minutes = 1"))
    assert problem.travel_minutes.tolist() == [[4, 9], [13, 5.5], [19, 17]]


def test_a_mistyped_unit_in_edited_cards_gets_the_nearest_name(files, command, tmp_path):
    rows = [["zone", "unit_1", "site_1", "unit_2", "site_2"]]
    rows += [[zone, "Medic 1", "North", "Medic 2", "South"] for zone in TIMES]
    rows[2][3] = "Medci 2"
    (tmp_path / "cards.csv").write_text(forms.text(rows))
    done = command("evaluate", files(), "--plan", tmp_path / "cards.csv", status=2)
    assert 'Did you mean "Medic 2"' in done.err
