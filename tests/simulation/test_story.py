"""Handling, priorities, hospitals and dispatch from the road, against answers known elsewhere."""

from math import factorial

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard import InputError, Problem
from runcard.models.data.case import today

import cases

LINE = pd.DataFrame({"zone": list("ABCDE"), "demand": 1, "x": [0, 4, 8, 12, 16], "y": 0})
HOSPITALS = pd.DataFrame({"hospital": ["West", "East"], "x": [-1, 21], "y": 0})
LOAD = {"calls_per_hour": 1, "service_minutes": 30}


def pooled(priorities, calls_per_hour, when_busy, units=3):
    keys = {"calls_per_hour": calls_per_hour, "service_minutes": 60, "when_busy": when_busy}
    problem = Problem(
        [1], [[4] * units], units=units, simulation={"priorities": priorities}, **keys
    )
    return runcard.simulate(problem, problem.sites, calls=8000, replications=10)


def holds(result, priority, name, truth):
    """Within twice the 95% half-width, which is itself under 12% of the truth."""
    low, high = result.intervals["by_priority"][priority][name]
    return abs(result.measures.by_priority[priority][name] - truth) <= high - low < 0.24 * truth


def replayed(rows, sites=("A",), columns=("minute", "zone", "on_scene_minutes"), keys=(), **more):
    """On a line, at a minute to the unit of length."""
    problem = Problem(
        LINE,
        "euclidean",
        units=len(sites),
        when_busy="queue",
        hospitals=HOSPITALS if "transport" in columns else None,
        simulation={"call_log": pd.DataFrame(rows, columns=list(columns)), **more},
        **LOAD | dict(keys),
    )
    return problem, list(sites)


def trace(problem, plan):
    found = runcard.simulate(problem, plan, replications=2, trace=True).trace
    return found[found.replication == 1]


def test_each_prioritys_wait_is_cobhams():
    shares, load, units = {"a": 0.3, "b": 0.4, "c": 0.3}, 2.0, 3
    result = pooled([{"name": n, "share": s} for n, s in shares.items()], load, "queue")
    full = load**units / factorial(units) / (1 - load / units)
    waits = full / (full + sum(load**k / factorial(k) for k in range(units)))
    above = 0
    for name, share in shares.items():
        within = above + share * load / units
        assert holds(result, name, "mean_wait", waits * 60 / units / (1 - above) / (1 - within))
        above = within


def test_a_reserve_loses_calls_as_a_birth_death_chain_does():
    kinds = [{"name": "high", "share": 0.4}, {"name": "low", "share": 0.6, "reserve": 1}]
    result = pooled(kinds, 2, "lost")
    levels = np.cumprod([1, 2 / 1, 2 / 2, 0.8 / 3])
    levels /= levels.sum()
    assert holds(result, "high", "lost", levels[3])
    assert holds(result, "low", "lost", levels[2:].sum())


def test_priorities_with_units_of_their_own_are_separate_erlang_systems():
    kinds = [
        {"name": "a", "share": 0.25, "units": [1]},
        {"name": "b", "share": 0.75, "units": [2, 3]},
    ]
    result = pooled(kinds, 2, "lost")
    assert holds(result, "a", "lost", 0.5 / 1.5)
    assert holds(result, "b", "lost", 1.125 / (1 + 1.5 + 1.125))


def test_a_reserve_that_overloads_a_queue_or_can_never_be_met_is_refused():
    kinds = [{"name": "high", "share": 0.1}, {"name": "low", "share": 0.9, "reserve": 2}]
    with pytest.raises(InputError, match="overloaded"):
        pooled(kinds, 1.5, "queue")
    never = [{"name": "low", "share": 1, "reserve": 1}]
    with pytest.raises(InputError, match="wait for ever"):
        trace(*replayed([[0, "A", 5], [1, "A", 5]], priorities=never))


def test_handling_counts_in_every_models_response_and_keeps_no_unit():
    before, after = cases.toy(), cases.toy(handling_minutes=2, threshold_minutes=9)
    for job, keys in ((runcard.evaluate, {}), (runcard.simulate, {"calls": 500})):
        old, new = (job(one, list("123"), **keys).measures for one in (before, after))
        assert new.mean_response == pytest.approx(old.mean_response + 2)
        assert (new.coverage, new.workloads) == (pytest.approx(old.coverage), old.workloads)


