"""The tables of zones and of sites."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds, as_text
from runcard.models.checks.sizes import MOST_SITES, MOST_UNITS, MOST_ZONES, check_size
from runcard.models.data.geography import Locations, Sites, Zones
from runcard.models.data.input_warnings import UnusedColumn
from runcard.models.data.problem import AnyProblem, with_inputs
from runcard.models.runtime.array_types import Floats, Ints
from runcard.reading.formats.data_frame import frame_table
from runcard.reading.maps.crs import to_lonlat
from runcard.reading.tables.area_column import area_column, area_names
from runcard.reading.tables.headings import plain
from runcard.reading.tables.numbers import as_count
from runcard.reading.tables.positions import read_positions
from runcard.reading.tables.table import Table

_COUNTS = {"capacity": 1, "existing": 0, "required": 0}


def read_zones(table: Table) -> Zones:
    check_size(table.source, len(table), MOST_ZONES, "zones", "Merge neighbouring zones.")
    ids = _ids(table, "zone")
    demand = table.numbers(
        [table.need("demand")],
        lambda row, _, shown: f'demand is {shown} for zone "{ids[row]}"',
        "Give a number that is not negative, or 0 for no calls.",
        least=0,
    )[:, 0]
    if not demand.any():
        raise InputError(f"{table.source}: no zone has any demand. Give at least one some calls.")
    located = _located(table, ids, "zone")
    return Zones(
        **vars(located), demand=demand, outlines=outlines_of(table, located), areas=areas_in(table)
    )


def areas_in(table: Table) -> tuple[str, ...]:
    """Read the area of each zone, if the table has that beside the zones' own names."""
    column = area_column(
        table, [table.header.index(table.used["id"])] if "id" in table.used else ()
    )
    return () if column is None else tuple(area_names(table, column))


def with_demand_scaled(problem: AnyProblem, factors: Mapping[str, float]) -> AnyProblem:
    """Multiply the demand of these zones. The call rate stays as it is."""
    zones = problem.inputs.zones
    known, demand = KnownIds("zone", zones.ids), zones.demand.copy()
    for zone, factor in factors.items():
        if (at := known.find(zone)) is None:
            raise InputError(f"{problem.name}: in zones.factors, {known.unknown(zone)}")
        demand[at] *= factor
    if not demand.any():
        raise InputError(f"{problem.name}: that leaves no zone with any calls. Keep some.")
    return with_inputs(problem, zones=replace(zones, demand=demand)) if factors else problem


def outlines_of(table: Table, located: Locations) -> Sequence[Sequence[Floats]] | None:
    """Return the zones' outlines, in longitude and latitude if the zones have those."""
    if not table.outlines or not table.crs or located.lonlat is None:
        return table.outlines
    moved = [[to_lonlat(ring, table.crs, table.source) for ring in one] for one in table.outlines]
    return None if moved[0][0] is None else [[r for r in rings if r is not None] for rings in moved]


def read_locations(table: Table, noun: str) -> Locations:
    """Read only the ids and coordinates of a table's places."""
    return _located(table, _ids(table, noun), noun)


def read_sites(table: Table) -> Sites:
    check_size(table.source, len(table), MOST_SITES, "sites", "List fewer candidates.")
    ids = _ids(table, "site")
    capacity, existing, required = (_count(table, ids, key) for key in _COUNTS)
    for row in np.flatnonzero(required > capacity).tolist():
        raise table.error(
            row,
            f'site "{ids[row]}" has required {required[row]} but capacity {capacity[row]}. '
            "Raise its capacity, or require fewer.",
        )
    table.notes.extend(
        UnusedColumn(table.source, heading, key)
        for key in _COUNTS
        if table.find(key) is None
        for heading in table.header
        if get_close_matches(plain(heading), [key], cutoff=0.75)
    )
    located = _located(table, ids, "site")
    counts: dict[str, Any] = {"capacity": capacity, "existing": existing, "required": required}
    return Sites(**vars(located), **counts, homes=_homes(table))


def _homes(table: Table) -> list[tuple[str, ...]]:
    """Read the names of the units at each site. A cell may name several, as in "M1, M2"."""
    headings = [plain(heading) for heading in table.header]
    if "unit" not in table.chosen and headings.count("unit") != 1:
        return []
    cells = table.columns[table.need("unit")]
    return [tuple(filter(None, re.split(r"\s*[,;/|]\s*", as_text(cell)))) for cell in cells]


