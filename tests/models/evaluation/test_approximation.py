import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard.models.data.plan import plan_arrays
from runcard.models.evaluation import plan_measures
from runcard.models.evaluation.approximation import approximate
from runcard.models.evaluation.problem_arrays import arrays
from runcard.models.evaluation.sampled_calls import draw_sample, sampled_dispatches
from runcard.models.runtime import memory

import cases
import reference


@settings(max_examples=40)
@given(cases.planned(units=(1, 7), zones=(1, 6), sites=(2, 5), loads=cases.STEADY, cv=False))
def test_the_approximation_is_near_the_dense_solve(case):
    found = runcard.evaluate(*case, model="approximate").measures
    expected = reference.measures(*case, percentile=False)
    assert found.mean_response == pytest.approx(expected["mean_response"], rel=0.03, abs=0.02)
    assert found.coverage == pytest.approx(expected["coverage"], abs=0.03)
    assert found.workloads == pytest.approx(expected["workloads"], abs=0.04)


def errors_where_units_share_sites(seed):
    problem = cases.scattered(40, 12, seed, units=12, utilisation=0.35)
    plan = runcard.Plan.closest_first(problem, np.repeat(problem.sites[:4], 3))
    sites, cards = plan_arrays(problem, plan)
    times = np.take_along_axis(problem.travel_minutes, sites[cards], axis=1)
    exact = runcard.evaluate(problem, plan).measures.mean_response_all
    errors = []
    for pairs in (False, True):
        found = approximate(arrays(problem), cards, pairs)[0]
        minutes = (found.sent * times).sum(axis=1) + found.unsent * problem.outside_minutes
        errors.append(abs(problem.call_share @ minutes / exact - 1))
    return errors


def test_pairs_at_least_halve_larsons_error():
    larson, pairs = np.array([errors_where_units_share_sites(seed) for seed in range(8)]).T
    assert pairs.mean() < larson.mean() / 2
    assert pairs.max() < 0.01


@pytest.mark.parametrize("utilisation", [0.3, 0.9, 2.0])
def test_hundreds_of_units_lose_and_carry_what_erlang_says(utilisation):
    problem = cases.scattered(60, 200, units=200, utilisation=utilisation)
    result = runcard.evaluate(problem, problem.sites)
    blocked = 1.0
    for units in range(1, 201):
        blocked = 200 * utilisation * blocked / (units + 200 * utilisation * blocked)
    assert result.model == "approximate"
    assert result.measures.lost == pytest.approx(blocked)
    assert np.mean(list(result.measures.workloads.values())) == pytest.approx(
        utilisation * (1 - blocked)
    )


def test_an_approximation_that_does_not_converge_gives_no_figures(monkeypatch):
    monkeypatch.setattr(plan_measures, "approximate", lambda *given: approximate(*given, 0.0))
    with pytest.raises(runcard.InputError, match="did not converge"):
        runcard.evaluate(cases.toy(), ["1", "2", "3"], model="approximate")


def test_the_exact_model_refuses_what_it_has_no_room_for(monkeypatch):
    assert memory.free_bytes() > 0
    monkeypatch.setattr(plan_measures, "free_bytes", lambda: 2**28)
    for units, cause in ((25, "at most 24 units"), (23, "GiB")):
        problem = cases.scattered(5, units, units=units, utilisation=0.4)
        with pytest.raises(runcard.InputError, match=f"{cause}.*--model approximate"):
            runcard.evaluate(problem, problem.sites, model="exact")
        result = runcard.evaluate(problem, problem.sites)
        assert (result.model, cause in result.notes[0]) == ("approximate", True)


@settings(max_examples=6)
@given(cases.planned(units=(2, 5), zones=(2, 4), loads=cases.STEADY, cv=False), st.integers(0, 99))
def test_the_sampled_chain_is_the_hypercubes(case, seed):
    data, expected = arrays(case[0]), reference.measures(*case, percentile=False)
    found = sampled_dispatches(data, plan_arrays(*case)[1], draw_sample(data, seed))
    assert found.workloads == pytest.approx(list(expected["workloads"].values()), abs=0.006)
    assert data.share @ found.unsent == pytest.approx(expected["lost"], abs=0.004)
