"""Changes to the units: what each says, whom it moves, and what it leaves as it was."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import runcard
from runcard import InputError, Plan, Problem
from runcard.jobs.changes.scenario import changed_case, changed_problem, read_changes, typed_pairs
from runcard.models.data.case import fleet_of, today
from runcard.models.data.fleet import own_fleet, todays_fleet
from runcard.simulation.setup import setup_of

import reference

X = {"A": 0, "B": 4, "C": 9, "D": 15, "E": 22}
PLACES = pd.DataFrame({"id": list(X), "x": list(X.values()), "y": 0, "demand": [9, 1, 2, 1, 5]})
DAY, NIGHT = {"start": 7, "end": 19}, {"start": 19, "end": 7}


def street(units=3, columns=(), **keys):
    """Calls are so rare that the best sites are those with the least drive from the closest."""
    keys = {"calls_per_hour": 1e-3, "service_minutes": 30} | keys
    sites = PLACES.assign(**{"capacity": 2} | dict(columns))
    return Problem(PLACES, "euclidean", sites, units=units, **keys)


def changed(problem, plan, scenario):
    plan = list(plan) if isinstance(plan, str) else plan
    (problem, plan), words = changed_case(problem, plan, read_changes(typed_pairs(scenario)))
    return problem, plan, " ".join(words)


def units_of(problem, plan):
    """What the simulator knows of each unit, by its name."""
    arrays = setup_of(problem, plan).plan
    return {
        plan.name_of(unit): (site, arrays.task[at], arrays.duty.rota(at), *arrays.may_answer[:, at])
        for at, (unit, site) in enumerate(plan.units.items())
    }


@given(st.integers(0, 2**32), st.sampled_from(["numbers", "table", "plan"]))
def test_units_that_are_not_named_keep_their_duties_and_their_order_on_the_cards(seed, hours_from):
    rng = np.random.default_rng(seed)
    names = ["M1", "M2", "M3", "M4"] if hours_from == "table" else ["U1", "U2", "U3", "U4"]
    homes = dict(zip(names, rng.choice(list(X), 4).tolist(), strict=True))
    kinds = [{"name": "a", "share": 0.5, "units": [2, 4]}, {"name": "b", "share": 0.5}]
    keys = {"simulation": {"priorities": kinds}, "service_minutes": [20, 30, 40, 70]}
    if hours_from == "table":
        hours = ["19-7", "", "", "7-19"]
        keys["fleet"] = pd.DataFrame({"unit": names, "site": homes.values(), "hours": hours})
    if hours_from == "numbers":
        keys["simulation"]["shifts"] = [{"units": [4]} | DAY, {"units": [1]} | NIGHT]
    shifts = {"U4": [DAY], "U1": [NIGHT]} if hours_from == "plan" else None
    cards = {zone: rng.permutation(names).tolist() for zone in X}
    start = runcard.what_if(street(4, {"capacity": 5}, **keys), Plan(homes, cards, shifts=shifts))
    gone, mover, *stayed = rng.permutation(names).tolist()
    added, end = rng.choice([site for site in X if site != homes[mover]], 2).tolist()
    problem, plan = runcard.what_if(*start, remove=gone, move=[(mover, end)], add=added)

    before = units_of(*start)
    expected = {name: before[name] for name in stayed} | {mover: (end, *before[mover][1:])}
    assert units_of(problem, plan) == expected | {"U5": (added, 40, [], False, True)}
    assert problem.calls_per_hour == 1e-3
    assert hours_from != "plan" or list(plan.shifts) == [u for u in shifts if u != gone]
    for zone, old in cards.items():
        card = [unit for unit in old if unit in stayed]
        drive = {unit: abs(X[site] - X[zone]) for unit, site in plan.units.items()}
        for unit in (mover, "U5"):
            card.insert(len([other for other in card if drive[other] <= drive[unit]]), unit)
        assert list(plan.lists[zone]) == card
    if hours_from == "table":
        assert units_of(*today(problem)) == before


HELPED = "closed, its units go where they help most:"
OPENS = "That opens a station where no unit waits now:"


@pytest.mark.parametrize(
    ("sites", "scenario", "after", "words"),
    [
        ("ACE", "add=B", "ACEB", "Add a unit at B."),
        ("ACA", "remove=A", "AC", "Remove U3 from A."),
        ("ACE", "remove=U1;remove=e", "C", "Remove U1 from A. Remove U3 from E."),
        ("ACE", "move=C>D;move=U1>C", "CDE", "Move U2 from C to D. Move U1 from A to C."),
        ("ACE", "move=U4>D;add=B", "ACED", "Add a unit at B. Move U4 from B to D."),
        ("ACE", "add=C;remove=C", "AEC", "Remove U2 from C. Add a unit at C."),
        ("AAE", "add=A", "AAEA", "Add a unit at A. That is more than A had room for."),
        ("ACE", "units=2", "AE", "Remove U2 from C."),
        ("ECA", "units=-2", "A", "Remove U2 from C. Remove U1 from E."),
        ("ABC", "units=+2", "ABCED", "Add a unit at E. Add a unit at D."),
        ("ABC", "units=3;remove=B", "ACE", "Remove U2 from B. Add a unit at E."),
        ("ACE", "close=A", "BCE", f"With A {HELPED} one to B. {OPENS} B."),
        ("ACE", "close=A;displaced=anywhere", "BCE", f"With A {HELPED} one to B. {OPENS} B."),
        ("ACE", "close=A;displaced=removed", "CE", "With A closed, its unit goes with it."),
        ("ACE", "close=A;displaced=staffed", "CCE", "With A closed, its units go to"),
        ("ACE", "close=A;close=B", "DCE", f"With A {HELPED} one to D. With B closed, no unit"),
        ("ABB", "close=B;close=B", "AEC", f"With B {HELPED} one to E and one to C. That opens two"),
        (
            "ABC",
            "units=4;close=E",
            "ABCD",
            "With E closed, no unit may wait there. Add a unit at D.",
        ),
        ("ACE", "close=A;move=A>D", "DCE", "Move U1 from A to D. With A closed, no unit may"),
    ],
)
def test_a_change_of_units_is_made_where_it_is_best_and_is_told(sites, scenario, after, words):
    problem, plan, told = changed(street(), sites, scenario)
    assert "".join(plan.units.values()) == after
    assert told == words if words.endswith(".") else told.startswith(words)
    closed = [part[-1] for part in scenario.split(";") if part.startswith("close")]
    room = [0 if site in closed else max(2, after.count(site)) for site in X]
    assert problem.capacity.tolist() == room


def test_a_sites_room_counts_units_on_duty_at_once():
    shifts = {"shifts": [{"units": [1]} | DAY, {"units": [2]} | NIGHT]}
    problem = street(columns={"capacity": [1, 1, 0, 0, 1]}, simulation=shifts)
    for scenario, words, room in (
        ("move=U2>A", "Move U2 from B to A.", [1, 1, 0, 0, 1]),
        ("close=B", f"With B {HELPED} one to A.", [1, 0, 0, 0, 1]),
        ("add=C", "Add a unit at C, on duty all day. That opens C.", [1, 1, 1, 0, 1]),
        ("move=E>A", "Move U3 from E to A. That is more than A had room for.", [2, 1, 0, 0, 1]),
    ):
        after, _, told = changed(problem, "ABE", scenario)
        assert (told, after.capacity.tolist()) == (words, room)
    with pytest.raises(InputError, match="C is closed already"):
        changed(problem, "ABE", "close=C")
    assert changed(problem, "ABC", "close=C")[1].units["U3"] == "E"
    assert changed(problem, "EEE", "demand=2")[2] == "Calls rise by 100%."


def test_two_units_of_a_closed_site_may_go_to_one_other():
    problem = street(columns={"capacity": [2, 2, 0, 0, 1]})
    assert changed(problem, "BBE", "close=B")[2] == f"With B {HELPED} two to A. {OPENS} A."


def test_a_site_is_required_only_as_far_as_the_change_leaves_it_units():
    problem = street(columns={"required": [2, 0, 1, 0, 0]})
    assert changed(problem, "AAC", "remove=A")[0].required.tolist() == [1, 0, 1, 0, 0]
    unplanned = changed_problem(problem, read_changes([("close", "A"), ("units", "+1")]))
    assert (unplanned.required.tolist(), unplanned.units) == ([0, 0, 1, 0, 0], 4)
    assert unplanned.capacity.tolist() == [0, 2, 2, 2, 2]


@pytest.mark.parametrize(("own", "left"), [([2], "BE"), ([2, 3], "AE")])
def test_the_least_useful_unit_is_not_removed_if_a_priority_has_no_other(own, left):
    kinds = [{"name": "a", "share": 0.5, "units": own}, {"name": "b", "share": 0.5}]
    problem = street(simulation={"priorities": kinds})
    assert "".join(changed(problem, "ABE", "units=2")[1].units.values()) == left


def test_a_new_unit_takes_no_name_that_one_has_had():
    problem, plan, _ = changed(street(columns={"existing": [1, 0, 1, 0, 1]}), "ACE", "remove=U3")
    assert list(changed(problem, plan, "add=B;add=B")[1].units) == ["U1", "U2", "U4", "U5"]
    problem, plan, _ = changed(street(), "ACE", "remove=U1")
    assert list(changed(problem, plan, "remove=U3;add=B")[1].units) == ["U2", "U4"]


@pytest.mark.parametrize(
    ("backup", "scenario", "card", "words"),
    [
        (3, "card=A>U3>1", "312", "For zone A, U3 is choice 1."),
        (3, "card=a>A>3", "231", "For zone A, U1 is choice 3."),
        (2, "card=A>U3>2", "13", "For zone A, U3 is choice 2."),
        (3, "card=A>U3>1;card=A>U2>2", "321", "For zone A, U2 is choice 2."),
        (3, "card=A>U4>4;add=B", "1234", "Add a unit at B. For zone A, U4 is choice 4."),
    ],
)
def test_a_unit_takes_its_place_on_one_card_alone(backup, scenario, card, words):
    problem = street(backup=backup)
    _, plan, told = changed(problem, "ACE", scenario)
    others = changed(problem, "ACE", "add=B" if "add" in scenario else "")[1].lists
    assert plan.lists == {**others, "A": tuple(f"U{n}" for n in card)}
    assert told.endswith(words)


def test_a_short_card_is_filled_with_the_closest_of_those_that_it_left_off():
    _, plan, _ = changed(street(4, backup=2), "EDAB", "remove=A")
    assert (plan.lists["A"], plan.lists["E"]) == (("U4", "U2"), ("U1", "U2"))


def test_a_unit_is_on_no_card_of_a_zone_that_it_cannot_reach():
    travel = [[1, 2, 3], [1, np.inf, np.inf]]
    problem = Problem([1, 1], travel, units=2, utilisation=0.1, unreachable=True)
    _, plan, words = changed(problem, "12", "move=2>3")
    assert plan.lists == {"1": ("U1", "U2"), "2": ("U1",)}
    assert words == "Move U2 from site 2 to site 3."
    with pytest.raises(InputError, match='no unit that can reach zone "2"'):
        changed(problem, "12", "remove=1")


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ("card=A>U3>0", "from 1 to 3"),
        ("card=A>U3>4", "from 1 to 3"),
        ("card=A>U3>first", "from 1 to 3"),
        ("card=Z>U3>1", 'no zone "Z"'),
        ("card=A>U3", "ZONE>UNIT>PLACE"),
        ("move=A>Z", 'no site "Z"'),
        ("remove=Z", 'no unit or site "Z"'),
        ("remove=A;remove=C;remove=E", "no units"),
        ("move=A>B;close=B", "which it closes"),
        ("units=many", "such as 6"),
    ],
)
def test_a_change_of_units_that_cannot_be_made_says_why(scenario, words):
    with pytest.raises(InputError, match=words):
        changed(street(), "ACE", scenario)


@pytest.mark.parametrize("scenario", ["add=A", "remove=A", "move=A>B", "card=A>U2>1"])
def test_a_change_to_a_plan_is_refused_where_there_is_none(scenario):
    with pytest.raises(InputError, match="changes a plan"):
        changed_problem(street(), read_changes(typed_pairs(scenario)))


@pytest.mark.parametrize("calls_per_hour", [0.2, 1, 3, 8])
def test_a_unit_is_added_and_removed_where_the_plain_reference_finds_best(calls_per_hour):
    def best(plans):
        problem = street(len(plans[0]), calls_per_hour=calls_per_hour)
        figures = [
            reference.measures(problem, Plan.closest_first(problem, list(sites))) for sites in plans
        ]
        return plans[np.argmin([one["mean_response"] for one in figures])]

    problem = street(columns={"required": [1, 1, 0, 0, 1]}, calls_per_hour=calls_per_hour)
    for scenario, plans in (("units=4", [f"ABE{to}" for to in X]), ("units=2", ["AB", "AE", "BE"])):
        assert "".join(changed(problem, "ABE", scenario)[1].units.values()) == best(plans)


def test_a_unit_may_be_added_where_every_site_is_full_but_only_at_one_that_is_named():
    problem = street(columns={"capacity": [1, 0, 1, 0, 1]})
    assert changed(problem, "ACE", "add=A")[0].capacity.tolist() == [2, 0, 1, 0, 1]
    with pytest.raises(InputError, match="no open site has room"):
        changed(problem, "ACE", "units=4")


def test_a_name_that_is_both_a_sites_and_a_units_means_the_site():
    plan = Plan({"C": "A", "A": "C", "Third": "E"}, {})
    assert changed(street(), plan, "remove=C")[2] == "Remove A from C."


@pytest.mark.parametrize(
    "scenario",
    [
        {"shifts": [{"units": [2]} | DAY], "turnout_minutes": 0},
        {"simulation": {"shifts": [{"units": [2]} | DAY]}},
        {"simulation.priorities.a.units": [2]},
    ],
)
def test_new_hours_or_duties_are_not_todays(scenario):
    day = {
        "shifts": [{"units": [1]} | NIGHT],
        "priorities": [{"name": "a", "share": 1, "units": [3]}],
    }
    start = today(street(columns={"existing": [1, 0, 1, 0, 1]}, simulation=day))
    case = runcard.what_if(*start, scenario=scenario)
    assert todays_fleet(case[0]) == todays_fleet(start[0]) != fleet_of(*case)


def test_a_roster_keeps_its_hours_when_a_key_changes_and_when_the_file_is_read_again(files):
    problem = runcard.read_problem(files(sites="site,existing\nNorth,1\nSouth,1\n"))
    roster = Plan({"Day": "North", "Night": "North"}, {}, shifts={"Day": [DAY], "Night": [NIGHT]})
    start = runcard.what_if(problem, roster)
    for scenario in ("turnout_minutes=1", "zones.file=zones.csv"):
        case = runcard.what_if(*start, scenario=scenario)
        assert units_of(*case) == units_of(*start)
        assert [unit.name for unit in own_fleet(case[0])] == ["Day", "Night"]
        assert todays_fleet(case[0]) == todays_fleet(problem)
