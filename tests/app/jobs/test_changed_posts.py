"""What-ifs, rosters and the other jobs, for a service that moves its units up."""

import re

import pandas as pd
import pytest

import runcard
from runcard import InputError
from runcard.models.data import fingerprint as marks
from runcard.models.data.case import today

import cases


@pytest.fixture
def path(tmp_path):
    return cases.moving_up(tmp_path)


@pytest.fixture
def case(path):
    return today(runcard.read_problem(path))


@pytest.mark.parametrize(
    ("scenario", "posts", "words"),
    [
        ("demand=+20%", "CAE", "Calls rise"),
        ("close=C", "AE", "That takes C off the post list."),
        ("close=A", "CE", "That takes A off the post list."),
        ("close=B", "CAE", "With B closed"),
        ("add=D", "CAED", "That puts D last on the post list."),
        ("remove=B;add=D", "CAE", "the post list stays as it is."),
        ("remove=A", "CAE", "which stays on the post list."),
        ("move=A>D", "CDE", "That makes D post 2 on the list."),
        ("move=B>D", "CAE", "does not have B"),
        ("move_up.posts=B,B,D", "BBD", "in order: B, B, D."),
        ("site=New@3 0;move_up.posts=New", ["New"], "Add the site New."),
    ],
)
def test_a_what_if_keeps_the_list_or_says_what_it_did_to_it(case, scenario, posts, words):
    problem, plan = runcard.what_if(*case, scenario=scenario)
    assert plan.move_up == case[1].move_up | {"posts": list(posts)}
    assert (plan.lists, problem.inputs.move_up) == ({}, plan.move_up)
    assert words in " ".join(problem.notes)
    assert today(case[0])[1].move_up["posts"] == list("CAE")


def test_a_scenario_changes_the_rule_or_takes_the_list_away_or_brings_one(case, tmp_path):
    plan = runcard.what_if(*case, scenario="move_up.moves=0;move_up.longest_minutes=9")[1]
    assert plan.move_up == case[1].move_up | {"moves": 0, "longest_minutes": 9}
    fixed = runcard.what_if(*case, scenario="move_up=none")
    assert fixed[1] == runcard.Plan.closest_first(case[0], list("ABE"))
    (tmp_path / "other.csv").write_text("site,least_gain_minutes\nD,0\n")
    assert runcard.what_if(*fixed, scenario="move_up.file=other.csv")[1].move_up == {
        "posts": ["D"],
        "moves": 0,
        "longest_minutes": None,
        "least_gain_minutes": 0,
    }


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ("card=A>U1>2", "there are no run cards"),
        ("backup=2", "a post list uses no run cards"),
        ("dispatch_from=site", 'add dispatch_from = "road"'),
        ("move_up.posts=D;close=D", "closes every post"),
        ("move_up=7", "give move_up=none"),
        ("move_up.move=2", 'Did you mean "moves"'),
    ],
)
def test_a_change_that_a_list_cannot_take_is_refused(case, scenario, words):
    with pytest.raises(InputError, match=words):
        runcard.what_if(*case, scenario=scenario)


@pytest.mark.parametrize("job", ["evaluate", "validate"])
def test_the_hypercube_says_why_it_cannot_take_a_list(command, path, job):
    told = command(job, path, "--sites", "existing", status=2).err
    assert "each must wait at one site" in told
    assert "--set move_up=none" in told
    command("evaluate", path, "--sites", "existing", "--set", "move_up=none")


def test_a_comparison_has_the_moves_and_the_driving_beside_the_gain(command, path):
    line = ("compare", path, "--sites", "existing", "--scenario", "move_up=none", "--calls", 500)
    listed, fixed = command(*line, "--json").json["cases"]
    change = fixed["differences"]["moves_per_unit_day"]["change"]
    assert -change == listed["measures"]["moves_per_unit_day"] > 0
    assert (
        f"makes 0.0 idle moves and drives {fixed['measures']['free_driving_minutes']:.0f}"
        in command(*line).out
    )


