"""Values as the text of a JSON or CSV file."""

import csv
import io
import json
import re
from collections.abc import Iterable, Sequence
from itertools import chain
from math import isfinite
from typing import Any

from runcard.reading.formats.delimited import GUARDED


def json_text(value: Any, indent: int | None = 2) -> str:
    """Write a value as strict JSON, in which a number that could not be worked out is null."""
    return json.dumps(_finite(value), indent=indent, allow_nan=False) + "\n"


def _finite(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _finite(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_finite(item) for item in value]
    return None if isinstance(value, float) and not isfinite(value) else value


def csv_text(rows: Iterable[Sequence[Any]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_inert, row) for row in rows)
    # Without the mark, Excel reads anything but ASCII in the local code page.
    return text.getvalue() if text.getvalue().isascii() else "\ufeff" + text.getvalue()


def frame_text(frame: Any) -> str:
    return csv_text(chain([frame.columns], frame.astype(object).itertuples(index=False)))


def _inert(cell: Any) -> Any:
    """Put an apostrophe before text that a spreadsheet would otherwise run as a formula."""
    return "'" + cell if isinstance(cell, str) and re.match(GUARDED, cell) else _finite(cell)
