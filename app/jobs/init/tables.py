"""Reading the tables that init is given, and keeping the rows that --where chooses."""

from collections.abc import Iterator, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from runcard.jobs.init.inputs import InitKeys
from runcard.models.checks.errors import InputError
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.gathering import gathered
from runcard.reading.call_logs.other_services import closed_stations, mixed_calls, mixed_stations
from runcard.reading.call_logs.overlap import repeated_rows
from runcard.reading.call_logs.where import column_for, parse_clause, rows_kept
from runcard.reading.formats.data_frame import frame_table
from runcard.reading.formats.table_file import TableFile
from runcard.reading.notes import FilesOverlap
from runcard.reading.problems.table_keys import TableKeys
from runcard.reading.tables.table import Table


def read_tables(sources: Mapping[str, Any], keys: InitKeys) -> dict[str, Table]:
    """Read each role's table from its path or data frame. The calls may be a list of them.

    Calls that --where rules out are dropped as they are read. `choose_rows` accounts for them.
    """
    logs = sources["calls"] if isinstance(sources["calls"], list | tuple) else [sources["calls"]]
    if not logs:
        raise InputError("init: the log has no calls. Add some.")
    files = (pieces for log in logs for pieces in _files_in(log, keys.calls))
    calls = gathered(files, [parse_clause(text) for text in keys.where])
    if not calls and not calls.unfiltered:
        raise InputError(f"{calls.source}: the log has no calls. Add some.")
    others = (
        role for role in ("stations", "zones", "hospitals", "travel", "roster") if role in sources
    )
    return {"calls": calls} | {r: _read(r, sources[r], getattr(keys, r)) for r in others}


def _read(role: str, source: Any, how: TableKeys) -> Table:
    if isinstance(source, str | PathLike):
        return how.read_from(Path(source), role)
    if not hasattr(source, "columns"):
        raise InputError(f"{role}: give the name of a file, or a data frame.")
    return how.applied_to(frame_table(role, source))


def _files_in(log: Any, how: TableKeys) -> Iterator[Iterator[Table]]:
    if not isinstance(log, str | PathLike):
        yield iter([_read("calls", log, how)])
        return
    chosen = how.applied_to(Table(str(Path(log)), [], [], [])).chosen
    file = TableFile(Path(log), chosen, "calls", how.sheet, how.layer, how.encoding, how.decimal)
    for pieces in file.tables():
        yield map(how.applied_to, pieces)


def choose_rows(tables: dict[str, Table], where: Sequence[str]) -> Account:
    """Leave in `tables` the stations that meet every clause, and the calls that do, once each."""
    calls = tables["calls"]
    lists = {role: table for role, table in tables.items() if role in ("calls", "stations")}
    every_row = lists | {"calls": calls.unfiltered or calls}
    account = Account(every_row["calls"])
    kept = {role: np.ones(len(table), bool) for role, table in every_row.items()}
    chosen: dict[str, set[int]] = {role: set() for role in lists}
    for clause in map(parse_clause, where):
        role, column = column_for(clause, lists)
        chosen[role].add(column)
        meets = rows_kept(clause, every_row[role], column_for(clause, {role: every_row[role]})[1])
        if role == "calls":
            account.leave_out(kept[role] & ~meets, "everything", f"--where {clause.text}")
        kept[role] &= meets
    for role, table in every_row.items():
        if chosen[role]:
            if not kept[role].any():
                raise InputError(f"{table.source}: no row meets every --where. Drop one.")
            account.found.append(
                f"--where keeps {kept[role].sum():,} of the {len(table):,} rows of {role}."
            )
            tables[role] = table.rows(kept[role]) if table is lists[role] else lists[role]
    account.table, account.selected_by = tables["calls"], chosen["calls"]
    _count_overlaps_once(account)
    tables["calls"] = account.table
    for role, notice in (
        ("calls", mixed_calls),
        ("stations", mixed_stations),
        ("stations", closed_stations),
    ):
        if role in lists:
            tables[role].notes.extend(notice(tables[role], chosen[role]))
    return account


def _count_overlaps_once(account: Account) -> None:
    if (is_repeat := repeated_rows(log := account.table)).any():
        account.leave_out(is_repeat, "everything", "an earlier file has the same row")
        log.note(FilesOverlap(log.source, int(is_repeat.sum())))
        account.table = log.rows(~is_repeat)
