"""Input that could be right, but more often is a slip."""

from collections.abc import Iterator

import numpy as np

from runcard.models.data.geography import Locations, longitudes_near, unbroken
from runcard.models.data.notes import Note, WarningNote
from runcard.models.runtime.array_types import Floats

_LONG_DRIVE_MINUTES = 120


class UnusedColumn(Note):
    source: str
    heading: str
    likely_key: str


class LongDrives(WarningNote):
    median_minutes: float
    unit_stated: bool


class SwappedCoordinates(WarningNote):
    source: str
    ids: tuple[str, ...]


class FarFromTheRest(WarningNote):
    source: str
    ids: tuple[str, ...]


def warnings_on_times(travel: Floats, unit_stated: bool) -> Iterator[Note]:
    sample = travel[:: len(travel) // 500 + 1]
    sample = sample[(sample > 0) & (sample < np.inf)]
    usual = np.median(sample) if len(sample) else 0
    if usual > _LONG_DRIVE_MINUTES * (5 if unit_stated else 1):
        yield LongDrives(float(usual), unit_stated)


def warnings_on_coordinates(zones: Locations, sites: Locations) -> Iterator[Note]:
    """Warn of places that are far from the rest, or whose longitude and latitude look swapped."""
    located = [(places, places.lonlat) for places in (zones, sites) if places.lonlat is not None]
    for places, points in located:
        centre = np.median(unbroken(located[0][1]), axis=0)
        away, swapped = (
            np.hypot(longitudes_near(lon, centre[0]) - centre[0], lat - centre[1])
            for lon, lat in (points.T, points.T[::-1])
        )
        polar = ((points[:, 1] < -60) | (points[:, 1] > 79)) & (np.abs(points[:, 0]) < 72)
        if odd := [places.ids[row] for row in np.flatnonzero(polar | (away > 1 + 5 * swapped))]:
            yield SwappedCoordinates(places.source, tuple(odd))
        elif far := [places.ids[row] for row in np.flatnonzero(away > 10 + 5 * np.median(away))]:
            yield FarFromTheRest(places.source, tuple(far))
