"""One typical call, step by step, so that a misreading is plain at a glance."""

import numpy as np
import pandas as pd

from runcard.models.checks.ids import as_text
from runcard.reading.call_logs.account import Account, Moment, Timeline
from runcard.reading.call_logs.step_words import STORY

_LENGTH_OF = {"on_scene": "response", "clear": "service"}


def typical_call(account: Account, calls: pd.DataFrame) -> Timeline:
    """Choose, of the calls that show most steps, the one whose steps are nearest the medians."""
    steps = calls.reindex(columns=STORY).assign(time=0.0)
    shown = steps.notna().sum(axis=1)
    unusual = (steps.rank(pct=True) - 0.5).abs().sum(axis=1).where(shown == shown.max(), np.inf)
    call = int(unusual.argmin())
    table, columns, row = account.table, account.columns, int(calls["row"].iloc[call])
    moments = []
    for step, minutes in steps.iloc[call].dropna().items():
        at = columns.get(str(step), columns.get(_LENGTH_OF.get(str(step), "")))
        if at is not None and not (step == "time" and at == columns.get("dispatch")):
            cell = as_text(table.columns[at][row])[:40]
            moments.append(Moment(str(step), table.header[at], cell, round(float(minutes), 2)))
    return Timeline(f"{table.line_word} {table.lines[row]}", moments)
