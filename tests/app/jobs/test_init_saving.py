"""Saving a draft loses nothing: no input, no edit, and no fit goes stale in silence."""

import json
import os
from pathlib import Path

import pytest

import runcard
from runcard import InputError

import forms
from logs import TRAVEL, half_hourly


@pytest.fixture(autouse=True)
def _inputs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("log.csv").write_text(forms.text(half_hourly()))
    Path("times.csv").write_text(forms.text(TRAVEL, ";"))


@pytest.fixture
def redo(command):
    def run(*flags, status=0):
        line = ("init", "log.csv", "--travel", "times.csv", "--out", "out", "--force", *flags)
        return command(*line, status=status)

    return run


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("folder", [".", "new/..", "linked"])
@pytest.mark.parametrize("link", [os.rename, os.link, os.symlink])
def test_an_input_is_never_replaced_by_any_link_or_spelling(command, link, folder):
    link("times.csv", "travel.csv")
    os.symlink(".", "linked")
    given, before = "travel.csv" if link is os.rename else "times.csv", contents(".")
    done = command("init", "log.csv", "--travel", given, "--out", folder, "--force", status=2)
    assert "travel.csv is one of the inputs" in done.err
    assert contents(".") == before


def test_a_draft_in_python_knows_each_of_its_logs_from_any_folder(tmp_path, monkeypatch):
    Path("left_out.csv").write_text(log := forms.text(half_hourly(12)))
    draft = runcard.init(["log.csv", "left_out.csv"], travel="times.csv")
    monkeypatch.chdir(tmp_path.parent)
    with pytest.raises(InputError, match="one of the inputs"):
        draft.save(tmp_path, force=True)
    assert (tmp_path / "left_out.csv").read_text() == log.replace("\r\n", "\n")


def test_an_input_that_the_draft_would_not_change_may_stay_in_the_folder(redo):
    redo()
    runcard.init("log.csv", travel="out/travel.csv", units=1, out="out", force=True)
    assert runcard.read_problem("out/problem.toml").units == 1


def test_only_edited_files_are_copied_and_no_copy_is_replaced(redo):
    redo()
    assert "kept as" not in redo("--units", 1).err
    edits = []
    for number in (1, 2):
        edits.append(Path("out/sites.csv").read_bytes() + b"#" * number)
        Path("out/sites.csv").write_bytes(edits[-1])
        assert f"kept as sites.edited-{number}.csv" in redo().err
    assert [path.read_bytes() for path in sorted(Path("out").glob("*.edited-*"))] == edits


def test_a_file_that_init_never_wrote_is_copied_too(redo):
    Path("out").mkdir()
    Path("out/zones.csv").write_text("mine")
    redo()
    assert Path("out/zones.edited-1.csv").read_text() == "mine"


def back_tested(folder, reads=None):
    """Leave what a back-test leaves. A fit's copy of the problem `reads` the zones of another."""
    Path(folder).mkdir(exist_ok=True)
    outcome = {"fingerprint": "", "verdict": "matches", "calls": 9, "fitted": bool(reads)}
    outcome |= {"mean_error": 0, "p90_error": 0}
    Path(folder, "problem.backtest.json").write_text(json.dumps(outcome))
    if reads:
        Path(folder, "problem.toml").write_text(f'[zones]\nfile = "{reads}/zones.csv"')


def test_each_fit_and_back_test_of_the_earlier_draft_is_called_stale(redo):
    redo()
    back_tested("out")
    back_tested("out/fitted", "..")
    back_tested("beside", "../out")
    back_tested("unrelated", ".")
    assert "stale" not in redo().err
    said = [line for line in redo("--units", 1).err.splitlines() if "stale" in line]
    starts = ["the back-test of out", f"the fit in {Path('out/fitted')}", "beside"]
    assert all(start in line for start, line in zip(starts, said, strict=True))
    assert (
        "is stale" in runcard.init("log.csv", travel="times.csv", out="out", force=True).notes[-1]
    )
