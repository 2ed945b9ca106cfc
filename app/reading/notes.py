"""What was guessed, or left out, while a user's tables were read."""

from runcard.models.data.notes import Note, WarningNote


class CodePageAssumed(Note):
    source: str


class ColumnTaken(Note):
    source: str
    heading: str
    key: str


class KeysUnused(WarningNote):
    where: str
    keys: tuple[str, ...]


class SitesLeftOut(Note):
    source: str
    ids: tuple[str, ...]


class TravelReversed(Note):
    """The travel table runs from the zones to the sites, so it was read the other way round."""

    source: str


class NoRoutePlaceholder(WarningNote):
    source: str
    value: float
    count: int


class CrsTakenAsFlat(WarningNote):
    source: str


class CrsBorrowed(Note):
    source: str
    lender: str


class DegreesAssumed(Note):
    source: str


class DegreesAsDistances(WarningNote):
    source: str


class GroundDistances(Note):
    source: str


class FarFromRoads(WarningNote):
    source: str
    ids: tuple[str, ...]
    furthest_km: float


class OutsideTheRoads(WarningNote):
    source: str
    ids: tuple[str, ...]
    roads: str


class RoadsLeftOut(WarningNote):
    """Much of the road was dropped, as it is not joined both ways to the main network."""

    source: str
    share: float


class NoRowMatches(WarningNote):
    source: str
    heading: str
    value: str


class MixedKinds(WarningNote):
    role: str  # Of the table: calls or stations.
    heading: str
    counts: tuple[tuple[str, int], ...]
    where: str  # The clause that would leave the likely ones.


class TimesInUtc(WarningNote):
    """The log's times are marked as UTC, and no local time zone was given."""


class BusyAtNight(WarningNote):
    peak_hour: int


class FewZones(WarningNote):
    heading: str
    count: int


class ColumnsNotShared(WarningNote):
    source: str
    headings: tuple[str, ...]


class ColumnNeeds(Note):
    source: str
    heading: str
    table: str  # Of the problem file.
