import signal
from dataclasses import replace

import numpy as np
import pytest

import runcard
from runcard.heuristics import ga
from runcard.heuristics.card_offsets import with_fitted_offsets
from runcard.jobs.search import final_check
from runcard.jobs.search.task import limited_task
from runcard.models.data.plan import named_plan
from runcard.models.options import SearchOptions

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
    assert [one["mean_response"]["verdict"] for one in others.differences.values()] == ["worse"] * 3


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
    task = replace(limited_task(problem, None, SearchOptions(), None), model="sampled")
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


def test_a_report_on_a_large_given_plan_takes_in_what_the_model_left_out(
    command, files, tmp_path, monkeypatch
):
    monkeypatch.setattr("runcard.jobs.report.cross_checked", lambda *_: None)
    top = 'units = 25\nutilisation = 0.3\nsimulation.service = "fixed"'
    flags = ("--sites", ",".join(["North"] * 25), "--out", tmp_path)
    command("report", files(top, sites="site,capacity\nNorth,25\nSouth,1\n"), *flags)
    assumptions = (tmp_path / "report.html").read_text(encoding="utf-8").split("Assumptions")[-1]
    assert "Simulated with fixed service times" in assumptions
