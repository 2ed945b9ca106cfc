"""What looked wrong in a call log."""

from runcard.models.data.notes import WarningNote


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
