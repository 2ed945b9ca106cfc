"""What goes wrong around a job: signals, disks, consoles and hostile files."""

import io
import json
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

import runcard

import cases

SITES = ("--sites", "1,2,3")
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="it needs POSIX signals or limits")


def terminated(arguments, once):
    """Send SIGTERM when a line of progress has these words. Returns the processes left running."""
    line = [sys.executable, "-m", "runcard", *map(str, arguments)]
    with subprocess.Popen(
        line, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as job:
        assert any(once in said for said in job.stderr)
        children = psutil.Process(job.pid).children(recursive=True)
        job.terminate()
        job.wait(60)
    left = psutil.wait_procs(children, timeout=10)[1]
    return children, [one for one in left if one.status() != psutil.STATUS_ZOMBIE]


@posix_only
def test_sigterm_keeps_the_best_plan_so_far(tmp_path):
    long = ("--method", "paper-ga", "--generations", 10**9)
    terminated(["solve", cases.TOY, *long, "--out", tmp_path], once="Generation")
    assert "Stopped by Ctrl-C." in json.loads((tmp_path / "plan.json").read_text())["notes"]


@posix_only
def test_sigterm_ends_the_workers():
    long = ("--replications", 50_000, "--workers", 2)
    workers, left = terminated(["simulate", cases.TOY, *SITES, *long], once="Simulating")
    assert (len(workers) >= 2, left) == (True, [])


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_workbook_that_excel_holds_open_leaves_the_folder_as_it_was(
    command, tmp_path, monkeypatch
):
    command("evaluate", cases.TOY, *SITES, "--out", tmp_path)
    before, rename = contents(tmp_path), Path.replace

    def unless_locked(source, target):
        if "run_cards.xlsx" in (source.name, target.name):
            raise PermissionError(13, "Permission denied")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", unless_locked)
    done = command("evaluate", cases.TOY, "--sites", "3,4,5", "--out", tmp_path, status=2)
    assert "another program has open" in done.err
    assert contents(tmp_path) == before


@posix_only
def test_a_limit_on_file_size_gives_an_error_and_leaves_the_folder_as_it_was(command, tmp_path):
    command("evaluate", cases.COUNTY, "--sites", "existing", "--out", tmp_path)
    before = contents(tmp_path)
    code = "import resource, runcard.cli\nresource.setrlimit(resource.RLIMIT_FSIZE, (4000, 4000))\n"
    line = [sys.executable, "-Bc", code + "runcard.cli.main()", "evaluate", cases.COUNTY]
    line += ["--sites", "existing", "--set", "turnout_minutes=1", "--out", tmp_path]
    done = subprocess.run(line, capture_output=True, text=True)
    assert (done.returncode, "Traceback" in done.stderr) == (2, False), done.stderr
    assert contents(tmp_path) == before


def test_a_missing_drive_is_named(command, monkeypatch):
    monkeypatch.setattr(Path, "exists", lambda path: False)
    assert "no such drive" in command("evaluate", cases.TOY, *SITES, "--out", "Q", status=2).err


@pytest.mark.parametrize("encoding", ["cp1252", "ascii"])
def test_a_result_prints_on_any_console(monkeypatch, encoding):
    problem = runcard.Problem([1], [[1]], ["Łódź"], units=1, utilisation=0.5)
    console = io.TextIOWrapper(io.BytesIO(), encoding)
    monkeypatch.setattr(sys, "stdout", console)
    print(runcard.evaluate(problem, problem.sites))
    console.seek(0)
    assert "\\u0141" in console.read()


def test_a_cluster_with_no_workers_is_explained(command, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("runcard.simulation.workers._SECONDS_FOR_A_WORKER", 0.2)
    options = {"host": "127.0.0.1", "dashboard_address": None}
    with distributed.LocalCluster(n_workers=0, **options) as cluster:
        flags = ("--scheduler", cluster.scheduler_address)
        assert "no workers" in command("simulate", cases.TOY, *SITES, *flags, status=2).err


def test_a_files_control_characters_reach_neither_the_terminal_nor_the_problem(command, tmp_path):
    rows = [f"2024-03-04 1{n}:00,{zone}" for n, zone in enumerate(["A"] * 5 + ["\x1b[2J\x9b"])]
    (tmp_path / "calls.csv").write_text("\n".join(["time\x07,zone", *rows]), encoding="utf-8")
    (tmp_path / "travel.csv").write_text("zone,N\nA,1\n")
    flags = ("--travel", tmp_path / "travel.csv", "--out", tmp_path / "out")
    printed = command("init", tmp_path / "calls.csv", *flags).out
    assert ("\\x1b[2J" in printed, printed.replace("\n", "").isprintable()) == (True, True)
    assert runcard.read_problem(tmp_path / "out" / "problem.toml").zones == ("A",)


@pytest.mark.parametrize("part", ["a.", '"a" . ', "'a'."])
@pytest.mark.parametrize("form", ["{}a = 1", "[{}a]", "x = {{ {}a = 1 }}"])
def test_a_vast_dotted_key_is_refused_unparsed(files, command, part, form):
    assert "dotted key" in command("solve", files(form.format(part * 50_000)), status=2).err


def test_dots_in_comments_names_and_numbers_are_no_keys(files):
    top = f"units = 2 # {'.' * 99}\nutilisation = 0.4\nsimulation.hourly_profile = {[1.5] * 24}"
    assert runcard.read_problem(files(top, zones_keys=f'id = "zone{"." * 99}"')).units == 2


def test_a_header_of_millions_of_commas_is_refused_unsplit(files, command):
    error = command("solve", files(zones=b"zone,demand" + b"," * 20_000_000), status=2).err
    assert "20,000,002 columns" in error