def test_a_sweep_varies_the_rule(command, path):
    line = ("sweep", path, "--sites", "existing", "--do", "simulate", "--calls", 300, "--json")
    none, one = command(*line, "--workers", 1, "--vary", "move_up.moves=0,1").json["rows"]
    assert none["moves_per_unit_day"] == 0 < one["moves_per_unit_day"]


def test_a_roster_that_is_found_follows_the_list_as_a_scenario_left_it(case):
    problem, _ = runcard.what_if(*case, close="E")
    result = runcard.schedule(problem, unit_hours=72, shift_hours=[12], work_limit=1)
    assert result.plan.move_up == case[1].move_up | {"posts": ["C", "A"]}
    assert result.measures.moves_per_unit_day > 0


def test_solve_sets_fixed_sites_beside_today_with_its_list(case):
    result = runcard.solve(case[0], model="simulated", work_limit=1)
    assert result.gains["today"].other.plan == case[1]


def test_a_new_list_or_rule_outdates_a_back_test_and_a_saved_proof(case):
    problem, move_up = case[0], case[1].move_up
    others = [problem.replace(move_up=one) for one in (None, move_up | {"moves": 2}, move_up)]
    for mark in (marks.fingerprint, marks.tested_part):
        assert [mark(other) == mark(problem) for other in others] == [False, False, True]


def test_the_report_and_the_printed_table_show_the_ranks(command, tmp_path):
    path = cases.moving_up(tmp_path, posts="site\nC\nA\nC\n")
    command("simulate", path, "--sites", "existing", "--calls", 200, "--out", tmp_path / "out")
    report, table = (
        (tmp_path / "out" / f"{name}.html").read_text("utf-8") for name in ("report", "posts")
    )
    rows = [re.findall(r"<t[hd][^>]*>([^<]*)<", row) for row in table.split("<tr>")[1:]]
    assert rows == [["Units free", "1", "2", "3"], ["C", "1", "1", "2"], ["A", "", "1", "1"]]
    assert ">1, 3</text>" in report.split('id="map"')[1].split("</figure>")[0]
    assert "sent to a call while on the road" in report.split('id="map"')[0]
    assert "Run cards</h2>" not in report


@pytest.mark.parametrize("moves_up", [True, False])
def test_a_back_test_tells_a_log_of_units_that_move_up_from_one_of_units_that_do_not(moves_up):
    grid = [(f"{x} {y}", 4.0 * x, 4.0 * y) for x in range(5) for y in range(4)]
    zones = pd.DataFrame(grid, columns=["id", "x", "y"]).assign(demand=1)
    sites = zones.iloc[[9, 5, 14, 2, 17, 7]].assign(existing=1)
    story = {"on_scene_minutes": 45, "dispatch_from": "road", "service": "fixed"}
    keys = {"units": 6, "calls_per_hour": 2.5, "service_minutes": 50, "when_busy": "queue"}
    move_up = {"posts": sites.id, "moves": 1}
    real = runcard.Problem(zones, "euclidean", sites, **keys, simulation=story, travel_factor=0.8)
    real = real.replace(move_up=move_up if moves_up else None)
    trace = runcard.simulate(*today(real), calls=4000, replications=2, trace=True).trace
    log = trace.query("replication == 1").rename(columns={"call_minute": "minute"})
    story["call_log"] = log[["minute", "zone", "unit", "response_minutes"]].astype(
        {"zone": str, "unit": str}
    )
    model = runcard.Problem(zones, "euclidean", sites, **keys, simulation=story, move_up=move_up)
    test = runcard.backtest(model, fit=True)
    homes = next(check for check in test.checks if check.name == "unit_homes")
    assert (homes.passed, test.verdict == "matches") == (moves_up, moves_up)
    assert ("not to follow the post list" in " ".join(test.notes)) != moves_up
    if moves_up:
        assert test.fitted["travel.factor"] == pytest.approx(0.8, rel=0.05)
