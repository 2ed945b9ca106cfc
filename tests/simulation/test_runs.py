"""How much is simulated, on which engine, and when a formula is used in its place."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import runcard
from runcard import InputError, Problem
from runcard.jobs.quick_figures import quick_measures
from runcard.jobs.simulate import simulated, simulated_after_a_search
from runcard.models.data.case import validated_case
from runcard.models.options import Effort
from runcard.models.runtime.progress import Clock
from runcard.results.notes import BaselineUnfinished, SamplesScaled
from runcard.simulation.replication import chosen_engine
from runcard.simulation.runs import _replications_for


def case(**keys):
    keys = {"units": 2, "calls_per_hour": 1, "service_minutes": 40} | keys
    return validated_case(Problem([2, 1], [[2, 7], [6, 3]], **keys), ["1", "2"])


@pytest.mark.parametrize(
    ("asked", "calls", "longest", "engine"),
    [
        (None, 49_999, 100, "simpy"),
        ("auto", 50_000, 100, "compiled"),
        (None, 10**7, 5_000_000, "compiled"),
        (None, 10**7, 5_000_001, "simpy"),
        ("simpy", 10**7, 100, "simpy"),
        ("compiled", 10, 5_000_000, "compiled"),
    ],
)
def test_the_compiled_engine_takes_long_runs_that_it_can_hold(asked, calls, longest, engine):
    assert chosen_engine(asked, calls, longest) == engine


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"engine": "compiled", "calls": 4_999_900}, "at most 5,000,000 calls in a replication"),
        ({"trace": True, "calls": 250_000}, "a trace holds at most"),
        ({"precision": 1e-6, "calls": 50}, "would take about"),
    ],
)
def test_a_run_that_is_too_large_is_refused(keys, words):
    with pytest.raises(InputError, match=words):
        runcard.simulate(*case(), workers=1, **keys)


def test_pooled_replications_keep_every_call_and_the_spread_of_their_hundred_groups():
    keys = {"calls": 10, "replications": 230, "workers": 1, "engine": "compiled", "trace": True}
    result = runcard.simulate(*case(travel_cv=0.5, backup=1), **keys)
    trace = result.trace
    assert result.simulation == {"calls": 10, "replications": 230, "warm_up": 213, "seed": 0}
    assert trace.groupby("replication").size().tolist() == [10] * 230
    assert result.measures.mean_response == pytest.approx(trace.response_minutes.mean())
    assert result.measures.lost == pytest.approx(trace.unit.isna().mean())
    groups = trace.groupby((trace.replication - 1) % 100).response_minutes.agg(["sum", "count"])
    left_out = (groups.sum() - groups).eval("sum / count")
    width = stats.t.ppf(0.975, 99) * np.sqrt(99) * left_out.std(ddof=0)
    assert np.ptp(result.intervals["mean_response"]) == pytest.approx(2 * width)


def test_a_run_that_simpy_counts_in_many_parts_has_the_measures_of_one_counted_whole():
    story = {"shifts": [{"units": [2], "start": 20, "end": 9}]}
    parts, whole = (
        runcard.simulate(
            *case(when_busy="queue", simulation=story), calls=4500, replications=2, engine=engine
        ).measures
        for engine in ("simpy", "compiled")
    )
    for name in ("workloads", "all_busy", "unit_hour_utilisation", "mean_wait", "zone_response"):
        assert parts[name] == pytest.approx(whole[name])


def test_precision_is_met_in_the_noisiest_case_without_many_more_replications_than_it_needs():
    cases = {"calm": case(), "noisy": case(travel_cv=1.5), "also calm": case()}
    keys = {"calls": 200, "replications": 5, "workers": 1}
    results = runcard.compare(cases, precision=0.03, **keys).results
    noisy = results["noisy"]
    assert (
        0.018 < np.ptp(noisy.intervals["mean_response"]) / 2 / noisy.measures.mean_response <= 0.03
    )
    keys["replications"] = noisy.simulation["replications"]
    at_once = runcard.compare(cases, engine="compiled", **keys).results["noisy"]
    assert at_once.measures.mean_response == pytest.approx(noisy.measures.mean_response)
    assert runcard.simulate(*case(), precision=0.5, **keys).simulation == at_once.simulation


def test_each_case_has_the_warm_up_that_it_needs_unless_one_is_given():
    cases, effort = [case(), case(calls_per_hour=3)], Effort(calls=10, replications=2)
    for given, used in ((None, [200 + 13, 200 + 40]), (50, [50, 50])):
        assert [run.warm_up for _, run in simulated(cases, effort, Clock(), given)] == used


def test_an_interrupted_search_still_gets_five_short_replications():
    effort, clock = Effort(calls=6000, replications=7, engine="compiled"), Clock()
    for interrupted, size in ((False, (6000, 7)), (True, (5000, 5))):
        clock.interrupted = interrupted
        ((_, run),) = simulated_after_a_search([case()], effort, clock, 30)
        assert (run.calls, run.replications, run.warm_up) == (*size, 30)


@pytest.mark.parametrize(("mean", "is_noted"), [(40.3, False), (40.5, True), (39.5, True)])
def test_samples_that_are_scaled_by_over_1_percent_are_noted(mean, is_noted):
    scaled = case(service_minutes=[30, 50], simulation={"service_samples": [0, 2 * mean]})
    notes = runcard.simulate(*scaled, calls=10, replications=2).typed_notes
    assert [one for one in notes if isinstance(one, SamplesScaled)] == is_noted * [
        SamplesScaled(mean, 40)
    ]


@pytest.mark.parametrize(
    ("keys", "is_exact"),
    [
        ({}, True),
        ({"backup": 1}, True),
        ({"when_busy": "queue"}, True),
        ({"simulation": {"hourly_profile": [2] * 24}}, True),
        ({"when_busy": "queue", "backup": 1}, False),
        ({"simulation": {"service": "fixed"}}, False),
    ],
)
def test_the_hypercube_gives_figures_only_where_its_assumptions_hold(keys, is_exact):
    one, size = case(**keys), {"calls": 50, "replications": 2}
    truth = runcard.evaluate(*one) if is_exact else runcard.simulate(*one, **size)
    assert quick_measures(*one, Effort(**size)).mean_response == pytest.approx(
        truth.measures.mean_response
    )
    exact = runcard.compare({"plain": case(), "this": one}, **size).exact
    assert list(exact) == is_exact * ["plain", "this"]
    assert not exact or exact["this"].measures.mean_response == truth.measures.mean_response


def test_a_fleet_too_large_for_the_hypercube_is_compared_with_no_exact_figures():
    """Forty units have 2⁴⁰ states, so a formula's figures could only be approximate."""
    sites = pd.DataFrame({"site": ["1", "2"], "capacity": 40})
    problem = Problem([2, 1], [[2, 7], [6, 3]], sites, units=40, utilisation=0.3)
    cases = {"even": (problem, ["1", "2"] * 20), "together": (problem, ["1"] * 40)}
    assert not runcard.compare(cases, calls=50, replications=2).exact


