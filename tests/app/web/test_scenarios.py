"""What the page does to a plan, and what it keeps, without a browser."""

from collections import Counter

import numpy as np
import pytest

import runcard
from runcard import InputError
from runcard.jobs.changes.scenario import read_changes, typed_pairs
from runcard.jobs.changes.units import Move
from runcard.jobs.quick_figures import quick_measures
from runcard.models.data.case import today
from runcard.models.data.measures import single_names
from runcard.presenting.charts.zone_shapes import layout_of
from runcard.presenting.text.notes import warnings_in
from runcard.web import scenario_figures, searches
from runcard.web.folder import Folder, file_name
from runcard.web.scenario_figures import ScenarioFigures
from runcard.web.scenarios import UNSAVED, Scenarios, site_at

import cases
import reference

TOWN = cases.EXAMPLES / "town"


@pytest.fixture
def county(tmp_path):
    folder = Folder(tmp_path)
    return Scenarios(folder, folder.copy_example("county"))


@pytest.fixture
def town(tmp_path):
    tables = {role: TOWN / f"{role}.csv" for role in ("stations", "hospitals")}
    runcard.init(TOWN / "calls.csv", **tables, out=tmp_path)
    text = (tmp_path / "problem.toml").read_text()
    shifts = "optimise = true\nshifts = [{units = [2], start = 8, end = 20}]\n#"
    (tmp_path / "problem.toml").write_text(text.replace("optimise = true", shifts))
    return Scenarios(Folder(tmp_path), "problem.toml")


def after(shelf, *steps):
    scenario = shelf.first()
    for step in steps:
        changes = read_changes(typed_pairs(step)) if isinstance(step, str) else [step]
        scenario = shelf.save(UNSAVED, scenario.changed(*changes))
    return scenario


def test_a_kept_scenario_opens_on_the_command_line_with_every_change(county, command):
    first, base = county.first(), county.base
    zone, point = base.zones[7], layout_of(base).zones[7].tolist()
    scenario = after(
        county,
        site_at(base, "=New <b>", point),
        Move((("U1", "=New <b>"),)),
        f"close={first.plan.units['U2']}",
        "add==New <b>",
        "remove=U3",
        f"add={base.sites[0]}",
        "demand=+25%",
        "threshold_minutes=7.5",
        f"card={zone}>U4>1",
    )
    county.keep("Plan B", scenario)
    place = county.path.parent / "scenarios" / "Plan B"
    problem = runcard.read_problem(place / "problem.toml")
    assert (problem.units, problem.threshold_minutes) == (6, 7.5)
    assert problem.calls_per_hour == pytest.approx(1.25 * base.calls_per_hour)
    assert problem.travel_minutes[7, -1] == pytest.approx(0, abs=1e-5)
    assert problem.capacity[problem.sites.index(first.plan.units["U2"])] == 0
    found = command(
        "evaluate", place / "problem.toml", "--plan", place / "plan.json", "--json"
    ).json
    assert found["plan"]["lists"][zone][0] == "U4"
    assert Counter(found["plan"]["units"].values())["=New <b>"] == 2
    expected = reference.measures(problem, runcard.Plan(**found["plan"]))["mean_response"]
    assert quick_measures(
        scenario.problem, scenario.plan, county.effort
    ).mean_response == pytest.approx(expected)
    assert len(scenario.changes) == 9


def test_a_restart_loses_nothing_and_an_edited_problem_is_not_compared(county, tmp_path):
    scenario = after(county, "demand=+10%")
    county.keep("Busier", scenario)
    with pytest.raises(InputError, match="already"):
        county.keep("busier", scenario)
    again = Scenarios(Folder(tmp_path), "county/problem.toml")
    assert again.unsaved(again.first()).changes == ("Calls rise by 10%.",)
    assert (again.names(), again.is_current("Busier")) == (["Busier"], True)
    county.path.write_text("handling_minutes = 1\n" + county.path.read_text())
    edited = Scenarios(Folder(tmp_path), "county/problem.toml")
    assert edited.unsaved(edited.first()).changes == ()
    assert edited.names() == ["Busier", "Unsaved earlier"]
    assert not edited.is_current("Busier")


def test_units_keep_their_hours_and_the_quick_figure_is_the_simulators(town):
    scenario = after(
        town,
        "remove=U1",
        "move=U2>College",
        "add=Central",
        "handover_minutes=30",
        "simulation.priorities.Urgent.threshold_minutes=6",
    )
    assert scenario.plan.shifts == {"U2": ({"start": 8, "end": 20},)}
    conditions = scenario.problem.simulation
    assert (conditions.handover_minutes, conditions.priorities[0].threshold_minutes) == (30, 6)
    assert runcard.read_problem(town.place(UNSAVED) / "problem.toml").simulation.shifts[
        0
    ].units == [2]
    quick = ScenarioFigures(town, town.first()).quick(scenario)
    slow = runcard.simulate(scenario.problem, scenario.plan, calls=town.effort.calls).measures
    names = single_names(vars(slow))
    assert [quick[name] for name in names] == pytest.approx([slow[name] for name in names])


