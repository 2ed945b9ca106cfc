"""The tables and options that init is given."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.data.geography import Sites
from runcard.models.data.settings import KILOMETRES
from runcard.models.options import InitOptions
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.columns import OPTIONAL
from runcard.reading.call_logs.other_services import mixed_calls, mixed_stations
from runcard.reading.call_logs.where import column_for, parse_clause, rows_kept
from runcard.reading.formats.data_frame import frame_table
from runcard.reading.notes import ColumnTaken
from runcard.reading.problems.table_keys import (
    TRAVEL_SETTINGS,
    FleetKeys,
    HospitalKeys,
    LogKeys,
    PlaceKeys,
    SiteKeys,
    TableKeys,
    TravelKeys,
)
from runcard.reading.problems.zones_and_sites import read_sites
from runcard.reading.roads.network import RoadKeys
from runcard.reading.tables.joining import joined
from runcard.reading.tables.table import Table
from runcard.reading.tables.timestamps import TimeKeys

KM_A_UNIT = KILOMETRES | {"ft": 0.0003048}


class CallKeys(LogKeys, PlaceKeys):
    dispatch: str | None = None
    clear: str | None = None
    service: str | None = None
    incident: str | None = None
    unit: str | None = None
    en_route: str | None = None
    on_scene: str | None = None
    left_scene: str | None = None
    at_hospital: str | None = None
    priority: str | None = None

    def _chosen(self) -> dict[str, str]:
        return super()._chosen() | {key: "" for key in OPTIONAL if getattr(self, key) == ""}


class InitKeys(InitOptions):
    """The options of init, and the keys that say how to read each of its tables."""

    calls: CallKeys = CallKeys()
    stations: SiteKeys = SiteKeys()
    zones: PlaceKeys = PlaceKeys()
    hospitals: HospitalKeys = HospitalKeys()
    roster: FleetKeys = FleetKeys()
    travel: TravelKeys = TravelKeys()

    def time_keys(self) -> TimeKeys:
        return TimeKeys(
            self.dates,
            self.timezone,
            "Give --dates day-first or --dates month-first.",
            "Give the local time zone, such as --timezone America/Chicago.",
        )


def idle_options(keys: InitKeys, given: Collection[str]) -> list[str]:
    """List the options that were given, but can have no effect with the tables in `given`."""
    has_table, has_roads = "travel" in given, "roads" in given
    if has_table and has_roads:
        raise InputError("init takes --travel or --roads. Give just one.")
    if "stations" not in given and not has_table:
        raise InputError("init needs to know the stations. Give --stations, --travel or both.")
    idle = {
        "--grid-km": keys.grid_km and (has_table or "zones" in given),
        "--travel-unit": (keys.travel_unit or keys.travel.unit) and not has_table,
        "--speed-kmh": (keys.speed_kmh or keys.travel.speed_kmh) and has_roads,
    }
    for role in ("calls", "stations", "zones", "hospitals", "travel", "roster"):
        stated = getattr(keys, role).model_fields_set
        unused = stated & {"file", "metric", "roads"} if role in given else stated
        if role == "travel" and not has_table:
            unused -= {*TRAVEL_SETTINGS, "speed_kmh", *(RoadKeys.model_fields if has_roads else ())}
        idle |= {f"--set {role}.{key}": True for key in sorted(unused)}
    return [option for option, is_idle in idle.items() if is_idle]


def read_tables(sources: Mapping[str, Any], keys: InitKeys) -> dict[str, Table]:
    """Read each role's table from its path or data frame. The calls may be a list of them."""

    def read(role: str, source: Any) -> Table:
        how: TableKeys = getattr(keys, role)
        if isinstance(source, str | PathLike):
            return how.read_from(Path(source), role)
        if not hasattr(source, "columns"):
            raise InputError(f"{role}: give the name of a file, or a data frame.")
        return how.applied_to(frame_table(role, source))

    logs = sources["calls"] if isinstance(sources["calls"], list | tuple) else [sources["calls"]]
    if not logs or not len(calls := joined([read("calls", log) for log in logs])):
        raise InputError(f"{calls.source if logs else 'init'}: the log has no calls. Add some.")
    others = (
        role for role in ("stations", "zones", "hospitals", "travel", "roster") if role in sources
    )
    return {"calls": calls} | {role: read(role, sources[role]) for role in others}


def choose_rows(tables: dict[str, Table], where: Sequence[str]) -> Account:
    """Leave in `tables` the calls and stations that meet every clause."""
    account = Account(tables["calls"])
    lists = {role: table for role, table in tables.items() if role in ("calls", "stations")}
    kept = {role: np.ones(len(table), bool) for role, table in lists.items()}
    chosen: dict[str, set[int]] = {role: set() for role in lists}
    for clause in map(parse_clause, where):
        role, column = column_for(clause, lists)
        meets = rows_kept(clause, lists[role], column)
        if role == "calls":
            account.leave_out(kept[role] & ~meets, "everything", f"--where {clause.text}")
        kept[role] &= meets
        chosen[role].add(column)
    for role, table in lists.items():
        if chosen[role]:
            if not kept[role].any():
                raise InputError(f"{table.source}: no row meets every --where. Drop one.")
            account.found.append(
                f"--where keeps {kept[role].sum():,} of the {len(table):,} rows of {role}."
            )
            tables[role] = table.rows(kept[role])
        mixed = mixed_calls if role == "calls" else mixed_stations
        table.notes.extend(mixed(tables[role], chosen[role]))
    account.table = tables["calls"]
    account.selected_by = chosen["calls"]
    return account


def read_stations(table: Table) -> tuple[Sites, Table]:
    """Read the station list, guessing its count columns, and return it with those chosen."""
    chosen = dict(table.chosen)
    for key, kind in (("existing", "fleet"), ("capacity", "room")):
        if table.spelt(key) is None and (likely := table.worded(kind)):
            chosen[key] = table.header[likely[0]]
            table.note(ColumnTaken(table.source, chosen[key], key))
    table = replace(table, chosen=chosen)
    sites = read_sites(table)
    if sites.homes and table.spelt("existing") is None:
        sites = replace(sites, existing=np.array([len(home) for home in sites.homes]))
    return sites, table