def test_waiting_calls_go_by_priority_and_each_has_its_own_speed_and_standard():
    kinds = [
        {"name": "high", "share": 0.5},
        {"name": "low", "share": 0.5, "travel_factor": 2, "threshold_minutes": 40},
    ]
    rows = [[0, "B", 10, "low"], [1, "B", 10, "low"], [2, "B", 10, "high"]]
    columns = ("minute", "zone", "on_scene_minutes", "priority")
    case = replayed(rows, columns=columns, keys={"travel_fixed_minutes": 1}, priorities=kinds)
    # The unit is free at 19 for the urgent call, and at 34 for the other.
    assert trace(*case).response_minutes.tolist() == [9, 33 + 9, 17 + 5]
    found = runcard.simulate(*case).measures
    assert (found.by_priority["low"]["coverage"], found.coverage) == (0.5, pytest.approx(1 / 3))
    assert found.mean_wait == pytest.approx((33 + 17) / 3)


def test_a_slow_handling_lets_a_later_call_go_first():
    columns = ("minute", "zone", "on_scene_minutes", "handling_minutes")
    found = trace(*replayed([[0, "A", 10, 5], [1, "A", 10, 1]], columns=columns))
    assert (found.response_minutes.tolist(), found.wait_minutes.tolist()) == ([12, 1], [7, 0])


TRANSPORTS = ("minute", "zone", "on_scene_minutes", "transport", "handover_minutes")


def test_a_patient_goes_to_the_nearest_open_hospital():
    rows = [[0, "D", 10, "yes", 20], [500, "D", 10, "no", ""]]
    case = replayed(rows, columns=TRANSPORTS, return_drive=True)
    assert trace(*case).busy_minutes.tolist() == [12 + 10 + 9 + 20 + 21, 12 + 10 + 12]
    for changes, minutes in (
        ({"close": "East"}, 12 + 10 + 13 + 20 + 1),
        ({"handover": 1.5}, 12 + 10 + 9 + 30 + 21),
        ({"travel": 2}, 24 + 10 + 18 + 20 + 42),
    ):
        assert trace(*runcard.what_if(*case, **changes)).busy_minutes[0] == minutes
    with pytest.raises(InputError, match="every hospital"):
        runcard.what_if(*case, close=["East", "West"])


def test_the_drive_to_hospital_is_at_the_speed_of_the_calls_own_priority():
    kinds = [{"name": "high", "share": 0.5}, {"name": "low", "share": 0.5, "travel_factor": 2}]
    rows = [[0, "D", 10, "yes", 20, "low"], [500, "D", 10, "yes", 20, "high"]]
    found = trace(*replayed(rows, columns=(*TRANSPORTS, "priority"), priorities=kinds))
    assert found.transport_minutes.tolist() == [18, 9]
    assert found.busy_minutes.tolist() == [24 + 10 + 18 + 20, 12 + 10 + 9 + 20]


def test_every_drive_of_a_call_meets_the_same_traffic():
    rows = [[1000 * n, "D", 10, "yes", 20] for n in range(400)]
    found = trace(*replayed(rows, columns=TRANSPORTS, keys={"travel_cv": 0.3}, return_drive=True))
    traffic = found.drive_minutes.to_numpy() / 12
    assert (traffic.mean(), traffic.std()) == pytest.approx((1, 0.3), abs=0.04)
    assert found.transport_minutes.to_numpy() == pytest.approx(9 * traffic)
    assert found.busy_minutes.to_numpy() == pytest.approx(30 + (12 + 9 + 21) * traffic)


def test_handover_varies_as_much_as_the_time_on_scene_and_apart_from_it():
    rows = [[1000 * n, "D", "", "yes", ""] for n in range(2000)]
    keys = {"on_scene_minutes": 10, "handover_minutes": 20, "service": "gamma", "service_cv": 0.5}
    found = trace(*replayed(rows, columns=TRANSPORTS, **keys))
    handover = found.handover_minutes
    assert (handover.mean(), handover.std()) == pytest.approx((20, 10), rel=0.06)
    assert abs(handover.corr(found.on_scene_minutes)) < 0.07


