import re

import highspy
import numpy as np
import pytest
from hypothesis import given, settings

import runcard
from runcard.models import build_mip
from runcard.models.mip.state_model import level_ceilings
from runcard.models.search.objectives import OBJECTIVES
from runcard.models.search.placements import placement_rules
from runcard.models.search.task import Task

import cases
import reference


def optimum_of(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 1e-9)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_with_three_units_the_exported_model_is_the_hypercube(command, tmp_path, suffix):
    command("export-mip", cases.TOY, tmp_path / f"toy.{suffix}")
    assert optimum_of(tmp_path / f"toy.{suffix}") == pytest.approx(4.339502, abs=1e-6)


def test_ids_that_a_file_format_cannot_spell_stay_distinct(command, files, tmp_path):
    travel = "zone,é,è\nElm St,1.5,4\nOak Rd,6,2.25\n007,9,8\n"
    path = files(sites="site,capacity\né,1\nè,2\n", travel=travel)
    command("export-mip", path, tmp_path / "odd.lp")
    best = cases.best_by_reference(runcard.read_problem(path), "mean_response")
    assert optimum_of(tmp_path / "odd.lp") == pytest.approx(best)


def test_with_four_units_the_lazy_cuts_are_needed_and_used(tmp_path):
    problem = cases.scattered(8, 12, seed=3, units=4, utilisation=0.7)
    best = runcard.solve(problem, method="exact", gap=0).value
    build_mip(problem).write(str(tmp_path / "uncut.lp"))
    assert optimum_of(tmp_path / "uncut.lp") < best * (1 - 1e-3)
    result = runcard.solve(problem, method="mip")
    assert (result.status, result.value) == ("optimal", pytest.approx(best))
    assert 1 < int(re.search(r"proposed (\d+)", result.notes[0])[1]) < 20  # Of 495.


@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize(
    ("flags", "claim"),
    [
        ([], "is exact"),
        (["--objective", "worst-zone"], "is exact"),
        (["--set", "units=4"], "is a relaxation"),
        (["--set", "backup=2"], "is a relaxation"),
        (["--objective", "workload-cv"], "is a relaxation"),
    ],
)
def test_an_export_says_truly_whether_it_is_exact(command, tmp_path, suffix, flags, claim):
    path = tmp_path / f"toy.{suffix}"
    assert claim in command("export-mip", cases.TOY, path, *flags).out
    assert claim in path.read_text().splitlines()[0]
    best = command("solve", cases.TOY, *flags, "--json").json["value"]
    assert (optimum_of(path) == pytest.approx(best, abs=1e-6)) == (claim == "is exact")


def test_the_cards_returned_are_the_y_that_highs_chose(monkeypatch):
    """No search on cards is left to fall back on, and closest-first is not optimal here."""
    monkeypatch.setattr("runcard.models.mip.card_choice.improved", None)
    monkeypatch.setattr("runcard.models.mip.loop.first_plan", None)
    monkeypatch.setattr("runcard.models.mip.card_choice.best_cards", None)
    result = runcard.solve(cases.counterexample(), method="mip", gap=0)
    assert (result.status, result.value) == ("optimal", pytest.approx(3.30222578, abs=1e-8))


def test_cards_that_were_tried_one_by_one_are_said_to_be():
    for objective, said in (("workload-cv", True), ("coverage", False)):
        problem = cases.scattered(3, 3, units=2, utilisation=0.4)
        notes = runcard.solve(problem, method="mip", objective=objective).notes
        assert any("one by one" in note for note in notes) == said


def test_a_placement_too_large_to_model_still_gets_cards_and_claims_no_more(monkeypatch):
    monkeypatch.setattr("runcard.models.mip.card_choice._MOST_DISPATCHES", 0)
    problem = cases.scattered(8, 5, seed=3, units=4, utilisation=0.7)
    result = runcard.solve(problem, method="mip", gap=1e-8)
    assert (result.status, "local search" in repr(result)) == ("feasible", True)
    assert result.bound < runcard.solve(problem, method="exact").value <= result.value + 1e-12


@settings(max_examples=40)
@given(cases.planned(units=(1, 5)))
def test_no_level_is_more_likely_than_its_ceiling(case):
    problem, plan = case
    cards = [[list(plan.units).index(unit) for unit in card] for card in plan.lists.values()]
    calls = problem.call_share * problem.calls_per_hour / 60
    p = reference.steady_state(calls, 1 / np.array(problem.service_minutes), cards)
    levels = np.bincount([state.bit_count() for state in range(len(p))], p)
    task = Task(problem, OBJECTIVES["response"], placement_rules(problem, None))
    assert (levels <= level_ceilings(task) + 1e-12).all()
