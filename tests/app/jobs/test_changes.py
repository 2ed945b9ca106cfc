"""Every change takes effect or is refused, in each front, and none alters today."""

import re
from pathlib import Path

import pandas as pd
import pytest

import runcard
from runcard import InputError, Plan, Problem
from runcard.jobs.evidence import gather_evidence
from runcard.models.data.case import today

import cases

TOWN = Path(__file__).parents[2] / "release" / "413df6e" / "town" / "problem.toml"
LINE = pd.DataFrame({"zone": list("ABC"), "demand": 1, "x": [0, 4, 8], "y": 0})
FEW = {"calls": 300, "replications": 2}


def quiet(**simulation):
    """Calls are rare, and no step varies. Handling is 3 minutes, and a call keeps a unit 30."""
    kinds = [
        {"name": "a", "share": 0.5, "handling_minutes": 2, "on_scene_minutes": 10},
        {"name": "b", "share": 0.5, "handling_minutes": 4, "on_scene_minutes": 30},
    ]
    keys = {"calls_per_hour": 1e-4, "service_minutes": 30, "handling_minutes": 3}
    simulation = {"service": "fixed", "priorities": kinds} | simulation
    return Problem(LINE, "euclidean", units=2, simulation=simulation, **keys), ["A", "C"]


def steps(case, scenario, column):
    changed = runcard.what_if(*case, scenario=scenario)
    trace = runcard.simulate(*changed, trace=True, **FEW).trace
    if column == "handling":
        trace[column] = trace.response_minutes - trace.zone.map({"A": 0, "B": 4, "C": 0}).astype(
            int
        )
    return trace.groupby("priority", observed=True)[column].median().tolist()


@pytest.mark.parametrize(
    ("scenario", "column", "expected"),
    [
        ("handling_minutes=0", "handling", [0, 0]),
        ("handling_minutes=1.5", "handling", [1, 2]),
        ("handling_minutes=6;simulation.priorities.a.handling_minutes=1", "handling", [1, 8]),
        ("on_scene_minutes=10", "on_scene_minutes", [5, 15]),
        ("simulation.on_scene_minutes=40", "on_scene_minutes", [20, 60]),
        ("service_minutes=40", "on_scene_minutes", [15, 45]),
    ],
)
def test_a_key_sets_the_mean_though_each_priority_has_its_own_value(scenario, column, expected):
    assert steps(quiet(), scenario, column) == pytest.approx(expected)


def logged():
    log = pd.DataFrame({"minute": [0, 900], "zone": "A", "priority": ["a", "b"]})
    return quiet(call_log=log.assign(handling_minutes=[1, 7], on_scene_minutes=[8, 24]))


def test_a_key_sets_the_mean_of_a_replayed_logs_own_times():
    assert steps(logged(), "handling_minutes=2", "handling") == pytest.approx([0.5, 3.5])
    assert steps(logged(), "service_minutes=22", "on_scene_minutes") == pytest.approx([4, 12])


def test_a_standard_is_for_every_priority():
    kinds = [{"name": "a", "share": 1, "threshold_minutes": 20}]
    changed = runcard.what_if(*quiet(priorities=kinds), scenario="threshold_minutes=2")
    assert runcard.simulate(*changed, **FEW).measures.coverage == 0


@pytest.mark.parametrize(
    ("case", "scenario", "words"),
    [
        (quiet, "handover_minutes=5", "no patient goes to hospital"),
        (quiet, "handover=+5", "no handover"),
        (quiet, "when_busy=queue;outside_minutes=5", "none is lost"),
        (quiet, "service_minutes=5", "no time on scene"),
        (quiet, "move=U1>A", "already"),
        (quiet, "add=B;close=B", "which it closes"),
        (quiet, "card=A>U1>1", "as it is"),
        (quiet, "demand=1.1;demand=1.2", "twice"),
        (quiet, "units=-2", "0 units"),
        (quiet, "zones.file=other.csv", "did not come from a file"),
        (quiet, "handling_minute=1", '"handling_minutes"'),
        (quiet, "demand", "key=value"),
        (logged, "calls_per_hour=2", "has the calls that it has"),
        (logged, "demand=2", "has the calls that it has"),
        (logged, "simulation.priorities.a.handling_minutes=0", "log gives each call's"),
    ],
)
def test_a_change_that_could_not_take_effect_is_refused(case, scenario, words):
    with pytest.raises(InputError, match=words):
        runcard.what_if(*case(), scenario=scenario)


