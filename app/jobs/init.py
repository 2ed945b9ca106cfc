"""Putting the problem together from what the tables give, and assuming the rest openly."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from math import ceil
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from runcard.models.checks.errors import InputError
from runcard.models.checks.keys import Keys, NotNegative, Positive
from runcard.models.checks.phrases import some
from runcard.models.checks.sizes import MOST_UNITS
from runcard.models.data.geography import Locations, Sites
from runcard.models.data.settings import KILOMETRES, TravelUnit
from runcard.models.runtime.progress import Clock, Listener
from runcard.reading.call_logs import zoning
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.load import Load, read_load
from runcard.reading.problems.overrides import overridden
from runcard.reading.problems.problem import assemble_problem
from runcard.reading.problems.problem_file import LogKeys, PlaceKeys, SiteKeys, TravelKeys
from runcard.reading.problems.travel import read_travel_table, travel_zones
from runcard.reading.problems.travel_cells import TravelMarks
from runcard.reading.problems.zones_and_sites import (
    read_locations,
    read_sites,
    read_zones,
    zone_table,
)
from runcard.reading.tables.table import Table
from runcard.reading.tables.timestamps import DateOrder
from runcard.results.draft import Draft

_KM = KILOMETRES | {"ft": 0.0003048}
_SERVICE_MINUTES, _UTILISATION, _SPEED_KMH = 60.0, 0.4, 35.0


class _CallKeys(LogKeys, PlaceKeys):
    dispatch: str | None = None
    clear: str | None = None
    incident: str | None = None


class _Keys(Keys):
    units: Annotated[int, Field(ge=1, le=MOST_UNITS)] | None = None
    service_minutes: Positive | None = None
    threshold_minutes: NotNegative | None = None
    turnout_minutes: NotNegative | None = None
    dates: DateOrder | None = None
    grid_km: Annotated[float, Field(ge=0.001, le=1000)] | None = None
    speed_kmh: Positive | None = None
    xy_unit: Literal["m", "km", "ft", "mi"] | None = None
    travel_unit: TravelUnit | None = None
    calls: _CallKeys = _CallKeys()
    stations: SiteKeys = SiteKeys()
    zones: PlaceKeys = PlaceKeys()
    travel: TravelKeys = TravelKeys()


def draft_problem(
    paths: Mapping[str, Path],
    options: Mapping[str, Any],
    overrides: Mapping[str, Any],
    progress: Listener | None = None,
) -> Draft:
    """`paths` has the files by role: calls, and any of stations, zones and travel."""
    keys = _Keys.of("init", **overridden(dict(options), overrides))
    if not {"stations", "travel"} & paths.keys():
        raise InputError("init needs to know the stations. Give --stations, --travel or both.")
    Clock(progress=progress).report("Reading the call log")
    with _keys_as_flags(paths):
        tables = {role: getattr(keys, role).read_from(path, role) for role, path in paths.items()}
        account = Account(tables["calls"])
        load = read_load(account, keys.dates)
        sites = read_sites(tables["stations"]) if "stations" in tables else None
        places = read_locations(tables["zones"], "zone") if "zones" in tables else None
        zones = _zone_frame(account, keys, tables, load, sites, places)
        travel, sites, travel_keys = _travel(account, keys, tables, zones, sites)
    top = _service(account, keys, load, sites)
    stations = _site_frame(account, keys, tables.get("stations"), sites, top["units"])
    problem = assemble_problem(
        zones,
        travel_keys.get("metric", travel),
        stations,
        top | {"travel_unit": travel_keys.get("unit"), "speed_kmh": travel_keys.get("speed_kmh")},
        marks=TravelMarks(unreachable=keys.travel.unreachable or keys.travel.no_route is not None),
        name="init",
    )
    if problem.utilisation > 0.7:
        account.assumed.append(f"Units are busy {problem.utilisation:.0%} of the time. Check that.")
    frames = {"zones": zones, "sites": stations} | ({} if travel is None else {"travel": travel})
    simulation = _simulation(load)
    outlines = tables["zones"].outlines if places and places.lonlat is not None else None
    return Draft(account, top, travel_keys, simulation, frames, outlines, problem.typed_notes)


@contextmanager
def _keys_as_flags(paths: Mapping[str, Path]) -> Iterator[None]:
    """There is no problem file yet, so a remedy that is a key needs saying another way."""
    try:
        yield
    except InputError as error:
        roles = [role for role, path in paths.items() if str(error).startswith(str(path))]
        if not roles or " = " not in str(error):
            raise
        raise InputError(f"{error} With init, give a key as --set {roles[0]}.KEY=VALUE.") from None


def _zone_frame(
    account: Account,
    keys: _Keys,
    tables: Mapping[str, Table],
    load: Load,
    sites: Sites | None,
    places: Locations | None,
) -> pd.DataFrame:
    log = account.table
    named, points = zoning.log_zones(log), zoning.log_points(log, _KM.get(keys.xy_unit or ""))
    if named is None:
        if points is None or {"zones", "travel"} & tables.keys():
            log.need("zone")
            raise InputError(f"{log.source}: no call has a zone. Fill in that column.")
        if points.axes[0] == "x":
            _check_xy_unit(keys, log.source)
        ids, rows = zoning.on_grid(account, points, load.is_call, keys.grid_km)
    else:
        ids, source = list(places.ids if places else named[0]), (places or log).source
        if "travel" in tables and not places:
            ids, source = travel_zones(tables["travel"], named[0], sites), tables["travel"].source
        rows = zoning.among(account, *named, load.is_call, ids, source)
    demand = np.bincount(rows[rows >= 0], minlength=len(ids))
    if not demand.any():
        raise InputError(f"{log.source}: no call has both a time and a zone. Add them.")
    frame = pd.DataFrame({"zone": pd.Series(ids, dtype=object), "demand": demand})
    if places and (places.xy is not None or places.lonlat is not None):
        frame = frame.assign(**_coordinates(keys, places))
    elif points:
        at = zoning.centres(points, rows, len(ids))
        unplaced = np.isnan(at[:, 0])
        if "travel" not in tables and (lost := unplaced & (demand > 0)).any():
            names = some(frame["zone"][lost])
            raise InputError(f"{log.source}: no call in zone {names} has a position. Give --zones.")
        if "travel" not in tables or not unplaced.any():
            at = np.round(at * (_KM.get(keys.xy_unit or "", 1) if points.axes[0] == "x" else 1), 6)
            frame = frame.assign(**dict(zip(points.axes, at.T, strict=True)))[~unplaced]
    account.found.append(zoning.describe_demand(frame["demand"].to_numpy()))
    if (rows < 0)[load.is_call].any():
        account.assumed.append(
            "Calls with no usable place count in the rate, spread as others are."
        )
    return frame.reset_index(drop=True)


def _check_xy_unit(keys: _Keys, source: str) -> None:
    if keys.xy_unit is None:
        raise InputError(
            f"{source}: x and y could be in any unit. Give --xy-unit m, km, ft or mi. If they are "
            "degrees, head them lon and lat."
        )


def _coordinates(keys: _Keys, places: Locations) -> dict[str, Any]:
    """x and y become kilometres, if their unit is known."""
    found: dict[str, Any] = {}
    if places.lonlat is not None:
        found |= zip(("lon", "lat"), places.lonlat.T, strict=True)
    if places.xy is not None:
        found |= zip("xy", places.xy.T * _KM.get(keys.xy_unit or "", 1), strict=True)
    return found


def _travel(
    account: Account,
    keys: _Keys,
    tables: Mapping[str, Table],
    zones: pd.DataFrame,
    sites: Sites | None,
) -> tuple[pd.DataFrame | None, Sites, dict[str, Any]]:
    """The table if there is one, the sites, and the keys that go under [travel]."""
    speed, unit = keys.speed_kmh or keys.travel.speed_kmh, keys.travel_unit or keys.travel.unit
    if "travel" in tables:
        stated = keys.travel
        values, found = read_travel_table(
            tables["travel"], read_zones(zone_table(zones)), sites, stated.marks(unit)
        )
        if unit is None:
            account.assumed.append("Travel is in minutes. --travel-unit changes that.")
        frame = pd.DataFrame(values, columns=pd.Index(found.ids, dtype=object))
        frame.insert(0, "zone", zones["zone"], allow_duplicates=True)
        given = {
            "unit": unit,
            "speed_kmh": speed,
            "cv": stated.cv,
            "unreachable": stated.unreachable or stated.no_route is not None,
        }
        return frame, found, {"file": "travel.csv"} | {k: v for k, v in given.items() if v}
    assert sites
    if "lon" in zones and sites.lonlat is not None:
        metric = "haversine"
    elif "x" in zones and sites.xy is not None:
        metric = "euclidean"
        _check_xy_unit(keys, sites.source)
    else:
        raise InputError(
            "there is no way to work out travel times. Give --travel, or the same kind of "
            f"coordinates in {sites.source} as in the log or in --zones."
        )
    account.assumed.append(
        f"Units travel in straight lines at {speed or _SPEED_KMH:g} km/h (--speed-kmh). Road "
        "times, given with --travel, would be much better."
    )
    return None, sites, {"metric": metric, "unit": "km", "speed_kmh": speed or _SPEED_KMH}


def _service(account: Account, keys: _Keys, load: Load, sites: Sites) -> dict[str, Any]:
    """The top-level keys."""
    minutes, seen = keys.service_minutes, load.service_minutes
    if len(seen):
        account.found.append(
            f"A call keeps a unit {seen.mean():.1f} minutes (mean of {len(seen):,})."
        )
        minutes = minutes or float(f"{seen.mean():.4g}")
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
    account: Account, keys: _Keys, table: Table | None, sites: Sites, units: int
) -> pd.DataFrame:
    capacity = sites.capacity
    if table is None or table.find("capacity") is None:
        room = ceil(units / len(sites.ids)) + 1
        capacity = np.maximum(sites.existing, room)
        account.assumed.append(f"A station has room for {room} units. sites.csv changes that.")
    counts = {"capacity": capacity, "existing": sites.existing, "required": sites.required}
    names = pd.Series(sites.ids, dtype=object)
    return pd.DataFrame({"site": names, **_coordinates(keys, sites), **counts})


def _simulation(load: Load) -> dict[str, Any]:
    found: dict[str, Any] = {}
    seen = load.service_minutes
    if len(seen) >= 30 and 0.01 <= (cv := round(float(seen.std() / seen.mean()), 2)) <= 5:
        found |= {"service": "lognormal", "service_cv": cv}
    return found | ({"hourly_profile": load.profile} if load.profile else {})
