"""Travel as a matrix: zones down and sites across, or the other way round."""

from collections.abc import Callable, Sequence

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds, id_fault
from runcard.models.checks.phrases import some
from runcard.models.checks.sizes import check_pairs
from runcard.models.data.geography import Sites, Zones
from runcard.models.runtime.array_types import Ints
from runcard.reading.notes import SitesLeftOut
from runcard.reading.problems.travel_cells import Origins, TravelMarks, pair_in_words, travel_cells
from runcard.reading.problems.zones_and_sites import plain_sites
from runcard.reading.tables.headings import plain
from runcard.reading.tables.id_columns import first_repeat, id_positions
from runcard.reading.tables.table import Table


def read_wide(
    table: Table, zones: Zones, sites: Sites | None, marks: TravelMarks
) -> tuple[Origins, Sites]:
    corner, columns = wide_columns(table)
    down, across = table.ids(corner, "zone or site"), [table.header[at] for at in columns]
    for name in across:
        if fault := id_fault(name):
            raise InputError(f"{table.source}: a column's heading {fault.replace('row', 'column')}")
    way = zones_run_down(down, across, zones.ids, sites)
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
    listed = KnownIds("site", sites.ids)
    others = [name for name in site_ids if listed.find(name) is None]
    if len(site_ids) - len(others) < len(sites.ids):
        others = []  # With a listed site missing they are slips, and the next line names one.
    site = _each_once(site_ids, KnownIds("site", (*sites.ids, *others)), at_site, table.source)

    def pair_at(row: int, column: int) -> str:
        ids = (down[row], table.header[column])
        return pair_in_words(*(ids if by_zone else ids[::-1]))

    found = travel_cells(table, columns, pair_at, marks)
    values = np.empty((len(zone_ids), len(site_ids)))
    values[np.ix_(zone, site)] = found if by_zone else found.T
    if way is None:
        square = values[id_positions((*sites.ids, *others), KnownIds("zone", zones.ids), in_header)]
        if not np.allclose(square, square.T, rtol=1e-12, atol=0):
            raise InputError(
                f"{table.source}: rows and columns have the same ids, and the two directions "
                'differ. Head the first column "site" if travel is from row to column, or "zone" '
                "if it is from column to row."
            )
    # Where every zone is a possible start, a sites table is how some are chosen.
    if others and set(site_ids) != set(zone_ids):
        table.notes.append(SitesLeftOut(table.source, tuple(others)))
    return Origins((*sites.ids, *others), values), sites


def wide_columns(table: Table) -> tuple[int, list[int]]:
    """The column of row ids, and those of the times. An index saved by pandas or R is neither."""
    if len(table.header) < 2:
        raise InputError(f"{table.source}: there is only one column. Add the travel times.")
    headed = [at for key in ("zone", "site", "id") if (at := table.spelt(key)) is not None]
    indexed = plain(table.header[0]) in ("", "unnamed0", "index")
    corner = headed[0] if headed else int(indexed and plain(table.header[1]) in ("", "unnamed0"))
    return corner, [at for at in range(int(indexed), len(table.header)) if at != corner]


def zones_run_down(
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


def _each_once(
    ids: Sequence[str], names: KnownIds, error: Callable[[int, str], InputError], source: str
) -> Ints:
    positions = id_positions(ids, names, error)
    if (at := first_repeat(positions)) is not None:
        raise error(at, f'{names.noun} "{ids[at]}" appears twice. Keep one.')
    if absent := sorted(set(range(len(names.ids))) - set(positions.tolist())):
        raise InputError(
            f"{source}: there is no travel for {names.noun} "
            f"{some(names.ids[at] for at in absent)}. Add it, or remove the {names.noun}."
        )
    return positions
