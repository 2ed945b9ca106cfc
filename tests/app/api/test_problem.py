import pickle

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard import InputError, Plan, Problem

import cases

TIMES = np.array([[1.5, 4], [6, 2], [9, 8]])
WIDE = pd.DataFrame(TIMES, index=["a", "b", "c"], columns=["N", "S"])
DEMAND = {"a": 3, "b": 1, "c": 0}
LOAD = {"units": 2, "utilisation": 0.4}


@pytest.mark.parametrize(
    "zones",
    [
        DEMAND,
        pd.Series(DEMAND),
        pd.DataFrame({"demand": DEMAND}),
        pd.DataFrame({"zone": list(DEMAND), "demand": list(DEMAND.values())}, index=[5, 2, 9]),
    ],
)
@pytest.mark.parametrize(
    "travel",
    [
        TIMES,
        WIDE,
        WIDE.T,
        WIDE.iloc[::-1, ::-1],
        WIDE.rename_axis("zone").reset_index(),
        WIDE.rename_axis(index="zone", columns="site").stack().rename("minutes").reset_index(),
    ],
)
def test_arrays_and_frames_make_the_same_problem(zones, travel):
    problem = Problem(zones, travel, ["N", "S"], **LOAD)
    assert problem.zones == ("a", "b", "c")
    assert problem.call_share.tolist() == [0.75, 0.25, 0]
    assert problem.travel_minutes.tolist() == TIMES.tolist()


@pytest.mark.parametrize(
    "keys",
    [
        {"calls_per_hour": 1.5, "service_minutes": 40},
        {"calls_per_hour": 1.5, "utilisation": 0.5},
        {"service_minutes": 40, "utilisation": 0.5},
        {"calls_per_hour": 1.5, "service_minutes": 40, "utilisation": 0.5},
    ],
)
def test_any_two_load_keys_give_the_third(keys):
    problem = Problem(DEMAND, WIDE, units=np.int64(2), **keys)
    found = (problem.calls_per_hour, *problem.service_minutes, problem.utilisation)
    assert found == pytest.approx((1.5, 40, 40, 0.5))


def test_utilisation_is_calls_over_the_sum_of_service_rates():
    problem = Problem(DEMAND, WIDE, units=2, utilisation=0.5, service_minutes=[30, 60])
    assert problem.calls_per_hour == pytest.approx(1.5)
    assert Problem(DEMAND, WIDE, **LOAD).service_minutes == (60, 60)


@pytest.mark.parametrize(
    ("metric", "keys", "minutes"),
    [
        ("manhattan", {}, 7),
        ("euclidean", {"travel_unit": "s"}, 5 / 60),
        ("euclidean", {"travel_unit": "h"}, 300),
        ("euclidean", {"travel_unit": "m", "speed_kmh": 30}, 0.01),
        ("euclidean", {"travel_unit": "mi", "speed_kmh": 60}, 8.04672),
        ("haversine", {"speed_kmh": 60}, 6371.0088 * np.pi / 3),  # Over the pole, from 60° north.
        ("haversine", {"speed_kmh": 60, "travel_unit": "m"}, 6371.0088 * np.pi / 3),
    ],
)
def test_metrics_and_units(metric, keys, minutes):
    columns = {"x": [0, 3], "y": [0, 4], "longitude": [0, 180], "lat": [60, 60], "demand": [1, 1]}
    problem = Problem(pd.DataFrame({"name": ["a", "b"], **columns}), metric, **LOAD, **keys)
    assert problem.travel_minutes == pytest.approx(np.array([[0, minutes], [minutes, 0]]))


def test_the_outside_service_is_as_slow_as_the_longest_response():
    assert Problem(DEMAND, WIDE, **LOAD, turnout_minutes=2).outside_minutes == 11


def test_a_problem_is_frozen_and_owns_its_data():
    times = TIMES.copy()
    problem = pickle.loads(pickle.dumps(Problem(DEMAND, times, **LOAD)))
    times[0, 0] = 99
    assert problem.replace(units=1).travel_minutes[0, 0] == 1.5
    assert problem.units == 2
    with pytest.raises(AttributeError, match="replace"):
        problem.units = 1
    with pytest.raises(ValueError, match="read-only"):
        problem.travel_minutes[0, 0] = 0


@pytest.mark.parametrize(
    ("zones", "travel", "message"),
    [
        (DEMAND, TIMES.T, "a row for each of the 3 zones"),
        (DEMAND, WIDE.replace(6, np.nan), 'row 2: travel from site "N" to zone "b" is empty'),
        (DEMAND, -TIMES, "not negative"),
        (DEMAND, "manhatan", 'Did you mean "manhattan"'),
        (DEMAND, "euclidean", "needs columns x and y"),
        ([[1, 2]], TIMES, "zones: give"),
        ([], TIMES, "there are no zones"),
        ([1, None, 2], TIMES, 'demand is empty for zone "2"'),
    ],
)
def test_bad_arrays_are_explained(zones, travel, message):
    with pytest.raises(InputError, match=message):
        Problem(zones, travel, **LOAD)


def test_too_many_pairs_are_refused_before_they_are_made():
    zones = pd.DataFrame({"zone": range(9000), "x": 0.0, "y": 0.0, "demand": 1.0})
    with pytest.raises(InputError, match="81,000,000 zone-site pairs is past the limit"):
        Problem(zones, "euclidean", **LOAD)


@pytest.mark.parametrize(
    ("units", "lists", "message"),
    [
        ({"A": "N", "B": "S"}, {"a": ["A", "A"]}, 'zone "a" names unit "A" twice'),
        ({"A": "N", "B": "S"}, {"a": ["A", "C"]}, '"C", which is not a unit'),
        ({"A": "N", "B": "S"}, {"a": "AB"}, "must be a list"),
        ({"A": "N", "B": "S"}, {"a": ["A"]}, 'no run card for zone "b", "c"'),
        ({"A": "N", "B": "S"}, {"d": ["A"]}, 'no zone "d"'),
        ({"A": "N", "B": "W"}, {}, 'no site "W"'),
        ({"A": "N"}, {}, "has 1 unit, but problem has 2"),
    ],
)
def test_a_plan_that_does_not_fit_is_explained(units, lists, message):
    with pytest.raises(InputError, match=message):
        runcard.evaluate(Problem(DEMAND, WIDE, **LOAD), Plan(units, lists))


def test_cards_longer_than_backup_are_not_cut_silently():
    plan = Plan.closest_first(cases.toy(), ["1", "2", "3"])
    with pytest.raises(InputError, match="lists 3 units, but backup is 2"):
        runcard.evaluate(cases.toy(backup=2), plan)
