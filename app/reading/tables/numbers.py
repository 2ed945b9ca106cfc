"""The number in a cell, however it was typed."""

import re
from collections.abc import Iterable
from math import nan
from numbers import Real

from runcard.models.checks.ids import as_text

_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "none", "<na>", "-", "inf", "infinity"}
_ANSWERS = dict.fromkeys(("yes", "y", "true"), 1) | dict.fromkeys(("no", "n", "false"), 0)
_SPACED = re.compile(r"[+-]?\d{1,3}([ \u00a0\u202f\u2009'\u2019]\d{3})+([.,]\d*)?")
_GAPS = re.compile(r"[ \u00a0\u202f\u2009'\u2019]")


def _grammar(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"(\d+|[1-9]\d{{0,2}}([{thousands}]\d{{3}})+)"
    return re.compile(rf"[+-]?({whole}([{decimal}]\d*)?|[{decimal}]\d+)([eE][+-]?\d+)?")


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}


def is_missing(cell: object) -> bool:
    return as_text(cell).casefold() in _MISSING


def as_number(cell: object, decimal: str) -> float:
    """The cell's value, given the table's decimal mark, or NaN if it is not a number."""
    if not isinstance(cell, str):
        return float(cell) if isinstance(cell, Real) else as_number(as_text(cell), ".")
    text = _tidy(cell)
    if not _GRAMMARS[decimal].fullmatch(text):
        return nan
    return float(text.replace("," if decimal == "." else ".", "").replace(",", "."))


def as_count(cell: object, decimal: str) -> float:
    """Read a cell as a number, taking Yes for 1 and No for 0."""
    answer = _ANSWERS.get(as_text(cell).casefold())
    return as_number(cell, decimal) if answer is None else answer


def decimal_mark(cells: Iterable[object]) -> str | None:
    """The mark shown by the first cell that reads one way only: 1,5 and 1.50 do, 1,500 does not."""
    for cell in cells:
        if isinstance(cell, str) and ("." in cell or "," in cell):
            text = _tidy(cell)
            fits = [mark for mark, grammar in _GRAMMARS.items() if grammar.fullmatch(text)]
            if len(fits) == 1:
                return fits[0]
    return None


def reads_two_ways(cell: object, marks: str) -> bool:
    """Whether one of `marks` in the cell could be either a decimal mark or a thousands mark."""
    return (
        isinstance(cell, str)
        and any(mark in cell for mark in marks)
        and all(grammar.fullmatch(_tidy(cell)) for grammar in _GRAMMARS.values())
    )


def _tidy(text: str) -> str:
    text = text.strip().replace("\u2212", "-")
    return _GAPS.sub("", text) if _SPACED.fullmatch(text) else text
