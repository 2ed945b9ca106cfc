"""Demand in one area, and the steps of a call."""

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard import InputError, Problem
from runcard.models.data.areas import named_areas

ZONES = pd.DataFrame(
    {
        "zone": list("ABCD"),
        "x": [0, 4, 0, 4],
        "y": [0, 0, 4, 4],
        "demand": [4, 3, 2, 1],
        "Neighbourhood": ["Docks", "Docks", "Hill", "Park"],
    }
)


def square(**keys):
    keys = {"calls_per_hour": 1.0, "service_minutes": 40, "handling_minutes": 2} | keys
    return Problem(ZONES, "manhattan", units=1, turnout_minutes=1, **keys)


def changed(scenario, **keys):
    return runcard.what_if(square(**keys), ["A"], scenario=scenario)[0]


@pytest.mark.parametrize(
    ("scenario", "rates"),
    [
        ("demand=+50%@docks", [6, 4.5, 2, 1]),
        ("demand=+50%@B", [4, 4.5, 2, 1]),
        ("demand=2@the north", [4, 3, 4, 2]),
        ("demand=-50%@West", [2, 3, 1, 1]),
        ("demand=2; demand=3@Park; demand=0.5@east", [8, 3, 4, 3]),
    ],
)
def test_demand_changes_in_its_area_and_nowhere_else(scenario, rates):
    problem = changed(scenario)
    assert 10 * problem.calls_per_hour * problem.call_share == pytest.approx(rates)


@pytest.mark.parametrize(
    ("scenario", "minutes"),
    [("handling=-30s", -0.5), ("handling=+50%", 1), ("turnout=+2", 2), ("turnout=-15s", -0.25)],
)
def test_a_quicker_step_is_a_quicker_response(scenario, minutes):
    before, after = (runcard.evaluate(one, ["A"]).measures for one in (square(), changed(scenario)))
    assert after.mean_response - before.mean_response == pytest.approx(minutes)


def test_time_on_scene_changes_how_long_a_unit_is_busy_and_not_the_call_rate():
    problem = changed("on_scene=-10", calls_per_hour=None, utilisation=0.5)
    assert (list(problem.service_minutes), problem.calls_per_hour) == ([30], pytest.approx(0.75))
    staged = changed("on_scene=+50%", simulation={"on_scene_minutes": 20})
    assert staged.simulation.on_scene_minutes == 30


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ("demand=+5%@Dock", "Docks"),
        ("demand=2@Hill; demand=3@Hill", "demand"),
        ("handling=-3", "takes only 2 minutes"),
        ("handling=30s", "such as"),
        ("on_scene=-40", "Take off less"),
        ("on_scene=+10%", "Give the change in minutes"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(scenario, words):
    with pytest.raises(InputError, match=words):
        changed(scenario)


def test_squares_of_a_grid_go_by_the_nearest_station_and_other_zones_by_their_names():
    plain = ZONES.drop(columns="Neighbourhood")
    sites = pd.DataFrame({"site": ["Quay", "Peak"], "x": 0, "y": [0, 5]})

    def names(zones):
        areas = named_areas(Problem(zones, "manhattan", sites, units=1, utilisation=0.1))
        return np.array(areas.names)[areas.of_zone].tolist()

    assert names(ZONES) == ["Docks", "Docks", "Hill", "Park"]
    assert names(plain) == list("ABCD")
    assert names(plain.assign(**{"Hospital district": list("XXYY")})) == list("ABCD")
    assert names(plain.assign(City="Newtown")) == list("ABCD")
    grid = plain.assign(zone=["E1N1", "E2N1", "E1N2", "E2N2"])
    assert names(grid) == ["Near Quay", "Near Quay", "Near Peak", "Near Peak"]
