import re

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard.models import build_mip
from runcard.models.mip.levels import level_ceilings, level_floors
from runcard.models.mip.model import model_for
from runcard.models.mip.site_proposals import SiteModel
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
def test_every_level_lies_between_its_floor_and_its_ceiling(case):
    problem, plan = case
    cards = [[list(plan.units).index(unit) for unit in card] for card in plan.lists.values()]
    calls = problem.call_share * problem.calls_per_hour / 60
    p = reference.steady_state(calls, 1 / np.array(problem.service_minutes), cards)
    levels = np.bincount([state.bit_count() for state in range(len(p))], p)
    task = Task(problem, OBJECTIVES["response"], placement_rules(problem, None))
    assert (levels <= level_ceilings(task) + 1e-12).all()
    assert (levels >= level_floors(task) - 1e-12).all()


@settings(max_examples=60)
@given(
    cases.problems(units=(2, 4), zones=(1, 3), sites=(2, 4)),
    st.sampled_from(["response", "response-all", "response-paper", "coverage"]),
    st.booleans(),
)
def test_the_level_model_never_passes_the_enumerated_optimum(problem, aim, waits):
    """With short cards, unequal units and queues. The loop would hide a bound that is too high."""
    problem = cases.queued(problem) if waits and problem.utilisation < 0.95 else problem
    task = Task(problem, OBJECTIVES[aim], placement_rules(problem, None), gap=0)
    best = task.objective.sign * runcard.solve(problem, method="enumerate", objective=aim).value
    proposals, bound = SiteModel(task, model_for(task), None).propose(np.inf, lambda _: True)
    assert proposals
    assert bound <= best + 1e-7


@pytest.mark.parametrize(
    ("changes", "gap"),
    [
        ({"when_busy": "queue"}, 1e-5),
        ({"backup": 2}, 0.1),
        ({"service_minutes": [50, 60, 60]}, 0.02),
    ],
)
def test_the_level_model_allows_for_busy_units_whatever_the_fleet(changes, gap):
    """If no unit were ever busy, the bound would be a third too low."""
    problem = cases.scattered(6, 5, seed=3, units=3, utilisation=0.5).replace(**changes)
    task = Task(problem, OBJECTIVES["response-all"], placement_rules(problem, None), gap=0)
    best = runcard.solve(problem, method="exact", objective="response-all").value
    bound = SiteModel(task, model_for(task), None).propose(np.inf, lambda _: True)[1]
    assert best * (1 - gap) <= bound <= best


@pytest.mark.parametrize("limits", [{}, {"max_lost": 0.09}])
def test_past_a_toy_highs_still_chooses_short_cards_and_keeps_the_users_rules(limits, monkeypatch):
    problem = cases.scattered(14, 4, seed=1, units=3, utilisation=0.3, backup=2)
    best = runcard.solve(problem, method="exact", **limits)
    monkeypatch.setattr("runcard.models.mip.card_choice.improved", None)
    monkeypatch.setattr("runcard.models.mip.loop.first_plan", None)
    found = runcard.solve(problem, method="mip", **limits)
    assert found.bound <= best.value <= found.value + 1e-9 < 1.01 * best.value
    model, site = build_mip(problem), found.plan.units["U1"]
    firsts = [model.y[site, zone, 1] for zone in problem.zones[:6]]
    had = sum(found.plan.lists[zone][0] == "U1" for zone in problem.zones[:6])
    model.share = pyo.Constraint(expr=sum(firsts) == (had + 3) % 6 + 1)
    plan = runcard.solve(problem, mip=model).plan
    firsts = [plan.units[plan.lists[zone][0]] for zone in problem.zones[:6]]
    assert firsts.count(site) == (had + 3) % 6 + 1


def test_when_time_runs_out_the_plan_is_as_good_as_a_quick_search_and_the_bound_holds():
    problem = cases.scattered(8, 9, seed=3, units=3, utilisation=0.5, service_minutes=[40, 60, 80])
    best = runcard.solve(problem, method="exact")
    hurried = runcard.solve(problem, method="mip", time_limit=1e-9)
    assert hurried.bound <= best.value <= hurried.value + 1e-9 < 1.03 * best.value
    assert "only a quick first guess" in " ".join(hurried.notes)


@pytest.mark.parametrize("seed", range(8))
def test_a_step_that_is_cut_short_still_keeps_a_rule_across_zones(seed):
    problem = cases.scattered(14, 3, seed=seed, units=3, utilisation=0.7, backup=2)
    model, site = build_mip(problem), problem.sites[0]
    seconds = [model.y[site, zone, 2] for zone in problem.zones[:10]]
    model.five_seconds = pyo.Constraint(expr=sum(seconds) == 5)
    plan = runcard.solve(problem, mip=model).plan
    assert [plan.units[plan.lists[zone][1]] for zone in problem.zones[:10]].count(site) == 5


def test_when_time_runs_out_a_poor_plan_gives_way_unless_the_user_has_rules(monkeypatch):
    problem = cases.scattered(8, 9, seed=3, units=3, utilisation=0.5)
    sites = problem.sites[:3]
    poor = runcard.evaluate(problem, sites).measures.mean_response
    best = runcard.solve(problem, method="exact").value
    assert poor > 1.03 * best

    def run_out_of_time(loop):
        loop.best, loop.task.clock.deadline = loop.task.scored(np.arange(3)), 0

    monkeypatch.setattr("runcard.models.mip.loop._Loop.run", run_out_of_time)
    assert runcard.solve(problem, method="mip").value < 1.03 * best
    model = build_mip(problem)
    model.these = pyo.Constraint(expr=sum(model.x[site] for site in sites) == 3)
    assert runcard.solve(problem, mip=model).value == pytest.approx(poor)
