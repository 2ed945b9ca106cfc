"""Which of a log's priorities is the most urgent, and which calls are no responses at all."""

import numpy as np
import pandas as pd
import pytest

import runcard
from runcard.reading.call_logs import notes

from dispatch_log import STATIONS, clean_log, counted, figures, said, warned


def log_with(delays, rare=()):
    """The priorities take turns, and each is reached so many minutes later than usual."""
    log = clean_log(900)
    log["priority"] = np.resize(list(delays), len(log))
    log.loc[: len(rare) - 1, "priority"] = list(rare) or None
    late = pd.to_timedelta(log.priority.map(delays).fillna(0), "min")
    return log.assign(arrived=log.arrived + late, cleared=log.cleared + late)


def order_in(draft):
    return [priority.name for priority in draft.problem.simulation.priorities]


@pytest.mark.parametrize(
    "names",
    [
        ("Cat 1", "Cat 2", "Cat 10"),
        ("Purple", "Red", "Amber", "Green"),
        ("Echo", "Delta", "Charlie", "Alpha"),
        ("E", "D", "B", "A"),
        ("Emergency", "Urgent", "Non-Urgent"),
    ],
)
def test_the_scheme_decides_although_the_last_priority_is_a_little_quicker(names):
    delays = dict.fromkeys(sorted(names), 0) | {names[-1]: -0.3}
    draft = runcard.init(log_with(delays), stations=STATIONS)
    assert order_in(draft) == list(names)
    assert not warned(draft, notes.PrioritiesInDoubt)


def test_a_record_that_clearly_runs_the_other_way_reverses_the_scheme():
    draft = runcard.init(log_with({"1": 6, "2": 3, "3": 0}), stations=STATIONS)
    assert order_in(draft) == ["3", "2", "1"]
    assert "reversed" in said(draft)


@pytest.mark.parametrize(("errors", "first", "is_doubted"), [(1, 1, 0), (2, 1, 1), (2.8, 2, 0)])
def test_a_slower_first_priority_is_doubted_before_it_is_reversed(errors, first, is_doubted):
    """Each priority has 100 responses with a standard deviation of 5 minutes."""
    log = clean_log(200).assign(priority=np.arange(200) % 2 + 1)
    minutes = 9 + 5 * np.resize([1, 1, -1, -1], 200) + (log.priority == 1) * errors * 0.5 * 2**0.5
    arrived = log.received + pd.to_timedelta(minutes, "min")
    export = log.assign(arrived=arrived).drop(columns=["dispatched", "cleared"])
    draft = runcard.init(export, stations=STATIONS)
    assert order_in(draft)[0] == str(first)
    assert len(warned(draft, notes.PrioritiesInDoubt)) == is_doubted


def test_one_priority_out_of_line_is_warned_of_and_keeps_its_place():
    draft = runcard.init(log_with({"P1": 0, "P2": 5, "P3": 3}), stations=STATIONS)
    assert warned(draft, notes.PrioritiesInDoubt) == [
        notes.PrioritiesInDoubt(("P1", "P2", "P3"), (("P2", "P3"),))
    ]


def test_names_of_no_scheme_are_ranked_by_their_response():
    draft = runcard.init(log_with({"Hot": 0, "Cold": 6, "Warm": 3}), stations=STATIONS)
    assert order_in(draft) == ["Hot", "Warm", "Cold"]


def test_a_rare_priority_joins_its_neighbour_in_the_scheme():
    log = log_with({"P1": 0, "P2": 1, "P3": 2}, rare=["P0", "P0", "P5"])
    draft = runcard.init(log, stations=STATIONS)
    assert draft.tables["clean_calls"].priority.head(3).tolist() == ["P1", "P1", "P3"]


def test_mpds_codes_are_cut_to_their_levels():
    codes = [f"{n}{level}1" for n in range(10, 15) for level in "ADE"]
    draft = runcard.init(log_with(dict.fromkeys(codes, 0)), stations=STATIONS)
    assert order_in(draft) == ["Echo", "Delta", "Alpha"]


def test_stated_priorities_are_kept_and_find_their_own_column():
    log = log_with({"1": 0, "2": 3, "3": 6}).rename(columns={"priority": "Kod"})
    draft = runcard.init(log, stations=STATIONS, priorities=["3", "1"])
    shares = {one.name: one.share for one in draft.problem.simulation.priorities}
    assert list(shares) == ["3", "1"]
    assert sorted(shares.values()) == pytest.approx([1 / 3, 2 / 3], abs=1e-3)


@pytest.mark.parametrize(
    ("stated", "words"), [(["P1", "P7"], 'no call has "P7"'), (["P1", "P1"], "each of them once")]
)
def test_a_slip_in_the_stated_priorities_is_named(stated, words):
    with pytest.raises(runcard.InputError, match=words):
        runcard.init(log_with({"P1": 0, "P2": 0}), stations=STATIONS, priorities=stated)


@pytest.mark.parametrize("kind", ["Standby", "Routine Transfer", "Kind 7"])
def test_calls_that_are_no_responses_are_noticed_and_keep_their_load_when_unscored(kind):
    """The last kind is known only by its units being there at once."""
    log = clean_log(600).assign(**{"Call Type": np.resize(["Fall", "Chest Pain", kind], 600)})
    is_booked = log["Call Type"] == kind
    if kind == "Kind 7":
        log["arrived"] = log.arrived.mask(is_booked, log.dispatched)
    (note,) = warned(runcard.init(log, stations=STATIONS), notes.NotResponses)
    draft = runcard.init(log, stations=STATIONS, unscored=[note.clause])
    assert (note.count, warned(draft, notes.NotResponses)) == (200, [])
    assert figures(draft)[:2] == pytest.approx(counted(log)[:2], rel=1e-3)
    recorded = runcard.backtest(draft.problem, engine="compiled").recorded
    assert recorded["calls"] == 400
    assert recorded["mean_response"] == pytest.approx(counted(log[~is_booked])[2], rel=1e-3)


def test_some_calls_must_be_left_to_score():
    with pytest.raises(runcard.InputError, match="no call to score"):
        runcard.init(clean_log(), stations=STATIONS, unscored=["unit=M*"])
