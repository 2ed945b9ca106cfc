"""A first problem, with the account of how it was made from a call log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from runcard.models.data.notes import Note
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats
from runcard.reading.call_logs.account import Account

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, eq=False, repr=False)
class Draft:
    problem: Problem
    account: Account
    top: Mapping[str, Any]  # The problem file's keys, as are the next two.
    travel: Mapping[str, Any]
    simulation: Mapping[str, Any]
    tables: Mapping[str, "pd.DataFrame"]
    outlines: Sequence[Sequence[Floats]] | None  # If there are any, the zones are saved as GeoJSON.
    headings: Mapping[str, str]  # The columns that were used, by keys such as calls.time.
    typed_notes: tuple[Note, ...]
