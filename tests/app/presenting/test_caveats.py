"""A back-test's verdict and warnings appear wherever a plan's figures do."""

import json

import openpyxl
import pytest

import runcard

from cases import backtested

DOUBT = "Your units may wait elsewhere."
POOR = {"verdict": "far-off", "failed": ["level"], "doubts": [DOUBT]}
CAVEATS = ("Do not plan with it yet", DOUBT[1:], "back-tested on 900 recorded calls")
QUICK = ("--calls", 100, "--replications", 2)


def says_all(text):
    return all(words in text for words in CAVEATS)


@pytest.mark.parametrize(
    "line",
    [
        ("evaluate", "--sites", "existing"),
        ("simulate", "--sites", "existing", *QUICK),
        ("validate", "--sites", "existing", *QUICK),
        ("solve", "--method", "enumerate"),
        ("compare", "--sites", "existing", "--scenario", "travel=+10%", *QUICK),
        ("sweep", "--sites", "existing", "--vary", "demand=1,2", "--workers", 1),
    ],
    ids=lambda line: line[0],
)
def test_every_command_gives_the_caveats_in_words_and_in_json(command, tmp_path, line):
    backtested(tmp_path, **POOR)
    line = (line[0], tmp_path / "problem.toml", *line[1:])
    out = command(*line).out
    assert says_all(out)
    assert "has changed since" not in out  # A scenario does not make a back-test stale.
    found = command(*line, "--json").json["backtest"]
    assert (found["verdict"], found["failed"], found["stale"]) == ("far-off", ["level"], False)
    assert says_all(" ".join(found["notes"]))


def test_saved_files_have_the_caveats_and_a_later_backtest_replaces_them(command, tmp_path):
    result, out = runcard.solve(backtested(tmp_path, **POOR), method="enumerate"), tmp_path / "best"
    result.save(out)
    for name in ("report.html", "run_cards.html", "plan.json"):
        assert says_all((out / name).read_text(encoding="utf-8")), name
    sheet = openpyxl.load_workbook(out / "run_cards.xlsx")["Back-test"]
    assert says_all(" ".join(row[0] for row in sheet.values))
    assert runcard.read_plan(out / "run_cards.xlsx") == result.plan
    backtested(tmp_path)
    page = tmp_path / "again.html"
    command("report", tmp_path / "problem.toml", "--plan", out / "plan.json", "--out", page)
    assert "and matched them" in (text := page.read_text(encoding="utf-8"))
    assert "proved optimal" in text
    assert "Warning:" not in text


def test_a_changed_model_is_stale_and_one_never_tested_gains_no_key(tmp_path):
    stale = runcard.evaluate(backtested(tmp_path).replace(travel_factor=2), ["B"])
    assert stale.to_dict()["backtest"]["stale"] is True
    assert "Warning: the model has changed since its back-test" in repr(stale)
    (tmp_path / "problem.backtest.json").unlink()
    never = runcard.evaluate(runcard.read_problem(tmp_path / "problem.toml"), ["B"])
    assert "back" not in json.dumps(never.to_dict())
