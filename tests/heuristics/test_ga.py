import signal

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard.heuristics.paper_ga import crossed

import cases
import reference

TOY_TABLE = [
    (0.1, "123", 2.123642, 0.954528, 0.951273, 0.003335),
    (0.5, "123", 4.339502, 0.721559, 0.696929, 0.134328),
    (0.9, "124", 5.354950, 0.517893, 0.495804, 0.308738),
]


@pytest.mark.parametrize("method", ["ga", "paper-ga"])
@pytest.mark.parametrize("row", TOY_TABLE)
def test_the_toy_gives_its_known_table(method, row):
    result = runcard.solve(cases.toy(utilisation=row[0]), method=method)
    m = result.measures
    assert "".join(sorted(result.plan.units.values())) == row[1]
    found = (m.mean_response, m.coverage_paper, m.coverage, m.all_busy)
    assert found == pytest.approx(row[2:], abs=5e-7)
    assert (result.status, result.bound) == ("feasible", None)


def test_ga_beats_closest_first_on_the_counterexample():
    assert runcard.solve(cases.counterexample(), method="ga").value == pytest.approx(3.30222578)


@settings(max_examples=25)
@given(
    cases.problems(units=(1, 3), zones=(1, 3), sites=(2, 3), cv=False),
    st.sampled_from(["response", "response-all", "response-paper"]),
)
def test_ga_reaches_the_best_of_all_plans(problem, objective):
    best = cases.best_by_reference(problem, "mean_" + objective.replace("-", "_"))
    found = runcard.solve(problem, method="ga", objective=objective).value
    assert found == pytest.approx(best, abs=1e-8)


@pytest.mark.parametrize(("utilisation", "optimum"), [(0.1, 0.58620030), (0.8, 0.75879501)])
def test_ga_finds_the_optimum_of_the_papers_thirty_zones(utilisation, optimum):
    result = runcard.solve(cases.public("paper30", utilisation=utilisation), method="ga")
    assert result.value == pytest.approx(optimum, abs=1e-8)


def test_ga_matches_the_best_known_san_francisco_plan():
    assert runcard.solve(cases.public("san-francisco"), method="ga").value < 6.87500474 * 1.0002


@settings(max_examples=40)
@given(st.integers(0, 9999), st.integers(0, 2), st.sampled_from(["ga", "paper-ga"]))
def test_capacity_required_and_moves_hold_or_no_plan_exists(seed, moves, method):
    rng = np.random.default_rng(seed)
    capacity = rng.permutation([0, 1, 1, 2, 2])
    sites = {
        "site": list("ABCDE"),
        "capacity": capacity,
        "existing": rng.permutation([0, 0, 1, 1, 1 + seed % 2]),
    }
    sites["required"] = np.minimum(capacity, rng.permutation([0, 0, 0, 1, 1]))
    problem = runcard.Problem(
        [1, 2, 3], rng.random((3, 5)), pd.DataFrame(sites), units=2 + seed % 3, utilisation=0.4
    )
    allowed = set(reference.placements(problem, moves))
    options = {
        "method": method,
        "max_moves": moves,
        "generations": 5 if "paper" in method else None,
    }
    if not allowed:
        with pytest.raises(runcard.NoPlanError, match="max_moves"):
            runcard.solve(problem, **options)
    else:
        plan = runcard.solve(problem, **options).plan
        assert tuple(problem.sites.index(site) for site in plan.units.values()) in allowed


@pytest.mark.parametrize("method", ["ga", "paper-ga"])
def test_a_seed_fixes_the_result(method):
    problem = cases.scattered(15, 12, units=4, utilisation=0.5, backup=2)
    one, other = (runcard.solve(problem, method=method, seed=7).to_dict() for _ in range(2))
    assert one == other


@pytest.mark.parametrize("method", ["ga", "paper-ga"])
def test_ctrl_c_returns_the_best_plan_so_far(method):
    seen = []

    def interrupt(progress):
        if progress.value is not None:
            seen.append(progress.value)
            if len(seen) == 2:
                signal.raise_signal(signal.SIGINT)

    result = runcard.solve(cases.county(), method=method, progress=interrupt)
    assert len(seen) < 6
    assert result.value == pytest.approx(min(seen))
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@pytest.mark.parametrize("method", ["ga", "paper-ga"])
def test_no_time_at_all_still_gives_a_plan(method):
    result = runcard.solve(cases.county(), method=method, time_limit=1e-9)
    assert result.value == pytest.approx(
        reference.measures(result.problem, result.plan)["mean_response"]
    )
    assert result.value > runcard.solve(cases.county(), method="ga").value


def test_the_default_objective_counts_lost_calls_when_a_plan_can_change_them():
    def default(**changes):
        return runcard.solve(cases.toy(**changes), method="ga").objective

    assert default() == "response"
    assert default(backup=2) == default(service_minutes=[50, 60, 70]) == "response-all"


def test_the_papers_crossover_cuts_once_between_sub_chromosomes():
    places = np.array([[0, 1, 2], [2, 1, 0]])
    cards = np.array([[[0, 1]] * 6, [[1, 0]] * 6], np.int16)
    cuts = set()
    for seed in range(60):
        new_places, new_cards = crossed(places, cards, 1.0, np.random.default_rng(seed))
        assert (new_cards[0] != new_cards[1]).all()
        from_head = (new_cards[0] == cards[new_places[0, 0] // 2]).all(axis=1).tolist()
        assert from_head == sorted(from_head, reverse=True)
        cuts.add(sum(from_head))
    assert cuts == set(range(6))


def test_the_papers_ga_starts_closest_first():
    result = runcard.solve(cases.county(), method="paper-ga", generations=0, population=4)
    assert result.plan == runcard.Plan.closest_first(result.problem, result.plan.units.values())