def test_each_edit_is_confirmed_as_compare_would_with_one_more_run(town, monkeypatch):
    runs, simulated = [], scenario_figures.simulated
    monkeypatch.setattr(
        scenario_figures, "simulated", lambda *given: runs.append(1) or simulated(*given)
    )
    town.effort = town.effort.model_copy(update={"calls": 3000})
    figures = ScenarioFigures(town, town.first())
    assert figures.confirmed(town.save(UNSAVED, figures.first)).differences is None
    for count, typed in enumerate(("move=U1>College", "demand=+20%"), 2):
        figures.quick(scenario := after(town, typed))
        found = figures.confirmed(scenario).differences["mean_response"]
        both = {"today": town.case(figures.first), typed: town.case(scenario)}
        assert found == runcard.compare(both, calls=3000).differences[typed]["mean_response"]
        assert len(runs) == count


def test_the_best_plan_counts_its_moves_from_the_scenario(county):
    start = after(county, f"move=U1>{county.base.sites[-1]}")
    found = searches.best_plan(start, 1, None, 30, None)
    sites = list(start.plan.units.values())
    best = min(
        runcard.evaluate(
            start.problem, [*sites[:at], site, *sites[at + 1 :]]
        ).measures.mean_response
        for at in range(len(sites))
        for site in start.problem.sites
    )
    assert (Counter(found.plan.units.values()) - Counter(sites)).total() == 1
    assert 0.99 * best < reference.measures(found.problem, found.plan)["mean_response"] <= best
    assert "proved best" in found.changes[-1]


def test_a_search_with_shifts_moves_no_more_units_than_it_may(town):
    start = after(town, "move=U2>College", "move=U1>Southfield")
    found = town.save(UNSAVED, searches.best_plan(start, 1, None, 3, None))
    assert found.plan.units["U2"] == "College" or Counter(found.plan.units.values())["College"] == 0
    moved = Counter(found.plan.units.values()) - Counter(start.plan.units.values())
    assert moved.total() == 1
    rostered = town.save(UNSAVED, searches.best_roster(found, 108, [12], 4, 3, None))
    assert len(rostered.plan.shifts) == 9


def test_a_new_site_on_the_globe_is_where_it_was_clicked(town):
    point = layout_of(town.base).sites[0] + (0, 11.1195)
    sites = after(town, site_at(town.base, "North", point.tolist())).problem.inputs.sites
    np.testing.assert_allclose(sites.lonlat[-1], sites.lonlat[0] + (0, 0.1), atol=2e-6)


@pytest.mark.parametrize("name", ["../up", "a/b", "a\\b", "", ".hidden", "NUL", "end.", "<script>"])
def test_a_name_that_could_leave_the_folder_is_refused(name):
    with pytest.raises(InputError, match="cannot be the name"):
        file_name(name)


def test_nothing_outside_the_folder_is_read_or_written(files, tmp_path):
    outside, own = files(), tmp_path / "own"
    own.mkdir()
    (own / "reaching.toml").write_text(outside.read_text().replace('file = "', 'file = "../'))
    (own / "linked.toml").symlink_to(outside)
    (own / "uploads").symlink_to(tmp_path)
    folder = Folder(own)
    for name in ("../problem.toml", str(outside), "reaching.toml", "linked.toml", "a\0b"):
        with pytest.raises(InputError, match=r"outside the folder|no problem"):
            folder.problem(name)
    with pytest.raises(InputError, match="outside the folder"):
        folder.keep_upload("calls", "log.csv", b"")
    assert Folder(own, own / "reaching.toml").problem("reaching.toml") == own / "reaching.toml"
    (own / "uploads").unlink()
    folder.keep_upload("calls", "../../<log>.csv", b"")
    assert [path.parent for path in folder.uploads("calls")] == [own / "uploads" / "calls"]


@pytest.mark.parametrize("name", ["योजना दो", "Option #2"])
def test_a_scenario_may_be_named_in_any_script_on_the_page_or_off_it(county, name):
    county.keep(name, scenario := after(county, "demand=+10%"))
    assert (county.names(), county.load(name).changes) == ([name], scenario.changes)
    county.place(name).rename(county.place(name).with_name(f"{name}?"))
    assert county.load(f"{name}?").changes == scenario.changes


