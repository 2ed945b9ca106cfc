"""Putting the problem together from what the tables give, and assuming the rest openly."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from math import ceil
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from runcard.jobs.init.fleet import fleet_frame, staffed_by
from runcard.jobs.init.inputs import InitKeys, idle_options
from runcard.jobs.init.service import service_keys
from runcard.jobs.init.stations import read_stations
from runcard.jobs.init.steps import clean_calls, logs_to_keep
from runcard.jobs.init.tables import choose_rows, read_tables
from runcard.jobs.init.zones import check_xy_unit, coordinate_columns, whereabouts, zone_frame
from runcard.models.checks.errors import InputError
from runcard.models.data.geography import Locations, Sites
from runcard.models.data.notes import Note
from runcard.models.runtime.progress import Clock, Listener
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.columns import describe_columns
from runcard.reading.call_logs.load import read_load
from runcard.reading.call_logs.story import read_story
from runcard.reading.notes import ColumnTaken, KeysUnused
from runcard.reading.problems.drives import read_hospitals
from runcard.reading.problems.fleet_table import TodaysRoster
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
from runcard.results.studies import Draft

_SPEED_KMH = 35.0
_MOST_ZONES_ON_ROAD = 2000


def draft_problem(sources: Mapping[str, Any], keys: InitKeys, progress: Listener | None) -> Draft:
    """Draft a problem from `sources`, which has each table by its role, such as "calls"."""
    idle = idle_options(keys, sources)
    Clock(progress=progress).report("Reading the call log")
    with _keys_as_flags(sources):
        tables = read_tables(sources, keys)
        account = choose_rows(tables, keys.where)
        sites, places = None, None
        if "stations" in tables:
            sites, tables["stations"] = read_stations(tables["stations"])
        if "zones" in tables:
            places = read_locations(tables["zones"], "zone")
            places = on_the_globe(places, sites or places, tables["zones"].notes, not keys.xy_unit)
        where = whereabouts(account, keys, tables, sites, places)
        load = read_load(account, keys.time_keys(), where.place)
        story = read_story(account, keys.time_keys(), load)
        zones, zone_of_row = zone_frame(account, keys, tables, load.is_call, where, sites, places)
        if sites:
            sites = on_the_globe(sites, places or sites, tables["stations"].notes, "lon" in zones)
        travel, sites, travel_keys = _travel(
            account, keys, tables, zones, sites, sources.get("roads")
        )
        hospitals = _hospital_frame(keys, tables, zones, places or sites)
        roster = TodaysRoster(tables["roster"]) if "roster" in tables else None
        sites = staffed_by(account, roster, sites) if roster else sites
        clean = (
            clean_calls(account, story, keys, hospitals is not None) if story else pd.DataFrame()
        )
    if not story:  # With dates alone, calls are not told apart.
        idle += [f"--{name}" for name in ("priorities", "unscored") if getattr(keys, name)]
    account.found[:0] = describe_columns(account)
    # A list that gives each of its sites no unit is one of candidates.
    are_stations = "stations" in tables and tables["stations"].spelt("existing") is None
    listed = len(sites.ids) if are_stations else 0
    top, simulation = service_keys(account, keys, load, story, clean, sites, listed, roster)
    if "on_scene_minutes" in simulation and travel is None and len(zones) <= _MOST_ZONES_ON_ROAD:
        simulation = {"dispatch_from": "road"} | simulation
        account.assumed.append("A unit is free once it clears, and can be sent on its way home.")
    if hospitals is not None and not simulation.get("transport_share"):
        hospitals, idle = None, [*idle, "--hospitals"]
    stations = _site_frame(account, keys, tables.get("stations"), sites, top["units"])
    fleet = None
    if roster:
        fleet = fleet_frame(roster)
        stations = stations.drop(columns=["existing", "unit"], errors="ignore")
    travel_keys |= keys.travel.model_dump(
        include={"cv", "factor", "fixed_minutes"}, exclude_unset=True
    )
    stated = TravelKeys.of("init", **travel_keys)
    if keys.xy_unit and "x" not in zones and "x" not in stations:
        idle.append("--xy-unit")
    replay, unplaced = logs_to_keep(clean, zone_of_row) if story else (None, None)
    with _keys_as_flags(sources):
        problem = assemble_problem(
            zones,
            stated.road_file(Path(stated.roads), progress)
            if stated.roads
            else stated.metric or travel,
            stations,
            top | stated.settings(),
            marks=stated.marks(stated.unit),
            hospitals=hospitals,
            fleet=fleet,
            simulation=simulation,
            records=(replay, unplaced) if "response_minutes" in clean else None,
            name="init",
        )
    if problem.utilisation > 0.7:
        account.assumed.append(f"Units are busy {problem.utilisation:.0%} of the time. Check that.")
    others = {"travel": travel, "hospitals": hospitals, "fleet": fleet, "clean_calls": replay}
    others["unplaced_calls"] = unplaced
    frames = {"zones": zones, "sites": stations} | {
        k: v for k, v in others.items() if v is not None
    }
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
    headings = {f"calls.{key}": account.table.header[at] for key, at in account.columns.items()}
    if table := tables.get("stations"):
        headings |= {f"stations.{key}": heading for key, heading in table.used.items()}
    return Draft(problem, account, top, travel_keys, simulation, frames, outlines, headings, notes)


def _is_listed(note: Note, account: Account) -> bool:
    """Whether a note is about a column of the log that the "Columns:" line already lists."""
    return (
        isinstance(note, ColumnTaken)
        and note.source == account.table.source
        and note.key in account.columns
    )


@contextmanager
def _keys_as_flags(sources: Mapping[str, Any]) -> Iterator[None]:
    """Add how to give a key with --set to any error that suggests one, as init has no file."""
    try:
        yield
    except InputError as error:
        roles = [
            role.replace("roads", "travel")
            for role, given in sources.items()
            for source in (given if isinstance(given, list | tuple) else [given])
            if isinstance(source, str | PathLike) and str(error).startswith(str(Path(source)))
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


def _hospital_frame(
    keys: InitKeys, tables: Mapping[str, Table], zones: pd.DataFrame, others: Locations
) -> pd.DataFrame | None:
    if (table := tables.get("hospitals")) is None:
        return None
    if "travel" in tables:
        raise InputError(
            f"{table.source}: hospitals need the drives from every zone, and --travel has only "
            "those from the stations. Use --roads, or leave out --hospitals."
        )
    if table.worded("lon", "x") or table.crs or table.spelt("zone") is None:
        places = on_the_globe(
            read_locations(table, "hospital"), others, table.notes, "lon" in zones
        )
        columns = coordinate_columns(keys, places)
    else:
        places, at = read_hospitals(table, read_zones(zone_table(zones)))
        columns = {"zone": zones["zone"].to_numpy()[at]}
    return pd.DataFrame({"hospital": pd.Series(places.ids, dtype=object), **columns})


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
    homes = {"unit": [", ".join(home) for home in sites.homes]} if sites.homes else {}
    return pd.DataFrame({"site": names, **coordinate_columns(keys, sites), **counts, **homes})
