"""Every objective, limit and frontier, against a plain enumeration of every plan."""

from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard import Plan
from runcard.heuristics import tradeoffs

import cases
import reference

# The measure behind each objective, and 1 if less is better.
AIMS = {
    "response": ("mean_response", 1),
    "response-all": ("mean_response_all", 1),
    "response-paper": ("mean_response_paper", 1),
    "coverage": ("coverage", -1),
    "coverage-paper": ("coverage_paper", -1),
    "workload-cv": ("workload_cv", 1),
    "response-cv": ("response_cv", 1),
    "worst-zone": ("worst_zone", 1),
    "response-cv-paper": ("response_cv_paper", 1),
}
LIMITS = {
    "max_response": ("mean_response", 1),
    "min_coverage": ("coverage", -1),
    "max_lost": ("lost", 1),
}
TOYS = [{}, {"backup": 2}, {"service_minutes": [30, 60, 60]}]


def every_plan(problem):
    plans = [Plan(*plan) for plan in reference.plans(problem)]
    return [(plan, reference.measures(problem, plan, percentile=False)) for plan in plans]


@cache
def toy(number):
    problem = cases.scattered(3, 4, 5 + number, units=3, utilisation=0.45, **TOYS[number])
    return problem, every_plan(problem)


def signed(measures, aim):
    return aim[1] * measures[aim[0]]


@pytest.mark.parametrize("method", ["enumerate", "ga"])
@pytest.mark.parametrize("objective", AIMS)
@pytest.mark.parametrize("number", range(len(TOYS)))
def test_each_objective_reaches_the_best_of_all_plans_within_a_limit(number, objective, method):
    problem, plans = toy(number)
    cap = float(np.quantile([m["mean_response"] for _, m in plans], 0.1)) + 1e-7
    allowed = [m for _, m in plans if m["mean_response"] <= cap]
    best = min(signed(m, AIMS[objective]) for m in allowed)
    result = runcard.solve(problem, method=method, objective=objective, max_response=cap)
    assert AIMS[objective][1] * result.value == pytest.approx(best, abs=1e-9)
    tied = [m["mean_response"] for m in allowed if signed(m, AIMS[objective]) < best + 1e-12]
    assert result.measures.mean_response == pytest.approx(min(tied))


@settings(max_examples=40)
@given(
    cases.problems(units=(2, 3), zones=(2, 3), sites=(2, 3), loads=cases.STEADY, cv=False),
    st.sampled_from(["response", "coverage", "response-all"]),
    st.lists(st.sampled_from(list(LIMITS)), min_size=1, max_size=2, unique=True),
    st.sampled_from([0.0, 0.02, 0.3]),
)
def test_the_provers_agree_with_enumeration_under_limits(problem, objective, names, tightness):
    plans = [measures for _, measures in every_plan(problem)]
    caps = {n: np.quantile([signed(m, LIMITS[n]) for m in plans], tightness) + 1e-8 for n in names}
    limits = {name: float(max(LIMITS[name][1] * cap, 0)) for name, cap in caps.items()}
    allowed = [m for m in plans if all(signed(m, LIMITS[n]) <= cap for n, cap in caps.items())]
    for method in ["mip", *["exact"] * (problem.backup == problem.units)]:
        options = {"method": method, "objective": objective, "gap": 1e-8, **limits}
        if not allowed:
            with pytest.raises(runcard.NoPlanError) as refusal:
                runcard.solve(problem, **options)
            assert refusal.value.proved
            continue
        best = min(signed(m, AIMS[objective]) for m in allowed)
        result = runcard.solve(problem, **options)
        assert AIMS[objective][1] * result.value == pytest.approx(best, abs=1e-7)
        assert AIMS[objective][1] * result.bound <= best + 1e-9


@pytest.mark.parametrize("method", ["auto", "ga", "paper-ga", "enumerate", "exact", "mip"])
def test_a_limit_that_no_plan_meets_is_refused_with_the_nearest(method):
    problem, plans = toy(0)
    most = max(measures["coverage"] for _, measures in plans)
    with pytest.raises(runcard.NoPlanError, match="min_coverage") as refusal:
        runcard.solve(problem, method=method, min_coverage=most + 1e-4)
    assert refusal.value.proved == ("ga" not in method)
    assert refusal.value.nearest.measures.coverage == pytest.approx(most)
    assert f"{most:.6g}" in str(refusal.value)


def test_the_command_exits_1_and_saves_nothing_when_a_limit_fails(command, tmp_path):
    done = command("solve", cases.TOY, "--max-lost", 0.1, "--json", "--out", tmp_path, status=1)
    assert done.json["status"] == "infeasible"
    assert done.json["nearest"]["lost"] == pytest.approx(reference.erlang_levels(1.5, 3)[-1])
    assert not list(tmp_path.iterdir())
    assert "0.9 for 90%" in command("solve", cases.TOY, "--min-coverage", 90, status=2).err


