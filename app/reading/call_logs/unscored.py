"""Calls that keep a unit busy but are not responses, such as booked transfers and standbys."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from runcard.models.checks.errors import InputError
from runcard.models.runtime.array_types import Flags
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.notes import InstantResponses, NotResponses
from runcard.reading.call_logs.other_services import any_of, kind_columns
from runcard.reading.call_logs.story import names_in
from runcard.reading.call_logs.where import (
    clause_text,
    column_for,
    column_in,
    parse_clause,
    rows_kept,
    rows_meeting,
)

_is_booked = any_of(
    "standby standbys stand.by booked prebooked scheduled interfacility ift discharge* "
    "status.move move.up special.event"
)
_is_a_trip = any_of("transfer* transport*")
_is_leisurely = any_of("routine non.emergen* non.urgent long.distance planned")
_INSTANT = 0.5  # Minutes from the dispatch to the scene. The unit was already there.
_WORTH_SAYING, _FEWEST = 0.03, 10


def unscored_calls(account: Account, calls: pd.DataFrame, clauses: Sequence[str]) -> Flags:
    """Flag the calls that meet any clause of --unscored, and warn if others look like them."""
    table, is_unscored = account.table, np.zeros(len(calls), bool)
    for text in clauses:
        clause = parse_clause(text, "--unscored")
        column = column_for(clause, {"calls": table})[1]
        whole = table.unfiltered or table  # A value that --where dropped is not a misspelling.
        if (at := column_in(clause, whole, "calls")) is None:
            whole, at = table, column
        rows_kept(clause, whole, at)  # Only for its warnings and errors.
        is_unscored |= rows_meeting(clause, table, column)[calls["row"]]
        account.selected_by.add(column)
    if is_unscored.all():
        raise InputError("--unscored: that leaves no call to score. Name fewer kinds.")
    _notice_others(account, calls[~is_unscored])
    return is_unscored


def _notice_others(account: Account, calls: pd.DataFrame) -> None:
    table, drive = account.table, calls["on_scene"] - calls["dispatch"]
    found = []
    for column in kind_columns(table):
        kinds = pd.Series(names_in(table, column)[calls["row"]], calls.index)
        seen = drive.groupby(kinds).agg(["size", "count", "median"]).sort_values("size")[::-1]
        is_instant = (seen["count"] >= _FEWEST) & (seen["median"] < _INSTANT)
        odd = [
            str(kind)
            for kind in seen.index
            if is_instant[kind] or _is_booked(kind) or (_is_a_trip(kind) and _is_leisurely(kind))
        ]
        if odd and len(odd) < len(seen):
            found.append((int(seen["size"][odd].sum()), table.header[column], odd))
    count, heading, odd = max(found, default=(0, "", []))
    if count > _WORTH_SAYING * len(calls):
        table.note(NotResponses(count, tuple(odd), clause_text(heading, odd, keeps=True)))
    elif (instant := int((drive < _INSTANT).sum())) > max(_FEWEST, 0.15 * drive.count()):
        table.note(InstantResponses(instant))
