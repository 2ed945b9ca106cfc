import pandas as pd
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
    assert "faster, and the difference is real" in printed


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


def test_a_sweep_gives_one_tidy_table_and_a_failed_point_loses_nothing(command, tmp_path):
    grid = ["--vary", "utilisation=0.1:0.9:0.4", "--vary", "units=3,6", "--workers", 1]
    command("sweep", cases.TOY, *grid, "--out", tmp_path, status=1)
    table = pd.read_csv(tmp_path / "sweep.csv").set_index("units")
    assert table.loc[3, "mean_response"].tolist() == pytest.approx([2.123642, 4.339502, 5.354950])
    assert set(table.loc[6, "status"]) == {"failed"}
    assert table.loc[6, "message"].str.contains("room for 5").all()


def test_a_stopped_sweep_resumes_unless_its_input_has_changed(files, tmp_path):
    def run(path, **options):
        vary = {"demand": [1, 1.5, 2], "turnout_minutes": [0, 1]}
        return runcard.sweep(path, vary, workers=1, **options)

    def stop(progress):
        if progress.stage.startswith("Sweeping: 4"):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        run(files(), folder=tmp_path, progress=stop)
    next((tmp_path / "points").iterdir()).write_text("{")
    resumed = run(files(), folder=tmp_path)
    assert (resumed.resumed, resumed.rows) == (3, run(files()).rows)
    assert (
        run(files(zones="zone,demand\nElm St,1\nOak Rd,1\n007,0\n"), folder=tmp_path).resumed == 0
    )


def test_a_point_that_fails_in_its_job_leaves_the_others():
    vary = {"utilisation": [0.5, 1.5]}
    done = runcard.sweep(
        cases.toy(when_busy="queue"), vary, do="evaluate", plan=list("123"), workers=1
    )
    assert [row["status"] for row in done.rows] == ["done", "failed"]


def test_the_same_work_runs_on_a_dask_cluster(command):
    distributed = pytest.importorskip("distributed")
    simulate = ("simulate", cases.TOY, "--sites", "1,2,3", *QUICK, "--json")
    sweep = ("sweep", *simulate[1:], "--do", "simulate", "--vary", "demand=1,2")
    options = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with distributed.LocalCluster(n_workers=2, **options) as cluster:
        for arguments in (simulate, sweep):
            before = cluster.scheduler.n_tasks
            there = command(*arguments, "--scheduler", cluster.scheduler_address).json
            assert cluster.scheduler.n_tasks > before
            assert there == command(*arguments, "--workers", 1).json
