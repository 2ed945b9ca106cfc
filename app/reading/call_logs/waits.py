"""Telling a wait for a unit from call handling. A log shows only the two together."""

import numpy as np
import pandas as pd

from runcard.reading.call_logs.account import Account

_AT_ONCE = 0.25  # A unit that is sent this soon after it clears has taken a waiting call.
_FEWEST = 30


def was_sent_on_clearing(rows: pd.DataFrame) -> "pd.Series[bool]":
    """Whether the unit was busy when the call came, and was sent as soon as it cleared."""
    named = rows[rows["unit"] != ""]
    named = named.assign(sent=named["minute"] + named["dispatch"]).sort_values("sent")
    freed = (named["minute"] + named["clear"]).groupby(named["unit"]).shift()
    waited = (freed > named["minute"]) & ((named["sent"] - freed).abs() < _AT_ONCE)
    return waited.reindex(rows.index, fill_value=False)


def may_have_waited(account: Account, rows: pd.DataFrame, calls: pd.DataFrame) -> "pd.Series[bool]":
    """Flag the calls that came at busy moments, if they took longer to send than chance explains.

    A moment is busy if more units are on calls than is usual at that hour. That is settled before
    the call comes, so the calls that are left are a fair sample of handling.
    """
    jobs = rows.dropna(subset="clear")
    begun, ended = np.sort(jobs["minute"]), np.sort(jobs["minute"] + jobs["clear"])
    in_hand = pd.Series(
        np.searchsorted(begun, calls["minute"]) - np.searchsorted(ended, calls["minute"], "right"),
        calls.index,
    )
    is_busy = in_hand > in_hand.groupby(calls["on_clock"] // 60 % 24).transform("median")
    busy, quiet = (calls["dispatch"][side].dropna() for side in (is_busy, ~is_busy))
    if min(len(busy), len(quiet)) < _FEWEST:
        return is_busy & False
    error = np.sqrt(busy.var() / len(busy) + quiet.var() / len(quiet))
    if busy.mean() - quiet.mean() <= 2 * error + 1e-6:
        return is_busy & False
    account.assumed.append(
        f"A unit is sent after {busy.mean():.2f} minutes at busy moments, and {quiet.mean():.2f} "
        "at quiet ones. The difference is taken as waiting for a unit, and not as handling."
    )
    return is_busy
