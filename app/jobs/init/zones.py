"""The zones of a drafted problem, and how many calls each has."""

import re
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from runcard.jobs.init.inputs import KM_A_UNIT, InitKeys
from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import some
from runcard.models.data.geography import Locations, Sites, longitudes_near, unbroken
from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.reading.call_logs import zoning
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.columns import zone_column
from runcard.reading.call_logs.notes import FewZones
from runcard.reading.call_logs.points import Points, log_points
from runcard.reading.problems.travel import travel_zones
from runcard.reading.problems.zones_and_sites import areas_in, outlines_of
from runcard.reading.tables.area_column import SAVED_HEADING, area_column, area_names
from runcard.reading.tables.table import Table

_FEWEST_ZONES = 10  # With fewer, and fewer than two to a station, a grid would do much better.


class Whereabouts(NamedTuple):
    """What a log says of where each row was."""

    points: Points | None
    zone_column: int | None
    place: Ints  # A number for each place, or -1.


def whereabouts(
    account: Account,
    keys: InitKeys,
    tables: Mapping[str, Table],
    sites: Sites | None,
    places: Locations | None,
) -> Whereabouts:
    log, maps = account.table, [located for located in (places, sites) if located]
    points = log_points(account, KM_A_UNIT.get(keys.xy_unit or ""), maps)
    given = tables.get("zones", tables.get("travel"))
    known = partial(_known_zones, given, sites, places) if given else None
    column = (
        None if keys.grid_km and not given else zone_column(log, known, bool(points and places))
    )
    if points:
        place = pd.factorize(points.values[:, 0] + 1j * points.values[:, 1])[0]
    elif column is not None and (named := zoning.log_zones(log, column)):
        place = named[1]
    else:
        place = np.full(len(log), -1)
    if column is not None:
        account.columns["zone"] = column
    return Whereabouts(points, column, place)


def _known_zones(
    given: Table | None, sites: Sites | None, places: Locations | None, seen: Sequence[str]
) -> Sequence[str]:
    return places.ids if places else travel_zones(given, seen, sites) if given else seen


def zone_frame(
    account: Account,
    keys: InitKeys,
    tables: Mapping[str, Table],
    is_call: Flags,
    where: Whereabouts,
    sites: Sites | None,
    places: Locations | None,
) -> tuple[pd.DataFrame, "pd.Series[Any]"]:
    """The zones table, and the zone of each row of the log that has one."""
    log, has_travel, points = account.table, "travel" in tables, where.points
    ids, rows = _zones_of_calls(account, keys, tables, is_call, where, sites, places)
    demand = np.bincount(rows[rows >= 0], minlength=len(ids))
    if not demand.any():
        raise InputError(f"{log.source}: no call has both a time and a zone. Add them.")
    frame = pd.DataFrame({"zone": pd.Series(ids, dtype=object), "demand": demand})
    if (areas := _areas(account, tables.get("zones"), ids, rows)) is not None:
        frame[SAVED_HEADING] = pd.Series(areas, dtype=object)
    if places and (places.xy is not None or places.lonlat is not None):
        frame = frame.assign(**coordinate_columns(keys, places))
    elif points:
        at = zoning.centres(points, rows, len(ids))
        unplaced = np.isnan(at[:, 0])
        if not has_travel and (lost := unplaced & (demand > 0)).any():
            names = some(frame["zone"][lost])
            raise InputError(f"{log.source}: no call in zone {names} has a position. Give --zones.")
        if not has_travel or not unplaced.any():
            if points.axes[0] == "x":
                at *= KM_A_UNIT.get(keys.xy_unit or "", 1)
            else:
                at[:, 0] = longitudes_near(at[:, 0], 0)
            frame = frame.assign(**dict(zip(points.axes, np.round(at, 6).T, strict=True)))[
                ~unplaced
            ]
    account.found.append(zoning.describe_demand(frame["demand"].to_numpy()))
    if (rows < 0)[is_call].any():
        account.assumed.append(
            "Calls with no usable place count in the rate, spread as others are."
        )
    of_rows = pd.Series(np.array(ids, object)[rows[rows >= 0]], np.flatnonzero(rows >= 0), object)
    return frame.reset_index(drop=True), of_rows


