"""Which rows of a log belong to one call. Such rows share a time and a place."""

import numpy as np
import pandas as pd

from runcard.models.checks.phrases import counted
from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.call_rate import DAY_MINUTES, are_placeholders
from runcard.reading.call_logs.columns import by_heading
from runcard.reading.call_logs.notes import RowsShareACall, ToldByValues
from runcard.reading.tables.numbers import is_missing
from runcard.reading.tables.table import Table
from runcard.reading.tables.value_kinds import are_keys, sample_of

_MOST_ROWS_AN_INCIDENT = 200
_ROWS_TO_JUDGE = 4000
_OF_A_UNIT = {"dispatch", "on_scene", "clear", "response", "service"}
_ONE_INCIDENT_WITHIN = DAY_MINUTES / 2  # Numbers may start again each day, or each year.


def first_rows(account: Account, called: Floats, place: Ints, dates_alone: bool) -> Ints:
    """For each row, the first of its incident. `place` numbers the places, with -1 for none."""
    table = account.table
    is_timed = ~np.isnan(called) & ((called % DAY_MINUTES > 0) | (not are_placeholders(called)))
    together = _first_of_pairs(called, np.where(is_timed & (not dates_alone), place, -1))
    if not _is_past_chance(called, place, together):
        together = np.arange(len(called))
    if (column := _incident_column(account, called, place, together)) is not None:
        account.columns["incident"] = column
        first = _first_of_incidents(_ids(table, column), called)
        _check_not_rounded(table, column, first)
        return first
    if shared := int((together != np.arange(len(called))).sum()):
        # A log of calls alone may have a row for each patient, and each may have needed a unit.
        is_merged = bool(_OF_A_UNIT & account.columns.keys())
        table.note(RowsShareACall(shared, len(table), is_merged))
        return together if is_merged else np.arange(len(called))
    words = "Each row is a call, as no incident column was found (--set calls.incident=HEADING)."
    if copies := _copies(table, is_timed & pd.Series(called).duplicated(keep=False).to_numpy()):
        words += f" But an earlier row is repeated exactly {counted(copies, 'time')}: check that."
    account.assumed.append(words)
    return together


