"""Every call and every measure of mixed services, against a plain simulator and a plain count."""

import numpy as np
import pandas as pd
import pytest

from runcard.simulation.counting import Counted, Tally
from runcard.simulation.replication import replicate

from plain_day import CALLS, flat, groups, studied

pytestmark = pytest.mark.parametrize("seed", range(32))


def assert_equal(found, expected):
    """A percentile is known by the longest time in its bin."""
    assert found.keys() == expected.keys()
    for name, value in expected.items():
        over = (5.1e-3 if "by_hour" in name else 1.1e-3) * value * name.endswith("p90")
        middle = pytest.approx(value + over / 2, abs=np.nan_to_num(over) / 2 + 1e-7, nan_ok=True)
        assert found[name] == middle, name


def test_the_trace_tells_each_call_as_a_plain_simulator_does(seed):
    study = studied(seed)
    day, trace = study.day, study.result.trace
    calls = pd.concat(
        run.calls.sort_values("called").assign(replication=number)
        for number, run in enumerate(study.runs, 1)
    )
    expected = {
        "replication": calls.replication,
        "call_minute": calls.called,
        "zone": calls.zone,
        "unit": calls.unit,
        "wait_minutes": calls.wait,
        "response_minutes": calls.response,
        "busy_minutes": calls.busy,
    }
    if "priorities" in day.story:
        expected["priority"] = calls.priority
    if calls.handling.any():
        expected["handling_minutes"] = calls.handling
    has_places = day.story.keys() & {"transport_share", "dispatch_from"}
    if calls.handling.any() or has_places:
        expected["drive_minutes"] = calls.drive
        if "on_scene_minutes" in day.story:
            expected["on_scene_minutes"] = calls.at_scene
    if has_places:
        expected |= {"transport_minutes": calls.transport, "handover_minutes": calls.handover}
    assert list(trace) == list(expected)
    for name, values in expected.items():
        found = trace[name].cat.codes if name in ("zone", "unit", "priority") else trace[name]
        np.testing.assert_allclose(found, values, atol=1e-7, err_msg=name)


def test_every_measure_is_what_a_plain_count_of_the_calls_finds(seed):
    study = studied(seed)
    assert_equal(flat(study.result.measures.to_dict()), study.figures)


def test_tallies_that_are_added_together_give_a_search_the_same_measures(seed):
    study = studied(seed)
    run, setup = study.run, study.run.estimates.setup
    total = Tally(len(study.day.kinds), 5, 3, hours=setup.conditions.varies_by_hour)
    for number in range(run.replications):
        total.add(replicate(setup, "compiled", run.seed, number, run.warm_up, CALLS, False).tally)
    counted = Counted(setup, total.totals, total.histograms)
    found = flat(counted.measures().to_dict())
    found |= {name: counted[name] for name in study.figures if name.startswith("by_hour")}
    assert_equal(found, study.figures)


def test_each_response_curve_is_the_share_of_all_its_calls_reached_by_then(seed):
    study = studied(seed)
    result, minutes = study.result, np.array([0, 2, 4, 6, 9, 13, 20, 60, 1e6])
    curves = {f"by_priority.{name}.": curve for name, curve in result.priority_within.items()}
    for group, is_in in groups(study.day, study.calls).items():
        if not group.startswith("by_hour"):
            responses = study.calls.response.to_numpy()[is_in, None]
            found = (curves[group] if group else result.share_within)(minutes)
            assert (found <= (responses <= minutes).mean(axis=0) + 1e-12).all()
            assert (found >= (responses <= minutes / 1.0011).mean(axis=0) - 1e-12).all()


def test_the_notes_say_what_was_simulated_and_which_zones_had_no_answer(seed):
    study = studied(seed)
    story, notes = study.day.story, {type(one).__name__: one for one in study.result.typed_notes}
    unanswered = set(np.flatnonzero(study.day.share)) - set(
        study.calls.query("unit >= 0 and scored").zone
    )
    assert getattr(notes.get("ZonesUnanswered"), "count", 0) == len(unanswered)
    if "call_log" in story:
        note, rate = notes["LogReplayed"], 60 / story["call_log"].minute.sort_values().diff().mean()
        assert (note.calls, note.calls_per_hour, note.columns) == (CALLS, pytest.approx(rate), ())
    words = {
        "on_scene_minutes": "service times that include the drive",
        "hourly_profile": "call rates that vary by the hour",
        "shifts": "shifts",
        "call_log": "a replayed call log",
        "handling_cv": "handling times that vary",
        "priorities": "priorities",
        "scored": "the rule that some calls are not scored",
        "unlogged_minutes": "unlogged time after each call",
        "transport_share": "transport to hospital",
        "dispatch_from": "dispatch from the road",
    }
    stated = {key for keys in (story, *story.get("priorities", ())) for key in keys}
    departures = [said for key, said in words.items() if key in stated]
    assert study.result.problem.simulation.departures() == departures
    told = getattr(notes.get("ConditionsSimulated"), "departures", ())
    assert list(told) == ([] if "call_log" in story else departures)
