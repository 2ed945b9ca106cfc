import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import runcard
from runcard import InputError, Plan, Problem

import cases
import reference

QUICK = {"calls": 3000, "replications": 10}


def single(simulation=None, travel=4.0, **keys):
    """One zone, with every unit the same time away."""
    keys = {"units": 1, "calls_per_hour": 0.6, "service_minutes": 50} | keys
    problem = Problem([1], [[travel] * keys["units"]], simulation=simulation, **keys)
    return problem, problem.sites


def near(result, name, truth):
    """Within twice the 95% half-width, which is itself under 12% of the truth."""
    low, high = result.intervals[name]
    return abs(result.measures[name] - truth) <= high - low < 0.24 * truth


def test_intervals_cover_the_truth_about_95_percent_of_the_time():
    problem = cases.toy(**{"travel.cv": 0.3})
    plan = Plan.closest_first(problem, list("123"))
    truth = reference.measures(problem, plan)
    runs = [runcard.simulate(problem, plan, calls=400, replications=8, seed=s) for s in range(200)]

    def covered(name, key=None):
        ends = np.array([r.intervals[name][key] if key else r.intervals[name] for r in runs])
        value = truth[name][key] if key else truth[name]
        return ((ends[:, 0] <= value) & (value <= ends[:, 1])).mean()

    plain = ["mean_response", "mean_response_all", "coverage", "lost", "all_busy", "response_p90"]
    shares = [*map(covered, plain), covered("workloads", "U1"), covered("zone_response", "4")]
    assert min(shares) >= 0.91
    assert 0.93 <= np.mean(shares) <= 0.975
    assert min(map(covered, ["worst_zone", "workload_cv", "response_cv"])) >= 0.91


def test_paired_intervals_cover_the_true_difference_and_beat_separate_ones():
    problem = cases.toy()
    pairs = {name: (problem, Plan.closest_first(problem, list(name))) for name in ("123", "124")}
    one, other = (reference.measures(*pair)["mean_response"] for pair in pairs.values())
    hits = []
    for seed in range(100):
        comparison = runcard.compare(pairs, calls=400, replications=8, seed=seed)
        found = comparison.differences["124"]["mean_response"]
        hits.append(found["low"] <= other - one <= found["high"])
    assert 0.89 <= np.mean(hits) < 1
    busier = runcard.what_if(*pairs["123"], demand=1.01)
    close = runcard.compare({"now": pairs["123"], "then": busier}, **QUICK)
    paired = close.differences["then"]["lost"]
    assert paired["high"] - paired["low"] < np.ptp(close.results["then"].intervals["lost"]) / 2


def test_an_event_too_rare_to_be_seen_is_not_said_to_be_impossible():
    problem = cases.toy(utilisation=0.005)
    result = runcard.simulate(problem, list("123"), **QUICK)
    assert result.measures.lost == 0
    assert reference.erlang_levels(0.015, 3)[-1] < result.intervals["lost"][1] < 1e-3


def test_a_seed_fixes_the_result_whatever_the_number_of_workers():
    def run(**options):
        return runcard.simulate(cases.toy(), list("123"), **QUICK, **options).to_dict()

    assert run(workers=1, seed=5) == run(workers=2, seed=5)
    assert run(seed=5)["measures"] != run(seed=6)["measures"]


def test_two_plans_meet_the_same_calls():
    one, other = (
        runcard.simulate(cases.toy(), list(sites), calls=200, trace=True).trace
        for sites in ("123", "345")
    )
    assert len(one) == 20 * 200
    assert one[["call_minute", "zone"]].equals(other[["call_minute", "zone"]])
    assert not one["unit"].equals(other["unit"])


def test_precision_runs_until_the_interval_is_that_narrow():
    result = runcard.simulate(cases.toy(), list("123"), calls=500, precision=0.006, workers=1)
    assert result.simulation["replications"] > 100
    assert np.ptp(result.intervals["mean_response"]) / 2 <= 0.006 * result.measures.mean_response
    assert near(result, "mean_response", 4.4078)


def test_memory_does_not_grow_with_the_length_of_the_run():
    def peak(calls):
        tracemalloc.start()
        runcard.simulate(cases.toy(), list("123"), calls=calls, replications=2)
        most = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return most

    peak(100)
    assert peak(40_000) < 1.2 * peak(10_000)


@pytest.mark.parametrize(
    ("simulation", "cv"),
    [
        ({}, 1),
        ({"service": "fixed"}, 0),
        ({"service": "gamma", "service_cv": 0.5}, 0.5),
        ({"service": "lognormal", "service_cv": 0.8}, 0.8),
        ({"service_samples": [10, 30]}, 0.5),
    ],
)
def test_one_unit_with_a_queue_waits_as_pollaczek_and_khinchine_say(simulation, cv):
    result = runcard.simulate(*single(simulation, when_busy="queue"), calls=8000, replications=10)
    assert near(result, "mean_response", 4 + 50 * (1 + cv**2) / 2)


