"""Where a log's calls come from: its own zones, or the squares of a grid."""

from collections.abc import Sequence

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds, folded
from runcard.models.checks.phrases import counted, some
from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.reading.call_logs.account import Account
from runcard.reading.call_logs.points import Points
from runcard.reading.maps.polygons import polygon_of
from runcard.reading.tables.numbers import is_missing
from runcard.reading.tables.table import Table

_GRID_KM = (0.25, 0.5, 1.0, 2.0, 5.0, 10.0, 20.0, 50.0)
_DEMAND = "demand by zone"


def log_zones(table: Table, column: int) -> tuple[list[str], Ints] | None:
    """The zones that the log names, and which each row has, or -1."""
    names, codes = table.distinct(column)
    # The first spelling stands for those that differ only in letter case or spacing.
    index: dict[str, tuple[int, str]] = {}
    zones = [
        -1 if is_missing(name) else index.setdefault(folded(name), (len(index), name))[0]
        for name in names
    ]
    ids = [name for _, name in index.values()]
    return (ids, np.array(zones, np.int64)[codes]) if ids else None


def find_zone(known: KnownIds, name: str) -> int | None:
    """Find a log's zone. Programs write 90001 as 90001.0 in a column that has empty cells."""
    at = known.find(name)
    return known.find(name.removesuffix(".0")) if at is None else at


def on_grid(
    account: Account, points: Points, is_call: Flags, side_km: float | None
) -> tuple[list[str], Ints]:
    placed = is_call & ~np.isnan(points.values[:, 0])
    account.leave_out(is_call & ~placed, _DEMAND, "the position is missing, or far from all others")
    if not placed.any():
        raise InputError(
            f"{account.table.source}: no call has both a time and a position. Add them."
        )
    km = (points.values[placed] - points.values[placed].min(axis=0)) * points.km_a_unit
    for side in [side_km] if side_km else _GRID_KM:
        east, north = np.minimum(km // side, 1e9).astype(np.int64).T
        squares, square = np.unique(east << 32 | north, return_inverse=True)
        if len(squares) <= np.clip(len(km) / 5, 20, 500):
            break
    account.assumed.append(
        f"Zones are squares of {side:g} km, each placed at the centre of its calls. --grid-km "
        "changes that."
    )
    rows = np.full(len(placed), -1)
    rows[placed] = square
    return [f"E{(at >> 32) + 1}N{(at & 0xFFFFFFFF) + 1}" for at in squares.tolist()], rows


def among(
    account: Account,
    ids: Sequence[str],
    rows: Ints,
    is_call: Flags,
    known: Sequence[str],
    source: str,
) -> Ints:
    """Each row's position among the known zones, or -1."""
    names = KnownIds("zone", known)
    found = [find_zone(names, name) for name in ids]
    positions = np.array([-1 if at is None else at for at in (*found, None)])[rows]
    for name in known:
        if (twin := names.but_for_zeros(name)) != name:
            account.assumed.append(f'Zones such as "{name}" and "{twin}" are different zones.')
            break
    unknown = is_call & (rows >= 0) & (positions < 0)
    for name in (name for name, at in zip(ids, found, strict=True) if at is None):
        if names.but_for_zeros(name) or 2 * unknown.sum() > is_call.sum():
            row = int(np.argmax(rows == ids.index(name)))
            raise account.table.error(row, f"in {source}, {names.unknown(name)}")
    account.leave_out(is_call & (rows < 0), _DEMAND, "the zone is empty")
    if unknown.any():
        strays = [ids[at] for at in np.unique(rows[unknown])]
        account.leave_out(unknown, _DEMAND, f"the zone is not in {source}: {some(strays)}")
    return np.where(is_call, positions, -1)


def within_zones(
    account: Account,
    points: Floats,
    is_call: Flags,
    centres: Floats,
    outlines: Sequence[Sequence[Floats]] | None,
) -> Ints:
    """Each call's zone, or -1: the polygon that it is in, or else the nearest centre."""
    placed = np.flatnonzero(is_call & ~np.isnan(points[:, 0]))
    rows = np.full(len(points), -1)
    if outlines:
        rows[placed] = polygon_of(points[placed], outlines, account.table.source)
    else:
        from scipy.spatial import KDTree  # It is slow to import.

        account.assumed.append("Each call is in the zone whose centre is nearest to it.")
        rows[placed] = KDTree(centres).query(points[placed])[1]
    has_none = is_call & np.isnan(points[:, 0])
    account.leave_out(has_none, _DEMAND, "the position is missing, or far from all others")
    account.leave_out(is_call & (rows < 0) & ~has_none, _DEMAND, "it is outside every zone")
    if 2 * (rows >= 0).sum() < len(placed):
        raise InputError(
            f"{account.table.source}: most calls are outside every zone. Check the coordinate "
            "system of each file, or keep only your own area with --where."
        )
    return rows


def centres(points: Points, rows: Ints, zones: int) -> Floats:
    """(zones, 2): the mean position of each zone's calls, or NaN if none has one."""
    used = (rows >= 0) & ~np.isnan(points.values[:, 0])
    sums = [np.bincount(rows[used], axis, zones) for axis in points.values[used].T]
    with np.errstate(invalid="ignore"):
        return (np.array(sums) / np.bincount(rows[used], minlength=zones)).T


def describe_demand(demand: Ints) -> str:
    idle = int((demand == 0).sum())
    return f"{counted(len(demand), 'zone')}" + (
        f", {idle:,} of them with no calls." if idle else "."
    )