@pytest.mark.parametrize("method", ["auto", "ga", "paper-ga"])
def test_any_function_of_the_measures_is_an_objective(method):
    def busiest_and_slowest(measures):
        return 20 * max(measures["workloads"].values()) + measures["worst_zone"]

    problem, plans = toy(0)
    result = runcard.solve(problem, method=method, objective=busiest_and_slowest)
    assert result.value == pytest.approx(min(busiest_and_slowest(m) for _, m in plans))
    assert result.objective == "custom"


def test_an_error_in_a_users_objective_reaches_the_user():
    with pytest.raises(ZeroDivisionError):
        runcard.solve(cases.toy(), method="ga", objective=lambda measures: 1 / 0)
    with pytest.raises(runcard.InputError, match="return a number"):
        runcard.solve(cases.toy(), objective=lambda measures: measures.workloads)


def test_a_spread_without_a_limit_warns_of_what_it_gave_up(command):
    done = command("solve", cases.TOY, "--objective", "response-cv", "--json")
    assert "The fastest found has a mean response of 4.340 min" in done.err
    limited = runcard.solve(cases.toy(), objective="response-cv", max_response=5)
    assert not any("Warning" in note for note in limited.notes)


def plain_frontier(plans, first, second):
    points = np.unique(
        np.round([[signed(m, AIMS[a]) for a in (first, second)] for m in plans], 11), axis=0
    )
    return np.array([one for one in points if (points <= one).all(axis=1).sum() == 1])


def signed_values(results, *objectives):
    return np.array([[signed(one.measures, AIMS[aim]) for aim in objectives] for one in results])


@pytest.mark.parametrize("second", ["coverage", "workload-cv", "worst-zone", "response-cv"])
@pytest.mark.parametrize("number", range(len(TOYS)))
def test_a_toys_frontiers_are_those_of_all_plans(number, second):
    problem, plans = toy(number)
    found = runcard.frontier(problem, ["response", second])
    assert found.complete
    expected = plain_frontier([m for _, m in plans], "response", second)
    assert signed_values(found.plans, "response", second) == pytest.approx(expected, abs=1e-9)
    closest = [m for p, m in plans if p == Plan.closest_first(problem, p.units.values())]
    expected = plain_frontier(closest, "response", second)
    assert signed_values(found.closest_first, "response", second) == pytest.approx(
        expected, abs=1e-9
    )


def test_a_searched_frontier_has_both_ends_and_only_true_points(monkeypatch):
    monkeypatch.setattr(tradeoffs, "count_plans", lambda task: np.inf)
    problem, plans = toy(0)
    found = runcard.frontier(problem, ["response", "response-cv"], points=6)
    expected = plain_frontier([m for _, m in plans], "response", "response-cv")
    values = signed_values(found.plans, "response", "response-cv")
    assert not found.complete
    assert values[[0, -1]] == pytest.approx(expected[[0, -1]], abs=1e-9)
    assert sum(np.abs(expected - one).max(axis=1).min() < 1e-9 for one in values) >= 4


def test_a_frontiers_plan_files_evaluate_to_its_table(command, tmp_path):
    done = command("frontier", cases.TOY, "--max-response", 5, "--json", "--out", tmp_path)
    last = done.json["plans"][-1]
    plan = runcard.read_plan(tmp_path / "plans" / f"{last['name']}.json")
    measures = reference.measures(cases.toy(), plan)
    assert last["values"] == pytest.approx([measures["mean_response"], measures["coverage"]])
    assert measures["mean_response"] <= 5
    assert "Closest-first run cards" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("method", ["ga", "exact"])
def test_coverage_reaches_its_optimum_on_the_papers_thirty_zones(method):
    result = runcard.solve(cases.public("paper30"), method=method, objective="coverage")
    assert result.value == pytest.approx(0.78309, abs=5e-6)


@pytest.mark.parametrize("method", ["auto", "enumerate", "ga", "mip"])
def test_a_limit_on_the_90th_percentile_gives_the_best_plan_that_keeps_to_it(method):
    problem = cases.scattered(3, 4, seed=1, units=2, utilisation=0.3)
    every = [reference.measures(problem, runcard.Plan(*one)) for one in reference.plans(problem)]
    most = min(one["response_p90"] for one in every) + 1e-6
    best = min(one["mean_response"] for one in every if one["response_p90"] <= most)
    assert best > min(one["mean_response"] for one in every) + 1e-6
    assert runcard.solve(problem, max_p90=most, method=method).value == pytest.approx(best)
