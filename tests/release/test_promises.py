"""Programs written against a release keep working, and the files that it saved open whole."""

import json
import pkgutil
import shutil
from pathlib import Path

import pytest

import runcard
from runcard.web.folder import Folder
from runcard.web.scenarios import Scenarios

import cases
from release import record

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/python.json"))
FIRST, SECOND = Path(__file__).parent / "558ef38", Path(__file__).parent / "413df6e"


def recorded(part):
    return [
        pytest.param(key, value, id=f"{release.name}: {key[:70]}")
        for release in RELEASES
        for key, value in json.loads((release / f"{part}.json").read_text()).items()
    ]


def assert_takes_the_same_calls(function, before):
    now = record.parameters(function)
    in_order = [one for one in before if one[1] == "POSITIONAL_OR_KEYWORD"]
    assert now[: len(in_order)] == in_order
    assert [one for one in before if one not in now] == []
    assert [one for one in now if one not in before and one[2] is None] == []


@pytest.mark.parametrize(("name", "parameters"), recorded("python"))
def test_a_released_name_takes_the_calls_that_it_took(name, parameters):
    thing = pkgutil.resolve_name(name)
    assert thing is getattr(runcard, name.split(".")[-1], thing)
    if parameters is not None:
        assert_takes_the_same_calls(thing, parameters)


def test_each_released_class_keeps_its_attributes_and_methods():
    examples = record.examples()
    for name, members in (one.values for one in recorded("members")):
        assert isinstance(examples[name], getattr(runcard, name))
        for member, parameters in members.items():
            found = getattr(examples[name], member)
            if parameters is not None:
                assert_takes_the_same_calls(found, parameters)


def test_results_inside_results_are_public_ones_and_notes_are_sentences():
    toy = cases.toy()
    with pytest.raises(runcard.NoPlanError) as refusal:
        runcard.solve(toy, max_lost=0.01)
    solved, frontier = runcard.solve(toy, verify=True), runcard.frontier(toy, max_response=4.5)
    for result in (
        refusal.value.nearest,
        frontier.plans[0],
        frontier.closest_first[0],
        runcard.baselines(toy)["mexclp"],
        runcard.compare({"one": solved, "other": solved}, calls=50).results["one"],
    ):
        assert (type(result), type(result.problem)) == (runcard.Result, runcard.Problem)
    assert type(runcard.what_if(toy, solved.plan, add="5")[0]) is runcard.Problem
    assert type(solved.check) is runcard.CrossCheck
    slow = runcard.Problem([1], [[900]], units=1, utilisation=0.1)
    for notes in (solved.notes, slow.notes):
        assert (type(notes), {type(note) for note in notes}) == (tuple, {str})


@pytest.mark.parametrize(("command", "flags"), recorded("flags"))
def test_a_released_command_keeps_its_flags(command, flags):
    now = record.flags()[command]
    assert {flag: now.get(flag) for flag in flags} == flags
    assert [flag for flag in now.keys() - flags.keys() if now[flag][0]] == []


@pytest.mark.parametrize(("line", "keys"), recorded("keys"))
def test_released_json_keeps_its_keys(line, keys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert set(keys) - record.key_paths(record.printed(line)) == set()


@pytest.mark.parametrize(("line", "figures"), recorded("figures"))
def test_a_releases_figures_stand(line, figures, tmp_path, monkeypatch):
    if "{data}" in line:
        cases.public_path("")
    monkeypatch.chdir(tmp_path)
    now = record.figures(line)
    assert {name: now[name] for name in figures} == pytest.approx(figures, rel=1e-7, abs=1e-10)


@pytest.mark.parametrize("name", ["plan.json", "run_cards.csv"])
def test_a_problem_with_every_kind_of_key_opens_whole(name):
    problem = runcard.read_problem(FIRST / "every-key" / "problem.toml")
    measures = runcard.evaluate(problem, runcard.read_plan(FIRST / "every-key" / name)).measures
    # Each unit has one zone to itself, and is busy for a / (1 + a) of the time.
    assert measures.workloads == pytest.approx({"U1": 2 / 5, "U2": 1 / 3})
    assert measures.coverage == pytest.approx(2 / 3 * 3 / 5)
    assert measures.mean_response_all == pytest.approx(2 / 5 * 3 + 2 / 9 * 7 + 17 / 45 * 20)
    assert (problem.existing.tolist(), problem.required.tolist()) == ([2, 0], [1, 0])
    assert problem.simulation.departures() == ["gamma service times", "shifts"]


@pytest.mark.parametrize("name", ["plan.json", "run_cards.csv", "run_cards.xlsx"])
def test_a_saved_plan_opens_whole_and_measures_as_it_did(name):
    saved = json.loads((FIRST / "saved" / "plan.json").read_text())
    plan = runcard.read_plan(FIRST / "saved" / name)
    assert plan.to_dict() == saved["plan"]
    measures = runcard.evaluate(runcard.read_problem(FIRST / "saved/problem.toml"), plan).measures
    for measure, value in saved["measures"].items():
        assert measures[measure] == pytest.approx(value)


def test_a_saved_proof_and_its_warnings_are_still_reported(command, tmp_path):
    saved = json.loads((FIRST / "saved" / "plan.json").read_text())
    files = (FIRST / "saved" / "problem.toml", "--plan", FIRST / "saved" / "plan.json")
    found = command("report", *files, "--out", tmp_path, "--json").json
    for key in ("status", "method", "bound", "limits", "min_units", "fingerprint"):
        assert found[key] == saved[key]
    warnings = [note for note in saved["notes"] if note.startswith("Warning")]
    assert warnings
    assert set(warnings) <= set(found["notes"])


def test_a_sweep_resumes_from_saved_points_and_each_is_a_plan(command, tmp_path):
    shutil.copytree(FIRST / "saved" / "points", tmp_path / "points")
    grid = ("--vary", "turnout_minutes=0,1", "--max-moves", 1, "--out", tmp_path)
    assert command("sweep", FIRST / "saved" / "problem.toml", *grid, "--json").json["resumed"] == 2
    assert [len(runcard.read_plan(path).lists) for path in tmp_path.glob("points/*")] == [4, 4]


@pytest.mark.parametrize("name", ["plan.json", "run_cards.csv", "run_cards.xlsx"])
def test_a_saved_roster_opens_whole(name):
    saved = json.loads((SECOND / "roster" / "plan.json").read_text())
    assert runcard.read_plan(SECOND / "roster" / name).to_dict() == saved["plan"]


def test_a_saved_roster_keeps_its_standing_and_its_problem_its_back_test(command, tmp_path):
    files = (SECOND / "town" / "problem.toml", "--plan", SECOND / "roster" / "plan.json")
    assert command("report", *files, "--out", tmp_path, "--json").json["method"] == "local-search"
    assert "1.3% above" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_simulated_sweep_resumes_from_saved_points(command, tmp_path):
    shutil.copytree(SECOND / "sweep", tmp_path, dirs_exist_ok=True)
    job = ("--sites", "existing", "--do", "simulate", "--calls", 100, "--replications", 3)
    grid = ("--vary", "demand=1.2", "--out", tmp_path, "--json")
    assert command("sweep", SECOND / "town" / "problem.toml", *job, *grid).json["resumed"] == 1


def test_a_scenario_that_the_page_kept_is_still_current():
    shelf = Scenarios(Folder(SECOND / "town"), "problem.toml")
    assert shelf.is_current("Kept")
    assert shelf.load("Kept").problem.simulation.handover_minutes == 30
