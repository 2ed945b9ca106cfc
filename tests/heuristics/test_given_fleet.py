"""The rules, moves and arrays of a fleet whose sites alone are chosen, against plain counts."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runcard import Problem
from runcard.heuristics.simulated.deployment import SITE, Deployment, Geography, Step, pick
from runcard.heuristics.simulated.given_fleet import GivenFleet
from runcard.models.data.case import validated_case
from runcard.models.search.placements import placement_rules
from runcard.simulation.setup import setup_of

import reference

SEEDS = st.integers(0, 2**32)
SPELLS = [None, (8, 20), (20, 8), (6, 10)]


def fleet_for(problem, max_moves=None):
    return GivenFleet(problem, placement_rules(problem, max_moves))


def mixed(rng):
    """Four units with any hours, and five sites. Only the first two reach the last zone."""
    spells = [SPELLS[at] for at in rng.integers(rng.choice([1, 4, 4]), size=4)]
    existing = np.bincount(rng.integers(5, size=4), minlength=5)
    sites = {
        "site": list("ABCDE"),
        "existing": existing,
        "capacity": np.maximum(existing, rng.integers(1, 3, 5)),
        "required": rng.integers(existing + 1),
    }
    travel = rng.permutation(20).reshape(4, 5).astype(float)
    travel[3, 2:] = np.inf
    shifts = [
        {"units": [unit], "start": spell[0], "end": spell[1]}
        for unit, spell in enumerate(spells, 1)
        if spell
    ]
    own = {"units": [int(rng.integers(1, 5))]} if rng.random() < 0.5 else {}
    kinds = [{"name": "a", "share": 0.5} | own, {"name": "b", "share": 0.5}]
    problem = Problem(
        [1, 2, 3, 4],
        travel,
        pd.DataFrame(sites),
        units=4,
        calls_per_hour=1,
        service_minutes=rng.choice([30.0, 30.0, 30.0, 60.0], 4),
        backup=int(rng.integers(2, 5)),
        unreachable=True,
        simulation={"shifts": shifts, "priorities": kinds},
    )
    return problem, spells


def works(spell, hour):
    return not spell or (hour - spell[0]) % 24 < (spell[1] - spell[0]) % 24


@given(SEEDS, st.sampled_from([None, 0, 1, 2]))
def test_the_violation_counts_units_over_capacity_missing_or_moved_and_zones_cut_off(seed, moves):
    rng = np.random.default_rng(seed)
    problem, spells = mixed(rng)
    fleet, today = fleet_for(problem, moves), np.repeat(range(5), problem.existing)
    for sites in (rng.permutation(today), *rng.integers(5, size=(6, 4))):
        expected = int(min(sites) > 1)
        for site in range(5):
            there = [spell for spell, at in zip(spells, sites, strict=True) if at == site]
            at_once = max(sum(works(spell, hour) for spell in there) for hour in range(24))
            expected += max(at_once - problem.capacity[site], 0)
            expected += max(problem.required[site] - len(there), 0)
        if moves is not None:
            now, then = (Counter(zip(homes, spells, strict=True)) for homes in (today, sites))
            expected += max((now - then).total() - moves, 0)
        assert fleet.rule_violation(Deployment.at(sites)) == expected


@given(SEEDS)
def test_the_plan_that_is_returned_is_the_one_that_was_scored(seed):
    rng = np.random.default_rng(seed)
    problem, _ = mixed(rng)
    fleet, sites = fleet_for(problem), rng.permutation([0, *rng.integers(5, size=3)])
    deployment = Deployment.at(sites)._replace(offsets=rng.normal(0, 5, 4))
    scored = fleet.arrays(deployment)
    own, plan = validated_case(problem, fleet.plan(deployment))
    returned = reference.as_seen(setup_of(own, plan).plan, plan.units.values())
    assert returned == reference.as_seen(scored, [problem.sites[at] for at in sites])
    assert scored.cards.shape == (4, problem.backup)
    assert fleet.arrays(Deployment.at(sites, scored.cards)).cards is scored.cards


def test_a_search_keeps_shifts_to_the_local_clock_though_a_log_crosses_a_change_of_it():
    log = pd.DataFrame({"time": ["2024-03-09 08:30", "2024-03-11 08:30"], "zone": "1"})
    shifts = [{"units": [1], "start": 8, "end": 9, "days": ["Tue"]}]
    day = {"call_log": log, "timezone": "America/Chicago", "shifts": shifts}
    fleet = fleet_for(Problem([1], [[1]], units=1, utilisation=0.1, simulation=day))
    assert fleet.arrays(Deployment.at([0])).duty.rota(0) == [(32 * 60, 33 * 60)]


@given(SEEDS)
def test_cards_rank_the_units_that_can_come_by_drive_plus_offset_and_then_by_number(seed):
    rng = np.random.default_rng(seed)
    travel = rng.choice([0, 1, 2, 3, np.inf], (5, 4))
    travel[:, 0] = 2
    near = Geography(Problem([1] * 5, travel, units=1, utilisation=0.1, unreachable=True))
    sites, offsets = rng.integers(4, size=5), rng.integers(-1, 2, 5).astype(float)
    length = int(rng.integers(1, 6))
    for drives, card in zip(travel[:, sites], near.cards(sites, offsets, length), strict=True):
        ranked = sorted(np.flatnonzero(drives < np.inf), key=lambda at: drives[at] + offsets[at])
        assert card.tolist() == [*ranked, *[-1] * 5][:length]
    assert near.stranded(sites) == sum(min(drives) == np.inf for drives in travel[:, sites])


def street(capacity=1, existing=0, **keys):
    places = pd.DataFrame({"id": range(20), "demand": 1, "x": range(20), "y": 0})
    sites = places.assign(capacity=capacity, existing=existing)
    keys = {"units": 2, "calls_per_hour": 1, "service_minutes": 30} | keys
    return Problem(places, "euclidean", sites, **keys)


def test_another_site_is_any_other_open_one_and_most_often_one_of_the_nearest():
    near, rng = Geography(street([1, 0] + [1] * 18)), np.random.default_rng(0)
    picked = Counter(near.another_site(0, rng) for _ in range(2000))
    assert set(picked) == set(range(2, 20))
    assert sum(picked[site] for site in range(2, 8)) > 1200
    assert Geography(street([2] + [0] * 19)).another_site(0, rng) == 0
    assert {pick([4, 5, 6], rng) for _ in range(50)} == {4, 5, 6}


def proposals(fleet, sites):
    start, rng = Deployment.at(sites), np.random.default_rng(0)
    return Counter(
        tuple(fleet.propose(start, rng).made_in(start).lines[:, SITE].tolist()) for _ in range(1000)
    )


@pytest.mark.parametrize(
    ("keys", "trades"),
    [
        ({}, False),
        ({"service_minutes": [30, 60]}, True),
        ({"simulation": {"shifts": [{"units": [1], "start": 8, "end": 20}]}}, True),
        ({"simulation": {"priorities": [{"name": "a", "share": 1, "units": [1]}]}}, True),
    ],
)
def test_units_move_alone_or_in_pairs_and_trade_sites_only_if_they_differ(keys, trades):
    found = proposals(fleet_for(street(**keys)), [0, 19])
    moved = Counter((one != 0, other != 19) for one, other in found.elements())
    assert (found[19, 0] > 50) == trades
    assert min(moved[True, False], moved[False, True]) > 200
    assert moved[True, True] - found[19, 0] > 50


def test_under_a_limit_on_moves_one_unit_may_go_back_as_another_leaves():
    problem = street(existing=[1] + [0] * 18 + [1])
    found = proposals(fleet_for(problem, max_moves=1), [0, 5])
    assert sum(count for (one, other), count in found.items() if one and other == 19) > 30


def test_a_step_leaves_its_start_alone_and_lapses_once_its_rows_have_changed():
    start = Deployment.at([3, 4])
    first, second, clash = (Step.of(start, "offsets", rows) for rows in ({0: 1.5}, {1: 2}, {0: 7}))
    assert second.made_in(first.made_in(start)).offsets.tolist() == [1.5, 2]
    assert clash.made_in(first.made_in(start)) is None
    assert start.offsets.tolist() == [0, 0]
    assert start.lines.tolist() == [[3, 0, 0, 0], [4, 0, 0, 0]]
