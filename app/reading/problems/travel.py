"""Travel from each site to each zone: from a wide or long table, an array, or a metric."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds, id_fault
from runcard.models.checks.phrases import some
from runcard.models.checks.sizes import check_pairs
from runcard.models.data.geography import Sites, Zones
from runcard.models.runtime.array_types import Floats, Ints
from runcard.reading.formats.data_frame import frame_table
from runcard.reading.problems.metrics import straight_line_travel
from runcard.reading.problems.zones_and_sites import plain_sites
from runcard.reading.tables.headings import plain
from runcard.reading.tables.table import Table

_IF_NO_ROUTE = "If there is no route, say unreachable = true under [travel]."
_REMEDY = f"Give a plain number, such as 2.5, that is not negative. {_IF_NO_ROUTE}"


def read_travel(
    given: Any, zones: Zones, sites: Sites | None, unreachable: bool, unit: str | None
) -> tuple[Floats, Sites]:
    """Travel as (zones, sites) in the user's own unit (km for haversine), and the sites.

    If `unreachable`, a pair with no number has no route, and its travel is infinite.
    """
    if isinstance(given, str):
        sites = _located(sites or plain_sites(zones.source, zones.ids), zones)
        return straight_line_travel(given, zones, sites), sites
    if isinstance(given, Table):
        table = given
    elif hasattr(given, "columns"):
        table = frame_table("travel", given)
    else:
        table = _array_table(given, zones, sites)
    if not len(table):
        raise InputError(f"{table.source}: there are no rows. Add the travel times.")
    missing = np.inf if unreachable else None
    if _is_long(table):
        values, sites = _long(table, zones, sites, missing, _value_column(table, unit))
    else:
        values, sites = _wide(table, zones, sites, missing)
    usable = np.isfinite(values[:, sites.capacity > 0]) if unreachable else np.ones((1, 1), bool)
    if cut_off := [zones.ids[row] for row in np.flatnonzero(~usable.any(axis=1))]:
        raise InputError(
            f"{table.source}: no site with room for a unit can reach zone {some(cut_off)}. Add a "
            "travel time, or remove the zone."
        )
    return values, _located(sites, zones)


def _located(sites: Sites, zones: Zones) -> Sites:
    """Sites that have no coordinates, and are all named after zones, stand in those zones."""
    if sites.xy is not None or sites.lonlat is not None:
        return sites
    names = KnownIds("zone", zones.ids)
    at = [row for name in sites.ids if (row := names.find(name)) is not None]
    if len(at) < len(sites.ids):
        return sites
    return replace(
        sites,
        xy=None if zones.xy is None else zones.xy[at],
        lonlat=None if zones.lonlat is None else zones.lonlat[at],
    )


def _array_table(given: Any, zones: Zones, sites: Sites | None) -> Table:
    try:
        values = np.asarray(given, np.float64)
    except (TypeError, ValueError):
        raise InputError(
            "travel: give a data frame, an array of zones by sites, or the name of a metric."
        ) from None
    shape = (len(zones.ids), len(sites.ids) if sites else values.shape[-1] if values.ndim else 0)
    if values.shape != shape:
        raise InputError(
            f"travel: the array's shape is {values.shape}. Give a row for each of the "
            f"{shape[0]} zones and a column for each site."
        )
    check_pairs("travel", *shape)
    if sites:
        ids = list(sites.ids)
    else:
        ids = list(zones.ids) if shape[0] == shape[1] else [str(n + 1) for n in range(shape[1])]
    return Table("travel", ["zone", *ids], [zones.ids, *values.T], range(1, shape[0] + 1), "row")


def _is_long(table: Table) -> bool:
    has_both = table.find("site") is not None and table.find("zone") is not None
    return has_both or "value" in table.chosen


def _value_column(table: Table, unit: str | None) -> int:
    """A time or a distance, as the unit says. One that is found by itself must fit the unit."""
    ids = (table.need("zone"), table.need("site"))
    if "value" in table.chosen:
        return table.need("value")
    others = [at for at, heading in enumerate(table.header) if heading and at not in ids]
    kinds = ["distance", "minutes"] if unit in ("m", "km", "mi") else ["minutes", "distance"]
    column = others[0] if len(others) == 1 else table.need("value", "value", *kinds)
    heading = table.header[column]
    if unit is None and re.search(r"dist|mile|km|met(er|re)|sec|hour", plain(heading)):
        raise InputError(
            f'{table.source}: the column "{heading}" does not look like minutes. Say what it holds '
            'with the key unit = "min", "s" or "h"; or "m", "km" or "mi", with speed_kmh.'
        )
    return column


def _long(
    table: Table, zones: Zones, sites: Sites | None, missing: float | None, value_column: int
) -> tuple[Floats, Sites]:
    zone_column, site_column = table.need("zone"), table.need("site")
    sites = sites or plain_sites(table.source, table.labels(site_column, "site")[0])
    check_pairs(table.source, len(zones.ids), len(sites.ids))
    zone = column_positions(table, zone_column, KnownIds("zone", zones.ids))
    site = column_positions(table, site_column, KnownIds("site", sites.ids))

    def pair(zone: int, site: int) -> str:
        return _pair(zones.ids[zone], sites.ids[site])

    found = table.numbers(
        [value_column],
        lambda row, _, shown: f"{pair(zone[row], site[row])} is {shown}",
        _REMEDY,
        least=0,
        missing=missing,
    )
    if (row := _first_repeat(zone * len(sites.ids) + site)) is not None:
        raise table.error(row, f"{pair(zone[row], site[row])} is given twice. Keep one.")
    values = np.full((len(zones.ids), len(sites.ids)), np.inf)
    values[zone, site] = found[:, 0]
    if missing is None and len(table) < values.size:
        absent = np.argwhere(np.isinf(values))
        raise InputError(
            f"{table.source}: there is no row for {pair(*absent[0])} ({len(absent):,} missing in "
            f"all). Give a row for every site and zone. {_IF_NO_ROUTE}"
        )
    return values, sites


def _wide(
    table: Table, zones: Zones, sites: Sites | None, missing: float | None
) -> tuple[Floats, Sites]:
    corner, columns = _wide_columns(table)
    down, across = table.ids(corner, "zone or site"), [table.header[at] for at in columns]
    for name in across:
        if fault := id_fault(name):
            raise InputError(f"{table.source}: a column's heading {fault.replace('row', 'column')}")
    way = _zones_run_down(down, across, zones.ids, sites)
    if way is None and corner in (table.find("zone"), table.find("site")):
        way = corner == table.find("zone")
    by_zone = way is not False
    zone_ids, site_ids = (down, across) if by_zone else (across, down)
    sites = sites or plain_sites(table.source, site_ids)
    check_pairs(table.source, len(zone_ids), len(site_ids))

    def in_header(_: int, message: str) -> InputError:
        return InputError(f"{table.source}, header: {message}")

    at_zone, at_site = (table.error, in_header) if by_zone else (in_header, table.error)
    zone = _each_once(zone_ids, KnownIds("zone", zones.ids), at_zone, table.source)
    site = _each_once(site_ids, KnownIds("site", sites.ids), at_site, table.source)

    def describe(row: int, column: int, shown: str) -> str:
        ids = (down[row], table.header[column])
        return f"{_pair(*(ids if by_zone else ids[::-1]))} is {shown}"

    found = table.numbers(columns, describe, _REMEDY, least=0, missing=missing)
    values = np.empty((len(zones.ids), len(sites.ids)))
    values[np.ix_(zone, site)] = found if by_zone else found.T
    if way is None:
        square = values[_positions(sites.ids, KnownIds("zone", zones.ids), in_header)]
        if not np.allclose(square, square.T, rtol=1e-12, atol=0):
            raise InputError(
                f"{table.source}: rows and columns have the same ids, and the two directions "
                'differ. Head the first column "site" if travel is from row to column, or "zone" '
                "if it is from column to row."
            )
    return values, sites


def travel_zones(table: Table, seen: Sequence[str], sites: Sites | None) -> list[str]:
    """The zones that a travel table has, given some that it is likely to."""
    if _is_long(table):
        return table.labels(table.need("zone"), "zone")[0]
    corner, columns = _wide_columns(table)
    down, across = table.ids(corner, "zone or site"), [table.header[at] for at in columns]
    if corner in (table.find("zone"), table.find("site")):
        return list(down) if corner == table.find("zone") else across
    return across if _zones_run_down(down, across, seen, sites) is False else list(down)


def _wide_columns(table: Table) -> tuple[int, list[int]]:
    """The column of row ids, and those of the times. An index saved by pandas or R is neither."""
    if len(table.header) < 2:
        raise InputError(f"{table.source}: there is only one column. Add the travel times.")
    headed = [at for key in ("zone", "site", "id") if (at := table.find(key)) is not None]
    indexed = plain(table.header[0]) in ("", "unnamed0", "index")
    corner = headed[0] if headed else int(indexed and plain(table.header[1]) in ("", "unnamed0"))
    return corner, [at for at in range(int(indexed), len(table.header)) if at != corner]


def _zones_run_down(
    down: Sequence[str], across: Sequence[str], zones: Sequence[str], sites: Sites | None
) -> bool | None:
    """Which way round a wide table is, or None if its ids do not tell."""

    def misfit(ids: Sequence[str], known: Sequence[str]) -> int:
        names = KnownIds("id", known)
        found = {names.find(name) for name in ids} - {None}
        return len(ids) + len(known) - 2 * len(found)

    as_given = misfit(down, zones) + (misfit(across, sites.ids) if sites else 0)
    turned = misfit(across, zones) + (misfit(down, sites.ids) if sites else 0)
    return None if as_given == turned else as_given < turned


def column_positions(table: Table, column: int, names: KnownIds) -> Ints:
    """For each row, the position among `names` of the id in that column."""
    ids, codes = table.labels(column, names.noun)

    def error(code: int, message: str) -> InputError:
        return table.error(int(np.argmax(codes == code)), message)

    return _positions(ids, names, error)[codes]


def _positions(
    ids: Sequence[str], names: KnownIds, error: Callable[[int, str], InputError]
) -> Ints:
    positions = [names.find(name) for name in ids]
    if None in positions:
        at = positions.index(None)
        raise error(at, names.unknown(ids[at]))
    return np.array(positions, np.int64)


def _each_once(
    ids: Sequence[str], names: KnownIds, error: Callable[[int, str], InputError], source: str
) -> Ints:
    positions = _positions(ids, names, error)
    if (at := _first_repeat(positions)) is not None:
        raise error(at, f'{names.noun} "{ids[at]}" appears twice. Keep one.')
    if absent := sorted(set(range(len(names.ids))) - set(positions.tolist())):
        raise InputError(
            f"{source}: there is no travel for {names.noun} "
            f"{some(names.ids[at] for at in absent)}. Add it, or remove the {names.noun}."
        )
    return positions


def _first_repeat(keys: Ints) -> int | None:
    is_first = np.zeros(len(keys), bool)
    is_first[np.unique(keys, return_index=True)[1]] = True
    return None if is_first.all() else int(np.argmin(is_first))


def _pair(zone: str, site: str) -> str:
    return f'travel from site "{site}" to zone "{zone}"'
