"""The station list that init is given."""

from dataclasses import replace

import numpy as np

from runcard.models.data.geography import Sites
from runcard.reading.notes import ColumnTaken
from runcard.reading.problems.zones_and_sites import read_sites
from runcard.reading.tables.table import Table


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
