"""Where a search on simulated days begins: greedy sites, and the roster that follows demand."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runcard import Problem
from runcard.heuristics.simulated.deployment import DAYS, HOURS, SITE, START
from runcard.heuristics.simulated.greedy_sites import greedy_sites, matched_to_shifts
from runcard.heuristics.simulated.roster_moves import ShiftRules
from runcard.heuristics.simulated.simple_roster import following_demand

HOUR = np.arange(168) % 24
ALWAYS, DAY = np.ones(168), ((HOUR >= 6) & (HOUR < 20)).astype(float)
NIGHT = 1 - DAY


def towns(erlangs=0.01, simulation=None, units=3, minutes=60, **columns):
    """Three towns, each 10 minutes from the others. B has six calls in ten, and C has three."""
    sites = pd.DataFrame({"site": list("ABC"), "capacity": 3} | columns)
    load = {"calls_per_hour": erlangs, "service_minutes": minutes}
    return Problem(
        [1, 6, 3], 10 - 10 * np.eye(3), sites, units=units, simulation=simulation, **load
    )


@pytest.mark.parametrize(
    ("problem", "duty", "keys", "expected"),
    [
        (towns(), [ALWAYS] * 3, {}, "BCA"),
        (towns(), [NIGHT, ALWAYS], {}, "CB"),
        (towns(), [NIGHT, DAY], {}, "BB"),
        (towns(capacity=1), [NIGHT, DAY, DAY], {}, "BBC"),
        (towns(capacity=[3, 0, 3]), [ALWAYS] * 2, {}, "CA"),
        (towns(required=[1, 0, 0]), [ALWAYS] * 2, {}, "AB"),
        (towns(required=[1, 0, 0]), [NIGHT, DAY, DAY], {}, "AAB"),
        (towns(), [ALWAYS, NIGHT], {"given": {1: 1}}, "BB"),
        (towns(), [ALWAYS, ALWAYS], {"given": {1: 1}}, "CB"),
        (towns(), [ALWAYS] * 3, {"stock": np.array([2, 0, 1])}, "CAA"),
        # A second unit at B gains 0.6 of the chance that the first is busy, against 0.3 at C.
        (towns(2 * 0.45), [ALWAYS] * 2, {}, "BC"),
        (towns(2 * 0.55), [ALWAYS] * 2, {}, "BB"),
        (towns(9), [ALWAYS] * 2, {}, "BB"),
        (towns(9, capacity=1), [ALWAYS] * 2, {}, "BC"),
    ],
)
def test_each_unit_in_turn_goes_where_it_cuts_the_drive_most(problem, duty, keys, expected):
    assert "".join("ABC"[at] for at in greedy_sites(problem, np.array(duty), **keys)) == expected


def test_a_unit_is_placed_for_the_hours_in_which_calls_come():
    """B has a unit for the 10 hours of the night, and calls come only then or only by day."""
    for profile, site in ((NIGHT, 2), (DAY, 1)):
        problem = towns(simulation={"hourly_profile": profile[:24].tolist()})
        assert greedy_sites(problem, np.array([ALWAYS, NIGHT]), given={1: 1})[0] == site


def test_a_lone_unit_goes_to_the_site_with_the_least_mean_drive():
    places = pd.DataFrame({"id": range(9), "x": range(9), "y": 0, "demand": [9, *[1] * 7, 10]})
    problem = Problem(places, "euclidean", units=1, utilisation=0.1)
    assert greedy_sites(problem, np.ones((1, 168))).tolist() in ([3], [4], [5])


SHORT = {"shifts": [{"units": [1], "start": 0, "end": 6}, {"units": [2], "start": 0, "end": 12}]}
OWN = {"priorities": [{"name": "a", "share": 1, "units": [1]}]}


@pytest.mark.parametrize(
    ("problem", "expected"),
    [
        (towns(simulation=SHORT), [0, 2, 1]),
        (towns(simulation=SHORT, existing=[1, 1, 1]), [0, 1, 2]),
        (towns(simulation=SHORT, existing=[3, 0, 0]), [2, 1, 0]),
        (towns(), [1, 2, 0]),
        (towns(simulation=SHORT | OWN), [1, 2, 0]),
        (towns(simulation=SHORT, minutes=[30, 30, 60]), [1, 2, 0]),
    ],
)
def test_a_steady_plans_best_sites_go_to_like_units_longest_on_duty_but_todays_stay(
    problem, expected
):
    old, cards = np.array([1, 2, 0]), np.array([[2, 0, 1], [0, 1, -1], [1, -1, -1]], np.int16)
    new, renamed = matched_to_shifts(problem, old, cards)
    assert new.tolist() == expected
    assert np.append(new, -1)[renamed].tolist() == [[0, 1, 2], [1, 2, -1], [2, -1, -1]]


def week_of(lines):
    week = [Counter() for _ in range(168)]
    for site, start, length, days in lines.tolist():
        for day in (day for day in range(7) if days & 2**day):
            for hour in range(length):
                week[(24 * day + start + hour) % 168][site] += 1
    return week


@given(st.integers(0, 2**32), st.booleans(), st.sampled_from([3, 4, 5, 24]))
def test_a_simple_roster_spends_its_budget_on_the_longest_shifts_and_staffs_required_sites(
    seed, weekly, starts
):
    rng = np.random.default_rng(seed)
    required, length = rng.integers(2, size=3), int(rng.choice([8, 10, 12, 24]))
    profile = {"hourly_profile": rng.uniform(0.1, 2, 168).tolist()}
    problem = towns(1, profile, required=required, capacity=9)
    budget = int(rng.integers(900, 1300))
    lines, offsets, _ = following_demand(problem, ShiftRules(budget, (6, length), starts, weekly))
    used, week = lines[lines[:, DAYS] > 0], week_of(lines)
    assert 0 <= budget - sum(hour.total() for hour in week) < length * (1 if weekly else 7)
    assert set(used[:, HOURS]) == {length}
    assert weekly or set(used[:, DAYS]) == {127}
    assert len(set(used[:, START])) <= starts
    assert all(hour[site] for hour in week for site in np.flatnonzero(required))
    assert len(lines) == len(offsets) > budget // (7 * 6)  # There is room to recut them all.
    assert not offsets.any()


@pytest.mark.parametrize("required", [0, [1, 0, 0]])
@pytest.mark.parametrize(
    ("wanted", "rules"),
    [
        (([1] * 7 + [3] * 12 + [1] * 5) * 7, (12, 2, False)),
        (([1] * 3 + [2] * 8 + [4] * 8 + [1] * 5) * 7, (8, 3, False)),
        (([1] * 8 + [2] * 8 + [3] * 8) * 7, (8, 24, False)),
        ([1] * 24 * 4 + [3] * 24 + [2] * 12 + [1] * 36, (12, 2, True)),
    ],
)
def test_a_simple_roster_matches_demand_exactly_where_shifts_can(wanted, rules, required):
    problem = towns(1, {"hourly_profile": wanted}, required=required)
    lines = following_demand(problem, ShiftRules(sum(wanted), rules[:1], *rules[1:])).lines
    assert [hour.total() for hour in week_of(lines)] == wanted


@given(st.integers(0, 2**32))
def test_no_shift_of_a_simple_roster_would_fit_demand_better_at_another_hour(seed):
    wanted = np.random.default_rng(seed).uniform(0, 1, 24) ** 3
    wanted *= 50 / wanted.sum()
    problem = towns(1, {"hourly_profile": wanted.tolist()}, capacity=50)
    lines = following_demand(problem, ShiftRules(7 * 50, (10,), 24, False)).lines
    covers = np.array([np.roll(np.arange(24) < 10, start) for start in range(24)], int)
    own = covers[lines[lines[:, DAYS] > 0, START]]
    short = wanted - own.sum(axis=0)
    assert ((short + own[:, None] - covers) ** 2).sum(axis=2).min() > short @ short - 1e-6


def test_a_simple_roster_wants_no_more_units_at_the_peak_than_the_sites_hold():
    problem = towns(1, {"hourly_profile": [2] * 12 + [5] * 12}, capacity=1)
    lines = following_demand(problem, ShiftRules(7 * 60, (12,), 2, False)).lines
    assert max(max(hour.values()) for hour in week_of(lines)) == 1
    assert Counter(lines[lines[:, DAYS] > 0, SITE].tolist()) == {1: 2, 2: 2, 0: 1}