def _areas(
    account: Account, own: Table | None, ids: Sequence[str], rows: Ints
) -> Sequence[str] | None:
    """Name each zone's area: as the user's map does, or else as most of its calls do.

    Zones with names of their own, and not codes, are areas already.
    """
    log = account.table
    is_asked = bool(log.chosen.get("area"))
    if own is not None and not is_asked and (areas := areas_in(own)):
        return areas
    are_names = 2 * sum(not re.search(r"\d", zone) for zone in ids) > len(ids)
    column = area_column(log, account.columns.values())
    if column is None or (are_names and not is_asked):
        return None
    account.columns["area"] = column
    calls = pd.DataFrame({"zone": rows, "area": area_names(log, column)}).query(
        "zone >= 0 and area != ''"
    )
    commonest = (
        calls.value_counts(sort=False)
        .sort_values(kind="stable")
        .reset_index()
        .groupby("zone")
        .area.last()
    )
    return commonest.reindex(range(len(ids)), fill_value="").tolist()


def _zones_of_calls(
    account: Account,
    keys: InitKeys,
    tables: Mapping[str, Table],
    is_call: Flags,
    where: Whereabouts,
    sites: Sites | None,
    places: Locations | None,
) -> tuple[Sequence[str], Ints]:
    """Put each call in a zone: by the log's own column, or else the user's map, or else a grid."""
    log, given = account.table, tables.get("zones", tables.get("travel"))
    points, column, _ = where
    if column is not None and (named := zoning.log_zones(log, column)):
        ids = _known_zones(given, sites, places, named[0])
        if points and sites and not given and len(ids) < min(_FEWEST_ZONES, 2 * len(sites.ids)):
            log.note(FewZones(log.header[column], len(ids)))
        return ids, zoning.among(account, *named, is_call, ids, (given or log).source)
    account.columns.pop("zone", None)  # It is empty.
    if (
        points
        and places
        and (centres := places.lonlat if points.axes[0] == "lon" else places.xy) is not None
    ):
        values, outlines = points.values.copy(), outlines_of(tables["zones"], places)
        if points.axes[0] == "lon":
            centres = unbroken(centres)
            middle = float(np.median(centres[:, 0]))
            values[:, 0] = longitudes_near(values[:, 0], middle)
            if outlines:
                outlines = [[_near(ring, middle) for ring in rings] for rings in outlines]
            else:  # So that a degree is as long either way.
                values, centres = values * points.km_a_unit, centres * points.km_a_unit
        elif places.lonlat is not None:
            outlines = tables["zones"].outlines if places.crs else None
        return places.ids, zoning.within_zones(account, values, is_call, centres, outlines)
    if points and not given:
        if points.axes[0] == "x":
            check_xy_unit(keys, log.source)
        return zoning.on_grid(account, points, is_call, keys.grid_km)
    wanted = (
        f"no column holds the zones of {given.source}" if given else "the calls have no positions"
    )
    raise InputError(
        f"{log.source}: {wanted}. Its columns are {some(log.header, 12)}. Name those that say "
        'where a call was with the key zone = "...", or lon and lat, or point.'
    )


def _near(ring: Floats, longitude: float) -> Floats:
    return np.column_stack([longitudes_near(ring[:, 0], longitude), ring[:, 1]])


def check_xy_unit(keys: InitKeys, source: str) -> None:
    if keys.xy_unit is None:
        raise InputError(
            f"{source}: x and y could be in any unit. Give --xy-unit m, km, ft or mi, or their "
            'coordinate system with a key such as crs = "EPSG:2227". If they are degrees, head '
            "them lon and lat."
        )


def coordinate_columns(keys: InitKeys, places: Locations) -> dict[str, Any]:
    """Return the places' coordinates as columns, with x and y in km if their unit is known."""
    found: dict[str, Any] = {}
    if places.lonlat is not None:
        found |= zip(("lon", "lat"), places.lonlat.T, strict=True)
    if places.xy is not None and (keys.xy_unit or not (places.crs and found)):
        found |= zip("xy", places.xy.T * KM_A_UNIT.get(keys.xy_unit or "", 1), strict=True)
    return found
