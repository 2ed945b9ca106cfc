"""Where a new site would do most good, as plain data."""

from dataclasses import dataclass
from typing import NamedTuple

from runcard.models.data.notes import Note, WarningNote
from runcard.models.runtime.array_types import Floats
from runcard.results.plan import BeforeAndAfter, Result


class Place(NamedTuple):
    zone: str
    area: str
    site: str  # Its id in the problem that `change` ends with.
    value: float  # Of the objective.
    meets: bool  # Whether it keeps to the limits.
    change: BeforeAndAfter


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SiteRanking:
    base: Result  # The plan that every place is set against.
    is_today: bool  # Whether that is today's.
    objective: str
    relocated: str | None
    places: tuple[Place, ...]  # The best first.
    at_own_site: Place | None  # The best of the sites that the problem has already.
    gains: Floats  # (zones,): roughly what a site in each would gain, or NaN if it was not tried.
    typed_notes: tuple[Note, ...]


class OnlyOwnSites(Note):
    """Travel is from a table that has no drives from the zones, so only its sites were ranked."""


class SomeZonesTried(Note):
    tried: int
    zones: int


class SpreadInZone(WarningNote):
    """The model has a zone's calls at its centre, where the new site is. In truth they are not."""

    share: float  # Roughly how much of the gain in the mean response rests on that.
