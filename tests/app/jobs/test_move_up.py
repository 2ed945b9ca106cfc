"""The search for a post list. Each has a budget of work, so its seed fixes its plan."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard import InputError, NoPlanError, Plan, Problem
from runcard.heuristics.simulated.deployment import SITE, Deployment
from runcard.heuristics.simulated.post_list import PostList
from runcard.models.data.case import today

import cases

QUICK = {"work_limit": 1.5}
LONG = {"calls": 5000, "replications": 8, "engine": "compiled", "seed": 5}


def town(simulation=None, units=5, move_up=None, **columns):
    """A grid of zones with a busy centre, and six sites. Today's units are round the edge."""
    x, y = np.divmod(np.arange(49), 7)
    zones = pd.DataFrame({"zone": range(49), "x": 3 * x, "y": 3 * y})
    sites = pd.DataFrame(
        {"site": list("ABCDEF"), "x": [9, 3, 15, 3, 15, 9], "y": [9, 3, 3, 15, 15, 18]}
    )
    return Problem(
        zones.assign(demand=1 / (2 + np.hypot(x - 3, y - 3))),
        "euclidean",
        sites.assign(**{"capacity": 2, "existing": [0, 1, 1, 1, 1, 1]} | columns),
        units=units,
        calls_per_hour=2,
        service_minutes=60,
        threshold_minutes=7,
        when_busy="queue",
        simulation={"on_scene_minutes": 52, "dispatch_from": "road"} | (simulation or {}),
        move_up=move_up,
    )


@pytest.fixture(scope="module")
def unlimited():
    return runcard.move_up(town(), work_limit=4)


def test_the_list_is_about_as_good_as_the_best_of_every_list(tmp_path):
    problem = runcard.read_problem(cases.moving_up(tmp_path, ""))
    found = runcard.move_up(problem, max_moves_a_day=0, **QUICK).plan
    means = {
        posts: runcard.simulate(
            problem, Plan(found.units, {}, move_up={"posts": posts}), **LONG
        ).measures.mean_response
        for posts in product("ACDE", repeat=3)
        if len(set(posts)) > 1
    }
    mean = runcard.simulate(problem, found, **LONG).measures.mean_response
    assert found.move_up["moves"] == 0
    assert mean < min(means.values()) + 0.02 < np.median([*means.values()]) - 0.3


def test_the_gain_is_told_against_today_and_the_best_fixed_sites_and_comes_true(unlimited):
    assert list(unlimited.gains) == ["today", "fixed"]
    cases_ = {name: gain.other for name, gain in unlimited.gains.items()}
    again = runcard.compare({"list": unlimited} | cases_, **LONG).differences
    for name, (_, told) in unlimited.gains.items():
        assert told["mean_response"]["verdict"] == "better"
        assert -again[name]["mean_response"]["change"] == pytest.approx(
            told["mean_response"]["change"], abs=0.08
        )
    assert "A" in cases_["fixed"].plan.units.values()
    assert unlimited.plan.units == today(town())[1].units


def test_more_moves_buy_more_and_the_table_says_so(unlimited):
    levels = unlimited.to_dict()["move_levels"]
    assert [level["name"] for level in levels] == ["today", "fixed", "none", "few", "found"]
    none, few, many = (level["moves_per_unit_day"] for level in levels[2:])
    assert 0 == none < few < many / 2
    means = [level["mean_response"] for level in levels]
    assert means == sorted(means, reverse=True)
    for words in ("List, few moves", "Idle moves a day", "while on the road", "No unit waits at A"):
        assert words in repr(unlimited)


@pytest.mark.parametrize("most", [1.7, 2.6])
def test_a_limit_on_moves_is_kept_and_used(unlimited, most):
    result = runcard.move_up(town(), max_moves_a_day=most, **QUICK)
    assert unlimited.measures.moves_per_unit_day > 3
    assert 0.6 * most < result.measures.moves_per_unit_day <= most
    assert result.limits == {"max_moves_a_day": most}
    assert "many" in [level["name"] for level in result.move_levels]


def test_no_move_is_longer_than_the_limit_even_if_todays_rule_does_better(unlimited):
    result = runcard.move_up(town(move_up=unlimited.plan.move_up), longest_move=6.5, **QUICK)
    assert all(
        level["move_up"]["longest_minutes"] in (None, 6.5) for level in result.move_levels[2:]
    )
    assert result.plan.move_up["moves"] == 0 or result.plan.move_up["longest_minutes"] == 6.5
    assert result.gains["today"].differences["mean_response"]["verdict"] == "worse"


