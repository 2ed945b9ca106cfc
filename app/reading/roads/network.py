"""Roads as lines, each with its speeds, and what else a route needs to know of it."""

from collections.abc import Sequence
from enum import IntEnum
from typing import Literal, NamedTuple

import numpy as np

from runcard.models.checks.keys import Keys
from runcard.models.runtime.array_types import Flags, Floats, Ints

MOST_ROAD_POINTS = 10_000_000
OSM_CREDIT = "Roads © OpenStreetMap contributors"


class RoadKeys(Keys):
    """The keys that say how to read roads. All but the last two are for a layer of lines."""

    layer: str | None = None
    speed: str | None = None  # The heading of a column, as are the next two.
    oneway: str | None = None
    road_class: str | None = None
    speed_unit: Literal["kmh", "mph"] | None = None
    zero_speed: Literal["closed", "unknown"] | None = None
    ferries: bool = True
    islands: Literal["apart", "joined"] = "apart"


class Kind(IntEnum):
    STREET = 0  # A place may join it from the side.
    FENCED = 1  # A motorway or a bridge. Only a place that is right on it joins it there.
    TUNNEL = 2
    FERRY = 3
    PATH = 4  # Not a road, but it shows that there is land between its ends.


class Way(NamedTuple):
    """How one line is driven. A speed of 0 closes it in that direction."""

    kind: Kind
    along_kmh: float = 0
    against_kmh: float = 0
    crossing_minutes: float = 0  # If a ferry's timetable gives them. They then set its speed.


class Network(NamedTuple):
    points: Floats  # (points, 2) of longitude and latitude, line after line.
    line_of: Ints  # (points,)
    kind: Ints  # (lines,)
    kmh: Floats  # (lines, 2): along the line, and against it.
    crossing_minutes: Floats  # (lines,)
    barriers: Floats  # (barriers, 2): the points that no unit can pass.
    credit: str

    @property
    def is_open(self) -> Flags:
        return self.kmh.max(axis=1) > 0


def network_of(
    points: Floats, line_of: Ints, ways: Sequence[Way], barriers: Floats, credit: str
) -> Network:
    table = np.array(list(zip(*ways, strict=True)), np.float64).reshape(len(Way._fields), -1).T
    kind = table[:, 0].astype(np.int64)
    return Network(points, line_of, kind, table[:, 1:3], table[:, 3], barriers, credit)
