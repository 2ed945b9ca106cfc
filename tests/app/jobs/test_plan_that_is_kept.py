"""Which plan a search on simulated days gives, and the figures that it shows beside it.

Each problem has one zone, so that Erlang's loss formula gives every answer.
"""

from math import factorial

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard import InputError, NoPlanError, Problem
from runcard.heuristics.simulated.deployment import Deployment
from runcard.heuristics.simulated.given_fleet import GivenFleet
from runcard.heuristics.simulated.local_search import LocalSearch
from runcard.heuristics.simulated.simple_roster import following_demand
from runcard.jobs.simulated_days import schedule, search, solve
from runcard.jobs.simulated_days.search import DaySearch
from runcard.models.data.case import validated_case
from runcard.models.options import SolveOptions
from runcard.models.runtime.progress import WorkClock
from runcard.models.search.placements import placement_rules
from runcard.results.notes import NoTimeToSearch, SimplerPlanKept

QUICK = {"work_limit": 0.4}


def erlang_b(units, load):
    terms = [load**n / factorial(n) for n in range(units + 1)]
    return terms[-1] / sum(terms)


def depot(load=2, units=2, capacity=30, required=0, existing=0, **keys):
    columns = {"capacity": capacity, "required": required, "existing": existing}
    keys = {"calls_per_hour": load, "service_minutes": 60, "outside_minutes": 30} | keys
    return Problem([1], [[3]], pd.DataFrame({"site": ["Only"]} | columns), units=units, **keys)


def near_and_far(existing=(0, 0), far=9, required=0, capacity=1, **keys):
    sites = {"existing": existing, "required": required, "capacity": capacity}
    sites = pd.DataFrame({"site": ["Near", "Far"]} | sites)
    keys = {"units": 1, "calls_per_hour": 0.1, "service_minutes": 60} | keys
    return Problem([1], [[3, far]], sites, **keys)


@pytest.fixture(autouse=True)
def _nothing_to_find(monkeypatch):
    """These problems' first plans are their best, so the search itself is left out."""

    def run(local, start, *_, **__):
        local.ran_out_of_time = local.clock.limit < 1e-3
        fleet = local.fleet
        return (
            start if isinstance(fleet, GivenFleet) else following_demand(fleet.problem, fleet.rules)
        )

    monkeypatch.setattr(LocalSearch, "run", run)


def kept(result):
    return [
        note for note in result.typed_notes if isinstance(note, SimplerPlanKept | NoTimeToSearch)
    ]


@pytest.mark.parametrize(
    ("problem", "keys", "sites", "name"),
    [
        (near_and_far(), {}, ["Near"], "steady"),
        (near_and_far((1, 0), required=(1, 0)), {}, ["Near"], "today"),
        (near_and_far((0, 1)), {}, ["Near"], "steady"),
        (near_and_far((0, 1), far=3), {}, ["Far"], "today"),
        (near_and_far((0, 1)), {"max_moves": 0}, ["Far"], "today"),
        (near_and_far((1, 0), required=(0, 1)), {}, ["Far"], "steady"),
        (near_and_far((1, 1), far=3, required=(0, 1)), {}, ["Far"], "steady"),
        (near_and_far((0, 1)), {"objective": lambda m: m.mean_response}, ["Near"], "steady"),
    ],
)
def test_todays_plan_and_then_the_steady_one_is_kept_if_it_is_allowed_and_as_good(
    problem, keys, sites, name
):
    result = runcard.solve(problem, model="simulated", **keys, **QUICK)
    assert ([*result.plan.units.values()], kept(result)) == (sites, [SimplerPlanKept(name)])
    assert result.problem.required.tolist() == problem.required.tolist()
    assert set(result.gains) == {"steady"} | ({"today"} if problem.existing.any() else set())
    assert result.value == result.measures.mean_response
    for other, differences in result.gains.values():
        change = result.measures.mean_response - other.measures.mean_response
        assert differences["mean_response"]["change"] == pytest.approx(change)


def test_a_search_with_no_time_names_the_plan_that_it_fell_back_on():
    result = runcard.solve(near_and_far((1, 0)), model="simulated", work_limit=1e-6)
    assert kept(result) == [NoTimeToSearch("today")]


def test_an_overloaded_today_is_left_out_of_the_gains():
    problem = depot(1.5, 3, existing=1, when_busy="queue")
    assert set(runcard.solve(problem, model="simulated", **QUICK).gains) == {"steady"}


def test_shifts_that_no_sites_can_hold_are_refused():
    shifts = [{"units": [n], "start": 8 * n - 8, "end": (8 * n + 1) % 24} for n in (1, 2, 3)]
    problem = near_and_far(units=3, simulation={"shifts": shifts})
    with pytest.raises(NoPlanError, match="Raise a capacity") as refusal:
        runcard.solve(problem, model="simulated", work_limit=0.01)
    assert not refusal.value.proved


