"""Each call's story, from the rows of the units that went to it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from runcard.models.runtime.array_types import Flags, Floats
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.columns import STEPS
from runcard.reading.call_logs.lengths import read_lengths
from runcard.reading.call_logs.load import Load
from runcard.reading.call_logs.steps import step_times
from runcard.reading.call_logs.timeline import typical_call
from runcard.reading.call_logs.waits import may_have_waited, was_sent_on_clearing
from runcard.reading.tables.numbers import is_missing
from runcard.reading.tables.table import Table
from runcard.reading.tables.timestamps import TimeKeys

_MOST_CALLS = 100_000
_LONGEST_STEP = 12 * 60


@dataclass(frozen=True)
class Story:
    """The steps of each call, in minutes after it, or NaN where the log has none to believe.

    `rows` has one for each unit sent. `calls` has the one that arrived first at each call, by the
    call's first row in the log, with the number of `units` sent, the time of any `others`, and
    whether it may have `waited` for a unit.
    """

    rows: pd.DataFrame
    calls: pd.DataFrame


def read_story(account: Account, keys: TimeKeys, load: Load) -> Story | None:
    if load.called is None:
        account.timeline = typical_call(
            account, pd.DataFrame({"row": np.flatnonzero(load.is_call)})
        )
        return None
    kept = _latest(account, load, load.called)
    rows = _rows(account, keys, load, kept)
    _drop_the_unbelievable(account, rows)
    rows["waited"] = was_sent_on_clearing(rows)
    first = rows.sort_values(["on_scene", "dispatch"], kind="stable").drop_duplicates("call")
    calls = first.set_index("call").sort_values("minute", kind="stable")
    calls["others"] = rows.groupby("call")["busy"].sum() - calls["busy"].fillna(0)
    calls["units"] = rows.groupby("call").size()
    calls["waited"] |= may_have_waited(account, rows, calls)
    account.timeline = typical_call(account, calls)
    return Story(rows, calls)


def _latest(account: Account, load: Load, called: Floats) -> Flags:
    kept = load.is_unit & load.is_call[load.incident]
    if load.is_call.sum() <= _MOST_CALLS:
        return kept
    account.assumed.append(f"The steps of a call are measured on the latest {_MOST_CALLS:,} calls.")
    return kept & (called[load.incident] >= np.sort(called[load.is_call])[-_MOST_CALLS])


def _rows(account: Account, keys: TimeKeys, load: Load, kept: Flags) -> pd.DataFrame:
    assert load.called is not None
    table, columns = account.table.rows(kept), account.columns
    times = step_times(account, table, keys, ("dispatch", *STEPS))
    called = load.called[load.incident[kept]]
    rows = pd.DataFrame(
        {"call": load.incident[kept], "row": np.flatnonzero(kept), "minute": called}
    )
    rows["on_clock"] = times["time"].on_clock - times["time"].elapsed + called
    for key in ("dispatch", *STEPS):
        rows[key] = times[key].elapsed - called if key in times else np.nan
    for key in (key for key in STEPS if key in times):
        cells, unread = table.columns[columns[key]], np.zeros(len(kept), bool)
        blank = np.flatnonzero(np.isnan(times[key].elapsed)).tolist()
        unread[rows["row"][[row for row in blank if not is_missing(cells[row])]]] = True
        account.leave_out(unread, f"the {key} time", "it cannot be read as a time")
    if columns.get("dispatch") in (None, columns["time"]):
        rows["dispatch"] = times["time"].elapsed - called
    if "response" in columns:
        rows["on_scene"] = _from_length(account, table, times["time"].elapsed - called, rows)
    rows["busy"] = load.busy_minutes[kept]
    rows["clear"] = rows["dispatch"] + rows["busy"]
    rows["unit"] = names_in(table, columns["unit"]) if "unit" in columns else ""
    return rows


def _from_length(account: Account, table: Table, called: Floats, rows: pd.DataFrame) -> Floats:
    """Each unit's arrival, from a response that is given as a length of time."""
    minutes, unit = read_lengths(account, table, "response")
    sent = rows["dispatch"].to_numpy()
    # A unit cannot arrive before it is sent, so such responses must count from the dispatch.
    is_from_dispatch = (called + minutes < sent)[minutes > 0].sum() > 0.05 * (minutes > 0).sum()
    start = "dispatch" if is_from_dispatch or starts_at_dispatch(account) else "call"
    heading = table.header[account.columns["response"]]
    account.assumed.append(f'"{heading}" is the response, in {unit} from the {start}.')
    return np.where(minutes > 0, (sent if is_from_dispatch else called) + minutes, np.nan)


def starts_at_dispatch(account: Account) -> bool:
    """Whether the log has no time of call, so that the dispatch stands for it."""
    return account.columns.get("dispatch") == account.columns["time"]


def names_in(table: Table, column: int) -> "NDArray[np.object_]":
    """Each row's cell as text, or "" if it has none."""
    names, codes = table.distinct(column)
    return np.array(["" if is_missing(name) else name for name in names], object)[codes]


def _drop_the_unbelievable(account: Account, rows: pd.DataFrame) -> None:
    """Blank a step's time if it comes before the previous step, or after the unit clears."""
    rows.loc[~rows["dispatch"].between(0, _LONGEST_STEP), "dispatch"] = np.nan
    before, last = rows["dispatch"].fillna(0), rows["clear"].fillna(np.inf) + 1e-6
    for key in ("on_scene", "left_scene", "at_hospital", "en_route"):
        if key == "en_route":
            before, last = rows["dispatch"].fillna(0), rows["on_scene"].fillna(last)
        is_odd = rows[key].notna() & ~rows[key].between(before, np.minimum(last, _LONGEST_STEP))
        odd = np.zeros(len(account.table), bool)
        odd[rows["row"][is_odd]] = True
        account.leave_out(odd, f"the {key} time", "it is out of order with the row's other times")
        rows.loc[is_odd, key] = np.nan
        before = rows[key].fillna(before)
