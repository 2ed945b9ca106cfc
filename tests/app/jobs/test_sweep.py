import pandas as pd
import pytest

import runcard

import cases

QUICK = ("--calls", 2000, "--replications", 10)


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
