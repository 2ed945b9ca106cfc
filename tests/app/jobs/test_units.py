"""A unit keeps its name, its hours and its duties, whatever is done to the fleet."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

import runcard
from runcard import InputError, Plan

import cases

TOWN = Path(__file__).parents[2] / "release" / "413df6e" / "town" / "problem.toml"
TODAY = {"M1": "Central", "M2": "Central", "M3": "Airport", "M4": "Harbour", "M5": "Northway"}
ROSTER = (
    "Call sign,Station,On,Off\nNight car,south,1900,0700\nMedic 1,North,,\nMedic 2,South,7,19\n"
)
FEW = ("--calls", 200, "--replications", 3)


@pytest.fixture
def rostered(files, tmp_path):
    def write(top="", **tables):
        (tmp_path / "roster.csv").write_text(ROSTER)
        load = "calls_per_hour = 1\nservice_minutes = 30\nfleet.file = 'roster.csv'\n"
        return files(load + top, **{"sites": "site\nNorth\nSouth\n"} | tables)

    return write


def by_name(plan):
    return {plan.name_of(unit): site for unit, site in plan.units.items()}


def test_a_fleet_table_gives_the_units_their_sites_and_their_hours(rostered, files, command):
    named = command("simulate", rostered(), "--sites", "existing", *FEW, "--json").json
    assert named["plan"]["units"] == {"Night car": "South", "Medic 1": "North", "Medic 2": "South"}
    shifts = "[{units = [1], start = 19, end = 7}, {units = [3], start = 7, end = 19}]"
    numbered = files(f"units=3\ncalls_per_hour=1\nservice_minutes=30\nsimulation.shifts={shifts}")
    same = command("simulate", numbered, "--sites", "South,North,South", *FEW, "--json").json
    assert [*named["measures"]["workloads"].values()] == [*same["measures"]["workloads"].values()]


@pytest.mark.parametrize(
    ("top", "tables", "words"),
    [
        ("units = 2", {}, "units is 2, but .* lists 3"),
        ("", {"sites": "site,existing,capacity\nNorth,2,2\nSouth,1,2\n"}, '"North" has 2 existing'),
        ("simulation.shifts = [{units = [1], start = 1, end = 2}]", {}, "are not those in"),
        ("simulation.priorities = [{name='a', share=1, units=['Medic 3']}]", {}, "no unit"),
        ("", {"sites": "site\nNorth\n"}, 'unit "Night car": there is no site "south"'),
    ],
)
def test_what_is_stated_beside_a_fleet_table_must_agree(rostered, top, tables, words):
    with pytest.raises(InputError, match=words):
        runcard.read_problem(rostered(top, **tables))


def test_keys_take_names_and_a_plan_in_another_order_keeps_each_units_duties(rostered):
    kinds = "[{name = 'a', share = 0.5, units = ['medic 2']}, {name = 'b', share = 0.5}]"
    problem = runcard.read_problem(rostered(f"simulation.priorities = {kinds}"))
    plan = Plan({"Medic 2": "South", "Night car": "South", "Medic 1": "North"}, {})
    trace = runcard.simulate(problem, plan, calls=500, replications=2, trace=True).trace.dropna()
    hours = (trace.call_minute // 60 % 24).groupby(trace.unit, observed=True).agg(set)
    assert set(trace.unit[trace.priority == "a"]) == {"Medic 2"}
    assert hours["Medic 2"] == set(range(7, 19)) == set(range(24)) - hours["Night car"]


def test_a_roster_with_no_hours_is_always_on_duty_whatever_the_problem_says(rostered, tmp_path):
    (tmp_path / "other.csv").write_text("unit,site\nMedic 2,South\n")
    problem, plan = runcard.read_problem(rostered()), runcard.read_plan(tmp_path / "other.csv")
    result = runcard.evaluate(problem, plan)
    assert (result.problem.simulation.shifts, result.measures.lost) == ((), pytest.approx(1 / 3))
    result.save(tmp_path / "out")
    for name in ("plan.json", "run_cards.csv", "run_cards.xlsx"):
        assert runcard.read_plan(tmp_path / "out" / name) == result.plan


def test_saving_beside_a_fleet_table_never_replaces_it(rostered, tmp_path):
    problem = runcard.read_problem(rostered())
    plan = Plan({"A": "North"}, {}, shifts={"A": [{"start": 1, "end": 9}]})
    runcard.simulate(problem, plan, calls=50, replications=2).save(tmp_path)
    assert (tmp_path / "roster.csv").read_text() == ROSTER
    assert runcard.read_plan(tmp_path / "roster.new.csv").units == {"A": "North"}


@pytest.mark.parametrize("model", ["steady", "simulated"])
def test_after_a_search_only_the_unit_that_moved_has_another_site(model):
    result = runcard.solve(runcard.read_problem(TOWN), model=model, max_moves=1, time_limit=2)
    ((name, site),) = by_name(result.plan).items() - TODAY.items()
    assert f"Move {name} from {TODAY[name]} to {site}." in repr(result)
    assert result.to_dict()["plan"]["names"] == {f"U{n}": f"M{n}" for n in range(1, 6)}


def test_unnamed_units_that_stay_keep_their_numbers():
    problem = cases.county()
    before = Plan.closest_first(problem, [*pd.Series(problem.sites).repeat(problem.existing)]).units
    after = runcard.solve(problem, max_moves=2).plan.units
    assert (list(after), len(after.items() - before.items())) == (list(before), 2)


def test_people_read_the_services_names_and_programs_keep_the_numbers(tmp_path):
    sites = ["Northway", "Eastgate", "Central", "Harbour", "Central"]
    result = runcard.simulate(runcard.read_problem(TOWN), sites, calls=50, replications=2)
    assert result.plan.units == {f"U{n}": site for n, site in enumerate(sites, 1)}
    assert (
        list(result.measures.workloads) == list(result.unit_table().index) == [*result.plan.units]
    )
    assert by_name(result.plan) == TODAY | {"M3": "Eastgate"}
    result.save(tmp_path)
    cards = pd.read_csv(tmp_path / "run_cards.csv")
    assert set(cards.unit_1) == set(TODAY)
    for text in (repr(result), *(path.read_text("utf-8") for path in tmp_path.glob("*.html"))):
        assert ("M3" in text, "U3" in text.split("<script")[0]) == (True, False)
    for name in ("plan.json", "run_cards.csv", "run_cards.xlsx"):
        assert runcard.read_plan(tmp_path / name).to_dict() == result.plan.to_dict()


def test_init_takes_a_roster_and_every_command_takes_it_as_a_plan(command, tmp_path):
    shutil.copytree(cases.EXAMPLES / "town", tmp_path, dirs_exist_ok=True)
    rows = [f"{name},{site},," for name, site in TODAY.items()] + ["Day car,College,8 am,8 pm"]
    (roster := tmp_path / "typed.csv").write_text("\n".join(["Unit,Station,Start,End", *rows]))
    tables = (tmp_path / "calls.csv", "--stations", tmp_path / "stations.csv", "--grid-km", 4)
    assert (
        "6 units, on duty 132 hours"
        in command("init", *tables, "--roster", roster, "--out", tmp_path / "a").out
    )
    command("init", *tables, "--out", tmp_path / "b")
    own, other = (tmp_path / name / "problem.toml" for name in "ab")
    today = command("simulate", own, "--sites", "existing", *FEW, "--json").json
    given = command("simulate", other, "--plan", roster, *FEW, "--json").json
    assert today["plan"]["units"] == TODAY | {"Day car": "College"}
    assert today["measures"] == given["measures"]
    for job, *flags in (
        ("evaluate",),
        ("validate", *FEW),
        ("compare", "--sites", "existing", *FEW),
        ("sweep", "--vary", "demand=1.1", "--do", "simulate", *FEW),
        ("backtest", "--fit"),
    ):
        command(job, other, "--plan", roster, *flags)