def test_losses_are_erlangs_for_any_service_distribution():
    result = runcard.simulate(*single({"service": "fixed"}, units=3, calls_per_hour=3), **QUICK)
    assert near(result, "lost", reference.erlang_levels(2.5, 3)[-1])


@pytest.mark.parametrize(("back", "minutes"), [(False, 42), (True, 52)])
def test_the_drive_can_count_in_the_service_time(back, minutes):
    simulation = {"on_scene_minutes": 30, "return_drive": back}
    result = runcard.simulate(*single(simulation, travel=10, turnout_minutes=2), **QUICK)
    assert near(result, "lost", 0.01 * minutes / (1 + 0.01 * minutes))


def test_calls_follow_the_hours_of_the_week():
    profile = np.zeros(168)
    profile[[9, 30, 167]] = 1, 2, 5
    result = runcard.simulate(*single({"hourly_profile": profile}), **QUICK, trace=True)
    minutes = result.trace["call_minute"]
    counts = np.bincount((minutes // 60 % 168).astype(int), minlength=168)
    assert counts[profile == 0].sum() == 0
    assert (
        stats.chisquare(counts[profile > 0], len(minutes) * np.array([1, 2, 5]) / 8).pvalue > 0.001
    )
    assert np.ptp(minutes[result.trace["replication"] == 1]) == pytest.approx(300_000, rel=0.08)


def test_a_unit_answers_only_on_its_shifts():
    shifts = [
        {"units": [1], "start": 22, "end": 6, "days": ["Sun", "Wed"]},
        {"units": [1], "start": 4, "end": 9, "days": ["Mon"]},
    ]
    result = runcard.simulate(
        *single({"shifts": shifts}, service_minutes=0.001), **QUICK, trace=True
    )
    hour = result.trace["call_minute"] / 60 % 168
    on_duty = (hour < 9) | hour.between(70, 78) | (hour > 166)
    assert (result.trace["unit"].notna() == on_duty).all()
    assert near(result, "all_busy", 1 - 19 / 168)


def test_calls_wait_for_the_next_shift():
    shifts = [{"units": [1], "start": 6, "end": 18}]
    problem, sites = single({"shifts": shifts}, service_minutes=0.001, when_busy="queue")
    assert near(runcard.simulate(problem, sites, **QUICK), "mean_response", 4 + 360 / 2)
    with pytest.raises(InputError, match="overloaded"):
        runcard.simulate(problem.replace(service_minutes=60), sites)


def test_short_cards_queue_apart_and_can_overload_one_unit():
    problem = Problem(
        [3, 1], [[1, 9], [9, 2]], units=2, utilisation=0.3, backup=1, when_busy="queue"
    )
    waits = [60 * load / (1 - load) for load in (0.45, 0.15)]
    expected = 0.75 * (1 + waits[0]) + 0.25 * (2 + waits[1])
    assert near(runcard.simulate(problem, ["1", "2"], **QUICK), "mean_response", expected)
    with pytest.raises(InputError, match=r"1\.05 times"):
        runcard.simulate(problem.replace(utilisation=0.7), ["1", "2"])


@pytest.mark.parametrize(
    ("when_busy", "mean", "lost", "all_busy"), [("lost", 7 / 3, 0.25, 20), ("queue", 28 / 4, 0, 30)]
)
def test_a_log_is_replayed_as_it_happened(when_busy, mean, lost, all_busy):
    times = ["2024-03-04 08:00", "2024-03-04 08:20", "2024-03-04 08:10", "2024-03-04 10:00"]
    log = pd.DataFrame({"time": times, "zone": ["2", "1", "2", "2"]})
    # The third call waits ten minutes for the far unit, which takes 11 more.
    problem = Problem(
        [1, 1],
        [[11, 7], [1, 5]],
        units=2,
        utilisation=0.1,
        service_minutes=30,
        when_busy=when_busy,
        simulation={"call_log": log, "service": "fixed"},
    )
    measures = runcard.simulate(problem, ["1", "2"], replications=2).measures
    found = (measures.mean_response, measures.lost, measures.all_busy)
    assert found == pytest.approx((mean, lost, all_busy / 120))


def test_austins_log_replays():
    problem = cases.public("austin", **{"simulation.call_log": "calls.csv"})
    result = runcard.simulate(problem, [*problem.sites, "stn1", "stn2"], replications=3, trace=True)
    counts = result.trace["zone"].value_counts(normalize=True)[list(problem.zones)]
    assert result.simulation["calls"] == 1000
    assert counts.to_numpy() == pytest.approx(problem.call_share)


def test_the_simulation_table_reads_from_a_file(command, files, tmp_path):
    (tmp_path / "times.csv").write_text("minutes\n20\n100\n")
    table = '[simulation]\nservice_samples = "times.csv"\n'
    table += "[[simulation.shifts]]\nunits = [2]\nstart = 8\nend = 20"
    path = files(travel_keys=table)
    flags = ["--sites", "North,South", "--calls", 500, "--json", "--trace", "--out", tmp_path]
    found = command("simulate", path, *flags).json
    assert found["intervals"].keys() == found["measures"].keys()
    assert (found["model"], found["measures"]["zone_response"]["007"]) == ("simulated", None)
    assert set(pd.read_csv(tmp_path / "trace.csv")["busy_minutes"].dropna().round(6)) == {20, 100}
    assert "leave out sampled service times and shifts" in command("solve", path).out


@pytest.mark.parametrize(
    ("simulation", "message"),
    [
        ({"service": "gamma"}, "service_cv goes with"),
        ({"servise": "fixed"}, 'Did you mean "service"'),
        ({"hourly_profile": [1, 2]}, "Give 24 weights"),
        ({"shifts": [{"units": [2], "start": 1, "end": 2}]}, "names unit 2"),
        ({"shifts": [{"unit": [1], "start": 1, "end": 2}]}, 'Did you mean "units"'),
        ({"service_samples": [5, -1]}, "row 2"),
        ({"call_log": pd.DataFrame({"time": ["soon"], "zone": ["1"]})}, 'the time is "soon"'),
        (
            {"call_log": pd.DataFrame({"time": ["1/2/2024 10:00"], "zone": ["1"]})},
            "day or the month",
        ),
    ],
)
def test_a_bad_simulation_table_is_explained(simulation, message):
    with pytest.raises(InputError, match=message):
        single(simulation)


@pytest.mark.parametrize(
    ("cv", "loads"),
    [
        (0, {"123": 0.5, "124": 0.42}),
        (0.3, {"123": 0.5, "124": 0.42}),
        (0, {"123": 0.4, "125": 0.4}),
    ],
)
def test_the_interval_on_a_change_in_the_90th_percentile_covers_it(cv, loads):
    """With fixed travel, few times are possible, and the percentile jumps between them."""
    pairs = {}
    for name, load in loads.items():
        problem = cases.toy(utilisation=load, **{"travel.cv": cv})
        pairs[name] = problem, Plan.closest_first(problem, list(name))
    one, other = (reference.measures(*pair)["response_p90"] for pair in pairs.values())
    runs = (runcard.compare(pairs, calls=300, replications=8, seed=seed) for seed in range(80))
    found = [run.differences[max(loads)]["response_p90"] for run in runs]
    assert np.mean([f["low"] <= other - one <= f["high"] for f in found]) >= 0.9
    assert np.median([f["high"] - f["low"] for f in found]) <= 3


def test_a_difference_too_rare_to_be_seen_is_not_called_the_same():
    problem = cases.toy(utilisation=0.002)
    pairs = {"now": (problem, list("123")), "moved": (problem, list("124"))}
    pairs["busier"] = runcard.what_if(*pairs["now"], demand=1.5)
    found = runcard.compare(pairs, calls=500).differences
    truth = np.diff([reference.erlang_levels(load, 3)[-1] for load in (0.006, 0.009)])[0]
    lost = found["busier"]["lost"]
    assert (lost["change"], lost["verdict"], lost["high"] > truth) == (0, "within chance", True)
    assert found["moved"]["lost"]["verdict"] == "same"  # Erlang's share, wherever units wait.


def test_the_90th_percentile_of_over_a_hundred_replications_is_that_of_all_their_calls():
    """Past a hundred, replications are pooled into the earlier ones."""
    for seed in range(3):
        keys = {"calls": 10, "replications": 200, "seed": seed, "workers": 1}
        result = runcard.simulate(*single(travel_cv=0.5), trace=True, **keys)
        expected = np.quantile(result.trace.response_minutes.dropna(), 0.9, method="inverted_cdf")
        assert result.measures.response_p90 == pytest.approx(expected, rel=1e-3)


def test_a_zone_with_no_calls_has_no_part_in_the_spread_of_responses():
    problem = Problem([1, 1, 0], [[2], [6], [9]], units=1, utilisation=0.1)
    found = runcard.simulate(problem, ["1"], calls=100, replications=2).measures
    assert found.response_cv == pytest.approx(np.sqrt(2**2 + 2**2) / 4)


def test_a_shift_that_lies_within_another_does_not_cut_it_short():
    shifts = [{"units": [1], "start": 6, "end": 18}, {"units": [1], "start": 8, "end": 10}]
    case = single({"shifts": shifts}, service_minutes=0.001)
    trace = runcard.simulate(*case, calls=300, replications=2, trace=True).trace
    assert (trace.unit.notna() == (trace.call_minute / 60 % 24).between(6, 18)).all()