def test_one_more_unit_is_counted_from_the_plans_own_fleet():
    plain = Plan.closest_first(cases.toy(units=5), list("12345"))
    shifts = {unit: [{"start": 7, "end": 19}] for unit in plain.units}
    problem, plan = runcard.what_if(
        cases.toy(), Plan(plain.units, plain.lists, shifts=shifts), scenario="remove=U1;units=+0"
    )
    assert (problem.units, list(plan.shifts)) == (5, ["U2", "U3", "U4", "U5"])
    roster = Plan(
        dict(zip("ABCD", "1122", strict=True)),
        {},
        shifts=dict(
            zip(
                "ABCD",
                [[{"start": start, "end": start + 12}] for start in (0, 12, 0, 12)],
                strict=True,
            )
        ),
    )
    assert runcard.what_if(cases.toy(), roster, scenario="units=+1")[0].units == 5


def test_a_unit_is_moved_by_its_own_name_or_its_id_and_the_others_keep_theirs():
    for unit in ("M3", "m3", "U3"):
        plan = runcard.what_if(*today(runcard.read_problem(TOWN)), move=[(unit, "Eastgate")])[1]
        assert (plan.units["U3"], plan.name_of("U3"), plan.name_of("U4")) == (
            "Eastgate",
            "M3",
            "M4",
        )


def test_a_priority_keeps_its_own_unit_when_an_earlier_one_is_removed():
    case = quiet(priorities=[{"name": "a", "share": 1, "units": [2]}])
    result = runcard.simulate(*runcard.what_if(*case, remove="U1", add="B"), **FEW)
    assert result.measures.workloads["U2"] > result.measures.workloads["U3"] == 0
    with pytest.raises(InputError, match='no unit for priority "a"'):
        runcard.what_if(*case, remove="U2")


def test_longer_run_cards_are_filled_and_shorter_ones_cut():
    problem = cases.toy(backup=1)
    for length in (1, 2, 3):
        plan = runcard.what_if(problem, list("123"), scenario={"backup": length})[1]
        assert plan == Plan.closest_first(cases.toy(backup=length), list("123"))


def test_a_new_site_has_the_drives_that_it_would_have_in_the_table():
    sites = pd.DataFrame({"site": ["A", "C", "New"], "x": [0, 8, 5], "y": [0, 0, 1]})
    keys = {"units": 2, "calls_per_hour": 2, "service_minutes": 30}
    keys["simulation"] = {"on_scene_minutes": 9, "dispatch_from": "road"}
    listed, fewer = (Problem(LINE, "manhattan", table, **keys) for table in (sites, sites[:2]))
    added = runcard.what_if(fewer, ["A", "C"], scenario="move=C>New;site=New@5 1")
    found, expected = (runcard.simulate(*case, **FEW) for case in (added, (listed, ["A", "New"])))
    assert found.measures == expected.measures


def test_a_key_of_a_table_reads_the_file_again_and_keeps_earlier_settings(files, tmp_path):
    (tmp_path / "later.csv").write_text("zone,demand\nElm St,1\nOak Rd,4\n007,0\n")
    problem = runcard.read_problem(files()).replace(turnout_minutes=2)
    changed, _ = runcard.what_if(problem, ["North", "South"], scenario="zones.file=later.csv")
    assert (changed.call_share.tolist(), changed.turnout_minutes) == ([0.2, 0.8, 0], 2)


@pytest.mark.parametrize(
    "scenario", ["remove=M2", "demand=+30%;close=Airport", "simulation.shifts=none;add=College"]
)
def test_no_change_alters_the_today_of_a_report(scenario):
    shifts = [{"units": ["M2"], "start": 8, "end": 20}]
    case = today(runcard.read_problem(TOWN, {"simulation.shifts": shifts}))
    changed = runcard.simulate(*runcard.what_if(*case, scenario=scenario), **FEW)
    assert gather_evidence(changed).change.before.measures.by_priority == (
        runcard.simulate(*case, **FEW).measures.by_priority
    )
    assert today(changed.problem)[0].simulation.shifts[0].units == [2]


