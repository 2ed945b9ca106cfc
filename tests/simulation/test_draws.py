"""Each thing that is drawn for a call, against the distribution that its keys describe."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from runcard import Problem
from runcard.models.data.calls import hourly_load
from runcard.simulation.calls import Calls, demand_of, joined, long_run

WEEK = 7 * 1440
LINE = pd.DataFrame({"zone": list("ABCD"), "demand": [5, 0, 2, 3], "x": [0, 4, 8, 16], "y": 0})
HOSPITALS = pd.DataFrame({"hospital": ["West", "East"], "x": [-1, 21], "y": 0})
OWN = {"handling_minutes": 0.5, "on_scene_minutes": 30, "transport_share": 0.9, "travel_factor": 2}
STORY = {
    "priorities": [{"name": "a", "share": 0.3} | OWN, {"name": "b", "share": 0.7}],
    "on_scene_minutes": 20,
    "transport_share": 0.4,
    "handover_minutes": 12,
    "handling_cv": 0.6,
}


def problem(**story):
    keys = {"calls_per_hour": 3, "service_minutes": [30, 50], "handling_minutes": 2}
    keys |= {"travel_cv": 0.3, "travel_fixed_minutes": 1, "travel_factor": 1.5}
    keys |= {"travel_unit": "km", "speed_kmh": 30, "hospitals": HOSPITALS}
    return Problem(LINE, "euclidean", units=2, simulation=STORY | story, **keys)


def drawn(count=6000, seed=0, replication=0, phase=1, **story):
    return joined(Calls(demand_of(problem(**story)), seed, replication).next(count, phase))


def lognormal(cv):
    return stats.lognorm(np.sqrt(np.log(1 + cv**2)), scale=1 / np.sqrt(1 + cv**2))


def follows(values, distribution):
    return stats.kstest(values, distribution.cdf).pvalue > 0.001


def has_shares(values, shares):
    return np.bincount(values) / len(values) == pytest.approx(shares, abs=0.025)


def test_calls_come_at_random_and_fall_to_zones_and_priorities_by_their_shares():
    calls = drawn(70_000)  # That is three batches.
    assert follows(np.diff(calls.ready), stats.expon(scale=20))
    assert np.diff(calls.ready).min() > 0
    assert calls.number.tolist() == list(range(70_000))
    assert len(np.unique(calls.traffic)) == 70_000
    assert has_shares(calls.zone, [0.5, 0, 0.2, 0.3])
    assert has_shares(calls.priority, [0.3, 0.7])
    assert 1 not in calls.zone


def test_shares_that_do_not_quite_add_up_to_1_are_scaled_so_that_they_do():
    kinds = [{"name": "a", "share": 0.33}, {"name": "b", "share": 0.66}]
    assert demand_of(problem(priorities=kinds)).by_class("share") == pytest.approx([1 / 3, 2 / 3])


def test_handling_and_traffic_are_lognormal_about_their_means():
    calls = drawn()
    assert follows(calls.handling / np.where(calls.priority, 2, 0.5), lognormal(0.6))
    assert follows(calls.traffic, lognormal(0.3))
    np.testing.assert_allclose(calls.called + calls.handling, calls.ready)


@pytest.mark.parametrize(
    ("story", "distribution"),
    [
        ({}, stats.expon()),
        ({"service": "gamma", "service_cv": 0.4}, stats.gamma(6.25, scale=0.16)),
        ({"service": "lognormal", "service_cv": 0.8}, lognormal(0.8)),
    ],
)
def test_time_on_scene_and_handover_have_the_stated_distribution(story, distribution):
    calls = drawn(**story)
    assert follows(calls.task / np.where(calls.priority, 1, 30 / 20), distribution)
    assert follows(calls.handover[calls.transport > 0] / 12, distribution)


def test_samples_are_drawn_evenly_and_scaled_to_the_mean():
    calls = drawn(service_samples=[1, 1, 2, 8])
    assert has_shares(
        np.rint(3 * calls.task[calls.priority == 1]).astype(int),
        [0, 0.5, 0.25, 0, 0, 0, 0, 0, 0.25],
    )


def test_each_priority_takes_its_share_of_patients_to_the_nearest_hospital_at_its_own_speed():
    calls = drawn()
    taken, km = calls.clears_at >= len(LINE), np.array([1, 5, 9, 5])[calls.zone]
    shares = [taken[calls.priority == kind].mean() for kind in (0, 1)]
    assert shares == pytest.approx([0.9, 0.4], abs=0.025)
    minutes = 1 + 1.5 * np.where(calls.priority, 1, 2) * 2 * km
    np.testing.assert_allclose(calls.transport, taken * minutes * calls.traffic)
    assert (calls.clears_at == np.where(taken, 4 + (calls.zone == 3), calls.zone)).all()
    assert ((calls.handover > 0) == taken).all()


def test_no_draw_depends_on_another():
    """Two draws from one stream would go together. Lognormal times use theirs in step."""
    same = [{"name": "a", "share": 0.5}, {"name": "b", "share": 0.5}]
    for story in ({}, {"service": "lognormal", "service_cv": 0.5}):
        calls = drawn(priorities=same, **story)
        table = pd.DataFrame(calls._asdict())[["zone", "priority", "handling", "traffic", "task"]]
        table["gap"], table["taken"] = np.diff(calls.ready, prepend=np.nan), calls.transport > 0
        table["handover"] = np.where(table.taken, calls.handover, np.nan)
        assert np.nanmax(np.abs(table.corr("spearman").to_numpy() - np.eye(8))) < 0.06


def test_each_seed_replication_and_phase_has_calls_of_its_own():
    others = ({}, {"seed": 1}, {"replication": 1}, {"phase": 0})
    assert len({tuple(drawn(5, **keys).traffic) for keys in others}) == 4


def test_a_longer_warm_up_only_makes_the_counted_calls_later():
    def after(count):
        source = Calls(demand_of(problem()), 0, 0)
        last = joined(source.next(count, 0)).ready[-1]
        calls = joined(source.next(50, 1))
        return np.concatenate([calls.ready - last, calls.zone, calls.task])

    assert after(10) == pytest.approx(after(500))


def test_replications_start_evenly_over_the_week():
    demand = demand_of(problem())
    firsts = [joined(Calls(demand, 0, number).next(1, 1)).ready[0] for number in range(200)]
    assert follows(firsts, stats.uniform(0, WEEK))


def test_what_a_log_gives_is_kept_and_only_its_blanks_are_drawn():
    rng, count = np.random.default_rng(0), 400
    given = {
        "priority": rng.choice(["a", "b"], count),
        "handling_minutes": rng.choice([0, 3, 40], count),
        "on_scene_minutes": rng.choice([0, 7, 9], count),
        "transport": rng.choice(["yes", "no"], count),
        "handover_minutes": rng.choice([0, 5], count),
    }
    log = pd.DataFrame(given).mask(rng.random((count, 5)) < 0.4)
    log = log.assign(minute=10 * np.arange(count), zone="C")
    calls = drawn(count, call_log=log, service="fixed", handling_cv=0)
    assert (np.diff(calls.ready) >= 0).all()
    calls = calls.rows(np.argsort(calls.number))
    is_a, taken = calls.priority == 0, calls.transport > 0
    for found, column, yes in ((is_a, log.priority, "a"), (taken, log["transport"], "yes")):
        assert (found == (column == yes))[column.notna()].all()
        assert 0.2 < found[column.isna()].mean() < 0.7
    handling = log.handling_minutes.fillna(pd.Series(np.where(is_a, 0.5, 2)))
    on_scene = log.on_scene_minutes.fillna(pd.Series(np.where(is_a, 30, 20)))
    np.testing.assert_allclose([calls.called, calls.ready], [log.minute, log.minute + handling])
    np.testing.assert_allclose(20 * calls.task + calls.on_scene, on_scene)
    np.testing.assert_allclose(calls.handover, taken * log.handover_minutes.fillna(12))


def test_a_log_longer_than_a_batch_is_replayed_whole():
    log = pd.DataFrame({"minute": np.arange(33_000), "zone": "A"})
    assert np.sort(drawn(33_000, call_log=log).called).tolist() == list(range(33_000))


@pytest.mark.parametrize(("days", "weeks"), [(3, 1), (6.9, 2), (10, 2), (16, 3)])
def test_a_search_repeats_a_log_from_a_new_week_with_new_chance(days, weeks):
    minutes = np.array([100, 100.1, 100.2, 100 + 1440 * days])
    demand = demand_of(problem(call_log=pd.DataFrame({"minute": minutes, "zone": "A"})))
    calls = long_run(demand, 0, 0, 17)
    expected = np.add.outer(weeks * WEEK * np.arange(5), minutes).ravel()
    assert np.sort(calls.ready - calls.handling) == pytest.approx(expected)
    assert (np.diff(calls.ready) > 0).all()
    assert len(set(calls.traffic)) == 20


def test_a_search_times_a_log_by_the_local_clock():
    log = pd.DataFrame({"time": ["2024-03-09 08:00", "2024-03-10 08:00"], "zone": "A"})
    calls = long_run(demand_of(problem(call_log=log, timezone="America/Chicago")), 0, 0, 2)
    assert (calls.ready - calls.handling) % 1440 == pytest.approx([480, 480])


def test_a_searchs_calls_are_its_streams_own():
    found = long_run(demand_of(problem()), 3, 4, 20)
    assert found.ready.tolist() == drawn(20, seed=3, replication=4).ready.tolist()


def test_the_load_in_an_hour_is_its_calls_times_the_mean_service_time():
    assert hourly_load(problem()) == pytest.approx(np.full(168, 2))
    assert hourly_load(problem(hourly_profile=[3] * 12 + [1] * 12)) == pytest.approx(
        ([3] * 12 + [1] * 12) * 7
    )
    times = ["2024-03-09 08:10", "2024-03-10 08:50", "2024-03-10 15:10"]  # Over 30 hours.
    log = pd.DataFrame({"time": times, "zone": "A"})
    day = np.bincount([8, 8, 15], minlength=24) * 24 / 30 * 40 / 60
    found = hourly_load(problem(call_log=log, timezone="America/Chicago"))
    assert found == pytest.approx(np.tile(day, 7))
