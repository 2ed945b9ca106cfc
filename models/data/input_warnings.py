"""Input that could be right, but more often is a slip."""

from collections.abc import Iterator

import numpy as np

from runcard.models.checks.phrases import some
from runcard.models.data.geography import Locations
from runcard.models.runtime.array_types import Floats

_LONG_DRIVE_MINUTES = 120


def warnings_on_times(travel: Floats, unit_stated: bool) -> Iterator[str]:
    sample = travel[:: len(travel) // 500 + 1]
    sample = sample[(sample > 0) & (sample < np.inf)]
    usual = np.median(sample) if len(sample) else 0
    start = f"Warning: the median travel time is {usual:,.0f} minutes"
    if not unit_stated and usual > _LONG_DRIVE_MINUTES:
        yield (
            f"{start}, so the times look like seconds, or distances. Under [travel], give unit = "
            '"s", or "min" if they are right.'
        )
    elif usual > 5 * _LONG_DRIVE_MINUTES:
        yield f"{start}. Check the unit, the speed, and the signs of any coordinates."


def warnings_on_coordinates(zones: Locations, sites: Locations) -> Iterator[str]:
    """Swapped, a place falls near a pole, or far from the zones but near their mirror image."""
    located = [(one, one.lonlat) for one in (zones, sites) if one.lonlat is not None]
    for places, points in located:
        centre = np.median(located[0][1], axis=0)
        away, swapped = (np.hypot(*(way - centre).T) for way in (points, points[:, ::-1]))
        polar = ((points[:, 1] < -60) | (points[:, 1] > 79)) & (np.abs(points[:, 0]) < 72)
        if odd := [places.ids[row] for row in np.flatnonzero(polar | (away > 1 + 5 * swapped))]:
            yield (
                f"Warning: in {places.source}, longitude and latitude look swapped for "
                f"{some(odd)}. Check the columns."
            )
        elif far := [places.ids[row] for row in np.flatnonzero(away > 10 + 5 * np.median(away))]:
            yield f"Warning: in {places.source}, {some(far)} is far from the rest. Check its signs."
