import pytest
from hypothesis import given, settings

import runcard
from runcard import Plan, Problem

import cases
import reference


@settings(max_examples=120)
@given(cases.planned(units=(1, 7), zones=(1, 5)))
def test_every_measure_matches_the_plain_reference(case):
    found = runcard.evaluate(*case).measures.to_dict()
    expected = reference.measures(*case)
    assert found.keys() == expected.keys()
    for name, value in expected.items():
        slack = 1e-8 if name == "response_p90" else 1e-9
        assert found[name] == pytest.approx(value, abs=slack), name


@pytest.mark.parametrize(
    ("utilisation", "sites", "expected"),
    [(0.1, "123", 2.1858), (0.5, "123", 4.4078), (0.9, "124", 5.4174)],
)
def test_closest_first_breaks_ties_to_the_unit_named_first(utilisation, sites, expected):
    measures = runcard.evaluate(cases.toy(utilisation=utilisation), list(sites)).measures
    assert measures.mean_response == pytest.approx(expected, abs=5e-5)


def test_a_time_equal_to_the_threshold_is_covered():
    problem = Problem(
        [1], [[0.1]], units=1, utilisation=1, turnout_minutes=0.2, threshold_minutes=0.3
    )
    assert runcard.evaluate(problem, ["1"]).measures.coverage == pytest.approx(0.5)


def test_a_zone_with_no_calls_changes_no_overall_measure():
    settings = {"units": 2, "utilisation": 0.4, "outside_minutes": 20}
    without = Problem([3, 1], [[1, 4], [6, 2]], ["A", "B"], **settings)
    added = Problem([3, 1, 0], [[1, 4], [6, 2], [50, 50]], ["A", "B"], **settings)
    before, after = (runcard.evaluate(p, ["A", "B"]).measures.to_dict() for p in (without, added))
    assert after["zone_response"].pop("3") == pytest.approx(50)
    for name, value in before.items():
        assert after[name] == pytest.approx(value)


def test_a_district_is_the_zones_that_call_a_unit_first():
    plan = Plan({"M1": "A", "M2": "B", "M3": "B"}, {"x": ["M2"], "y": ["M1", "M2"], "z": ["M2"]})
    assert plan.districts == {"M1": ["y"], "M2": ["x", "z"], "M3": []}
