import json
import os

import pytest
import typer

import runcard
from runcard.cli import app

import cases


def test_the_examples_copy_out_and_solve(command, tmp_path):
    command("example", tmp_path)
    county = tmp_path / "county" / "problem.toml"
    assert "SYNTHETIC" in county.read_text(encoding="utf-8")
    printed = command("solve", county).out
    assert "122 zones, 16 sites, 5 units; 1.2 calls an hour" in printed
    assert "differ from closest-first" in printed
    assert "Move one unit from" in printed


def test_example_leaves_an_edited_file_alone(command, tmp_path):
    command("example", tmp_path)
    edited = tmp_path / "toy" / "zones.csv"
    edited.write_text("mine")
    assert "--force" in command("example", tmp_path, status=2).err
    assert edited.read_text() == "mine"


def test_a_saved_plan_evaluates_to_the_same_measures(command, tmp_path):
    solved = command(
        "solve", cases.TOY, "--set", "utilisation=0.9", "--json", "--out", tmp_path
    ).json
    saved = tmp_path / "plan.json"
    assert json.loads(saved.read_text()) == solved
    assert solved["value"] == pytest.approx(5.354950, abs=1e-6)
    assert (solved["format"], solved["model"], solved["objective"]) == (1, "exact", "response")
    again = command("evaluate", cases.TOY, "--set", "utilisation=.9", "--plan", saved, "--json")
    assert again.json["measures"] == solved["measures"]
    cards = (tmp_path / "run_cards.csv").read_text().splitlines()
    assert cards[:2] == ["zone,unit_1,site_1,unit_2,site_2,unit_3,site_3", "1,U1,1,U3,4,U2,2"]


def test_set_takes_dotted_keys_lists_text_and_none(command):
    settings = [
        "travel.metric=euclidean",
        "service_minutes=30,60,60",
        "utilisation=none",
        "calls_per_hour=2",
    ]
    flags = [part for setting in settings for part in ("--set", setting)]
    found = command("evaluate", cases.TOY, "--sites", "1, 2,3", *flags, "--json").json
    problem = cases.toy(**{"travel.metric": "euclidean"}, service_minutes=[30, 60, 60])
    assert found["measures"] == runcard.evaluate(problem, list("123")).measures.to_dict()


def test_a_plan_past_a_sites_capacity_is_evaluated_with_a_note(command):
    assert "its capacity is 1" in command("evaluate", cases.TOY, "--sites", "1,1,2").out


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["evaluate"], "either --plan FILE or --sites"),
        (["evaluate", "--sites", "1,2"], "--sites: the plan has 2 units"),
        (["evaluate", "--sites", ""], "--sites: the plan has 0 units"),
        (["evaluate", "--sites", "1,2,9"], 'no site "9"'),
        (["evaluate", "--plan", "nowhere.json"], "nowhere.json: there is no such file"),
        (["solve", "--method", "gaa"], 'Did you mean "ga"'),
        (["solve", "--objective", "respons"], 'Did you mean "response"'),
        (["solve", "--time-limit", "0"], "time_limit is 0"),
        (["solve", "--seed", "-1"], "seed is -1"),
        (["solve", "--max-moves", "1"], '"existing" column'),
        (["solve", "--method", "paper-ga", "--mutation-rate", "2"], "mutation_rate is 2"),
        (["solve", "--set", "units"], "key=value"),
        (["solve", "--set", "unitz=none"], 'Did you mean "units"'),
        (["solve", "--set", "units.x=1"], "not a table"),
    ],
)
def test_bad_arguments_get_a_message_and_status_2(command, arguments, message):
    assert message in command(*arguments, cases.TOY, status=2).err


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("{", "not valid JSON"),
        ("[]", "not a plan file"),
        ('{"format": 2}', "Upgrade"),
        ('{"format": 1, "plan": {"units": {"A": "1", "A": "2"}}}', '"A" is given twice'),
        ('{"format": 1, "plan": {"units": [], "lists": {}}}', "an entry for each unit"),
        ('{"format": 1, "plan": {"units": {"A": "1"}, "lists": {"1": ["A", "A"]}}}', "twice"),
    ],
)
def test_a_bad_plan_file_is_named(command, tmp_path, text, message):
    (tmp_path / "mine.json").write_text(text)
    error = command("evaluate", cases.TOY, "--plan", tmp_path / "mine.json", status=2).err
    assert "mine.json" in error
    assert message in error


def test_impossible_moves_exit_1(command, files):
    path = files(sites="site,capacity,existing\nNorth,0,1\nSouth,2,1\n")
    done = command("solve", path, "--max-moves", 0, "--json", status=1)
    assert "at least 1 move" in done.err
    assert done.json["status"] == "infeasible"


def test_a_failed_write_leaves_the_earlier_files_whole(command, tmp_path, monkeypatch):
    command("evaluate", cases.TOY, "--sites", "1,2,3", "--out", tmp_path)
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    written = []

    def fill_the_disk(descriptor):
        written.append(descriptor)
        if len(written) == 2:
            raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fill_the_disk)
    done = command("evaluate", cases.TOY, "--sites", "3,4,5", "--out", tmp_path, status=2)
    assert "No space left" in done.err
    assert "Where the units wait" in done.out
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_results_print_and_give_data_frames():
    result = runcard.evaluate(cases.toy(), ["1", "2", "3"])
    assert "4.408 min" in str(result)
    assert "<table>" in result._repr_html_()
    assert result.unit_table()["district_call_share"].sum() == pytest.approx(1)
    assert result.zone_table().loc["2", "site_1"] == "2"


@pytest.mark.parametrize("name", typer.main.get_command(app).commands)
def test_each_commands_help_has_an_example_that_it_would_take(command, name):
    text = command(name, "--help").out
    assert "list[" not in text
    own = typer.main.get_command(app).commands[name]
    program, example, *arguments = text.partition("Example:")[2].split()
    assert (program, example) == ("runcard", name)
    own.make_context(name, arguments)  # It refuses an unknown flag, or a missing one.
