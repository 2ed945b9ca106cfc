import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import runcard
from runcard import Plan, Problem

import reference

TRAVEL = "zone,North,South\nElm St,1.5,NA\nOak Rd,,2.25\n007,9,8\n"


def test_a_missing_time_names_its_pair_unless_such_pairs_are_unreachable(files, command, tmp_path):
    assert 'site "North" to zone "Oak Rd"' in command("solve", files(travel=TRAVEL), status=2).err
    path = files(travel=TRAVEL, travel_keys="unreachable = true")
    found = command("solve", path, "--verify", "--json", "--out", tmp_path / "out").json
    assert found["plan"]["lists"] == {"Elm St": ["U1"], "Oak Rd": ["U2"], "007": ["U2", "U1"]}
    # Each unit is a loss system by itself.
    assert found["measures"]["lost"] == pytest.approx(0.75 * 0.6 / 1.6 + 0.25 * 0.2 / 1.2)
    assert (
        'reach zone "Elm St"' in command("evaluate", path, "--sites", "South,South", status=2).err
    )
    assert "no unit can reach" in command("solve", path, "--set", "units=1", status=1).err
    for method in ("mip", "exact", "paper-ga"):
        assert "unreachable" in command("solve", path, "--method", method, status=2).err


def test_a_card_may_not_use_an_unreachable_pair(files):
    problem = runcard.read_problem(files(travel=TRAVEL, travel_keys="unreachable = true"))
    plan = Plan({"U1": "North", "U2": "South"}, dict.fromkeys(problem.zones, ("U1", "U2")))
    with pytest.raises(runcard.InputError, match=r'"Elm St".*cannot reach'):
        runcard.simulate(problem, plan)


@settings(max_examples=12)
@given(st.integers(0, 999), st.sampled_from(["response-all", "coverage", "worst-zone"]))
def test_searches_find_the_best_plan_that_uses_no_unreachable_pair(seed, objective):
    rng = np.random.default_rng(seed)
    travel = rng.uniform(1, 15, (3, 4))
    cut = np.array([rng.permutation([True, True, False, False]) for _ in travel])
    settings = {"units": 3, "utilisation": 0.4, "outside_minutes": 20}
    whole = Problem([1, 2, 3], travel, **settings)
    measure = {"response-all": "mean_response_all"}.get(objective, objective.replace("-", "_"))
    sign, plans = -1 if objective == "coverage" else 1, {}
    for units, lists in reference.plans(whole):
        kept = {
            zone: [unit for unit in card if not cut[row, whole.sites.index(units[unit])]]
            for row, (zone, card) in enumerate(lists.items())
        }
        plans[repr((units, kept))] = Plan(units, kept)
    best = min(sign * reference.measures(whole, plan, False)[measure] for plan in plans.values())
    problem = Problem([1, 2, 3], np.where(cut, np.nan, travel), unreachable=True, **settings)
    for method in ("ga", "enumerate"):
        found = runcard.solve(problem, method=method, objective=objective)
        assert sign * found.value == pytest.approx(best, abs=1e-9)
