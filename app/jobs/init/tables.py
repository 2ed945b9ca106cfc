"""Reading the tables that init is given, and keeping the rows that --where chooses."""

from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from runcard.jobs.init.inputs import InitKeys
from runcard.models.checks.errors import InputError
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.other_services import mixed_calls, mixed_stations
from runcard.reading.call_logs.where import column_for, parse_clause, rows_kept
from runcard.reading.formats.data_frame import frame_table
from runcard.reading.problems.table_keys import (
    TableKeys,
)
from runcard.reading.tables.joining import joined
from runcard.reading.tables.table import Table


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