def test_each_case_is_set_against_the_first_and_keeps_its_own_caveat():
    caveat = BaselineUnfinished("slow")
    slow = runcard.evaluate(*case(turnout_minutes=3)).with_notes(caveat, SamplesScaled(1, 2))
    cases = {"now": case(turnout_minutes=1), "slow": slow, "quick": case()}
    found = runcard.compare(cases, calls=50, replications=2)
    changes = {name: one["mean_response"]["change"] for name, one in found.differences.items()}
    assert changes == pytest.approx({"slow": 2, "quick": -1})
    assert [caveat in one.typed_notes for one in found.results.values()] == [False, True, False]
    assert SamplesScaled(1, 2) not in found.results["slow"].typed_notes


@pytest.mark.parametrize(("excess", "wanted"), [(0.99, 7), (1.01, 9), (2, 31), (5, 56)])
def test_replications_grow_with_the_square_of_the_error_that_is_left(excess, wanted):
    """They grow by a tenth more than that, at least by a fifth, and at most eightfold."""
    ((result, run),) = simulated([case()], Effort(calls=20, replications=7), Clock())
    reached = result.intervals["mean_response"][1] / result.measures.mean_response - 1
    assert _replications_for(reached / excess, [run], 20) == wanted
    with pytest.raises(InputError, match=r"about 7e\+09 calls"):
        _replications_for(reached / 1000, [run], 1000)


def test_the_engine_is_chosen_for_the_calls_of_every_case_and_replication_together():
    results = runcard.compare({"a": case(), "b": case()}, calls=1100, replications=20).results
    assert {result.engine for result in results.values()} == {"compiled"}


def test_a_comparison_needs_two_cases_by_name():
    for cases in ([case(), case()], {"only": case()}):
        with pytest.raises(InputError, match="two or more named cases"):
            runcard.compare(cases)
