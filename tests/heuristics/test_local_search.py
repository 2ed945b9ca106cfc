"""The search on simulated days finds what its starting plan could not."""

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard import InputError, Problem
from runcard.heuristics.simulated.deployment import Deployment
from runcard.heuristics.simulated.roster import Roster
from runcard.heuristics.simulated.roster_moves import EVERY_DAY, ShiftRules
from runcard.heuristics.simulated.trials import Trials
from runcard.jobs.search.least_size import least_size
from runcard.models.runtime.progress import Clock
from runcard.models.search.limits import named_limit
from runcard.models.search.objectives import OBJECTIVES
from runcard.simulation.calls import demand_of, long_run
from runcard.simulation.setup import fleet_arrays

import cases
import reference

LINE = pd.DataFrame({"zone": list("ABC"), "x": [0, 5, 10], "y": 0, "demand": [6, 0, 4]})


def log_of(zones, weights, calls, gap):
    """The steady model never sees a log, so it starts the search from the wrong plan."""
    rng = np.random.default_rng(0)
    chosen = rng.choice(list(zones), calls, p=np.divide(weights, sum(weights)))
    return {
        "call_log": pd.DataFrame({"minute": rng.exponential(gap, calls).cumsum(), "zone": chosen})
    }


def test_a_unit_goes_to_where_the_replayed_calls_are():
    day = log_of("ABC", [1, 0, 9], 300, 200)
    problem = Problem(LINE, "euclidean", units=1, utilisation=0.1, simulation=day)
    result = runcard.solve(problem, model="simulated", work_limit=1)
    assert result.gains["steady"].other.plan.units == {"U1": "A"}
    assert result.plan.units == {"U1": "C"}


def test_a_limit_takes_the_unit_from_its_quickest_site():
    """From A the mean is 4 minutes, and 6 calls in 10 are near. From B it is 5, and all are."""
    problem = Problem(LINE, "euclidean", units=1, utilisation=0.02, threshold_minutes=5)
    plans = [
        runcard.solve(problem, model="simulated", work_limit=1, **limit).plan.units
        for limit in ({}, {"min_coverage": 0.9})
    ]
    assert plans == [{"U1": "A"}, {"U1": "B"}]


def test_run_cards_are_found_that_beat_every_closest_first_plan():
    true = cases.counterexample()
    places = {"x": [9, 2, 1, 2, 4], "y": [6, 8, 6, 0, 4], "demand": [1, 9, 1, 9, 1]}
    problem = Problem(
        pd.DataFrame({"zone": true.zones, **places}),
        "manhattan",
        units=3,
        utilisation=0.9,
        simulation=log_of(true.zones, true.call_share, 20_000, 60 / true.calls_per_hour),
    )
    plan = runcard.solve(problem, model="simulated", objective="response", work_limit=10).plan
    best_closest_first = runcard.solve(true, method="enumerate", closest_first=True).value
    assert reference.measures(true, plan)["mean_response"] < best_closest_first - 0.01


def test_shifts_are_cut_and_moved_to_beat_the_simple_roster():
    """The simple roster has only the longest shifts, so here it is flat."""
    day = {"hourly_profile": [0.2] * 8 + [1.8] * 12 + [0.2] * 4}
    sites = pd.DataFrame({"site": ["Only"], "capacity": 9})
    keys = {"calls_per_hour": 2, "service_minutes": 50, "outside_minutes": 30}
    problem = Problem([1], [[3]], sites, units=3, simulation=day, **keys)
    result = runcard.schedule(problem, unit_hours=72, shift_hours=[24, 12], work_limit=3)
    assert result.gains["simple"].differences["lost"]["high"] < -0.03


def test_a_seed_and_a_work_limit_fix_the_plan_on_any_number_of_cores(monkeypatch):
    problem = cases.county(**{"simulation.hourly_profile": [1] * 12 + [3] * 12})

    def roster(seed, cores):
        monkeypatch.setattr("runcard.models.runtime.kernels.cores", lambda: cores)
        return runcard.schedule(
            problem, unit_hours=120, shift_hours=12, work_limit=1, seed=seed
        ).plan

    assert roster(1, cores=1) == roster(1, cores=3) != roster(2, cores=3)