@pytest.mark.parametrize(
    "change",
    [
        "close=Airport",
        "move=M3>College",
        "units=+1",
        "handover=+15",
        "travel=1.1",
        "handling_minutes=0",
        "remove=M1",
        "add=College",
    ],
)
def test_a_sweep_and_a_comparison_make_the_same_change(change, command):
    flags = (TOWN, "--sites", "existing", "--calls", 200, "--replications", 2, "--json")
    base, case = command("compare", *flags, "--scenario", change).json["cases"]
    (row,) = command("sweep", *flags, "--vary", change, "--do", "simulate").json["rows"]
    assert (
        row["mean_response"]
        == case["measures"]["mean_response"]
        != base["measures"]["mean_response"]
    )


def test_a_sweep_that_solves_can_close_a_site_but_has_no_unit_to_move():
    rows = runcard.sweep(cases.toy(), {"close": ["1", "2"]}, workers=1).rows
    assert [row["close"] in row["sites"] for row in rows] == [False, False]
    with pytest.raises(InputError, match="changes a plan"):
        runcard.sweep(cases.toy(), {"move": ["1>4"]})


def test_a_steady_sweep_refuses_a_change_that_only_the_simulator_sees(command):
    error = command("sweep", TOWN, "--sites", "existing", "--vary", "handover=+5", status=2).err
    assert re.search("steady model leaves this change out", error)


@pytest.mark.parametrize(
    ("vary", "calls_per_hour"),
    [
        ({"demand": [1.2], "units": [2]}, 1.2 * 0.5 * 2),
        ({"units": [2], "service_minutes": [[30, 60]]}, 0.5 * (2 + 1)),
    ],
)
def test_a_sweep_with_no_plan_changes_the_fleet_at_once_with_the_other_keys(vary, calls_per_hour):
    (row,) = runcard.sweep(cases.TOY, vary, workers=1).rows  # The toy states a utilisation of 0.5.
    assert (row["units"], row["calls_per_hour"]) == (2, pytest.approx(calls_per_hour))


def test_traffic_slows_the_fixed_minutes_of_a_drive_too():
    problem = Problem([1], [[4]], units=1, utilisation=0.1, travel_fixed_minutes=1)
    slower = runcard.what_if(problem, ["1"], travel=2)
    assert runcard.evaluate(*slower).measures.mean_response == pytest.approx(2 * (1 + 4))


@pytest.mark.parametrize(("end", "site"), [(24, "C"), (12, "A")])
def test_a_unit_is_added_for_the_load_on_those_that_are_on_duty(end, site):
    """With both units at A, a call in five goes to the far end.

    With one at each end and r erlangs, (0.68 r + r² / 2) / (1 + r)² of them do. That is 0.18 at
    0.4 erlangs, and 0.27 at the 0.8 that half the hours make of it.
    """
    ends = pd.DataFrame({"id": ["A", "C"], "demand": [4, 1], "x": [0, 8], "y": 0, "capacity": 2})
    keys = {"calls_per_hour": 0.4, "service_minutes": 60}
    keys["simulation"] = {"shifts": [{"units": [1], "start": 0, "end": end}]}
    problem = Problem(ends, "euclidean", ends, units=1, **keys)
    assert runcard.what_if(problem, ["A"], units=2)[1].units == {"U1": "A", "U2": site}


def test_a_fall_in_one_prioritys_coverage_is_called_worse():
    problem, sites = quiet()
    now = problem.replace(threshold_minutes=7), sites  # An "a" call at B takes 2 + 4 minutes.
    found = runcard.compare({"now": now, "slow": runcard.what_if(*now, travel=2)}, calls=300)
    change = found.differences["slow"]["by_priority.a.coverage"]
    assert (change["change"], change["verdict"]) == (pytest.approx(-1 / 3, abs=0.03), "worse")
