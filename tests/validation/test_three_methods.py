"""The proof, the search and the simulation, held against each other and against queueing theory."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard import Plan, Problem
from runcard.models.options import Effort
from runcard.models.runtime.progress import Clock
from runcard.simulation.runs import run_all
from runcard.simulation.setup import setup_of
from runcard.validation.crosscheck import cross_check

import cases
import reference

QUICK = {"calls": 1500, "replications": 12}


@settings(max_examples=25)
@given(cases.problems(units=(1, 4), zones=(2, 4), sites=(2, 4), loads=cases.STEADY), st.booleans())
def test_mip_exact_enumeration_ga_and_simulation_agree(problem, queue):
    problem = cases.queued(problem) if queue else problem
    proved = runcard.solve(problem, method="mip", gap=1e-8)
    searched = runcard.solve(problem, method="ga")
    measure = "mean_" + proved.objective.replace("-", "_")
    assert proved.value == pytest.approx(
        reference.measures(problem, proved.plan)[measure], abs=1e-8
    )
    assert proved.bound - 1e-9 <= searched.value <= proved.bound + 1e-6
    for method in ["enumerate", "exact"][: 1 + (problem.backup == problem.units)]:
        other = runcard.solve(problem, method=method, gap=1e-8)
        assert (other.status, other.value) == (proved.status, pytest.approx(proved.value, abs=1e-7))
    for plan in (proved.plan, searched.plan):
        check = runcard.validate(problem, plan, **QUICK)
        assert check.verdict == "agree", check


@settings(max_examples=40)
@given(cases.planned(units=(1, 6), zones=(1, 6)))
def test_the_simulation_agrees_on_any_plan_at_any_load(case):
    check = runcard.validate(*case, **QUICK)
    assert check.verdict == "agree", check


@given(cases.planned(units=(1, 8), plain=True, loads=cases.STEADY))
def test_all_busy_is_erlang_b_or_c_for_any_full_run_cards(case):
    problem, plan = case
    load = problem.utilisation * problem.units
    lost, queued = (runcard.evaluate(p, plan).measures for p in (problem, cases.queued(problem)))
    assert lost.all_busy == pytest.approx(reference.erlang_levels(load, problem.units)[-1])
    assert queued.all_busy == pytest.approx(reference.erlang_c(load, problem.units))


@settings(max_examples=25)
@given(cases.planned(units=(1, 7)))
def test_littles_law_holds_in_the_model_and_in_the_simulation(case):
    problem = case[0]

    def balance(measures):
        finished = np.dot(list(measures.workloads.values()), 60 / np.array(problem.service_minutes))
        return finished / (problem.calls_per_hour * (1 - measures.lost))

    assert balance(runcard.evaluate(*case).measures) == pytest.approx(1, abs=1e-9)
    assert balance(runcard.simulate(*case, **QUICK).measures) == pytest.approx(1, abs=0.1)


@given(cases.planned(units=(1, 7)), st.integers(0, 999), st.sampled_from([1, 1 / 60, 7]))
def test_renaming_and_reordering_change_nothing_and_times_scale(case, seed, scale):
    problem, plan = case
    rng = np.random.default_rng(seed)
    zones, sites, units = map(rng.permutation, (*problem.travel_minutes.shape, problem.units))
    names = list(plan.units)
    other = Problem(
        {f"z{problem.zones[j]}": 3 * problem.call_share[j] for j in zones},
        scale * problem.travel_minutes[np.ix_(zones, sites)],
        pd.DataFrame({"site": [f"s{problem.sites[i]}" for i in sites], "capacity": 9}),
        units=problem.units,
        calls_per_hour=problem.calls_per_hour / scale,
        service_minutes=scale * np.array(problem.service_minutes)[units],
        threshold_minutes=scale * problem.threshold_minutes,
        turnout_minutes=scale * problem.turnout_minutes,
        backup=problem.backup,
        travel_cv=problem.travel_cv,
    )
    renamed = Plan(
        {f"u{names[n]}": f"s{plan.units[names[n]]}" for n in units},
        {f"z{zone}": [f"u{unit}" for unit in card] for zone, card in plan.lists.items()},
    )
    before, after = runcard.evaluate(*case).measures, runcard.evaluate(other, renamed).measures
    for name in ("mean_response", "mean_response_all", "response_p90", "worst_zone"):
        assert after[name] == pytest.approx(scale * before[name], abs=1e-7)
    for name in ("coverage", "coverage_paper", "lost", "workload_cv", "response_cv"):
        assert after[name] == pytest.approx(before[name], abs=1e-8)


def disagreements(modelled, simulated):
    estimates = run_all([setup_of(*simulated)], Effort(), Clock())[0].estimates
    rows = cross_check(runcard.evaluate(*modelled).measures, estimates)
    return {(row.measure, row.id) for row in rows if row.agrees is False}


def test_the_cross_check_catches_small_planted_faults():
    problem = cases.toy()
    plan = Plan.closest_first(problem, list("123"))
    first, second, third = plan.lists["5"]
    swapped = Plan(plan.units, {**plan.lists, "5": [first, third, second]})
    assert not disagreements((problem, plan), (problem, plan))
    assert ("zone_response", "5") in disagreements((problem, swapped), (problem, plan))
    busier = problem.replace(utilisation=0.515)
    assert ("workloads", "U1") in disagreements((busier, plan), (problem, plan))


def test_validate_exits_1_on_a_real_disagreement(command, monkeypatch):
    arguments = ("validate", cases.TOY, "--sites", "1,2,3", "--calls", 2000)
    assert "agrees with the model on all 23" in command(*arguments).out
    monkeypatch.setattr(
        "runcard.simulation.calls._service_factors", lambda c, r, n: np.full(n, 1.2)
    )
    assert "DISAGREES" in command(*arguments, status=1).out
    assert (
        command("solve", cases.TOY, "--verify", "--json", status=1).json["check"]["verdict"]
        == "disagree"
    )


def test_outside_its_assumptions_the_models_error_is_reported(command):
    flags = ["--sites", "1,2,3", "--calls", 2000, "--set", "simulation.on_scene_minutes=90"]
    found = command("validate", cases.TOY, *flags, "--json").json
    assert found["verdict"] == "model-error"
    assert found["rows"][0]["error"] < -0.1