def test_a_call_counts_in_the_hour_in_which_it_came():
    columns = ("minute", "zone", "on_scene_minutes", "handling_minutes")
    case = replayed([[7 * 60 + 59, "B", 5, 3], [10 * 60, "C", 5, 0.1]], columns=columns)
    by_hour = runcard.simulate(*case).measures.by_hour
    seen = {hour: one["mean_response"] for hour, one in by_hour.items() if one["lost"] == 0}
    assert seen == pytest.approx({"7": 3 + 4, "10": 0.1 + 8})


def test_drawn_transports_keep_units_as_long_as_their_means_add_up_to():
    keys = {"on_scene_minutes": 10, "transport_share": 0.6, "handover_minutes": 20}
    problem = Problem(
        LINE, "euclidean", units=1, when_busy="queue", hospitals=HOSPITALS, simulation=keys, **LOAD
    )
    busy = 8 + 10 + 0.6 * (20 + (1 + 5 + 9 + 9 + 5) / 5)
    low, high = runcard.simulate(problem, ["A"], calls=3000).intervals["unit_hour_utilisation"]
    assert low < busy / 60 < high < low + 0.02


def test_a_unit_on_its_way_home_is_sent_from_the_zone_that_it_is_passing():
    """It clears at E at minute 26, and takes 32 minutes to get home."""
    for minute, response in ((20, 6 + 4), (35, 0), (43, 4), (70, 12)):
        case = replayed([[0, "E", 10], [minute, "D", 5]], dispatch_from="road", return_factor=2)
        assert trace(*case).response_minutes[1] == response


@pytest.mark.parametrize("log", ["calls-a.csv", "calls-b.csv"])
def test_every_call_in_utrecht_is_answered_as_another_simulator_answers_it(log):
    problem = cases.public("utrecht", **{"simulation.call_log": log})
    expected = pd.read_csv(cases.public_path("utrecht") / log).expected_response
    assert np.abs(trace(problem, today(problem)[1]).response_minutes - expected).max() < 1e-4


def test_hours_have_measures_of_their_own_and_utilisation_is_of_time_on_duty():
    shifts = [{"units": [2], "start": 8, "end": 20}]
    keys = {"calls_per_hour": 6, "service_minutes": 5, "simulation": {"shifts": shifts}}
    found = runcard.simulate(Problem([1], [[4, 4]], units=2, **keys), ["1", "2"]).measures
    one, two = 0.5 / 1.5, 0.125 / 1.625
    assert [found.by_hour[h]["lost"] for h in ("3", "14")] == pytest.approx([one, two], abs=0.012)
    assert found.unit_hour_utilisation == pytest.approx(0.5 * (2 - one - two) / 3, rel=0.02)


@pytest.mark.parametrize(
    ("simulation", "words"),
    [
        ({"on_scene_minutes": 9, "transport_share": 0.5}, "hospitals"),
        ({"dispatch_from": "road"}, "needs on_scene_minutes"),
        ({"on_scene_minutes": 9, "dispatch_from": "road"}, "coordinates"),
        ({"priorities": [{"name": "a", "share": 0.5}]}, "add up to 0.5"),
        ({"priorities": [{"name": "a", "share": 1, "units": [3]}]}, "names unit 3"),
        ({"priorities": [{"name": "a", "share": 1, "reserv": 1}]}, '"reserve"'),
    ],
)
def test_a_story_that_cannot_be_told_is_refused(simulation, words):
    with pytest.raises(InputError, match=words):
        Problem([1], [[4]], units=1, simulation=simulation, **LOAD)


