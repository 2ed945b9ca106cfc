"""The rules, moves and arrays of a roster, against hour-by-hour counts."""

from collections import Counter

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from runcard import Problem
from runcard.heuristics.simulated.deployment import DAYS, HOURS, SITE, START, Deployment, Geography
from runcard.heuristics.simulated.roster import Roster
from runcard.heuristics.simulated.roster_moves import EVERY_DAY, Changer, ShiftRules, hours_used
from runcard.models.data.case import validated_case
from runcard.simulation.setup import setup_of

import reference

SEEDS = st.integers(0, 2**32)
CAPACITY, REQUIRED = [3, 1, 2, 0], [0, 1, 0, 0]
PROBLEM = Problem(
    [1, 2, 3],
    [[1, 5, 9, 2], [7, 2, 4, 3], [3, np.inf, np.inf, 1]],
    pd.DataFrame({"site": list("ABCD"), "capacity": CAPACITY, "required": REQUIRED}),
    units=1,
    calls_per_hour=1,
    service_minutes=40,
    unreachable=True,
    simulation={
        "on_scene_minutes": 15,
        "priorities": [{"name": "a", "share": 0.5}, {"name": "b", "share": 0.5}],
    },
)


def hours_of(line):
    _, start, length, days = line
    worked = [day for day in range(7) if days & 2**day]
    return {(24 * day + start + hour) % 168 for day in worked for hour in range(length)}


def spent(lines):
    return sum(len(hours_of(line)) for line in lines.tolist())


def any_roster(rng):
    """Up to six lines, with spare ones among them, and a budget that they may overspend."""
    lengths = [(12,), (8, 12), (5, 10, 24)][rng.integers(3)]
    weekly, count = bool(rng.integers(2)), rng.integers(1, 7)
    lines = np.zeros((9, 4), np.int64)
    for at in rng.permutation(9)[:count]:
        days = rng.choice([1, 64, rng.integers(1, 128)]) if weekly else EVERY_DAY
        lines[at] = rng.integers(3), rng.choice([0, 7, 19, 23]), rng.choice(lengths), days
    budget = spent(lines) + int(rng.choice([-10, 0, 0, 11, 60, 200]))
    return lines, ShiftRules(budget, lengths, int(rng.choice([2, 3, 24])), weekly)


@given(SEEDS)
def test_the_violation_is_of_each_hours_broken_rules_and_then_of_overspending(seed):
    lines, rules = any_roster(np.random.default_rng(seed))
    used = [line for line in lines.tolist() if line[DAYS]]
    broken = 168 * max(len({line[START] for line in used}) - rules.most_starts, 0)
    broken += 168 * all(line[SITE] != 0 for line in used)  # Only A reaches the last zone.
    weeks = [(line[SITE], hours_of(line)) for line in used]
    for hour in range(168):
        there = Counter(site for site, hours in weeks if hour in hours)
        broken += (there - Counter(dict(enumerate(CAPACITY)))).total() + (not there[1])
        broken += not there
    found = Roster(PROBLEM, rules).rule_violation(Deployment(lines, np.zeros(9)))
    assert found == 1000 * broken + max(spent(lines) - rules.weekly_hours, 0)
    assert hours_used(lines) == spent(lines)


@given(SEEDS)
def test_the_roster_that_is_returned_is_the_one_that_was_scored(seed):
    rng = np.random.default_rng(seed)
    lines, rules = any_roster(rng)
    used = np.flatnonzero(lines[:, DAYS])
    lines[used[0], SITE] = 0
    roster, deployment = Roster(PROBLEM, rules), Deployment(lines, rng.normal(0, 4, 9))
    scored = roster.arrays(deployment)
    own, plan = validated_case(PROBLEM, roster.plan(deployment))
    returned = reference.as_seen(setup_of(own, plan).plan, plan.units.values())
    assert returned == reference.as_seen(scored, [PROBLEM.sites[at] for at in scored.sites])
    for unit, line in enumerate(lines[used].tolist()):
        rota = np.array(scored.duty.rota(unit), int) // 60
        assert {hour for ends in rota for hour in range(*ends)} == hours_of(line)
        assert scored.sites[unit] == line[SITE]
    numbered = [(site, plan.shifts[unit][0]["start"]) for unit, site in plan.units.items()]
    assert numbered == sorted(numbered)
    assert scored.cards.shape == (3, len(used))


def after(lines, changes):
    new = lines.copy()
    for line, values in changes.items():
        new[line] = values
    return new


