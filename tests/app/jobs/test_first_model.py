"""What init makes of a log, where a careless model would misjudge a change."""

import numpy as np
import pandas as pd
import pytest

import runcard

TRAVEL = pd.DataFrame({"zone": ["A"], "North": [3]})


def stamped(**minutes):
    start = pd.Timestamp("2024-03-04")
    return pd.DataFrame(
        {name: start + pd.to_timedelta(np.round(60 * at), "s") for name, at in minutes.items()}
    ).assign(zone="A")


def queueing_log(units):
    """Handling takes 1.5 minutes on average, and then a call waits for the first unit free."""
    rng, free, sent = np.random.default_rng(0), np.zeros(units), []
    called = np.cumsum(rng.exponential(20, 3000))
    for ready in called + rng.uniform(1, 2, len(called)):
        sent.append(max(ready, free.min()))
        free[free.argmin()] = sent[-1] + 50
    sent = np.array(sent)
    return stamped(received=called, dispatched=sent, arrived=sent + 5, cleared=sent + 50)


def test_a_wait_for_a_unit_is_not_taken_for_handling():
    log = queueing_log(5)
    assert (log.dispatched - log.received).mean() > pd.Timedelta(minutes=2.5)
    draft = runcard.init(log, travel=TRAVEL, units=5)
    assert draft.to_dict()["handling_minutes"] == pytest.approx(1.5, abs=0.03)


def test_every_call_keeps_its_handling_where_none_waits():
    draft = runcard.init(queueing_log(30), travel=TRAVEL, units=30)
    assert draft.tables["clean_calls"].handling_minutes.notna().all()
