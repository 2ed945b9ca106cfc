"""Travel from each site to each zone, from a table or an array."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds
from runcard.models.checks.phrases import some
from runcard.models.checks.sizes import check_pairs
from runcard.models.data.geography import Sites, Zones
from runcard.models.runtime.array_types import Floats
from runcard.reading.formats.data_frame import frame_table
from runcard.reading.problems.long_travel import is_long, pair_table, read_long
from runcard.reading.problems.travel_cells import Origins, TravelMarks
from runcard.reading.problems.wide_travel import read_wide, wide_columns, zones_run_down
from runcard.reading.tables.table import Table


def travel_table(given: Any, zones: Zones, sites: Sites | None) -> Table:
    """Make a travel table from a table, a data frame, or an array of zones by sites."""
    if isinstance(given, Table):
        return given
    return (
        frame_table("travel", given)
        if hasattr(given, "columns")
        else _array_table(given, zones, sites)
    )


def read_travel_table(
    table: Table, zones: Zones, sites: Sites | None, marks: TravelMarks
) -> tuple[Floats, Sites, Origins]:
    """Travel as (zones, sites) in the user's own unit, and infinite with no route."""
    if not len(table):
        raise InputError(f"{table.source}: there are no rows. Add the travel times.")
    origins, sites = (read_long if is_long(table) else read_wide)(table, zones, sites, marks)
    values = np.ascontiguousarray(origins.values[:, : len(sites.ids)])
    usable = np.isfinite(values[:, sites.capacity > 0]).any(axis=1) | ~sites.capacity.any()
    if cut_off := [zones.ids[row] for row in np.flatnonzero(~usable)]:
        raise InputError(
            f"{table.source}: no site with room for a unit can reach zone {some(cut_off)}. Add a "
            "travel time, or remove the zone."
        )
    return values, located(sites, zones), origins


def located(sites: Sites, zones: Zones) -> Sites:
    """Give sites their zones' coordinates, if they have none and are all named after zones."""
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
        crs=zones.crs,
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


def travel_zones(table: Table, seen: Sequence[str], sites: Sites | None) -> list[str]:
    """List a travel table's zones. `seen` has likely ones, to tell which way round it is."""
    if is_long(table):
        pairs = pair_table(table, seen, sites.ids if sites else ())
        return pairs.labels(0, "zone")[0]
    corner, columns = wide_columns(table)
    down, across = table.ids(corner, "zone or site"), [table.header[at] for at in columns]
    if corner in (table.find("zone"), table.find("site")):
        return list(down) if corner == table.find("zone") else across
    return across if zones_run_down(down, across, seen, sites) is False else list(down)