@given(SEEDS)
def test_no_move_makes_a_shift_that_is_not_allowed_or_spends_hours_that_are_not_there(seed):
    rng = np.random.default_rng(seed)
    lines, rules = any_roster(rng)
    roster, start = Roster(PROBLEM, rules), Deployment(lines, np.zeros(9))
    for _ in range(40):
        new = roster.propose(start, rng).made_in(start).lines
        for site, hour, length, days in new[new[:, DAYS] != 0].tolist():
            assert (site in range(3), hour in range(24), length in rules.lengths) == (True,) * 3
            assert days in (range(128) if rules.weekly else [EVERY_DAY])
        assert spent(new) <= max(rules.weekly_hours, spent(lines))
    for _ in range(10):
        new = roster.propose_site(start, rng).made_in(start).lines
        assert (new[:, START:] == lines[:, START:]).all()


LINES = np.array([[0, 7, 12, 127], [0, 0, 0, 0], [0, 19, 12, 127], [1, 7, 12, 127], [0, 0, 0, 0]])
USED = 3 * 12 * 7


def outcomes(move, budget=USED, lengths=(12,), starts=24, weekly=False, lines=LINES):
    rules, near = ShiftRules(budget, lengths, starts, weekly), Geography(PROBLEM)
    rng = np.random.default_rng(0)
    return [after(lines, getattr(Changer(lines, rules, near, rng), move)()) for _ in range(300)]


def changed(new, axis):
    return tuple(np.flatnonzero((new != LINES).any(axis=axis)).tolist())


@pytest.mark.parametrize(
    ("move", "starts", "columns", "rows"),
    [
        ("move", 24, (SITE,), {(0,), (2,), (3,)}),
        ("trade_sites", 24, (SITE,), {(0, 3), (2, 3)}),
        ("retime", 24, (START,), {(0,), (2,), (3,)}),
        ("move_and_retime", 24, (SITE, START), {(0,), (2,), (3,)}),
        ("retime_together", 24, (START,), {(0, 2), (3,)}),
        ("retime_together", 2, (START,), {(0, 3), (2,)}),
    ],
)
def test_each_move_changes_what_it_is_named_for(move, starts, columns, rows):
    found = [new for new in outcomes(move, starts=starts) if changed(new, 0)]
    assert max((changed(new, 0) for new in found), key=len) == columns
    assert {changed(new, 1) for new in found} == rows


def test_lines_retimed_together_keep_their_spacing_and_go_either_way():
    steps = {tuple((new - LINES)[[0, 2], START]) for new in outcomes("retime_together")}
    assert steps == {(step, step) for step in range(-2, 3)}


def test_with_few_starts_a_line_is_mostly_retimed_to_one_that_is_in_use():
    assert sum(set(new[:, START]) <= {0, 7, 19} for new in outcomes("retime", starts=2)) > 200
    assert all(set(new[:, START]) <= {0, 7, 19} for new in outcomes("recut", USED, (6, 12), 2))


def test_a_recut_shift_keeps_its_start_or_its_end_and_the_hours_are_spent_again():
    found = outcomes("recut", lengths=(6, 12))
    assert {tuple(new[0].tolist()) for new in found if new[0, DAYS]} == {
        (0, 7, 12, 127),
        (0, 7, 6, 127),
        (0, 13, 6, 127),
    }
    assert Counter(map(spent, found)).most_common(1)[0][0] == USED
    assert max(map(spent, outcomes("recut", USED + 42, (6, 12)))) == USED + 42


@pytest.mark.parametrize(
    ("budget", "weekly", "expected"),
    [
        (USED, False, {USED}),
        (USED + 83, False, {USED}),
        (USED + 84, False, {USED, USED + 84}),
        (USED - 1, False, {USED, USED - 84}),
        (USED + 12, True, {USED, USED + 12}),
    ],
)
def test_a_shift_is_added_where_it_fits_the_budget_and_dropped_where_that_is_overspent(
    budget, weekly, expected
):
    found = {spent(new) for new in outcomes("any", budget, weekly=weekly)}
    assert found == expected


def test_only_a_weekly_roster_has_a_days_shift_passed_on_and_only_mixed_lengths_are_recut():
    weekdays = LINES * [1, 1, 1, 0] + np.outer([31, 0, 31, 31, 0], [0, 0, 0, 1])
    found = outcomes("pass_on_a_day", 180, weekly=True, lines=weekdays)
    assert Counter(map(spent, found)).most_common(1)[0][0] == 180
    assert any(new[0, DAYS] == 31 + 64 for new in found)
    assert any(new[1, DAYS] for new in found)
    assert any((new[:, DAYS] > 31).any() for new in outcomes("any", 180, (12,), 24, True, weekdays))
    assert any(6 in new[:, HOURS] for new in outcomes("any", lengths=(6, 12)))
