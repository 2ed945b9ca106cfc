"""Putting the problem together from what the tables give, and assuming the rest openly."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from math import ceil
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from runcard.jobs.init.inputs import InitKeys, choose_rows, idle_options, read_stations, read_tables
from runcard.jobs.init.zones import check_xy_unit, coordinate_columns, zone_frame
from runcard.models.checks.errors import InputError
from runcard.models.checks.sizes import MOST_UNITS
from runcard.models.data.geography import Sites
from runcard.models.data.notes import Note
from runcard.models.runtime.progress import Clock, Listener
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.columns import describe_columns
from runcard.reading.call_logs.load import Load, read_load
from runcard.reading.notes import ColumnTaken, KeysUnused
from runcard.reading.problems.metrics import on_the_globe
from runcard.reading.problems.problem import assemble_problem
from runcard.reading.problems.table_keys import TravelKeys
from runcard.reading.problems.travel import read_travel_table
from runcard.reading.problems.zones_and_sites import (
    outlines_of,
    read_locations,
    read_zones,
    zone_table,
)
from runcard.reading.roads.network import RoadKeys
from runcard.reading.tables.table import Table
from runcard.results.draft import Draft

_SERVICE_MINUTES, _UTILISATION, _SPEED_KMH = 60.0, 0.4, 35.0


def draft_problem(sources: Mapping[str, Any], keys: InitKeys, progress: Listener | None) -> Draft:
    """`sources` has the files by role: calls, and any of stations, zones, travel and roads."""
    idle = idle_options(keys, sources)
    Clock(progress=progress).report("Reading the call log")
    with _keys_as_flags(sources):
        tables = read_tables(sources, keys)
        account = choose_rows(tables, keys.where)
        load, sites, places = read_load(account, keys.time_keys()), None, None
        if "stations" in tables:
            sites, tables["stations"] = read_stations(tables["stations"])
        if "zones" in tables:
            places = read_locations(tables["zones"], "zone")
            places = on_the_globe(places, sites or places, tables["zones"].notes, not keys.xy_unit)
        zones = zone_frame(account, keys, tables, load.is_call, sites, places)
        if sites:
            sites = on_the_globe(sites, places or sites, tables["stations"].notes, "lon" in zones)
        travel, sites, travel_keys = _travel(
            account, keys, tables, zones, sites, sources.get("roads")
        )
    account.found[:0] = describe_columns(account)
    top, simulation = _service(account, keys, load, sites), _simulation(load)
    stations = _site_frame(account, keys, tables.get("stations"), sites, top["units"])
    travel_keys |= keys.travel.model_dump(
        include={"cv", "factor", "fixed_minutes"}, exclude_unset=True
    )
    stated = TravelKeys.of("init", **travel_keys)
    idle += ["--xy-unit"] * bool(keys.xy_unit and "x" not in zones and "x" not in stations)
    with _keys_as_flags(sources):
        problem = assemble_problem(
            zones,
            stated.road_file(Path(stated.roads), progress)
            if stated.roads
            else stated.metric or travel,
            stations,
            top | stated.settings(),
            marks=stated.marks(stated.unit),
            simulation=simulation,
            name="init",
        )
    if problem.utilisation > 0.7:
        account.assumed.append(f"Units are busy {problem.utilisation:.0%} of the time. Check that.")
    frames = {"zones": zones, "sites": stations} | ({} if travel is None else {"travel": travel})
    has_map = places and places.lonlat is not None
    notes = (
        *(
            note
            for table in tables.values()
            for note in table.all_notes()
            if not _is_listed(note, account)
        ),
        *([KeysUnused("with these files", tuple(idle))] if idle else []),
        *problem.typed_notes,
    )
    outlines = outlines_of(tables["zones"], places) if places and has_map else None
    return Draft(problem, account, top, travel_keys, simulation, frames, outlines, notes)


def _is_listed(note: Note, account: Account) -> bool:
    """The log's columns have a line of their own."""
    return (
        isinstance(note, ColumnTaken)
        and note.source == account.table.source
        and note.key in account.columns
    )


@contextmanager
def _keys_as_flags(sources: Mapping[str, Any]) -> Iterator[None]:
    """There is no problem file yet, so a remedy that is a key needs saying another way."""
    try:
        yield
    except InputError as error:
        roles = [
            role.replace("roads", "travel")
            for role, given in sources.items()
            for one in (given if isinstance(given, list | tuple) else [given])
            if isinstance(one, str | PathLike) and str(error).startswith(str(Path(one)))
        ]
        if not roles or " = " not in str(error):
            raise
        raise InputError(f"{error} With init, give a key as --set {roles[0]}.KEY=VALUE.") from None


