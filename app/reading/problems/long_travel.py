"""Travel with a row for each pair, as routing tools such as r5py, QNEAT3 and ArcGIS write it."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds, as_id, as_text
from runcard.models.checks.sizes import check_pairs
from runcard.models.data.geography import Sites, Zones
from runcard.reading.notes import SitesLeftOut, TravelReversed
from runcard.reading.problems.travel_cells import (
    IF_NO_ROUTE,
    Origins,
    TravelMarks,
    pair_in_words,
    travel_cells,
)
from runcard.reading.problems.zones_and_sites import plain_sites
from runcard.reading.tables.headings import plain
from runcard.reading.tables.id_columns import column_positions, first_repeat
from runcard.reading.tables.table import Table

_ARCGIS = {"name", "originid", "destinationid"}


def is_long(table: Table) -> bool:
    has_both = table.find("site") is not None and table.find("zone") is not None
    return has_both or "value" in table.chosen


def pair_table(table: Table, zones: Sequence[str], sites: Sequence[str]) -> Table:
    """Reduce a long travel table to two columns of ids: each row's zone, then its site."""
    ends = [table.need("zone"), table.need("site")]
    to, start = (table.columns[at] for at in ends)
    known_zones, known_sites = KnownIds("zone", zones), KnownIds("site", sites)
    headings = [plain(heading) for heading in table.header]
    is_stated = bool({"site", "zone"} & table.chosen.keys())
    if set(headings) >= _ARCGIS and not is_stated:
        # Its id columns are only row numbers in its own layers. The name holds the user's ids.
        names = [as_text(cell) for cell in table.columns[headings.index("name")]]
        if all(" - " in name for name in names):
            start, to = zip(
                *(_ends_of(name, known_zones, known_sites) for name in names), strict=True
            )

    def fit(as_zones: Sequence[Any], as_sites: Sequence[Any]) -> int:
        pairs = ((known_zones, as_zones), (known_sites, as_sites))
        return sum(
            known.find(as_id(cell)) is not None for known, cells in pairs for cell in set(cells)
        )

    says_direction = headings[ends[1]].startswith(("from", "origin"))
    if says_direction and not is_stated and fit(start, to) > fit(to, start):
        to, start = start, to
        table.notes.append(TravelReversed(table.source))
    return replace(table, header=["zone", "site"], columns=[to, start], chosen={})


def _ends_of(name: str, *known: KnownIds) -> tuple[str, str]:
    """Split an ArcGIS name like "North - Elm St" into two ids, which may have dashes too."""
    parts = name.split(" - ")
    splits = [(" - ".join(parts[:at]), " - ".join(parts[at:])) for at in range(1, len(parts))]
    if len(splits) == 1:
        return splits[0]
    return max(splits, key=lambda ends: sum(i.find(end) is not None for i in known for end in ends))


def read_long(
    table: Table, zones: Zones, sites: Sites | None, marks: TravelMarks
) -> tuple[Origins, Sites]:
    value_column = _value_column(table, marks.unit)
    pairs = pair_table(table, zones.ids, sites.ids if sites else ())
    in_table = pairs.labels(1, "site")[0]
    sites = sites or plain_sites(table.source, in_table)
    listed = KnownIds("site", sites.ids)
    others = [name for name in in_table if listed.find(name) is None]
    every = (*sites.ids, *others)
    check_pairs(table.source, len(zones.ids), len(every))
    zone = column_positions(pairs, 0, KnownIds("zone", zones.ids))
    site = column_positions(pairs, 1, KnownIds("site", every))

    def pair(zone: int, site: int) -> str:
        return pair_in_words(zones.ids[zone], every[site])

    found = travel_cells(table, [value_column], lambda row, _: pair(zone[row], site[row]), marks)
    if (row := first_repeat(zone * len(every) + site)) is not None:
        raise table.error(row, f"{pair(zone[row], site[row])} is given twice. Keep one.")
    values = np.full((len(zones.ids), len(every)), np.nan)
    values[zone, site] = found[:, 0]
    absent = np.isnan(values[:, : len(sites.ids)])
    if absent.any() and others and (not marks.unreachable or absent.all(axis=0).any()):
        column_positions(pairs, 1, listed)  # The others are slips, then, and this names the first.
    if absent.any() and not marks.unreachable:
        raise InputError(
            f"{table.source}: there is no row for {pair(*np.argwhere(absent)[0])} "
            f"({absent.sum():,} missing in all). Give a row for every site and zone. {IF_NO_ROUTE}"
        )
    if others and not set(every) >= set(zones.ids):
        table.notes.append(SitesLeftOut(table.source, tuple(others)))
    return Origins(every, np.where(np.isnan(values), np.inf, values)), sites


def _value_column(table: Table, unit: str | None) -> int:
    """Find the column of times or distances. With no unit given, it must look like minutes."""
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
