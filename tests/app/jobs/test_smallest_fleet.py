import pandas as pd
import pytest

import runcard

import cases
import reference


def smallest_by_reference(problem, coverage):
    for units in range(1, len(problem.sites) + 1):
        sized = problem.replace(units=units)
        if cases.best_by_reference(sized, "coverage", -1) >= coverage:
            return units
    return None


@pytest.mark.parametrize("coverage", [0.2, 0.6, 0.72])
def test_the_smallest_fleet_is_that_of_plain_enumeration(coverage):
    problem = cases.scattered(
        2, 4, 1, units=2, calls_per_hour=0.8, service_minutes=60, threshold_minutes=12
    )
    result = runcard.solve(problem, min_units=True, min_coverage=coverage)
    assert (
        len(result.plan.units) == result.min_units.units == smallest_by_reference(problem, coverage)
    )
    assert result.min_units.proved
    curve = result.min_units.table()
    assert (curve["meets"] == (curve["coverage"] >= coverage)).all()
    assert curve["units"].tolist() == [1, 2, 3, 4]


def test_the_call_rate_stays_as_the_fleet_changes(command, tmp_path):
    arguments = ("solve", cases.TOY, "--min-units", "--max-lost", 0.05)
    found = command(*arguments, "--json", "--out", tmp_path).json["min_units"]
    assert (found["units"], found["proved"]) == (4, True)
    lost = [reference.erlang_levels(1.5, row["units"])[-1] for row in found["curve"]]
    assert [row["lost"] for row in found["curve"]] == pytest.approx(lost)
    assert "Smallest: 4" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "up to 5 units" in command(*arguments[:-1], 0.001, status=1).err
    assert "needs a standard" in command(*arguments[:-2], status=2).err


def test_a_search_that_proves_nothing_says_smallest_found():
    most = runcard.solve(cases.toy(), objective="coverage").value
    result = runcard.solve(cases.toy(), method="ga", min_units=True, min_coverage=most + 1e-5)
    assert (result.min_units.units, result.min_units.proved) == (4, False)


@pytest.mark.parametrize("method", ["auto", "ga"])
def test_one_unit_is_found_where_larger_fleets_miss_the_standard(method):
    zones = {"x": [5, 9, 8, 5, 0], "y": [6, 4, 1, 3, 6], "demand": [10, 1, 6, 18, 2]}
    zones = pd.DataFrame({"zone": list("12345"), **zones})
    problem = runcard.Problem(zones, "manhattan", units=3, calls_per_hour=3, service_minutes=60)
    result = runcard.solve(problem, method=method, min_units=True, max_response=2.19)
    assert (result.min_units.units, result.min_units.proved) == (1, True)
    assert result.value == pytest.approx((10 * 3 + 1 * 5 + 6 * 5 + 2 * 8) / 37)
    assert "Warning: 75% of calls get no unit. Set --max-lost too." in result.notes


@pytest.mark.parametrize("seed", range(12))
def test_no_smaller_fleet_meets_a_limit_on_the_mean_response(seed):
    load = {"calls_per_hour": 1 + seed % 4, "service_minutes": 60}
    problem = cases.scattered(2, 4, seed, units=4, **load)
    sizes = (problem.replace(units=units) for units in (1, 2, 3))
    least = [cases.best_by_reference(sized, "mean_response") for sized in sizes]
    cap = least[seed % 3] + 1e-6
    found = runcard.solve(problem, min_units=True, max_response=cap).min_units.units
    assert found == 1 + [value <= cap for value in least].index(True)
