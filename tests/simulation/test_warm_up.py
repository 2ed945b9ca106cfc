"""The length of the warm-up, and the load behind it, against loads worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from runcard import InputError, Plan, Problem
from runcard.models.data.case import validated_case
from runcard.simulation.record import Record
from runcard.simulation.setup import setup_of
from runcard.simulation.stability import _settled_backlog, warm_up_calls

WEEK = 7 * 1440
LINE = pd.DataFrame({"zone": list("ABC"), "demand": [3, 1, 0], "x": [0, 8, 2], "y": 0})
HOSPITALS = pd.DataFrame({"hospital": ["H"], "x": [-2], "y": 0})
SCENE, DAY = {"on_scene_minutes": 20}, [{"units": [1], "start": 8, "end": 20}]
KINDS = [
    {"name": "a", "share": 0.25, "on_scene_minutes": 40, "travel_factor": 2},
    {"name": "b", "share": 0.75, "transport_share": 0},
]
TAKEN = SCENE | {"transport_share": 0.4, "handover_minutes": 10}


def warm_up(story, calls_per_hour, plan=("A",), when_busy="queue", **keys):
    keys = {"service_minutes": 30, "turnout_minutes": 2, "travel_fixed_minutes": 1} | keys
    keys |= {"calls_per_hour": calls_per_hour, "when_busy": when_busy}
    keys["hospitals"] = HOSPITALS if "transport_share" in story else None
    units = len(plan.units if isinstance(plan, Plan) else plan)
    problem = Problem(LINE, "euclidean", units=units, simulation=story, **keys)
    return warm_up_calls(setup_of(*validated_case(problem, plan)))


def expected(calls_per_hour, longest, load, spread=1, week=0):
    """200 calls, 20 service times, 5 relaxation times of a queue, and a week if hours differ."""
    calls = (20 * spread * longest + week) * calls_per_hour / 60
    return pytest.approx(199.5 + calls + 5 * spread * load / (1 - load**0.5) ** 2, abs=0.5001)


@pytest.mark.parametrize(
    ("story", "at_a", "at_b"),
    [
        ({}, 30, 30),
        (SCENE, 23, 31),
        (SCENE | {"return_factor": 2}, 23 + 1, 31 + 17),
        (TAKEN, 23 + 0.4 * 13, 31 + 0.4 * 21),
        (TAKEN | {"return_drive": True}, 23 + 0.4 * 16 + 0.6 * 1, 31 + 0.4 * 24 + 0.6 * 9),
        (TAKEN | {"priorities": KINDS}, 28 + 0.1 * 15, 28 + 10 + 0.1 * 31),
    ],
)
def test_the_load_counts_every_step_of_a_call(story, at_a, at_b):
    """A call keeps the one unit for `at_a` minutes in zone A, and for `at_b` in zone B."""
    full = 60 / (0.75 * at_a + 0.25 * at_b)
    assert warm_up(story, 0.9 * full) == expected(0.9 * full, at_b, 0.9)
    assert warm_up(story, 600, when_busy="lost") == expected(600, at_b, 0)
    with pytest.raises(InputError, match="bring 1 times"):
        warm_up(story, full)
    with pytest.raises(InputError, match=r"bring 1\.23 times"):
        warm_up(story, 1.23 * full)


@pytest.mark.parametrize(("cv", "spread"), [(0.5, 1), (3, 9)])
def test_service_times_that_vary_widely_need_a_longer_warm_up(cv, spread):
    assert warm_up({"service": "gamma", "service_cv": cv}, 1.6) == expected(1.6, 30, 0.8, spread)


def test_a_queue_whose_hours_differ_warms_up_for_a_week_more():
    profile = {"hourly_profile": [1, 2] * 12}
    assert warm_up(profile, 1) == expected(1, 30, 0.5, week=WEEK)
    assert warm_up({"shifts": DAY}, 0.7) == expected(0.7, 30, 0.7, week=WEEK)
    assert warm_up(profile, 1, when_busy="lost") == expected(1, 30, 0)


def test_units_share_the_load_as_their_speeds_and_cards_allow():
    assert warm_up({}, 2.4, ["A", "B"], service_minutes=[30, 60]) == expected(2.4, 60, 0.8)
    sites = {"U1": "A", "U2": "B"}
    apart = Plan(sites, {"A": ["U1"], "B": ["U2"], "C": ["U1"]})
    assert warm_up({}, 2.4, apart) == expected(2.4, 30, 0.9)
    helped = Plan(sites, {"A": ["U1", "U2"], "B": ["U2"], "C": ["U1"]})
    assert warm_up({}, 3.2, helped) == expected(3.2, 30, 0.8)


@pytest.mark.parametrize(
    ("story", "minutes", "overrun"),
    [
        ({}, 30, 30),
        ({"service": "fixed"}, 30, 30 * (1 + 0.3**2)),
        ({"service": "gamma", "service_cv": 2}, 30, 30 * (1 + 2**2)),
        ({"service_samples": [10, 30]}, 30, 30 * (1 + 0.5**2)),
        (SCENE, 25, 25 * (2 + 0.3**2)),
    ],
)
def test_a_shift_is_credited_with_lordens_bound_on_its_last_call(story, minutes, overrun):
    full = 60 / minutes * (720 + overrun) / 1440
    with pytest.raises(InputError, match=r"bring 9\.87 times"):
        warm_up(story | {"shifts": DAY}, 9.87 * full, travel_cv=0.3)


def test_no_unit_is_credited_with_more_than_the_whole_week():
    with pytest.raises(InputError, match="bring 5 times"):
        warm_up({"shifts": [{"units": [1], "start": 0, "end": 23.9}]}, 10)


def test_a_unit_on_the_road_is_taken_to_come_from_the_farthest_of_scene_hospital_and_site():
    road = {"dispatch_from": "road"}
    # The last scene is on average 2 from A and 6 from B, the site 0 and 8, the hospital 2 and 10.
    assert warm_up(SCENE | road, 2) == expected(2, 31, (23 + 0.75 * 2 + 0.25 * 8) / 30)
    assert warm_up(TAKEN | road, 1.5) == expected(1.5, 39.4, (23 + 4 + 0.4 * 15) / 40)
    # A site at B is 8 from A, and so further than the hospital is.
    assert warm_up(TAKEN | road, 1.5, ["B"]) == expected(1.5, 36.2, (23 + 8.5 + 0.4 * 15) / 40)
    with pytest.raises(InputError, match=r"bring 2\.3 times"):  # As if it never had to drive.
        warm_up(SCENE | road, 6)


@pytest.mark.parametrize("limit", [{"units": [1]}, {"reserve": 1}])
def test_a_priority_that_may_not_use_every_unit_has_its_load_found_by_trial(limit):
    """Only one unit is ever out. At a load of 0.8, 3.2 calls wait: as 0.76 would hold in all."""
    story = {"priorities": [{"name": "a", "share": 1} | limit]}
    assert 390 < warm_up(story, 1.6, ["A", "B"]) < 560
    with pytest.raises(InputError, match="kept growing"):
        warm_up(story, 11, ["A", "B"], service_minutes=6)


def test_a_queue_that_would_take_millions_of_calls_to_settle_is_refused():
    assert warm_up({}, 2 * 0.997) == expected(2 * 0.997, 30, 0.997)
    with pytest.raises(InputError, match="so near to overloaded"):
        warm_up({}, 2 * 0.9985)


def test_a_log_has_no_warm_up():
    assert warm_up({"call_log": pd.DataFrame({"minute": range(9), "zone": "A"})}, 1) == 0


@pytest.mark.parametrize(
    ("early", "late", "trials", "backlog"),
    [(0, 27, 1, 27), (0, 30, 2, 30), (0, 800, 3, None), (0, 900, 1, None), (5, 4, 1, 4)],
)
def test_a_trial_is_made_longer_until_the_queue_has_clearly_settled_or_grown(
    early, late, trials, backlog
):
    """A stand-in engine holds so many calls. Chance is the root of the calls: 141 at first.

    A queue has settled if it empties and rises by under a fifth of that, and grown at six times it.
    """
    lengths = []

    def engine(_, batches):
        count = sum(len(batch.ready) for batch in batches)
        ready = np.arange(count, dtype=float)
        held = np.where(ready < count / 4, early, late)
        if late < 100:
            held[int(0.75 * count) - late : int(0.75 * count)] = np.arange(late)[::-1]
        lengths.append(count - 1)
        yield Record.blank(count)._replace(ready=ready, sent=ready + held), 0

    problem = Problem([1], [[1]], units=1, utilisation=0.5, when_busy="queue")
    setup = setup_of(*validated_case(problem, ["1"]))
    if backlog:
        assert _settled_backlog(setup, engine) == pytest.approx(backlog, rel=0.01)
    else:
        with pytest.raises(InputError, match=f"kept growing, to {late} calls"):
            _settled_backlog(setup, engine)
    assert lengths == [20_000, 100_000, 500_000][:trials]
