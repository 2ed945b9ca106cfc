"""Hospitals, and the drives that start where a unit clears."""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds
from runcard.models.checks.sizes import MOST_PAIRS, check_size
from runcard.models.data.conditions import Drives
from runcard.models.data.geography import Locations, Sites, Zones, on_one_plane
from runcard.models.data.notes import Note
from runcard.models.runtime.array_types import Floats, Ints
from runcard.reading.formats.data_frame import frame_table
from runcard.reading.problems.metrics import straight_line_travel
from runcard.reading.problems.travel_cells import Origins
from runcard.reading.problems.zones_and_sites import read_locations
from runcard.reading.roads.road_travel import RoadFile, road_travel
from runcard.reading.tables.id_columns import column_positions
from runcard.reading.tables.table import Table


class Hospitals(NamedTuple):
    places: Locations
    zones: Ints | None  # The zone that each is in, if the table says.


def hospital_table(given: Any) -> Table:
    if not isinstance(given, Table) and not hasattr(given, "columns"):
        raise InputError("hospitals: give a data frame with hospital, and coordinates or a zone.")
    return given if isinstance(given, Table) else frame_table("hospitals", given)


def read_hospitals(table: Table, zones: Zones) -> Hospitals:
    places = read_locations(table, "hospital")
    has_position = places.xy is not None or places.lonlat is not None
    if (column := table.spelt("zone")) is None and not has_position:
        raise InputError(f"{table.source}: a hospital needs coordinates, or a zone. Add them.")
    at = None if column is None else column_positions(table, column, KnownIds("zone", zones.ids))
    if at is not None and not has_position:
        xy, lonlat = (None if points is None else points[at] for points in (zones.xy, zones.lonlat))
        places = replace(places, xy=xy, lonlat=lonlat, crs=zones.crs)
    return Hospitals(places, at)


@dataclass(frozen=True, eq=False)
class DriveFinder:
    """Works out the drives when it is called, since most jobs have no need of them."""

    source: str
    travel: str | RoadFile | Origins  # A metric, roads, or all that a table had.
    unit: str | None
    zones: Zones
    sites: Sites
    hospitals: Hospitals | None

    def __call__(self, from_the_road: bool) -> Drives:
        zones, sites = self.zones, self.sites
        hospitals = [self.hospitals.places] if self.hospitals else []
        starts, onward, points = [zones, *hospitals], None, None
        if from_the_road:
            advice = 'Merge neighbouring zones, or set dispatch_from = "site".'
            check_size(self.source, len(zones.ids) ** 2, MOST_PAIRS, "pairs of zones", advice)
            if (points := on_one_plane([*starts, sites])) is None:
                raise InputError(
                    f'{self.source}: dispatch_from = "road" needs to know where units are. Give '
                    "the zones, sites and hospitals the same kind of coordinates."
                )
            onward = np.concatenate([self._between(start, zones) for start in starts])
        return Drives(
            hospitals[0].ids if hospitals else (),
            self._between(zones, hospitals[0]) if hospitals else np.empty((len(zones.ids), 0)),
            np.concatenate([self._between(start, sites) for start in starts]),
            onward,
            points,
        )

    def from_sites(self, notes: list[Note]) -> Floats:
        """(zones, sites): the problem's own travel figures, by a metric or by road."""
        if isinstance(self.travel, RoadFile):
            return road_travel(self.travel, self.zones, self.sites, notes)[0]
        return self._between(self.zones, self.sites)

    def _between(self, starts: Locations, ends: Locations) -> Floats:
        """Return the travel between two sets of places, as (starts, ends) in the table's unit."""
        if isinstance(self.travel, str):
            return straight_line_travel(self.travel, starts, ends, self.unit, [])
        if isinstance(self.travel, RoadFile):
            return road_travel(self.travel, ends, starts, [])[0].T
        ids, values = self.travel
        origins = KnownIds("site", ids)
        columns = [at for zone in self.zones.ids if (at := origins.find(zone)) is not None]
        if len(columns) < len(values) or not np.isfinite(values[:, columns]).all():
            raise InputError(
                f"{self.source}: hospitals and dispatch from the road need the times between "
                "zones. Use roads or a metric, or a travel table with every zone both ways."
            )
        if (to := self._zones_of(ends)) is None:  # The way back is taken as the way out.
            return values[np.ix_(self._zones_of(starts), range(len(ends.ids)))]
        return values[:, columns].T[np.ix_(self._zones_of(starts), to)]

    def _zones_of(self, places: Locations) -> Any:
        """Find the position of each place's zone, or return None for sites that are not zones."""
        zones = self.zones
        if self.hospitals and places is self.hospitals.places:
            if self.hospitals.zones is not None:
                return self.hospitals.zones
            if (points := on_one_plane([zones, places])) is None:
                raise InputError(
                    f"{places.source}: the zones have no such coordinates. Add a zone."
                )
            apart = points[len(zones.ids) :, None] - points[: len(zones.ids)]
            return np.linalg.norm(apart, axis=2).argmin(axis=1)
        found = list(map(KnownIds("zone", zones.ids).find, places.ids))
        return None if None in found else found
