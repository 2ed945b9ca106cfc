"""A clean dispatch log of a small town, and its figures by a plain count."""

from functools import cache

import numpy as np
import pandas as pd

STATIONS = pd.DataFrame(
    {"station": ["West", "East"], "lon": [24.91, 24.99], "lat": [60.17, 60.2], "existing": [4, 4]}
)
START = pd.Timestamp("2025-03-03")


def stamps(minutes):
    return START + pd.to_timedelta(np.round(60 * np.asarray(minutes)), "s")


@cache
def _made(calls, second_units, seed):
    rng, free, rows = np.random.default_rng(seed), np.zeros(8), []
    for number, called in enumerate(np.cumsum(rng.exponential(30, calls))):
        lon, lat = np.round(rng.normal((24.95, 60.18), (0.04, 0.02)), 5)
        for _ in range(1 + (rng.random() < second_units)):
            sent = called + rng.uniform(0.5, 2.5)
            unit = rng.choice(np.flatnonzero(free < sent)) if free.min() < sent else free.argmin()
            sent = max(sent, free[unit])
            arrived = sent + 1 + rng.gamma(4, 1.3)
            free[unit] = arrived + rng.gamma(6, 7)
            steps = (called, sent, arrived, free[unit])
            rows.append((f"F{70000 + number}", f"M{unit + 1}", *steps, lon, lat))
    steps = ["received", "dispatched", "arrived", "cleared"]
    log = pd.DataFrame(rows, columns=["incident", "unit", *steps, "lon", "lat"])
    return log.assign(**{step: stamps(log[step]) for step in steps})


def clean_log(calls=300, second_units=0.0, seed=0):
    """Eight units answer two calls an hour. A share of the calls have a second unit's row."""
    return _made(calls, second_units, seed).copy()


def counted(log):
    """The calls an hour, the minutes of all units for each call, and the mean first arrival."""
    minute = pd.Timedelta(minutes=1)
    calls = log.groupby("incident").agg({"received": "min", "arrived": "min"})
    return (
        60 * (len(calls) - 1) / ((calls.received.max() - calls.received.min()) / minute),
        (log.cleared - log.dispatched).sum() / minute / len(calls),
        (calls.arrived - calls.received).mean() / minute,
    )


def figures(draft):
    """The same three from a draft, with None for a response that it did not find."""
    keys, calls = draft.to_dict(), draft.tables.get("clean_calls", {})
    response = calls["response_minutes"].mean() if "response_minutes" in calls else None
    return keys["calls_per_hour"], keys["service_minutes"], response


def warned(draft, kind):
    return [note for note in draft.typed_notes if isinstance(note, kind)]


def said(draft):
    return " ".join(repr(draft).split())
