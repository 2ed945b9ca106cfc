import re

import pytest

import runcard
from runcard import Plan

import cases

QUICK = ("--calls", 2000, "--replications", 10)


def test_scenarios_are_compared_with_a_plain_verdict(command):
    scenarios = ["demand=+20%", "units=+1", "close=1", "turnout_minutes=1", "remove=2", "demand=1"]
    flags = [part for scenario in scenarios for part in ("--scenario", scenario)]
    found = command("compare", cases.TOY, "--sites", "1,2,3", *flags, *QUICK, "--json").json
    base, *others = found["cases"]
    verdicts = [case["differences"]["mean_response"]["verdict"] for case in others]
    assert verdicts == ["worse", "better", "worse", "worse", "worse", "same"]
    assert others[3]["differences"]["mean_response"]["change"] == pytest.approx(1)
    assert base["exact"]["mean_response"] == pytest.approx(4.4078, abs=1e-4)


def test_without_plans_today_is_compared_with_the_best(command):
    printed = command("compare", cases.COUNTY, "--set", "units=6", *QUICK).out
    assert "best against today" in printed
    assert re.search(r'Conclusion:\nIn "best", the mean response is [\d.]+ minutes faster', printed)


def test_a_change_in_the_fleet_keeps_the_call_rate_and_the_order_on_the_cards():
    problem = cases.toy()
    plan = Plan({"A": "1", "B": "2", "C": "3"}, {zone: ["C", "A", "B"] for zone in problem.zones})
    more, grown = runcard.what_if(problem, plan, add="4")
    assert (more.units, more.calls_per_hour) == (4, problem.calls_per_hour)
    assert grown.lists["4"] == ("U4", "C", "A", "B")
    assert runcard.what_if(problem, plan, remove="1")[1].lists["1"] == ("C", "B")


def test_a_closed_sites_unit_moves_to_the_best_open_site():
    problem = cases.toy()
    best = min("45", key=lambda s: runcard.evaluate(problem, [s, "2", "3"]).measures.mean_response)
    changed, plan = runcard.what_if(problem, list("123"), close="1")
    assert list(plan.units.values()) == [best, "2", "3"]
    assert "1" not in runcard.solve(changed).plan.units.values()


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ("close=9", 'no site "9"'),
        ("remove=5", "no unit at"),
        ("demand=20%", "+20%"),
        ("units=9", "no open site"),
    ],
)
def test_a_bad_scenario_is_named(command, scenario, message):
    error = command("compare", cases.TOY, "--sites", "1,2,3", "--scenario", scenario, status=2).err
    assert scenario in error
    assert message in error


def test_a_unit_is_moved_by_its_site_or_its_name_and_a_closure_says_where_units_went(command):
    for start in ("2", "U2"):
        plan = runcard.what_if(cases.toy(), list("123"), move=[(start, "5")])[1]
        assert plan.units == {"U1": "1", "U2": "5", "U3": "3"}
    flags = ("--sites", "1,2,3", "--scenario", "close=1", "--scenario", "move=2>5")
    printed = command("compare", cases.TOY, *flags, *QUICK).out
    assert re.search("With site 1 closed, .* one to site [45]", printed.split("Conclusion:")[1])
    assert max(len(line) for line in printed.splitlines() if "  " in line) <= 80


def test_a_conclusion_states_no_chance_gain_and_says_if_the_standard_differs():
    problem = cases.toy()
    changed = {
        "eased": (problem.replace(threshold_minutes=12), list("123")),
        "twin": (problem.replace(calls_per_hour=1.001 * problem.calls_per_hour), list("123")),
    }
    found = runcard.compare({"now": (problem, list("123"))} | changed, calls=100, replications=4)
    eased, twin = repr(found).split("Conclusion:\n")[1].splitlines()[:2]
    assert "not like for like: the standard is 12 minutes, and was 7." in eased
    assert twin.count("about the same") == 2
