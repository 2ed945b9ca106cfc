"""Where each call of a log was."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.sizes import LARGEST_NUMBER
from runcard.models.data.geography import KM_A_DEGREE, Locations, unbroken
from runcard.models.runtime.array_types import Floats
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.degrees import columns_near, with_point
from runcard.reading.call_logs.notes import ToldByValues
from runcard.reading.maps.crs import to_lonlat
from runcard.reading.maps.notes import CrsBorrowed, DegreesAssumed
from runcard.reading.tables.positions import Positions, look_like_degrees, read_positions
from runcard.reading.tables.table import Table


@dataclass(frozen=True)
class Points:
    axes: tuple[str, str]
    values: Floats  # (rows, 2), with NaN where a row has no usable position.
    km_a_unit: tuple[float, float]  # Along each axis.


def log_points(
    account: Account, km_a_unit: float | None, maps: Sequence[Locations]
) -> Points | None:
    """Read each call's position. Its x and y may share the coordinate system of one of `maps`."""
    table = account.table
    xy, lonlat, columns = _positions(account, maps)
    if not columns:
        return None
    keys = ["point"] if len(columns) == 1 else ["x", "y"] if xy is not None else ["lon", "lat"]
    account.columns |= zip(["lon", "lat"] if len(columns) > 2 else keys, columns, strict=False)
    if lonlat is None and xy is not None:
        xy[~(np.abs(xy) < LARGEST_NUMBER).all(axis=1)] = np.nan
        if not np.nan_to_num(xy).any():  # The export has blanked them.
            return None
        _clear_placeholders(xy, 0)
        if km_a_unit is None:
            lonlat = _as_degrees(table, xy, maps)
    if lonlat is None:
        assert xy is not None
        return _without_strays(Points(("x", "y"), xy, (km_a_unit or np.nan,) * 2))
    off_earth = ~(np.abs(lonlat) <= (360, 90)).all(axis=1) & ~np.isnan(lonlat).any(axis=1)
    if 2 * off_earth.sum() > len(table):
        raise table.error(
            int(np.argmax(off_earth)),
            "this longitude and latitude are not on Earth, nor are most. If they are swapped, "
            "exchange the headings. If they are not degrees, head them x and y.",
        )
    lonlat[off_earth | ~lonlat.all(axis=1) | np.isnan(lonlat).any(axis=1)] = np.nan
    if np.isnan(lonlat).all():
        return None
    lonlat = unbroken(lonlat)
    _clear_placeholders(lonlat, 0.5)
    east = KM_A_DEGREE * float(np.cos(np.radians(np.nanmedian(lonlat[:, 1]))))
    return _without_strays(Points(("lon", "lat"), lonlat, (east, KM_A_DEGREE)))


def _positions(account: Account, maps: Sequence[Locations]) -> Positions:
    """Read the columns that the headings suggest, unless the values show that others are meant."""
    table = account.table
    globe = next((other.lonlat for other in maps if other.lonlat is not None), None)
    if globe is None:
        return read_positions(table, table.numbers_or_nan)
    centre = np.median(globe, axis=0)
    axes = None if {"x", "y", "point"} & table.chosen.keys() else columns_near(table, centre)
    try:
        headed = read_positions(table, table.numbers_or_nan)
    except InputError:  # The headings suggest only one of a pair.
        if axes is None:
            raise
        headed = Positions(None, None, [])
    is_in_degrees = headed.xy is None and len(headed.columns) == 2
    if axes is None or (headed.columns and not (is_in_degrees and all(a.is_headed for a in axes))):
        return headed
    columns = [axis.column for axis in axes]
    lonlat = table.numbers_or_nan(columns)
    for at, (key, axis) in enumerate(zip(("lon", "lat"), axes, strict=True)):
        if not axis.is_headed:
            table.note(ToldByValues(table.header[axis.column], key))
        if axis.lacks_point:
            lonlat[:, at] = with_point(lonlat[:, at], centre[at])
            account.assumed.append(
                f'"{table.header[axis.column]}" has lost its decimal point, which goes where it '
                "puts each call near the stations."
            )
    return Positions(None, lonlat, columns)


def _as_degrees(table: Table, xy: Floats, maps: Sequence[Locations]) -> Floats | None:
    if look_like_degrees(xy):
        table.note(DegreesAssumed(table.source))
        return xy
    for other in maps:
        if other.crs and other.lonlat is not None:
            table.note(CrsBorrowed(table.source, other.source))
            return to_lonlat(xy, other.crs, table.source)
    return None


def _clear_placeholders(points: Floats, margin: float) -> None:
    """Blank a point such as 0, 0 that many rows share, far from the rest: it means "not known"."""
    known = points[~np.isnan(points[:, 0])]
    values, counts = np.unique(known[:: len(known) // 5000 + 1], axis=0, return_counts=True)
    for point in values[counts > max(0.02 * counts.sum(), 1)] if len(values) > 5 else ():
        centre = np.median(values, axis=0)
        usual = np.quantile(np.hypot(*(values - centre).T), 0.75)
        if np.hypot(*(point - centre)) > 50 * usual + margin:
            points[(points == point).all(axis=1)] = np.nan


def _without_strays(points: Points) -> Points | None:
    values = points.values
    if np.isnan(values).all():
        return None
    scaled = (values - np.nanmedian(values, axis=0)) * np.nan_to_num(points.km_a_unit, nan=1)
    away = np.hypot(*scaled.T)
    values[away > 20 * np.nanquantile(away, 0.9) + 20] = np.nan
    return points