def test_a_list_that_nothing_beats_is_kept(unlimited):
    result = runcard.move_up(town(move_up=unlimited.plan.move_up), seed=1, work_limit=4)
    assert result.plan.move_up == unlimited.plan.move_up
    assert "Nothing found beats today's plan" in " ".join(result.notes)


def test_the_list_keeps_to_capacities_and_required_sites():
    problem = town(capacity=[0, 2, 1, 1, 1, 1], required=[0, 2, 0, 0, 0, 1])
    posts = runcard.move_up(problem, **QUICK).plan.move_up["posts"]
    assert (posts.count("A"), posts.count("B"), posts.count("F"), len(set(posts))) == (0, 2, 1, 4)


def test_a_roster_keeps_its_units_and_hours_and_gets_an_entry_for_each_on_duty_at_once():
    units = dict(zip(["Day", "Night", "M1", "M2", "M3"], "BBCDE", strict=True))
    shifts = {"Day": [{"start": 7, "end": 19}], "Night": [{"start": 19, "end": 7}]}
    kinds = [{"name": "high", "share": 0.4}, {"name": "low", "share": 0.6, "reserve": 1}]
    problem, roster = town({"priorities": kinds}), Plan(units, {}, shifts=shifts)
    result = runcard.move_up(problem, roster, objective="coverage:high", **QUICK)
    assert (result.plan.units, result.plan.shifts) == (units, roster.shifts)
    assert len(result.plan.move_up["posts"]) == 4
    assert result.gains["given"].differences["by_priority.high.coverage"]["verdict"] == "better"
    assert result.gains["fixed"].other.problem.simulation.shifts == result.problem.simulation.shifts


def test_another_number_of_units_takes_effect():
    result = runcard.move_up(town(units=7), objective="p90", **QUICK)
    assert len(result.plan.units) == len(result.plan.move_up["posts"]) == 7
    assert len(result.gains["today"].other.plan.units) == 5


def test_a_list_that_gains_nothing_comes_with_a_warning():
    problem = town(capacity=[5, 0, 0, 0, 0, 0], existing=[5, 0, 0, 0, 0, 0])
    assert "Warning: no list was found that surely beats" in " ".join(
        runcard.move_up(problem, **QUICK).notes
    )


@pytest.mark.parametrize(
    ("problem", "options", "error", "words"),
    [
        (cases.toy, {}, InputError, 'add dispatch_from = "road" and on_scene_minutes'),
        (town, {"objective": "coverage-paper"}, InputError, "worked out from run cards"),
        (town, {"min_coverage": 0.99}, NoPlanError, "no plan was found that meets"),
    ],
)
def test_what_cannot_be_done_is_said(problem, options, error, words):
    with pytest.raises(error, match=words):
        runcard.move_up(problem(), **options, **QUICK)


def test_stopping_at_once_still_gives_a_list():
    def stop(_):
        raise StopIteration

    result = runcard.move_up(town(), max_moves_a_day=1, progress=stop, **QUICK)
    assert result.measures.moves_per_unit_day <= 1
    assert "Stopped by Ctrl-C." in result.notes


def test_entries_that_are_hardly_ever_wanted_are_not_left_to_chance():
    problem = town(units=12, existing=2).replace(calls_per_hour=10)
    posts, top = PostList(*today(problem)), [0, 1, 2, 3, 4, 0, 1, 2, 3, 5]
    one, other = (
        posts.tidied(Deployment.at(np.array(top + foot))).lines[:, SITE].tolist()
        for foot in ([4, 5], [5, 4])
    )
    assert one == other
    assert one[:10] == top


def test_the_command_saves_a_list_whose_standing_a_report_keeps(command, tmp_path):
    path, out = cases.moving_up(tmp_path, ""), tmp_path / "out"
    found = command(
        "move-up", path, "--max-moves-a-day", 3, "--work-limit", 1, "--out", out, "--json"
    ).json
    assert runcard.read_plan(out / "run_cards.xlsx").move_up == found["plan"]["move_up"]
    assert "What none, few and many moves would buy" in (out / "report.html").read_text("utf-8")
    again = command(
        "report", path, "--plan", out / "plan.json", "--out", tmp_path / "r.html", "--json"
    ).json
    assert (again["method"], again["limits"]) == ("local-search", {"max_moves_a_day": 3})
