"""The cells of a travel table: times, distances, and marks for no route."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.data.notes import Note
from runcard.models.runtime.array_types import Floats
from runcard.reading.notes import NoRoutePlaceholder
from runcard.reading.tables.numbers import as_number
from runcard.reading.tables.table import Table

IF_NO_ROUTE = "If there is no route, say unreachable = true under [travel]."


@dataclass(frozen=True)
class TravelMarks:
    """What the user has said of a travel table's cells: their unit, and what means no route."""

    unit: str | None = None
    unreachable: bool = False  # Whether an empty or absent one means that there is no route.
    no_route: float | None = None  # A number that means so.


class Origins(NamedTuple):
    """Every start that a table has: the problem's sites, and then any others."""

    ids: tuple[str, ...]
    values: Floats  # (zones, origins)


def pair_in_words(zone: str, site: str) -> str:
    return f'travel from site "{site}" to zone "{zone}"'


def travel_cells(
    table: Table, columns: Sequence[int], pair_at: Callable[[int, int], str], marks: TravelMarks
) -> Floats:
    """Read travel cells as (rows, columns) of numbers, infinite where there is no route."""
    parse = table.minutes_parser(columns)
    if parse is not as_number and marks.unit not in (None, "min"):
        raise InputError(
            f"{table.source}: times such as 0:02:30 have their own unit, but the unit is given as "
            f'"{marks.unit}". Remove it.'
        )
    remedy = f"Give a plain number, such as 2.5, that is not negative. {IF_NO_ROUTE}"
    values = table.numbers(
        columns,
        lambda row, column, shown: f"{pair_at(row, column)} is {shown}",
        remedy + " If a number stands for that, give it as no_route.",
        least=0,
        missing=np.inf if marks.unreachable else None,
        placeholder=marks.no_route,
        parse=parse,
    )
    table.notes.extend(_placeholders(table.source, values[np.isfinite(values)]))
    return values


def _placeholders(source: str, values: Floats) -> Iterator[Note]:
    """Warn if the largest value looks like a mark for no route: all nines or round, and far out."""
    top = values.max(initial=0)
    rest = values.max(initial=0, where=values < top)
    is_nines = re.fullmatch(r"9{3,}(\.9*)?", f"{top:.2f}".rstrip("0"))
    is_round = re.fullmatch(r"10{3,}|32767|65535|2147483647", f"{top:.0f}")
    if rest and top > rest * (2 if is_nines else 10 if is_round else np.inf):
        yield NoRoutePlaceholder(source, float(top), int((values == top).sum()))
