"""Plausible ranges, against Erlang's formulas and against alternatives written out in full."""

import numpy as np
import pytest

import runcard
from runcard.jobs.plausible import plausible_range, under

from cases import backtested

DAY = """
[simulation]
on_scene_minutes = 20
priorities = [{name = "a", share = 0.5, on_scene_minutes = 10}, {name = "b", share = 0.5}]
"""


def compared(problem, scenario, **effort):
    cases = {"now": (problem, ["B"]), "then": runcard.what_if(problem, ["B"], scenario=scenario)}
    return runcard.compare(cases, **{"calls": 10_000, "workers": 1} | effort)


def test_a_range_runs_from_the_least_to_the_greatest_of_erlangs_changes(tmp_path):
    def change(load):
        return 2 * load / (1 + 2 * load) - load / (1 + load)

    others = [{"calls_per_hour": 0.2}, {"service_minutes": 42}, {"simulation.unlogged_minutes": 2}]
    found = compared(backtested(tmp_path, alternatives=others), "demand=2")
    lost = found.differences["then"]["lost"]
    assert lost["plausible"] == pytest.approx([change(0.1), change(0.7)], abs=0.005)
    assert lost["plausible"][1] >= lost["high"]
    assert all("plausible" in one for one in found.differences["then"].values())
    row = found.table().set_index(["case", "measure"]).loc["then", "lost"]
    assert [row.plausible_low, row.plausible_high] == lost["plausible"]


@pytest.mark.parametrize(("factor", "verdict"), [(0.9, "better"), (0.5, "within chance")])
def test_a_gain_is_real_only_if_it_holds_across_the_range(tmp_path, factor, verdict):
    # Three calls in four are 6 minutes away, and the scenario sets the factor to 0.7 outright.
    problem = backtested(tmp_path, alternatives=[{"travel.factor": factor}, {"travel.factor": 1.1}])
    found = compared(problem, "travel.factor=0.7")
    mean = found.differences["then"]["mean_response"]
    assert mean["plausible"] == pytest.approx([4.5 * (0.7 - 1.1), 4.5 * (0.7 - factor)], abs=0.02)
    assert (mean["high"] < 0, mean["verdict"]) == (True, verdict)
    words = (
        "plausibly 0.9 to 1.8 minutes faster" if factor > 0.7 else "faster to 0.9 minutes slower"
    )
    assert words in repr(found)


def test_both_engines_give_the_same_ranges(tmp_path):
    problem = backtested(tmp_path, DAY, alternatives=[{"travel.power": 0.8}])
    one, other = (
        compared(problem, "add=A", calls=300, replications=3, engine=engine).differences["then"]
        for engine in ("simpy", "compiled")
    )
    assert one["mean_response"]["plausible"] == pytest.approx(other["mean_response"]["plausible"])


@pytest.mark.parametrize(
    "scenario",
    [
        "demand=+20%;travel=+50%;add=A",
        "travel.factor=2;unlogged_minutes=1;calls_per_hour=2",
        "simulation.priorities.a.on_scene_minutes=5",
        "site=New@A;move=B>New",
    ],
)
def test_a_scenarios_changes_go_on_top_of_an_alternative(tmp_path, scenario):
    keys = {"travel.factor": 0.8, "travel.fixed_minutes": 1.0, "calls_per_hour": 1.1}
    keys |= {"travel.power": 0.9, "simulation.unlogged_minutes": 4.0}
    keys |= {"simulation.on_scene_minutes": 22.0, "simulation.priorities.a.on_scene_minutes": 12.0}
    changed, plan = runcard.what_if(backtested(tmp_path, DAY), ["B"], scenario=scenario)
    other = runcard.read_problem(tmp_path / "problem.toml", keys)
    found, expected = (
        runcard.simulate(*case, calls=100, replications=2, trace=True).trace
        for case in ((under(changed, keys), plan), runcard.what_if(other, ["B"], scenario=scenario))
    )
    for column in ("call_minute", "response_minutes", "busy_minutes"):
        np.testing.assert_allclose(found[column], expected[column])


def test_a_call_rate_that_was_edited_since_the_backtest_keeps_its_new_level(tmp_path):
    problem = backtested(tmp_path, calls_per_hour=1.0).replace(calls_per_hour=1.5)
    assert under(problem, {"calls_per_hour": 1.1}).calls_per_hour == pytest.approx(1.65)


@pytest.mark.parametrize("spread", [0, 0.5, 3])
def test_the_noise_of_short_runs_does_not_inflate_a_range(spread):
    rng, found, plain = np.random.default_rng(0), [], []
    truths = spread * np.append(0, rng.normal(size=12))
    for _ in range(300):
        runs = truths[:, None] + rng.normal(0, np.sqrt(3), (13, 3)) + rng.normal(0, 5, 3)
        found.append(np.ptp(plausible_range(0, 0, 0, runs)))
        plain.append(np.ptp(runs.mean(axis=1)))
    assert abs(np.median(found) - np.ptp(truths)) < 0.6
    assert spread > 1 or np.median(plain) > np.ptp(truths) + 1.5


def test_a_stale_backtest_or_an_old_one_gives_no_range_and_says_so(tmp_path):
    old = backtested(tmp_path)
    stale = backtested(tmp_path, alternatives=[{"travel.factor": 2}]).replace(turnout_minutes=1)
    for problem in (old, stale):
        found = compared(problem, "add=A", calls=100)
        assert "plausible" not in found.differences["then"]["mean_response"]
        assert "covers only the simulation's chance" in repr(found)


def test_searches_give_each_gain_its_range(tmp_path):
    others = [{"travel.factor": 0.5}, {"travel.factor": 1.5}]
    problem = backtested(tmp_path, alternatives=others)
    solved = runcard.solve(problem, model="simulated", objective="response", work_limit=0.5)
    # From B the mean drive is 4.5 minutes, and from A it is 1.5.
    gain = solved.gains["today"].differences["mean_response"]
    assert gain["plausible"] == pytest.approx([-4.5, -1.5], abs=0.1)
    roster = runcard.schedule(
        problem, unit_hours=24, shift_hours=[24], objective="response", work_limit=0.5
    )
    gain = roster.to_dict()["gains"]["today"]["differences"]["mean_response"]
    assert gain["plausible"] == pytest.approx([-4.5, -1.5], abs=0.1)


def test_the_report_on_a_steady_plan_leads_with_the_range(tmp_path):
    problem = backtested(tmp_path, alternatives=[{"travel.factor": 0.6}, {"travel.factor": 1.5}])
    runcard.solve(problem).save(tmp_path / "best")
    page = (tmp_path / "best" / "report.html").read_text(encoding="utf-8")
    assert "plausibly 1.8 to 4.5 minutes faster than today" in page