def plain_sites(source: str, ids: Sequence[str]) -> Sites:
    """Make sites from ids alone, each with room for one unit, when no table describes them."""
    capacity, existing, required = (np.full(len(ids), n, np.int64) for n in _COUNTS.values())
    return Sites(source, tuple(ids), None, None, capacity, existing, required)


def zone_table(given: Any) -> Table:
    """Make a zones table from a data frame, demand by id, or a list (with ids 1, 2, ...)."""
    if isinstance(given, Table):
        return given
    if hasattr(given, "columns"):
        return frame_table("zones", given)
    if hasattr(given, "items"):
        ids, demand = list(given.keys()), [value for _, value in given.items()]
    else:
        demand = _flat(given, "zones", "a data frame, demand by zone id, or a list of demands")
        ids = list(range(1, len(demand) + 1))
    if not all(np.isscalar(value) or value is None for value in demand):
        raise InputError("zones: give one demand for each zone id, or give a data frame.")
    return Table("zones", ["zone", "demand"], [ids, demand], range(1, len(ids) + 1), "row")


def site_table(given: Any) -> Table:
    """Make a sites table from a table, a data frame, or a list of ids."""
    if isinstance(given, Table):
        return given
    if hasattr(given, "columns"):
        return frame_table("sites", given)
    ids = _flat(given, "sites", "a data frame or a list of ids")
    return Table("sites", ["site"], [ids], range(1, len(ids) + 1), "row")


def _flat(given: Any, name: str, forms: str) -> list[Any]:
    values = np.asarray(given, dtype=object)
    if isinstance(given, Mapping) or values.ndim != 1:
        raise InputError(f"{name}: give {forms}.")
    return values.tolist()


def _ids(table: Table, noun: str) -> tuple[str, ...]:
    if not len(table):
        raise InputError(f"{table.source}: there are no {noun}s. Add a row for each.")
    unnamed_index = table.line_word == "row" and table.header[:1] == [""]
    if unnamed_index and table.spelt("id", noun, "id") is None:
        return table.ids(0, noun)
    return table.ids(table.need("id", noun, "id"), noun)


def _count(table: Table, ids: Sequence[str], key: str) -> Ints:
    if (column := table.find(key)) is None:
        return np.full(len(table), _COUNTS[key], np.int64)
    counts = table.numbers(
        [column],
        lambda row, _, shown: f'{key} is {shown} for site "{ids[row]}"',
        "Give a whole number of units, 0 or more, or Yes or No.",
        least=0,
        missing=_COUNTS[key],
        whole=True,
        parse=as_count,
    )
    return np.minimum(counts[:, 0], MOST_UNITS + 1).astype(np.int64)


def _located(table: Table, ids: tuple[str, ...], noun: str) -> Locations:
    def numbers(columns: list[int]) -> Floats:
        def fault(row: int, column: int, shown: str) -> str:
            is_bare = table.line_word == "feature" or table.crs
            if is_bare and table.columns[column][row] is None:
                return f'{noun} "{ids[row]}" has no geometry'
            return f'{table.header[column]} is {shown} for {noun} "{ids[row]}"'

        return table.numbers(columns, fault, "Give its position, or remove it.")

    xy, lonlat, _ = read_positions(table, numbers)
    for points in (given for given in (xy, lonlat) if given is not None):
        for row in np.flatnonzero(np.isnan(points).any(axis=1)).tolist():
            raise table.error(
                row, f'{noun} "{ids[row]}" has no position that can be read. Give one.'
            )
    if lonlat is not None:
        for row in np.flatnonzero((np.abs(lonlat) > (360, 90)).any(axis=1)).tolist():
            lon, lat = lonlat[row]
            cause = "They look swapped: exchange them." if abs(lon) <= 90 < abs(lat) <= 180 else ""
            raise table.error(
                row,
                f'{noun} "{ids[row]}" is at longitude {lon:g} and latitude {lat:g}, which is not '
                f"on Earth. {cause or 'Give degrees, or head the columns x and y.'}",
            )
    return Locations(table.source, ids, xy, lonlat, crs=table.crs)
