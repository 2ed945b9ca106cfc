"""A dispatch export that the simulator writes, for a made-up town whose true values are known.

Run this file to write the bundled example again.
"""

from pathlib import Path

import numpy as np
import pandas as pd

import runcard

TOWN = Path(runcard.__file__).parent / "examples" / "town"
# Each district's longitude, latitude, spread in degrees of latitude, and share of the calls.
DISTRICTS = [
    (-30.0, 40.0, 0.012, 0.34),
    (-30.05, 40.03, 0.011, 0.2),
    (-29.945, 40.015, 0.011, 0.18),
    (-30.055, 39.97, 0.008, 0.1),
    (-29.985, 39.99, 0.03, 0.18),
]
DAY = [6, 5, 4, 4, 4, 4, 6, 8, 11, 13, 14, 15, 15, 15, 14, 14, 14, 14, 13, 12, 11, 10, 8, 7]
KEYS = {"turnout_minutes": 1.0, "travel_fixed_minutes": 1.2, "travel_cv": 0.25, "speed_kmh": 55}
PRIORITIES = [
    {"name": "Urgent", "share": 0.4, "handling_minutes": 1.2, "on_scene_minutes": 20},
    {"name": "Routine", "share": 0.6, "handling_minutes": 2.0, "travel_factor": 1.3},
]
STORY = {"on_scene_minutes": 16, "transport_share": 0.6, "handover_minutes": 18}


def table(name):
    return pd.read_csv(TOWN / f"{name}.csv", skiprows=2)


def export(calls, seed=0, calls_per_hour=2.2, **more):
    rng, stations = np.random.default_rng(seed), table("stations")
    lon, lat, spread, share = np.transpose(DISTRICTS)
    at = rng.choice(len(share), 600, p=share)
    east, north = rng.normal(0, spread[at], (2, len(at)))
    places = pd.DataFrame({"longitude": lon[at] + 1.3 * east, "latitude": lat[at] + north}).round(4)
    conditions = {"service": "lognormal", "service_cv": 0.45, "handling_cv": 0.5, **STORY}
    conditions |= {"priorities": PRIORITIES, "hourly_profile": DAY, "dispatch_from": "road"}
    problem = runcard.Problem(
        places.assign(zone=places.index, demand=1),
        "haversine",
        stations,
        units=int(stations.existing.sum()),
        calls_per_hour=calls_per_hour,
        service_minutes=45,
        when_busy="queue",
        hospitals=table("hospitals"),
        simulation=conditions | more,
        **KEYS,
    )
    sites = np.repeat(stations.station, stations.existing).tolist()
    run = runcard.simulate(problem, sites, calls=calls, replications=2, seed=seed, trace=True)
    return _as_exported(run.trace[run.trace.replication == 1], places)


def _as_exported(trace, places):
    called = trace.call_minute - trace.call_minute.min() // (7 * 1440) * 7 * 1440
    sent = called + trace.handling_minutes + trace.wait_minutes
    arrived = called + trace.response_minutes
    left = (arrived + trace.on_scene_minutes).where(trace.transport_minutes > 0)
    minutes = {
        "received": called,
        "dispatched": sent,
        "en route": sent + KEYS["turnout_minutes"],
        "on scene": arrived,
        "left scene": left,
        "at hospital": left + trace.transport_minutes,
        "cleared": sent + trace.busy_minutes,
    }
    stamps = {
        name: (pd.Timestamp("2026-03-02") + pd.to_timedelta(after, "min")).dt.round("s")
        for name, after in minutes.items()
    }
    where = places.loc[trace.zone.astype(int)].set_axis(trace.index)
    units = trace.unit.astype(str).str.replace("U", "M")
    return pd.DataFrame(stamps).assign(priority=trace.priority.astype(str), unit=units, **where)


if __name__ == "__main__":
    log = export(2400)
    for step in log.columns[2:6]:
        log[step] = log[step].dt.strftime("%H:%M:%S")
    log.loc[log.index[::300], ["longitude", "latitude"]] = None  # As in any real export.
    text = log.to_csv(index=False, lineterminator="\n")
    (TOWN / "calls.csv").write_text(f"SYNTHETIC calls: every row is made up\n\n{text}")
