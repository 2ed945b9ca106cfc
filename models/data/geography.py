"""Zones and sites, checked and frozen."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from runcard.models.runtime.array_types import Floats, Ints


@dataclass(frozen=True, eq=False)
class Locations:
    source: str
    ids: tuple[str, ...]
    xy: Floats | None
    lonlat: Floats | None
    crs: str | None = field(default=None, kw_only=True)  # Of `xy`, if it is known.


@dataclass(frozen=True, eq=False)
class Zones(Locations):
    demand: Floats
    outlines: Sequence[Sequence[Floats]] | None = None
    areas: tuple[str, ...] = ()  # The name of the area that each is in, or "", if the table says.


@dataclass(frozen=True, eq=False)
class Sites(Locations):
    capacity: Ints
    existing: Ints
    required: Ints
    homes: Sequence[tuple[str, ...]] = ()  # For each site, the names of the units that live there.

    def unit_names(self) -> list[str]:
        """Name each existing unit, in the table's order. One with no name gets one like U3."""
        counts = self.existing.tolist()
        homes = self.homes or [()] * len(counts)
        names = [
            name for home, n in zip(homes, counts, strict=True) for name in (*home, *[""] * n)[:n]
        ]
        names = [name or f"U{number}" for number, name in enumerate(names, 1)]
        is_distinct = len({name.casefold() for name in names}) == len(names)
        return names if is_distinct else [f"U{number + 1}" for number in range(len(names))]


KM_A_DEGREE = 111.195


def longitudes_near(longitudes: Floats, centre: float) -> Floats:
    """Shift longitudes to within half a turn of `centre`, to close the gap at 180 degrees."""
    return longitudes - 360 * np.round((longitudes - centre) / 360)


def unbroken(lonlat: Floats) -> Floats:
    """Shift the points' longitudes so that they do not jump at 180 degrees. NaN stays NaN."""
    angles = np.radians(lonlat[np.isfinite(lonlat[:, 0]), 0])
    centre = np.degrees(np.arctan2(np.sin(angles).sum(), np.cos(angles).sum()))
    return np.column_stack([longitudes_near(lonlat[:, 0], centre), lonlat[:, 1]])


@dataclass(frozen=True, eq=False)
class Roads:
    """The lines of a road network, kept only to be drawn on maps."""

    lines: Floats  # (points, 2) of longitude and latitude, with NaN between one line and the next.
    credit: str


_EARTH_RADIUS_KM = 6371.0088


def great_circle_km(zones: Floats, sites: Floats) -> Floats:
    (x, y), (site_x, site_y) = np.radians(zones).T[:, :, None], np.radians(sites).T
    across = np.cos(y) * np.cos(site_y) * np.sin((x - site_x) / 2) ** 2
    chord = np.sqrt(np.sin((y - site_y) / 2) ** 2 + across)
    return 2 * _EARTH_RADIUS_KM * np.arcsin(np.minimum(chord, 1))


def on_one_plane(groups: Sequence[Locations]) -> Floats | None:
    """Put every group's points on one flat map, or return None if their coordinates differ."""
    degrees = [group.lonlat for group in groups if group.lonlat is not None]
    if len(degrees) == len(groups):
        points = unbroken(np.concatenate(degrees))
        return points * (np.cos(np.radians(points[:, 1].mean())), 1)
    flat = [group.xy for group in groups if group.xy is not None]
    return np.concatenate(flat) if len(flat) == len(groups) else None
