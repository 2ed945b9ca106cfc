"""Which of the service's units each unit of a plan is, and what it brings with it."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard import InputError, Plan, Problem
from runcard.models.data.case import (
    as_today,
    fleet_of,
    found_plan,
    today,
    validated_case,
    with_own_shifts,
)
from runcard.models.data.fleet import (
    crews_today,
    numbered_fleet,
    paired_with,
    todays_fleet,
    unit_hours,
)
from runcard.models.data.plan import closest_first_cards
from runcard.models.data.problem import resized
from runcard.simulation.setup import setup_of

TOWN = Path(__file__).parents[2] / "release" / "413df6e" / "town" / "problem.toml"
PLACES = pd.DataFrame({"id": list("ABCDE"), "x": [0, 4, 9, 15, 22], "y": 0, "demand": 1})
DAY, NIGHT = {"start": 7, "end": 19}, {"start": 19, "end": 7}


def service(homes="ACE", hours="", sites=PLACES, **keys):
    names = ["Red", "Green", "Blue"]
    fleet = pd.DataFrame({"unit": names, "site": list(homes), "hours": hours})
    keys = {"calls_per_hour": 1, "service_minutes": 30} | keys
    return Problem(PLACES, "euclidean", sites, units=3, fleet=fleet, **keys)


def found(problem, sites):
    at = np.array([problem.sites.index(site) for site in sites])
    plan = found_plan(problem, at, closest_first_cards(problem, at))
    for zone, drives in zip(problem.zones, problem.travel_minutes, strict=True):
        listed = [drives[problem.sites.index(plan.units[unit])] for unit in plan.lists[zone]]
        assert listed == sorted(drives[at])
    return {plan.name_of(unit): site for unit, site in plan.units.items()}


OWN = {"priorities": [{"name": "a", "share": 1, "units": "red"}]}


@pytest.mark.parametrize(
    ("keys", "sites", "red_green_blue"),
    [
        ({}, "ECA", "ACE"),
        ({}, "DCB", "BCD"),
        ({}, "CDE", "DCE"),
        ({"hours": ["7-19", "", ""]}, "ECA", "ECA"),
        ({"hours": ["7-19", "", "07:00 to 19:00"]}, "ECA", "ACE"),
        ({"hours": ["7-19", "", "19-7"]}, "ECA", "ECA"),
        ({"service_minutes": [40, 30, 30]}, "EAC", "ECA"),
        ({"simulation": OWN}, "EAC", "ECA"),
    ],
)
def test_like_units_stay_or_make_the_shortest_moves_and_unlike_ones_never_trade_names(
    keys, sites, red_green_blue
):
    expected = dict(zip(["Red", "Green", "Blue"], red_green_blue, strict=True))
    assert found(service(**keys), sites) == expected


def test_in_a_fleet_of_another_size_the_units_that_stay_keep_their_names():
    assert found(resized(service(), 2), "EA") == {"Red": "A", "Blue": "E"}
    more = found(resized(service(), 4), "BECA")
    assert more == {"Red": "A", "Green": "C", "Blue": "E", "U4": "B"}
    unnamed = Problem(
        PLACES, "euclidean", PLACES.assign(existing=[1, 0, 1, 0, 0]), units=3, utilisation=0.1
    )
    assert found(unnamed, "ECA") == {"U1": "A", "U2": "C", "U3": "E"}


def test_a_plan_brings_each_named_units_duties_and_a_stranger_is_a_usual_unit():
    problem = service(hours=["7-19", "", "19-7"], service_minutes=[20, 30, 70], simulation=OWN)
    own, plan = validated_case(problem, Plan({"Blue": "A", "New": "B", "Red": "E"}, {}))
    assert own.service_minutes == (70, 40, 20)
    assert [(one.units, one.start) for one in own.simulation.shifts] == [([3], 7), ([1], 19)]
    assert own.simulation.priorities[0].units == [3]
    assert plan.lists["E"] == ("Red", "New", "Blue")
    assert unit_hours(own) == 2 * 168
    assert today(own)[1].units == {"Red": "A", "Green": "C", "Blue": "E"}
    assert today(own)[0].service_minutes == (20, 30, 70)


def test_units_that_come_on_together_keep_the_order_in_which_their_shifts_were_given():
    shifts = {"shifts": [{"units": [3, 1]} | DAY, {"units": [2]} | NIGHT, {"units": [3]} | NIGHT]}
    problem = Problem(PLACES, "euclidean", units=3, utilisation=0.1, simulation=shifts)
    plan = with_own_shifts(problem, Plan.closest_first(problem, list("ABC")))
    assert [*plan.shifts.items()] == [("U3", (DAY, NIGHT)), ("U1", (DAY,)), ("U2", (NIGHT,))]
    other = validated_case(problem.replace(simulation=None), plan)
    assert setup_of(*other).plan.duty.turn.tolist() == [1, 2, 0]


def test_a_rosters_numbers_are_names_once_one_is_missing():
    problem = Problem(PLACES, "euclidean", units=3, calls_per_hour=1, service_minutes=[20, 30, 70])
    homes = {"U3": "A", "U1": "B"}
    roster = fleet_of(problem, Plan(homes, {}, shifts={"U1": [DAY]}))
    assert [unit.service_minutes for unit in roster] == [70, 20]
    plain = fleet_of(problem, Plan(homes | {"U2": "C"}, {}))
    assert [unit.service_minutes for unit in plain] == [20, 30, 70]


def test_today_is_the_existing_units_whatever_the_problem_plans_for():
    sites = PLACES.assign(existing=[2, 0, 1, 0, 0], capacity=2, required=[0, 1, 0, 0, 0])
    problem = Problem(
        PLACES, "euclidean", sites, units=2, calls_per_hour=1, service_minutes=[20, 40]
    )
    own, plan = today(problem)
    assert plan.units == {"U1": "A", "U2": "A", "U3": "C"}
    assert (own.service_minutes, own.calls_per_hour, own.required.sum()) == ((30,) * 3, 1, 0)
    closed, _ = runcard.what_if(own, plan, close="A")
    assert today(closed)[0].capacity.tolist() == [2] * 5


def test_a_plan_taken_as_todays_is_what_moves_count_from():
    problem, plan = runcard.what_if(*today(service()), move=[("Red", "C")])
    problem = as_today(problem, plan)
    assert problem.existing.tolist() == [0, 0, 2, 0, 1]
    assert {unit.name: unit.site for unit in todays_fleet(problem)} == plan.units


def test_crews_are_alike_if_their_hours_are_and_are_unknown_without_shifts_or_homes():
    sites, crews = crews_today(service("EAC", ["7-19", "19-7", "0700-1900"]))
    assert (sites.tolist(), crews[0] == crews[2] != crews[1]) == ([4, 0, 2], True)
    assert crews_today(service()) is None
    assert crews_today(resized(service(hours=["7-19", "", ""]), 4)) is None


@pytest.mark.parametrize(
    ("hours", "columns", "capacity"),
    [
        (["7-19", "19-7", ""], {}, [1, 1, 1, 1, 1]),
        (["7-20", "19-7", ""], {}, [1, 2, 1, 1, 1]),
        (["7-19", "19-7", ""], {"capacity": 3, "existing": [0, 2, 0, 0, 1]}, [3] * 5),
    ],
)
def test_a_fleet_tables_site_has_room_for_its_units_at_once_unless_stated(hours, columns, capacity):
    problem = service("bBe", hours, PLACES.assign(**columns))
    assert (problem.existing.tolist(), problem.capacity.tolist()) == ([0, 2, 0, 0, 1], capacity)
    assert [unit.site for unit in todays_fleet(problem)] == list("BBE")


def test_shifts_beside_a_fleet_table_may_name_units_by_name_id_or_number():
    shifts = [{"units": ["blue", "U2"]} | DAY, {"units": [1]} | NIGHT]
    problem = service(hours=["19-7", "7-19", "7-19"], simulation={"shifts": shifts})
    assert [(one.units, one.start) for one in problem.simulation.shifts] == [
        ([1], 19),
        ([2], 7),
        ([3], 7),
    ]
    kinds = [{"name": "a", "share": 1, "units": ["Blue", "Green"]}]
    changed, _ = runcard.what_if(*today(problem), scenario={"priorities": kinds})
    assert changed.simulation.priorities[0].units == [3, 2]


@pytest.mark.parametrize("plan", [{"U1": "A"}, 3])
def test_what_is_neither_a_plan_nor_a_list_of_sites_is_refused(plan):
    with pytest.raises(InputError, match="give a Plan"):
        validated_case(service(), plan)


@pytest.mark.parametrize("by_id", [False, True])
def test_units_are_paired_by_staying_then_by_id_then_by_the_shortest_move(by_id):
    problem, rng = service(), np.random.default_rng(0)
    drives = dict(zip(problem.sites, problem.travel_minutes.T, strict=True))
    for _ in range(60):
        new, old = (
            numbered_fleet(problem, rng.choice(problem.sites, rng.integers(1, 5)).tolist())
            for _ in range(2)
        )
        ranked = sorted(
            (
                one.site != other.site,
                by_id and a != b,
                abs(drives[one.site] - drives[other.site]).sum(),
                a,
                b,
            )
            for a, one in enumerate(new)
            for b, other in enumerate(old)
        )
        expected = {}
        for *_, a, b in ranked:
            if b not in expected.values():
                expected.setdefault(a, b)
        assert paired_with(problem, new, old, lambda unit: 0, by_id=by_id) == expected


def test_names_from_the_sites_table_bring_duties_and_are_given_to_a_plan_without_any():
    problem = runcard.read_problem(TOWN, {"simulation.shifts": [{"units": ["M1"]} | DAY]})
    homes = {unit.name: unit.site for unit in reversed(todays_fleet(problem))}
    own, _ = validated_case(problem, Plan(homes, {}))
    assert [shift.units for shift in own.simulation.shifts] == [[5]]
    numbered = Plan({f"U{n}": homes[f"M{n}"] for n in range(1, 6)}, {})
    assert validated_case(problem, numbered)[1].name_of("U4") == "M4"
    grown, _ = runcard.what_if(*today(problem), scenario="site=New@" + problem.zones[0])
    assert todays_fleet(grown) == todays_fleet(problem)


def test_a_fleet_tables_names_are_names_even_if_they_look_like_numbers():
    fleet = pd.DataFrame({"unit": ["U2", "U1"], "site": ["A", "B"]})
    keys = {"calls_per_hour": 1, "service_minutes": [20, 40]}
    problem = Problem(PLACES, "euclidean", units=2, fleet=fleet, **keys)
    assert validated_case(problem, Plan({"U1": "A", "U2": "B"}, {}))[0].service_minutes == (40, 20)
