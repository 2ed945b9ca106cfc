"""Calls that are not scored, and unlogged time. tests/plain_day.py has them in mixed services."""

import pandas as pd
import pytest

import runcard
from runcard import InputError, Problem
from runcard.models.data.fingerprint import fingerprint

LINE = pd.DataFrame({"zone": list("ABC"), "demand": 1, "x": [0, 4, 20], "y": 0})
KINDS = [{"name": "call", "share": 0.5}, {"name": "booked", "share": 0.5, "scored": False}]
# Most calls are in C, but all of those were booked.
LOG = pd.DataFrame({"minute": range(0, 6000, 100), "zone": list("ACC") * 20}).assign(
    priority=["call", "booked", "booked"] * 20
)


def problem(**story):
    load = {"calls_per_hour": 1, "service_minutes": 20}
    return Problem(LINE, "euclidean", units=1, **load, simulation={"priorities": KINDS} | story)


def test_unlogged_time_and_unscored_calls_both_count_in_erlangs_loss():
    found = runcard.simulate(problem(unlogged_minutes=10), ["A"], engine="compiled", calls=5000)
    low, high = found.intervals["lost"]
    assert low < 0.5 / 1.5 < high < low + 0.01
    assert list(found.measures.by_priority) == ["call"]


def test_a_search_puts_the_unit_by_the_calls_that_are_scored():
    day = problem(call_log=LOG, service="fixed")
    found = runcard.solve(day, model="simulated", time_limit=1)
    assert list(found.plan.units.values()) == ["A"]
    assert (found.measures.mean_response, found.measures.coverage_standard) == (0, 1)


def test_a_priority_that_is_not_scored_takes_no_objective_limit_or_standard():
    for aim in ({"objective": "coverage:booked"}, {"max_p90": {"booked": 9}}):
        with pytest.raises(InputError, match='"booked" is not scored'):
            runcard.solve(problem(), **aim)
    with pytest.raises(InputError, match="that priority is not scored"):
        runcard.what_if(
            problem(), ["A"], scenario="simulation.priorities.booked.threshold_minutes=5"
        )


@pytest.mark.parametrize(
    "story", [{"priorities": [KINDS[1] | {"share": 1}]}, {"call_log": LOG.query("zone == 'C'")}]
)
def test_a_problem_with_no_scored_call_is_refused(story):
    with pytest.raises(InputError, match="no call is scored"):
        problem(**story)


def test_each_later_key_changes_the_fingerprint_only_when_it_is_used():
    plain = [KINDS[0], {"name": "booked", "share": 0.5}]
    unused = problem(priorities=[KINDS[0], plain[1] | {"scored": True}], unlogged_minutes=0)
    assert fingerprint(unused) == fingerprint(problem(priorities=plain))
    others = [problem(), problem(unlogged_minutes=1), problem().replace(travel_power=0.9)]
    assert len({fingerprint(one) for one in [unused, *others]}) == 4