def day_search(problem, **options):
    return DaySearch(problem, SolveOptions(**options), WorkClock(0.1), map, 3)


@pytest.mark.parametrize(
    ("keys", "aim", "expected"),
    [
        ({}, None, "response"),
        ({"simulation": {"service": "fixed"}}, None, "response-all"),
        ({"simulation": {"service": "fixed"}, "when_busy": "queue"}, None, "response"),
        ({"simulation": {"service": "fixed"}}, "coverage", "coverage"),
    ],
)
def test_lost_calls_count_by_default_wherever_a_real_day_could_lose_them(keys, aim, expected):
    assert day_search(depot(0.5, **keys), objective=aim).objective.name == expected


def test_the_calls_that_check_a_gain_are_not_those_that_found_it():
    problem = depot()
    fleet = GivenFleet(problem, placement_rules(problem, None))
    one, other = day_search(problem), day_search(problem, seed=1)
    plan = fleet.arrays(Deployment.at([0, 0]))
    streams = (one.trials, one.fresh, other.trials)
    assert len({trials.in_parts(plan, 1)[0].counted["lost"] for trials in streams}) == 3


@pytest.mark.parametrize(
    ("options", "winner"),
    [
        ({}, "Near"),
        ({"objective": "coverage"}, None),
        ({"objective": "coverage", "max_response": 5}, "Near"),
        ({"objective": "coverage", "max_response": 5, "max_lost": 0}, None),
        ({"objective": lambda measures: -measures.mean_response}, "Far"),
        ({"objective": lambda measures: -measures.mean_response, "max_response": 5}, "Near"),
    ],
)
def test_a_plan_is_better_by_meeting_the_limits_and_else_by_the_objective(options, winner):
    problem = near_and_far()
    days = day_search(problem, **options)
    judged = days.judged({site: validated_case(problem, [site]) for site in problem.sites}, "Near")
    near, far = judged.values()
    assert [days.is_better(near, far), days.is_better(far, near)] == [
        winner == site for site in problem.sites
    ]


@pytest.mark.parametrize(
    ("offsets", "keys", "is_kept"),
    [([0, 9], {}, False), ([9, 0], {}, True), ([9, 0], {"closest_first": True}, False)],
)
def test_tuned_cards_are_kept_only_if_they_surely_beat_closest_first(
    offsets, keys, is_kept, monkeypatch
):
    """The objective is a slow response, which sending the far unit first brings about."""
    problem = near_and_far(units=2)
    start = Deployment.at([0, 1])._replace(offsets=np.array(offsets, float))
    monkeypatch.setattr(search, "with_better_cards", lambda *_: start)
    days = day_search(problem, objective=lambda measures: -measures.mean_response, **keys)
    found = days.with_cards(GivenFleet(problem, placement_rules(problem, None)), start)
    assert found.offsets.tolist() == (offsets if is_kept else [0, 0])


def assert_erlangs(rows, units, load, limit):
    for row, size in zip(rows, units, strict=True):
        assert row["lost"] == pytest.approx(erlang_b(size, load), abs=0.01)
        assert row["meets"] == (erlang_b(size, load) <= limit)


@pytest.mark.parametrize("guess", [1, 9])
def test_the_fleet_curve_has_erlangs_figures_for_the_sizes_near_the_smallest(guess):
    """At 2 erlangs, three units lose 21% of calls, and four 9.5%."""
    asked = {"model": "simulated", "min_units": True, "max_lost": 0.15}
    result = runcard.solve(depot(units=guess), **asked, **QUICK)
    sizes = [row["units"] for row in result.min_units.rows]
    assert result.min_units.units == len(result.plan.units) == 4
    assert sizes == sorted(sizes)
    assert {3, 4} <= set(sizes) <= {2, 3, 4, 5, 6}
    assert_erlangs(result.min_units.rows, sizes, 2, 0.15)
    assert (result.limits, result.objective) == ({"max_lost": 0.15}, "response")


def test_a_fleet_that_the_simulator_finds_too_small_gives_way_to_the_next(monkeypatch):
    def hopeful(sizes, guess, shortfall, clock):
        for units in (6, 5, 4, 3, 2):
            shortfall(units)
        return 3

    monkeypatch.setattr(solve, "least_size", hopeful)
    result = runcard.solve(depot(), model="simulated", min_units=True, max_lost=0.15, **QUICK)
    assert result.min_units.units == len(result.plan.units) == result.problem.units == 4
    assert [row["units"] for row in result.min_units.rows] == [2, 3, 4, 5]
    assert_erlangs(result.min_units.rows, [2, 3, 4, 5], 2, 0.15)