def test_more_calls_in_a_zone_come_on_top_of_the_files_own_factor(county, tmp_path):
    zone, before = county.base.zones[3], county.base.inputs.zones.demand[3]
    text = county.path.read_text().replace("[zones]", f"[zones]\nfactors = {{ {zone} = 2 }}")
    county.path.write_text(text)
    scenario = after(Scenarios(Folder(tmp_path), "county/problem.toml"), f"demand=3@{zone}")
    assert scenario.problem.inputs.zones.demand[3] == pytest.approx(6 * before)


def test_a_warning_on_the_problems_tables_is_told_once_in_a_comparison(files, tmp_path):
    files(
        zones="zone,Total calls\nElm St,3\nOak Rd,1\n007,0\n",
        sites="site,existing\nNorth,1\nSouth,1\n",
    )
    shelf = Scenarios(Folder(tmp_path), "problem.toml")
    assert "zones.csv" in shelf.base.notes[0]
    assert shelf.case(after(shelf, "demand=+10%"))[0].notes == shelf.base.notes


def test_two_tabs_on_one_problem_each_keep_their_changes(county, tmp_path):
    other = Scenarios(Folder(tmp_path), "county/problem.toml")
    for shelf in (county, other):
        shelf.save_working(shelf.unsaved(shelf.first()))
    for shelf, typed in ((county, "demand=+10%"), (other, "demand=+20%"), (county, "demand=+30%")):
        shelf.save_working(shelf.first().changed(*read_changes(typed_pairs(typed))))
    assert county.changes(UNSAVED) == ("Calls rise by 30%.",)
    assert [*map(county.changes, county.names())] == [("Calls rise by 20%.",)]


def test_no_upload_replaces_another_in_silence(tmp_path):
    folder = Folder(tmp_path)
    assert folder.keep_upload("calls", "log.csv", b"March") == ""
    assert "kept as log (2).csv" in folder.keep_upload("calls", "log.csv", b"April")
    assert "is there already" in folder.keep_upload("calls", "again.csv", b"April")
    assert {path.read_bytes() for path in folder.uploads("calls")} == {b"March", b"April"}
    folder.keep_upload("stations", "list.csv", b"old")
    assert "takes the place of" in folder.keep_upload("stations", "list.csv", b"new")


@pytest.mark.parametrize(
    "typed",
    [
        "handling_minutes=0.5; travel=+10%; close=St Anne's",
        "demand=+30%@north; handling=-20s; turnout=+1; on_scene=-10%",
        "close=Airport; displaced=removed",
        "service_minutes=45; remove=M1; units=+1; backup=3",
        "site=Depot@-30.01 40.02; move=M2>Depot; simulation.priorities.Routine.reserve=1",
        "dispatch_from=site; simulation.shifts=[{units=['M4'], start=6, end=22}]",
    ],
)
def test_a_change_typed_on_the_page_is_kept_whole_and_is_the_commands(town, typed):
    typed = typed.replace("St Anne's", town.base.simulation.drives.hospitals[0])
    kept, first = after(town, typed), town.first()
    cases = {"page": (kept.problem, kept.plan)}
    cases["command"] = runcard.what_if(first.problem, first.plan, scenario=typed)
    page, command = runcard.compare(cases, calls=300, replications=2).results.values()
    assert page.measures.zone_response == pytest.approx(command.measures.zone_response, nan_ok=True)
    assert today(kept.problem)[1].units == first.plan.units


def test_a_change_typed_on_the_page_cannot_name_a_file(county):
    with pytest.raises(InputError, match="Edit the problem file"):
        after(county, "zones.file=../other.csv")


def test_a_kept_scenario_has_the_range_and_caveats_of_the_latest_backtest(tmp_path):
    cases.backtested(tmp_path, verdict="rough")
    after(Scenarios(Folder(tmp_path), "problem.toml"), "travel.factor=0.7")
    cases.backtested(tmp_path, alternatives=[{"travel.factor": 0.5}, {"travel.factor": 1.1}])
    shelf = Scenarios(Folder(tmp_path), "problem.toml")
    figures = ScenarioFigures(shelf, shelf.first())
    change = figures.confirmed(shelf.load(UNSAVED))
    # The mean drive is 4.5 minutes, times the factor.
    expected = [4.5 * (0.7 - 1.1), 4.5 * (0.7 - 0.5)]
    assert change.differences["mean_response"]["plausible"] == pytest.approx(expected, abs=0.02)
    assert "may not change at all" in figures.effect(change)
    assert not warnings_in(change.after.typed_notes)