def test_a_comparison_and_a_sweep_give_each_prioritys_figures(command, files):
    kinds = '[{name = "high", share = 0.5}, {name = "low", share = 0.5}]'
    path = files(f"units = 2\nutilisation = 0.4\nsimulation.priorities = {kinds}")
    flags = ("--sites", "North,South", "--calls", 1000, "--json")
    key = "simulation.priorities.low.reserve"
    changed = command("compare", path, "--scenario", f"{key}=1", *flags).json["cases"][1]
    verdicts = [changed["differences"][f"by_priority.{n}.lost"]["verdict"] for n in ("high", "low")]
    assert verdicts == ["better", "worse"]
    rows = command("sweep", path, "--vary", f"{key}=0,1", "--do", "simulate", *flags).json["rows"]
    assert rows[1]["by_priority.low.lost"] == changed["measures"]["by_priority"]["low"]["lost"]


def test_a_zone_is_within_the_standard_only_of_units_that_may_answer_the_priority():
    """The unit at A is within 5 minutes of A and B, and the one at E of D and E."""
    kinds = [{"name": "a", "share": 0.5, "units": [1]}, {"name": "b", "share": 0.5}]
    problem = Problem(
        LINE, "euclidean", units=2, threshold_minutes=5, simulation={"priorities": kinds}, **LOAD
    )
    found = runcard.simulate(problem, ["A", "E"], calls=50, replications=2).measures
    assert found.coverage_standard == pytest.approx(0.5 * 2 / 5 + 0.5 * 4 / 5)


def test_a_prioritys_lost_calls_are_never_reached_on_its_response_curve():
    kinds = [{"name": "high", "share": 0.5}, {"name": "low", "share": 0.5}]
    rows = [[0, "B", 10, "low"], [1, "B", 10, "low"], [100, "C", 10, "high"]]
    columns = ("minute", "zone", "on_scene_minutes", "priority")
    problem, sites = replayed(rows, columns=columns, priorities=kinds)
    result = runcard.simulate(problem.replace(when_busy="lost"), sites, replications=2)
    curves = [result.priority_within[name](np.array([3, 4, 60])) for name in ("high", "low")]
    assert [curve.tolist() for curve in curves] == [[0, 0, 1], [0, 0.5, 0.5]]


def test_a_priority_with_a_transport_share_of_zero_takes_nobody_to_hospital():
    kinds = [{"name": "a", "share": 0.5}, {"name": "b", "share": 0.5, "transport_share": 0}]
    keys = {"on_scene_minutes": 10, "transport_share": 1, "priorities": kinds}
    problem = Problem(LINE, "euclidean", units=1, hospitals=HOSPITALS, simulation=keys, **LOAD)
    found = runcard.simulate(problem, ["A"], calls=50, replications=2, trace=True).trace.dropna()
    assert set(found.priority[found.transport_minutes > 0]) == {"a"}


def test_a_closed_hospital_stays_closed_when_units_are_then_sent_from_the_road():
    rows = [[0, "D", 10, "yes", 20], [500, "A", 10, "yes", 20]]
    closed = runcard.what_if(*replayed(rows, columns=TRANSPORTS), close="East")
    found = trace(*runcard.what_if(*closed, scenario="dispatch_from=road"))
    assert found.transport_minutes.tolist() == [13, 1]


@pytest.mark.parametrize(
    ("more", "is_said"),
    [
        ({}, False),
        ({"transport_share": 0.1}, True),
        ({"priorities": [{"name": "a", "share": 1, "transport_share": 0.1}]}, True),
        ({"call_log": pd.DataFrame({"minute": [0, 9], "zone": "A", "transport": "yes"})}, True),
    ],
)
def test_transport_is_said_to_be_simulated_only_if_a_patient_may_be_taken(more, is_said):
    keys = {"on_scene_minutes": 10, "dispatch_from": "road"} | more
    problem = Problem(LINE, "euclidean", units=1, hospitals=HOSPITALS, simulation=keys, **LOAD)
    assert ("transport to hospital" in problem.simulation.departures()) == is_said


def test_a_response_of_just_the_standard_is_in_time_despite_rounding():
    problem = Problem([1], [[0.2]], units=1, turnout_minutes=0.1, threshold_minutes=0.3, **LOAD)
    result = runcard.simulate(problem, ["1"], calls=20, replications=2)
    found = result.measures
    assert (found.coverage, found.coverage_standard) == (pytest.approx(1 - found.lost), 1)
    assert result.share_within(np.array([0.3])) == pytest.approx([found.coverage])