@pytest.mark.parametrize(
    ("problem", "limit", "units"),
    [
        (depot(0.1, 4, required=3), {"max_lost": 0.5}, 3),
        (depot(0.1), {"max_lost": 0.5}, 1),
        (depot(capacity=4), {"max_lost": 0.15}, 4),
        (depot(2.2, 4, when_busy="queue"), {"max_response": 100}, 3),
    ],
)
def test_the_smallest_fleet_may_lie_at_either_end_of_those_that_are_possible(problem, limit, units):
    result = runcard.solve(problem, model="simulated", min_units=True, **limit, **QUICK)
    assert result.min_units.units == units


@pytest.mark.parametrize("weekly", [False, True])
def test_a_roster_study_has_erlangs_figures_for_each_nearby_budget(weekly):
    """Ten units are on duty. A tenth less is nine, and a tenth more is eleven."""
    days = 7 if weekly else 1
    asked = {"shift_hours": 24, "weekly": weekly, "max_starts": 1, "max_lost": 0.25}
    result = runcard.schedule(depot(10), unit_hours=240.5 * days, **asked, work_limit=1)
    study = result.roster
    assert (study.unit_hours, study.budget, study.weekly) == (240 * days, 240.5 * days, weekly)
    rows = {row["unit_hours"]: row for row in study.budgets}
    expected = [1512, 1584, 1680, 1752, 1848] if weekly else [216, 240, 264]
    assert [row["unit_hours"] for row in study.budgets] == expected
    assert_erlangs([rows[24 * days * n] for n in (9, 10, 11)], (9, 10, 11), 10, 0.25)
    assert kept(result) == [SimplerPlanKept("simple")]
    assert set(result.gains) == {"steady", "simple"}


@pytest.mark.parametrize(("limit", "units"), [(0.3, 9), (0.25, 10), (0.2, 11)])
def test_the_simulator_has_the_last_word_on_the_fewest_hours(limit, units, monkeypatch):
    """At 10 erlangs, nine units lose 27% of calls, ten 21%, and eleven 16%."""
    monkeypatch.setattr(schedule, "_least_budget", lambda *_: (240, []))
    result = runcard.schedule(
        depot(10), min_unit_hours=True, shift_hours=24, max_lost=limit, **QUICK
    )
    assert (result.roster.unit_hours, result.roster.budget) == (24 * units, None)
    assert len(result.plan.units) == units
    assert [row["unit_hours"] for row in result.roster.budgets] == [216, 240, 264]


def test_a_budget_is_spent_only_as_far_as_the_sites_have_room():
    result = runcard.schedule(
        depot(capacity=2, existing=1), unit_hours=500, shift_hours=24, **QUICK
    )
    assert (result.roster.unit_hours, result.roster.budget) == (48, 500)
    assert set(result.gains) == {"today", "simple"}


OWN = {"priorities": [{"name": "a", "share": 1, "units": [1]}]}


@pytest.mark.parametrize(
    ("problem", "asked", "error", "words"),
    [
        (depot(), {"unit_hours": 23}, NoPlanError, "takes 24 unit-hours a day"),
        (
            depot(required=2),
            {"unit_hours": 335, "weekly": True},
            NoPlanError,
            "336 unit-hours a week",
        ),
        (depot(), {"unit_hours": 24, "shift_hours": 10}, NoPlanError, "no roster was found"),
        (depot(service_minutes=[30, 60]), {"unit_hours": 48}, InputError, "all be alike"),
        (depot(simulation=OWN), {"unit_hours": 48}, InputError, "all be alike"),
        (depot(backup=1), {"unit_hours": 48}, InputError, "Remove backup"),
        (depot(), {"unit_hours": 48, "min_unit_hours": True}, InputError, "either"),
    ],
)
def test_a_roster_that_cannot_be_had_says_why(problem, asked, error, words):
    with pytest.raises(error, match=words):
        runcard.schedule(problem, **{"shift_hours": 12, "work_limit": 0.01} | asked)


def test_the_least_budget_is_enough_for_one_unit_at_every_hour():
    asked = {"shift_hours": [12, 6], "max_starts": 2, "work_limit": 0.1}
    assert runcard.schedule(depot(0.1), unit_hours=24, **asked).roster.unit_hours == 24


def test_the_smallest_fleet_is_refused_where_a_priority_has_its_own_units():
    with pytest.raises(InputError, match="min_units cannot keep units"):
        runcard.solve(
            depot(simulation=OWN), model="simulated", min_units=True, max_lost=0.5, **QUICK
        )
