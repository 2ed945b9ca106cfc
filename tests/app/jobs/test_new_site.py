"""The best place for a site, against trying every zone by hand."""

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard import InputError, NoPlanError, Problem
from runcard.models.data.case import today
from runcard.models.data.plan import Plan

import cases
import reference

# Today's unit is at the west end of a road, with a town at 20 and a village at 40.
X = {"Home": 0, "Town": 20, "Edge": 21, "Village": 40}


def road(demand=(20, 6, 1, 3), x=X, **keys):
    zones = pd.DataFrame({"zone": list(x), "x": list(x.values()), "y": 0, "demand": demand})
    sites = pd.DataFrame({"site": ["Old", "Spare"], "x": [0, 5], "y": 0, "existing": [1, 0]})
    keys = {"calls_per_hour": 1e-3, "service_minutes": 30} | keys
    return Problem(zones, "euclidean", sites, units=1, **keys)


def closest_first(problem, sites):
    units = {f"U{n + 1}": site for n, site in enumerate(sites)}
    drives = problem.travel_minutes[:, [problem.sites.index(site) for site in sites]]
    cards = [[f"U{n + 1}" for n in np.argsort(row, kind="stable")] for row in drives]
    return Plan(units, dict(zip(problem.zones, cards, strict=True)))


def test_on_the_county_the_first_choice_is_the_one_that_trying_every_zone_finds(command):
    county, plan = today(cases.county())
    means = {}
    for zone in county.zones:
        problem, _ = runcard.what_if(county, plan, scenario=f"site=New@{zone}; add=New")
        cards = closest_first(problem, [*plan.units.values(), "New"])
        means[zone] = runcard.evaluate(problem, cards).measures.mean_response
    found = command("new-site", cases.COUNTY, "--json").json
    first = found["candidates"][0]
    assert first["zone"] == min(means, key=means.get)
    assert first["value"] == pytest.approx(min(means.values()), abs=1e-6)
    before = reference.measures(county, plan)["mean_response"]
    gains = {zone: before - mean for zone, mean in means.items()}
    assert found["gain_by_zone"] == pytest.approx(gains, abs=1e-4)


@pytest.mark.parametrize("simulation", [{}, {"hourly_profile": [1] * 12 + [2] * 12}])
def test_a_runner_up_is_another_place_and_not_the_zone_next_door(simulation):
    x = X | {"Village": -60}
    found = runcard.new_site(road((60, 12, 2, 3), x, simulation=simulation), top=2, time_limit=2)
    assert found.base.model == ("simulated" if simulation else "exact")
    assert [one["zone"] for one in found.candidates] == ["Town", "Village"]
    expected = [(2 * 1 + 3 * 60) / 77, (12 * 20 + 2 * 21) / 77]
    assert [one["value"] for one in found.candidates] == pytest.approx(expected, rel=0.04)
    assert found.to_dict()["at_own_site"]["site"] == "Spare"


def test_a_place_that_helps_the_same_zones_is_no_runner_up_however_far_it_is():
    x = {"Home": 0, "Halfway": 25, "Town": 40}
    found = runcard.new_site(road((200, 0.01, 6), x))
    assert [one["zone"] for one in found.candidates] == ["Town", "Home"]


def test_a_place_that_is_near_a_better_one_is_no_runner_up_whomever_it_helps():
    found = runcard.new_site(road((10, 9, 3), {"West": -5, "East": 5, "Far": 40}))
    assert [one["zone"] for one in found.candidates] == ["Far", "East"]


def test_a_relocation_adds_no_unit_and_says_if_staying_is_best(command):
    found = runcard.new_site(road((1, 6, 1, 3)), relocate="old")
    assert found.candidates[0]["value"] == pytest.approx((20 + 1 + 60) / 11)
    assert "move Old to is zone Town. The change slows zone Home from 0.0 minutes to 20.0." in str(
        found
    )
    assert "No place is clearly better than Old." in str(runcard.new_site(road(), relocate="Old"))
    with pytest.raises(InputError, match="Spare"):
        runcard.new_site(road(), relocate="Spare")


def test_a_neighbourhood_whose_own_name_starts_with_near_keeps_it():
    def answer(area):
        zones = pd.DataFrame({"zone": ["E1N1", "E9N1"], "x": [0, 20], "y": 0, "demand": [1, 6]})
        sites = pd.DataFrame({"site": ["Old"], "x": 0, "y": 0, "existing": 1})
        keys = {"units": 1, "calls_per_hour": 1e-3, "service_minutes": 30}
        problem = Problem(zones.assign(area_name=area), "euclidean", sites, **keys)
        return " ".join(str(runcard.new_site(problem, relocate="Old")).split())

    own = answer(["Near West Side", "Near North Side"])
    assert "is Near North Side (zone E9N1). The change slows Near West Side from" in own
    assert "is zone E9N1, near Old." in answer(["Docks", ""])
    assert "slows the area near Old from" in answer(["", "Docks"])


def test_the_objective_and_a_limit_take_effect():
    problem = road((20, 4, 1, 4), X | {"Village": 60})
    assert runcard.new_site(problem).candidates[0]["zone"] == "Village"
    assert runcard.new_site(problem, objective="coverage").candidates[0]["zone"] in ("Town", "Edge")
    assert runcard.new_site(problem, min_coverage=0.85).candidates[0]["zone"] in ("Town", "Edge")
    with pytest.raises(NoPlanError):
        runcard.new_site(problem, min_coverage=0.95)


def test_a_gain_that_rests_on_calls_being_at_the_door_is_doubted():
    def notes(side):
        x = {"Home": 0} | {f"Z{n}": 20 + side * n for n in range(-2, 3)}
        return " ".join(runcard.new_site(road((9, 0, 0, 9, 0, 0), x)).notes)

    assert "may take 11% off the gain" in notes(4)  # 0.38 of a side of 6, in a drive of 20.
    assert "off the gain" not in notes(1)


def test_with_a_table_of_times_only_its_own_sites_are_ranked_and_that_is_said(files, command):
    path = files("units = 1\nutilisation = 0.01")
    found = command("new-site", path, "--sites", "North", "--json").json
    assert [one["site"] for one in found["candidates"]] == ["South"]
    assert "only its own sites were tried" in " ".join(found["notes"])


def test_a_service_that_moves_up_gets_the_new_site_on_its_list(tmp_path):
    found = runcard.new_site(runcard.read_problem(cases.moving_up(tmp_path)), top=1, time_limit=2)
    after = found.places[0].change.after
    assert len(after.plan.units) == 4
    assert sorted(after.plan.move_up["posts"]) == sorted(["A", "C", "E", found.places[0].site])
    found.save(tmp_path / "out")
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "Where should the next station go?" in page
    assert "with 96 unit-hours a day, against 72 today" in page
