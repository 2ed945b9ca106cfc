"""Dates that a spreadsheet read with the day for the month, as it opened an export.

Set for America, Excel takes 05/03/2024 for 3 May, and leaves 13/03/2024 as text. Set for Europe, it
does the same to an American export. So a column is left with dates of days 1 to 12 only, and with
text of later days only.
"""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

import numpy as np

from runcard.models.data.notes import Note
from runcard.reading.notes import DatesSwappedBack
from runcard.reading.tables.date_forms import read_stamps

_MONDAY = datetime(1970, 1, 5)


def swap_back(source: str, columns: Sequence[list[Any]]) -> list[Note]:
    """Mend the columns if they show that, and say so."""
    dated = [(cells, {cell for cell in cells if isinstance(cell, datetime)}) for cells in columns]
    early = [(cells, dates) for cells, dates in dated if dates and max(d.day for d in dates) <= 12]
    texts = read_stamps([cell for cells, _ in early for cell in cells if isinstance(cell, str)])
    is_late = np.isnan(texts.day_first) != np.isnan(texts.month_first)
    if not is_late.any() or (np.abs(texts.day_first - texts.month_first) > 0).any():
        return []
    late = np.fmax(texts.day_first, texts.month_first)[is_late]
    swapped = {d: d.replace(month=d.day, day=d.month) for _, dates in early for d in dates}

    def span(dates: Any) -> float:
        return np.ptp(np.append(late, [(moment - _MONDAY).days for moment in dates]))

    if span(swapped.values()) > span(swapped):  # The dates fit the text better as they are.
        return []
    count = 0
    for cells, _ in early:
        count += sum(swapped.get(cell, cell) != cell for cell in cells)
        cells[:] = [swapped.get(cell, cell) for cell in cells]
    return [DatesSwappedBack(source, count)] if count else []
