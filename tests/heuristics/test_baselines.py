import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard import Plan

import cases
import reference


def own_value(problem, name, sites):
    """Each model's objective, as minimised."""
    times = problem.travel_minutes[:, list(sites)] + problem.turnout_minutes
    near = (times <= problem.threshold_minutes).sum(axis=1)
    by_zone = {
        "p-median": times.min(axis=1),
        "maximal-covering": near == 0,
        "mexclp": problem.utilisation**near,
    }
    return problem.call_share @ by_zone[name]


@settings(max_examples=20)
@given(st.integers(0, 999), st.integers(1, 3), st.sampled_from([None, 1]))
def test_each_baseline_is_its_own_models_optimum(seed, units, moves):
    problem = cases.with_sites(
        cases.scattered(25, 9, seed, units=units, utilisation=0.4, threshold_minutes=6),
        capacity=[2, 0, 1, 2, 1, 1, 2, 1, 1],
        required=[0] * 8 + [seed % 2],
        existing=[1, 0, 1, 1] + [0] * 5,
    )
    allowed = set(reference.placements(problem, moves))
    for name, result in runcard.baselines(problem, max_moves=moves).items():
        sites = tuple(problem.sites.index(site) for site in result.plan.units.values())
        assert sites in allowed
        best = min(own_value(problem, name, other) for other in allowed)
        assert own_value(problem, name, sites) == pytest.approx(best, abs=1e-6)
        assert result.plan == Plan.closest_first(problem, result.plan.units.values())
        assert not result.notes


def test_spare_units_go_where_the_calls_are():
    problem = cases.with_sites(
        runcard.Problem([9, 1], [[1, 8], [8, 1]], units=2, utilisation=0.5), capacity=3
    ).replace(units=3, backup=None, service_minutes=60)
    assert list(runcard.baselines(problem)["p-median"].plan.units.values()) == ["1", "1", "2"]


def test_a_baseline_that_was_cut_short_says_so_in_the_comparison():
    found = runcard.baselines(cases.county(), time_limit=1e-9)
    assert "did not finish the p-median" in repr(runcard.compare(found, calls=100))


def test_compare_scores_the_baselines_with_our_evaluator(command):
    done = command("compare", cases.TOY, "--baselines", "--calls", 200, "--json")
    by_name = {case["name"]: case for case in done.json["cases"]}
    assert list(by_name) == ["best", "p-median", "maximal-covering", "mexclp"]
    means = [
        reference.measures(cases.toy(), Plan(**c["plan"]))["mean_response"]
        for c in by_name.values()
    ]
    assert [case["exact"]["mean_response"] for case in by_name.values()] == pytest.approx(means)
    assert np.argmin(means) == 0
