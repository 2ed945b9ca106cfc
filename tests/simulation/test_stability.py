import pytest

import runcard
from runcard import InputError, Plan, Problem

QUICK = {"calls": 2000, "replications": 5}


def two_zones(calls_per_hour, travel, cards):
    simulation = {"on_scene_minutes": 20, "return_drive": True}
    keys = {"units": 2, "calls_per_hour": calls_per_hour, "service_minutes": 60}
    problem = Problem(
        {"A": 1, "B": 1}, travel, ["N", "S"], when_busy="queue", simulation=simulation, **keys
    )
    return problem, Plan({"N": "N", "S": "S"}, {"A": list(cards[0]), "B": list(cards[1])})


def test_a_far_zone_that_overloads_its_only_unit_is_refused():
    """B brings 0.775 calls an hour of 80 minutes."""
    with pytest.raises(InputError, match=r"overloaded.*1\.03 times"):
        runcard.simulate(*two_zones(1.55, [[1, 1], [40, 30]], ["NS", "S"]), **QUICK)
    assert runcard.simulate(*two_zones(1.2, [[1, 1], [40, 30]], ["NS", "S"]), **QUICK).measures


def test_a_queue_that_only_its_own_rule_overloads_is_seen_to_grow():
    """Each unit could keep up with its own zone. But with a backlog it takes the oldest call,
    which half the time is the far zone's. Zone C's short card hides that from any formula."""
    keys = {"units": 2, "calls_per_hour": 1.6, "service_minutes": 60, "when_busy": "queue"}
    simulation = {"on_scene_minutes": 20, "return_drive": True}
    travel = [[15, 45], [45, 15], [15, 45]]
    problem = Problem({"A": 50, "B": 50, "C": 1}, travel, ["N", "S"], simulation=simulation, **keys)
    sites = {"N": "N", "S": "S"}
    crossed = Plan(sites, {"A": ["N", "S"], "B": ["S", "N"], "C": ["N"]})
    with pytest.raises(InputError, match="kept growing"):
        runcard.simulate(problem, crossed, **QUICK)
    apart = Plan(sites, {"A": ["N"], "B": ["S"], "C": ["N"]})
    assert runcard.simulate(problem, apart, **QUICK).measures.lost == 0


def one_shift(calls_a_day, service="exponential", minutes=60):
    simulation = {"shifts": [{"units": [1], "start": 8, "end": 16}], "service": service}
    keys = {"calls_per_hour": calls_a_day / 24, "service_minutes": minutes, "when_busy": "queue"}
    return Problem([1], [[4]], units=1, simulation=simulation, **keys), ["1"]


def test_the_call_that_outlasts_a_shift_counts_in_what_a_unit_can_do():
    """With a backlog it begins one call at 8, and on average eight more by 16."""
    workload = runcard.simulate(*one_shift(8.4), **QUICK).measures.workloads["U1"]
    assert workload == pytest.approx(8.4 / 24, rel=0.05)
    with pytest.raises(InputError, match="overloaded"):
        runcard.simulate(*one_shift(9.1), **QUICK)


def test_a_queue_between_the_two_bounds_is_decided_by_a_trial_run():
    """Calls of exactly 70 minutes: seven begin in a shift, though 7.86 might by the bound."""
    assert runcard.simulate(*one_shift(6.88, "fixed", 70), **QUICK).measures.lost == 0
    with pytest.raises(InputError, match="kept growing"):
        runcard.simulate(*one_shift(7.15, "fixed", 70), **QUICK)