def _incident_column(account: Account, called: Floats, place: Ints, together: Ints) -> int | None:
    """Find the column whose repeats are one call's rows, and that leaves fewest such rows apart."""
    table = account.table
    named = [at for at in by_heading(table, "incident") if at not in account.columns.values()]
    if "incident" in table.chosen:
        return next(iter(by_heading(table, "incident")), None)
    others = [
        at
        for at, cells in enumerate(table.columns)
        if at not in (*named, *account.columns.values()) and are_keys(sample_of(cells))
    ]
    order = np.argsort(called, kind="stable")[: np.isfinite(called).sum()]
    is_judged = np.zeros(len(called), bool)
    is_judged[order[max(len(order) - _ROWS_TO_JUDGE, 0) // 2 :][:_ROWS_TO_JUDGE]] = True
    rows, sample = np.flatnonzero(is_judged), table.rows(is_judged)
    sharing = int(pd.Series(together[rows]).duplicated().sum())
    merits, doubtful = {}, {}
    clear_of_chance = max(0.4, 3 * _chance_of_one_place(place[rows]))
    for at in (*named, *others):
        ids = _ids(sample, at)
        first = rows[_first_of_incidents(ids, called[rows])]
        is_used_once = len({*ids}) > 0.9 * len({*first[ids >= 0]})
        later, first = rows[first != rows], first[first != rows]
        is_there = (place[later] == place[first]) | (np.minimum(place[later], place[first]) < 0)
        agreeing = int((is_there & (called[later] - called[first] < 120)).sum())
        is_pure = agreeing >= 0.7 * len(later)
        if at in named and (is_pure or at == table.spelt("incident")):
            if agreeing >= sharing / 2 or sharing < 0.1 * len(rows):  # Else it numbers the rows.
                merits[at] = 1.25 * (agreeing + 0.02 * len(rows)) * is_pure
            continue
        # With neither places nor shared times, any number that rises slowly would pass.
        is_shown = is_used_once and (sharing or (place[later] >= 0).any())
        if is_pure and is_shown and agreeing >= max(2, sharing / 2, 0.01 * len(rows)):
            merits[at] = agreeing
        elif is_shown and agreeing >= max(
            clear_of_chance * len(later), sharing / 2, len(rows) / 30
        ):
            doubtful[at] = agreeing  # Many of its repeats are far apart, yet it is no accident.
    best = max(merits or doubtful, key=(doubtful | merits).__getitem__, default=None)
    if best is not None and not merits:
        table.note(ToldByValues(table.header[best], "incident"))
    return best


def _chance_of_one_place(place: Ints) -> float:
    """How often two unrelated rows have the same place, or one of them has none."""
    shares = np.bincount(place + 1) / len(place)
    return float(1 - (1 - shares[0]) ** 2 + (shares[1:] ** 2).sum())


def _ids(table: Table, column: int) -> Ints:
    names, codes = table.distinct(column)
    # Only a short cell can stand for "none", and a long log has a million that are not.
    blank = [at for at, name in enumerate(names) if len(name) < 5 and _is_no_id(name)]
    return np.where(np.isin(codes, blank), -1, codes)


def _is_no_id(name: str) -> bool:
    return is_missing(name) or name == "0"


def _first_of_incidents(ids: Ints, called: Floats) -> Ints:
    order = np.lexsort((called, ids))
    is_soon = np.diff(called[order]) < _ONE_INCIDENT_WITHIN
    return _first_of_runs(order, (np.diff(ids[order]) == 0) & is_soon & (ids[order[1:]] >= 0))


def _first_of_pairs(called: Floats, place: Ints) -> Ints:
    order = np.lexsort((place, called))
    is_same = (np.diff(called[order]) == 0) & (np.diff(place[order]) == 0)
    return _first_of_runs(order, is_same & (place[order[1:]] >= 0))


def _first_of_runs(order: Ints, goes_on: Flags) -> Ints:
    starts, first = np.append(True, ~goes_on), np.empty(len(order), np.int64)
    first[order] = order[starts][np.cumsum(starts) - 1]
    return first


def _is_past_chance(called: Floats, place: Ints, together: Ints) -> bool:
    """Whether more rows share a time and a place than calls that came apart would."""
    is_first = together == np.arange(len(called))
    is_known = is_first & ~np.isnan(called) & (place >= 0)
    if is_first.all() or is_known.sum() < 2:
        return False
    gaps = np.round(60 * np.diff(np.sort(called[is_known]))).astype(np.int64)
    if not gaps.any():
        return False
    # Times that are rounded, to the minute or the hour, meet more often.
    a_tick = np.gcd.reduce(gaps) / gaps[gaps <= 40 * np.median(gaps[gaps > 0])].mean()
    same_place = _chance_of_one_place(place[is_known])
    return bool((~is_first).sum() > 1 + 2 * is_known.sum() * a_tick * same_place)


def _copies(table: Table, is_tied: Flags) -> int:
    tied = table.rows(is_tied)
    codes = {at: tied.distinct(at)[1] for at in range(len(tied.header))}
    return int(pd.DataFrame(codes).duplicated().sum())


def _check_not_rounded(table: Table, column: int, first: Ints) -> None:
    if (rows := np.bincount(first)).max() > _MOST_ROWS_AN_INCIDENT:
        row = int(rows.argmax())
        shown = sample_of(table.columns[column][row : row + 1])[0][:40]
        raise table.error(
            row,
            f'{rows.max():,} rows have the incident number "{shown}". A spreadsheet may have '
            "rounded the numbers. Export them as text, or remove the column.",
        )
