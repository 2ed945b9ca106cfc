"""A long coastal city, in a simulator that shares no code with Runcard and breaks its assumptions.

Calls have their own positions, and not a zone's. Drives may follow Kolesar's law. Crews may restock
after a trip to hospital and take meals, and the export shows neither.
"""

from typing import NamedTuple

import numba
import numpy as np
import pandas as pd

CENTRES = np.array([[4, 3], [13, 4], [21, 2.5], [28, 5]])
STATIONS = np.array(
    [[2, 3], [6, 3], [10, 5], [13, 3], [16, 4], [20, 2], [23, 3], [28, 5], [13, 7], [31, 3.0]]
)
HOMES = [0, 1, 1, 2, 3, 3, 3, 4, 4, 5, 5, 6, 7, 7]  # Each unit's station.
HOSPITALS = np.array([[12, 3], [24, 4.0]])
CALLS_PER_HOUR = 6.5
TURNOUT = 0.8


class Habits(NamedTuple):
    bends: bool = False
    restock_minutes: float = 0.0
    meal_minutes: float = 0.0  # Every eight hours.


@numba.njit
def drive_minutes(start, end, bends):
    km = 1.3 * np.hypot(start[0] - end[0], start[1] - end[1])
    if bends:  # A unit speeds up for the first 2.5 km, and slows down for the last.
        return 2.6 * np.sqrt(km) if km < 5 else 2.6 * np.sqrt(5) * (1 + km / 5) / 2
    return 1.2 + 1.05 * km


@numba.njit
def answer(ready, places, is_urgent, scene, handover, chance, homes, habits):
    """Give each call's unit, and when it was sent, arrived, left, reached hospital and cleared."""
    free, left_from = np.zeros(len(homes)), homes.copy()
    meal_due = np.linspace(0, 480, len(homes))
    steps, coming = np.full((len(ready), 6), np.nan), 0
    waiting = [0][:0]  # Empty, in a way that tells Numba its type.
    while coming < len(ready) or len(waiting):
        if len(waiting) and (coming == len(ready) or free.min() <= ready[coming]):
            now, call = free.min(), waiting.pop(np.argmax(is_urgent[np.array(waiting)]))
        else:
            call, now, coming = coming, ready[coming], coming + 1
            if free.min() > now:
                waiting.append(call)
                continue
        unit, drive = -1, np.inf
        for one in np.flatnonzero(free <= now):
            way_home = 1.3 * drive_minutes(left_from[one], homes[one], habits.bends) + 1e-9
            gone = min((now - free[one]) / way_home, 1)
            at = left_from[one] + gone * (homes[one] - left_from[one])
            own = drive_minutes(at, places[call], habits.bends)
            if own < drive:
                unit, drive = one, own
        arrived = now + TURNOUT + drive * chance[call, 0] * (1 if is_urgent[call] else 1.3)
        cleared, left_from[unit], unseen = arrived + scene[call], places[call], 0.0
        if handover[call]:
            hospital = HOSPITALS[((HOSPITALS - places[call]) ** 2).sum(axis=1).argmin()]
            trip = 1.3 * drive_minutes(places[call], hospital, habits.bends) * chance[call, 1]
            steps[call, 3:5] = cleared, cleared + trip
            cleared, left_from[unit] = cleared + trip + handover[call], hospital
            unseen = habits.restock_minutes * chance[call, 2]
        if cleared > meal_due[unit]:
            meal_due[unit], unseen = cleared + 480, unseen + habits.meal_minutes
        free[unit] = cleared + unseen
        steps[call, :3], steps[call, 5] = (float(unit), now, arrived), cleared
    return steps


def simulated(habits, days, seed, homes=HOMES, demand=1.0):
    """Give a row for each call, with its steps in minutes."""
    rng = np.random.default_rng(seed)
    count = rng.poisson(1.5 * CALLS_PER_HOUR * demand * 24 * days)
    called = np.sort(rng.uniform(0, 1440 * days, count))
    called = called[1.5 * rng.random(count) < 1 - 0.4 * np.cos((called - 180) * np.pi / 720)]
    count = len(called)

    def varied(mean, cv, size=count):
        return mean * rng.gamma(cv**-2, cv**2, size)

    ready = called + varied(1.2, 0.4)
    called, ready = called[order := np.argsort(ready)], ready[order]
    places = rng.normal(CENTRES[rng.choice(4, count, p=[0.2, 0.4, 0.25, 0.15])], [2.5, 1.6])
    is_urgent, handover = rng.random(count) < 0.35, varied(24, 0.5) * (rng.random(count) < 0.7)
    draws = varied(19, 0.45), handover, varied(1, 0.25, (count, 3))
    steps = answer(ready, places, is_urgent, *draws, STATIONS[homes], habits)
    names = ["unit", "dispatched", "on scene", "left scene", "at hospital", "cleared"]
    calls = pd.DataFrame(steps, columns=names).assign(received=called, **on_the_globe(places))
    return calls.assign(priority=np.where(is_urgent, "Red", "Amber"))


def on_the_globe(places):
    return {
        "lon": 15 + places[:, 0] / 111.195 / np.cos(np.pi / 4),
        "lat": 45 + places[:, 1] / 111.195,
    }


def export(habits, seed, days=56, named=False):
    """Give the three tables that an analyst would: calls, stations and hospitals."""
    calls = simulated(habits, days, seed)
    calls["en route"] = calls["dispatched"] + TURNOUT
    for step in calls.columns.difference(["unit", "lon", "lat", "priority"]):
        calls[step] = pd.Timestamp("2025-09-01") + pd.to_timedelta((60 * calls[step]).round(), "s")
    calls["unit"] = [f"A{unit:.0f}" for unit in calls["unit"]]
    units = [[f"A{n}" for n, home in enumerate(HOMES) if home == at] for at in range(len(STATIONS))]
    stations = pd.DataFrame({"station": [f"S{at}" for at in range(len(STATIONS))]}).assign(
        **on_the_globe(STATIONS), capacity=4, existing=list(map(len, units))
    )
    if named:
        stations["unit"] = [", ".join(own) for own in units]
    return calls, stations, pd.DataFrame({"hospital": ["Mid", "East"], **on_the_globe(HOSPITALS)})


def true_changes(habits, days=8000):
    """Give what three scenarios really do to the mean response, each from over a million calls."""

    def mean(**change):
        calls = simulated(habits, days, 0, **change)
        return (calls["on scene"] - calls["received"]).mean()

    today = mean()
    return {
        "remove=S2": mean(homes=[home for home in HOMES if home != 2]) - today,
        "add=S8": mean(homes=[*HOMES, 8]) - today,
        "demand=+20%": mean(demand=1.2) - today,
    }
