import signal
from dataclasses import replace

import numpy as np
import pytest

import runcard
from runcard.heuristics import ga
from runcard.heuristics.card_offsets import with_fitted_offsets
from runcard.jobs.search import final_check
from runcard.jobs.search.options import Options, limited_task
from runcard.models.data.plan import named_plan

import cases
import reference


@pytest.fixture(autouse=True)
def _short_runs(monkeypatch):
    monkeypatch.setattr(final_check, "_CALLS", 2500)
    monkeypatch.setattr(ga, "_PATIENCE", 2)


def city(units=26, **settings):
    problem = cases.scattered(20, 9, 3, units=9, utilisation=0.4, threshold_minutes=5)
    return cases.with_sites(problem, capacity=6).replace(
        units=units, calls_per_hour=0.4 * units, service_minutes=60, backup=None, **settings
    )


def test_a_large_fleets_figures_are_simulated_and_beat_the_baselines():
    result = runcard.solve(city())
    assert (result.model, result.status) == ("simulated", "feasible")
    low, high = result.intervals["mean_response"]
    others = runcard.compare({"ours": result, **runcard.baselines(city())}, calls=4000, seed=1)
    assert others.results["ours"].measures.mean_response == pytest.approx(
        result.value, abs=1.5 * (high - low)
    )
    assert result.bound < low
    assert all(one["mean_response"]["high"] > 0 for one in others.differences.values())
    assert others.differences["mexclp"]["mean_response"]["verdict"] == "worse"


def test_the_large_search_finds_the_best_sites_where_they_can_be_listed():
    problem = cases.scattered(30, 14, units=11, utilisation=0.4)
    listed = runcard.solve(problem, method="enumerate", closest_first=True)
    result = runcard.solve(problem, method="ga")
    assert result.model == "exact"
    assert result.value < listed.value


def test_a_large_fleet_keeps_to_a_limit_that_binds():
    free = runcard.solve(city(18), method="ga", objective="workload-cv")
    fastest = runcard.solve(city(18), method="ga").value
    cap = (free.measures.mean_response + 3 * fastest) / 4
    held = runcard.solve(city(18), method="ga", objective="workload-cv", max_response=cap)
    assert fastest < held.measures.mean_response <= cap < free.measures.mean_response


def test_offsets_fitted_on_a_sample_lower_the_true_mean_response():
    problem = cases.scattered(60, 7, 1, units=7, utilisation=0.5)
    task = replace(limited_task(problem, None, Options(), None), model="sampled")
    start = task.scored(np.arange(7))
    before, after = (
        reference.measures(problem, named_plan(problem, one.sites, one.cards), False)[
            "mean_response"
        ]
        for one in (start, with_fitted_offsets(task, start))
    )
    assert after < before * (1 - 1e-4)


@pytest.mark.parametrize("stage", ["Searching", "Simulating"])
def test_ctrl_c_on_a_large_fleet_still_gives_simulated_figures(stage):
    sent = []

    def interrupt(progress):
        if progress.stage.startswith(stage) and not sent:
            sent.append(stage)
            signal.raise_signal(signal.SIGINT)

    result = runcard.solve(city(), method="ga", progress=interrupt)
    assert result.model == "simulated"
    assert 5 <= result.simulation["replications"] < 40


def smallest_by_reference(problem, coverage):
    for units in range(1, len(problem.sites) + 1):
        sized = problem.replace(units=units)
        if cases.best_by_reference(sized, "coverage", -1) >= coverage:
            return units
    return None


@pytest.mark.parametrize("coverage", [0.2, 0.6, 0.72])
def test_the_smallest_fleet_is_that_of_plain_enumeration(coverage):
    problem = cases.scattered(
        2, 4, 1, units=2, calls_per_hour=0.8, service_minutes=60, threshold_minutes=12
    )
    result = runcard.solve(problem, min_units=True, min_coverage=coverage)
    assert (
        len(result.plan.units) == result.min_units.units == smallest_by_reference(problem, coverage)
    )
    assert result.min_units.proved
    curve = result.min_units.table()
    assert (curve["meets"] == (curve["coverage"] >= coverage)).all()
    assert curve["units"].tolist() == [1, 2, 3, 4]


def test_the_call_rate_stays_as_the_fleet_changes(command, tmp_path):
    arguments = ("solve", cases.TOY, "--min-units", "--max-lost", 0.05)
    found = command(*arguments, "--json", "--out", tmp_path).json["min_units"]
    assert (found["units"], found["proved"]) == (4, True)
    lost = [reference.erlang_levels(1.5, row["units"])[-1] for row in found["curve"]]
    assert [row["lost"] for row in found["curve"]] == pytest.approx(lost)
    assert "Smallest: 4" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "up to 5 units" in command(*arguments[:-1], 0.001, status=1).err
    assert "needs a standard" in command(*arguments[:-2], status=2).err


def test_a_search_that_proves_nothing_says_smallest_found():
    most = runcard.solve(cases.toy(), objective="coverage").value
    result = runcard.solve(cases.toy(), method="ga", min_units=True, min_coverage=most + 1e-5)
    assert (result.min_units.units, result.min_units.proved) == (4, False)