def test_a_work_limit_is_refused_where_it_would_do_nothing():
    with pytest.raises(InputError, match="simulated days"):
        runcard.solve(cases.toy(), work_limit=1)
    with pytest.raises(InputError, match="not both"):
        runcard.solve(cases.toy(), model="simulated", work_limit=1, time_limit=1)


def test_limits_are_tightened_by_two_standard_errors():
    """Every call is answered, and is 0 or 10 minutes away."""
    problem = Problem(LINE, "euclidean", units=1, utilisation=1e-6, threshold_minutes=5)
    limits = [named_limit("max_response", 4.5), named_limit("min_coverage", 0.5)]
    plan, margins = fleet_arrays(problem, np.array([0]), np.zeros((3, 1), np.int16)), []
    for seed in range(10):
        calls = long_run(demand_of(problem), seed, 0, 64_000)
        trials = Trials(problem, calls, OBJECTIVES["response"], limits, map, Clock())
        trials.tighten_limits_by_sampling_error(plan, 1000)
        margins.append((4.5 - trials.limits[0].value, trials.limits[1].value - 0.5))
    error = 2 * np.sqrt(0.6 * 0.4 * (1 / 1000 + 1 / 64_000))
    assert np.mean(margins, axis=0) == pytest.approx((10 * error, error), rel=0.2)


def test_a_search_with_no_time_says_so_and_does_not_claim_that_nothing_is_better():
    problem = Problem(LINE, "manhattan", units=2, utilisation=0.3)
    hurried, patient = (
        " ".join(runcard.solve(problem, model="simulated", work_limit=limit).notes)
        for limit in (0.001, 3)
    )
    assert "time ran out" in hurried.lower()
    assert "Nothing found beats" not in hurried
    assert "time ran out" not in patient.lower()
    assert "Nothing found beats" in patient
    roster = runcard.schedule(problem, unit_hours=48, shift_hours=12, work_limit=0.001)
    assert "time ran out" in " ".join(roster.notes).lower()


@pytest.mark.parametrize("guess", [0, 12, 100, 1000])
@pytest.mark.parametrize("enough", [10, 24, 25, 130, 240])
def test_the_least_size_is_found_from_any_guess_and_none_is_tried_twice(guess, enough):
    sizes, tried = range(24, 241, 12), []

    def shortfall(size):
        tried.append(size)
        return max(enough - size, 0)

    assert least_size(sizes, guess, shortfall, Clock()) == min(n for n in sizes if n >= enough)
    assert len(tried) == len(set(tried)) < 10


def test_a_fleet_stops_growing_when_that_no_longer_helps():
    assert least_size(range(1, 1000), 2, lambda size: max(10 - size, 3), Clock()) == 7


def test_a_users_own_objective_may_look_at_the_units_time():
    """The drive keeps the unit, so it is least busy where the replayed calls are."""
    day = log_of("ABC", [1, 0, 9], 300, 200) | {"on_scene_minutes": 5}
    problem = Problem(LINE, "euclidean", units=1, utilisation=0.1, simulation=day)
    result = runcard.solve(
        problem, model="simulated", objective=lambda m: m.mean_response + m.all_busy, work_limit=1
    )
    assert result.plan.units == {"U1": "C"}


def test_a_unit_keeps_its_place_on_the_cards_when_a_roster_is_numbered_by_site():
    """The first line is at C, and is passed over everywhere."""
    problem = Problem(LINE, "euclidean", units=2, utilisation=0.1)
    lines = np.array([[2, 0, 24, EVERY_DAY], [0, 0, 24, EVERY_DAY]])
    roster = Roster(problem, ShiftRules(336, (24,), 24, weekly=False))
    plan = roster.plan(Deployment(lines, offsets=np.array([100.0, 0.0])))
    assert plan.units == {"U1": "A", "U2": "C"}
    assert set(plan.lists.values()) == {("U1", "U2")}
