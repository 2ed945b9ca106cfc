"""Where a table's rows are: from two columns, a point in one cell, or a map's geometry."""

import re
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from runcard.models.checks.ids import as_text
from runcard.models.data.geography import unbroken
from runcard.models.runtime.array_types import Floats
from runcard.reading.maps.crs import to_lonlat
from runcard.reading.maps.notes import CrsTakenAsFlat
from runcard.reading.notes import ColumnTaken
from runcard.reading.tables.headings import words_of
from runcard.reading.tables.table import Table
from runcard.reading.tables.value_kinds import sample_of

_NUMBER = r"([-+]?\d+\.\d+|[-+]?\d+(?=[ )]))"
_WKT = re.compile(rf"(?i)POINT ?Z? ?\( ?{_NUMBER} +{_NUMBER}")
_PAIR = re.compile(r"(?:^|[(\[]) ?([-+]?\d{1,3}\.\d+)°? ?[,;] ?([-+]?\d{1,3}\.\d+)°? ?[)\]]?$")

# From columns to (rows, columns) of numbers. It decides what becomes of a cell that has none.
Numbers = Callable[[list[int]], Floats]


class Positions(NamedTuple):
    xy: Floats | None
    lonlat: Floats | None
    columns: list[int]  # Those that they came from.


def read_positions(table: Table, numbers: Numbers) -> Positions:
    """Read each row's position. If their coordinate system is known, x and y give degrees too."""
    degrees = _pair(table, "lon", "lat")
    plane = [] if degrees and _is_patchy(table, degrees) else _pair(table, "x", "y")
    xy = numbers(plane) if plane else None
    lonlat = numbers(degrees) if degrees and not (plane and table.crs) else None
    columns = [*(degrees if lonlat is not None else ()), *plane]
    if not columns and (column := _point_column(table)) is not None:
        points, columns = _points(table.columns[column]), [column]
        in_degrees = 2 * (np.abs(points) <= 360).all(axis=1).sum() > np.isfinite(points[:, 0]).sum()
        xy, lonlat = (None, points) if in_degrees and not table.crs else (points, None)
        table.note(ColumnTaken(table.source, table.header[column], "point"))
    if xy is not None and table.crs:
        lonlat = to_lonlat(xy, table.crs, table.source)
        if lonlat is None:
            table.note(CrsTakenAsFlat(table.source))
            lonlat = numbers(degrees) if degrees else None
    return Positions(xy, lonlat, columns)


def look_like_degrees(xy: Floats) -> bool:
    """Whether x and y look like degrees: close together, finely given, and far from 0, 0."""
    known = xy[np.isfinite(xy).all(axis=1) & xy.any(axis=1)]
    if not len(known) or (np.quantile(np.abs(known), 0.9, axis=0) > (180, 90)).any():
        return False
    spread = np.ptp(np.quantile(unbroken(known), [0.1, 0.9], axis=0), axis=0).max()
    is_fine = (np.round(known, 1) != known).any()
    return bool(is_fine and spread < 5 and np.abs(np.median(known, axis=0)).max() > 2 * spread + 1)


def _pair(table: Table, first: str, second: str) -> list[int]:
    """Find a pair of coordinate columns, or none. A guessed one counts only with its partner."""
    stated = table.spelt(first) is not None or table.spelt(second) is not None
    if stated or (table.worded(first) and table.worded(second)):
        return [table.need(first), table.need(second)]
    return []


def _is_patchy(table: Table, degrees: list[int]) -> bool:
    """Whether x and y have gaps that the degrees do not. A GIS often fills in only some rows."""
    plane = [at for key in "xy" for at in table.worded(key)[:1] if at not in degrees]
    if not plane or table.crs or {"x", "y"} & table.chosen.keys():
        return False
    gaps = [np.isnan(table.numbers_or_nan(pair)).sum() for pair in (plane, degrees)]
    return bool(gaps[0] > gaps[1])


def _point_column(table: Table) -> int | None:
    if "point" in table.chosen:
        return table.need("point")
    for column, heading in enumerate(table.header):
        sample = sample_of(table.columns[column])
        points = sum(bool(_WKT.search(cell) or _PAIR.search(cell)) for cell in sample)
        if 2 * points > len(sample) and not {"destination", "hospital"} & {*words_of(heading)}:
            return column
    return None


def _points(cells: Sequence[Any]) -> Floats:
    """Read a point from each cell. WKT has longitude first, and a bare pair usually latitude."""
    points, is_pair = np.full((len(cells), 2), np.nan), np.zeros(len(cells), bool)
    for row, cell in enumerate(map(as_text, cells)):
        if found := _WKT.search(cell) or _PAIR.search(cell):
            points[row], is_pair[row] = (float(found[1]), float(found[2])), found.re is _PAIR
    if is_pair.any() and np.median(np.abs(points[is_pair, 0])) <= 90:
        points[is_pair] = points[is_pair, ::-1]
    return points