def _travel(
    account: Account,
    keys: InitKeys,
    tables: Mapping[str, Table],
    zones: pd.DataFrame,
    sites: Sites | None,
    roads: Any,
) -> tuple[pd.DataFrame | None, Sites, dict[str, Any]]:
    """The table if there is one, the sites, and the keys that go under [travel]."""
    speed, unit = keys.speed_kmh or keys.travel.speed_kmh, keys.travel_unit or keys.travel.unit
    if "travel" in tables:
        stated = keys.travel
        values, found, _ = read_travel_table(
            tables["travel"], read_zones(zone_table(zones)), sites, stated.marks(unit)
        )
        if unit is None:
            account.assumed.append("Travel is in minutes. --travel-unit changes that.")
        frame = pd.DataFrame(values, columns=pd.Index(found.ids, dtype=object))
        frame.insert(0, "zone", zones["zone"], allow_duplicates=True)
        given = {
            "unit": unit,
            "speed_kmh": speed,
            "unreachable": stated.unreachable or stated.no_route is not None,
        }
        return frame, found, {"file": "travel.csv"} | {k: v for k, v in given.items() if v}
    assert sites
    if roads is not None:
        account.assumed.append(
            "Units take the quickest road, with no traffic and no sirens. factor and "
            "fixed_minutes, under [travel], change that."
        )
        how = keys.travel.model_dump(include=set(RoadKeys.model_fields), exclude_unset=True)
        return None, sites, {"roads": str(roads), **how}
    if "lon" in zones and sites.lonlat is not None:
        metric = "haversine"
    elif "x" in zones and sites.xy is not None:
        metric = "euclidean"
        check_xy_unit(keys, sites.source)
    else:
        raise InputError(
            "there is no way to work out travel times. Give --travel, or the same kind of "
            f"coordinates in {sites.source} as in the log or in --zones."
        )
    account.assumed.append(
        f"Units travel in straight lines at {speed or _SPEED_KMH:g} km/h (--speed-kmh). Road "
        "times, from --roads or --travel, would be much better."
    )
    return None, sites, {"metric": metric, "unit": "km", "speed_kmh": speed or _SPEED_KMH}


def _service(account: Account, keys: InitKeys, load: Load, sites: Sites) -> dict[str, Any]:
    """The top-level keys."""
    minutes, seen = keys.service_minutes, load.service_minutes
    if seen:
        account.found.append(
            f"A call keeps units {seen:.1f} minutes (from {len(load.seen_minutes):,} calls), so "
            f"{load.calls_per_hour * seen / 60:.4g} are busy on average."
        )
        minutes = minutes or float(f"{seen:.4g}")
    elif minutes is None:
        minutes = _SERVICE_MINUTES
        account.assumed.append(
            f"A call keeps a unit {minutes:g} minutes, as no column of clear times was found. "
            "Name one with --set calls.clear=HEADING, or give --service-minutes."
        )
    units = keys.units or int(sites.existing.sum())
    if not units:
        units = min(ceil(load.calls_per_hour * minutes / 60 / _UTILISATION), MOST_UNITS)
        account.assumed.append(
            f"The fleet is {units}, enough to be busy about {_UTILISATION:.0%} of the time. Give "
            '--units, or an "existing" column with the stations.'
        )
    if keys.threshold_minutes is None:
        account.assumed.append(
            "The response standard is 9 minutes. --threshold-minutes changes that."
        )
    if keys.turnout_minutes is None:
        account.assumed.append("Units set off at once. --turnout-minutes changes that.")
    return {
        "units": units,
        "calls_per_hour": float(f"{load.calls_per_hour:.6g}"),
        "service_minutes": minutes,
        "threshold_minutes": 9.0 if keys.threshold_minutes is None else keys.threshold_minutes,
        "turnout_minutes": keys.turnout_minutes or 0.0,
    }


def _site_frame(
    account: Account, keys: InitKeys, table: Table | None, sites: Sites, units: int
) -> pd.DataFrame:
    capacity = sites.capacity
    if table is None or table.spelt("capacity") is None:
        room = ceil(units / len(sites.ids)) + 1
        capacity = np.maximum(sites.existing, room)
        account.assumed.append(f"A station has room for {room} units. sites.csv changes that.")
    counts = {"capacity": capacity, "existing": sites.existing, "required": sites.required}
    names = pd.Series(sites.ids, dtype=object)
    return pd.DataFrame({"site": names, **coordinate_columns(keys, sites), **counts})


def _simulation(load: Load) -> dict[str, Any]:
    found: dict[str, Any] = {}
    seen = load.seen_minutes
    if len(seen) >= 30 and 0.01 <= (cv := round(float(seen.std() / seen.mean()), 2)) <= 5:
        found |= {"service": "lognormal", "service_cv": cv}
    return found | ({"hourly_profile": load.profile} if load.profile else {})
