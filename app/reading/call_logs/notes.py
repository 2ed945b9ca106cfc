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


Steps = tuple[tuple[str, str], ...]  # Each step, with the heading that was taken for it.


class TwoReadings(WarningNote):
    """The figures are typical minutes, or NaN where a reading gives none."""

    taken: Steps
    response: float
    busy: float
    other: Steps
    other_response: float
    other_busy: float


class ToldByOrder(WarningNote):
    steps: Steps


class StepOutOfOrder(WarningNote):
    heading: str
    step: str


class ToldByValues(WarningNote):
    heading: str
    key: str


class RowsShareACall(WarningNote):
    """Rows share a time and a place too often for chance, and no column numbers the incidents."""

    count: int
    rows: int
    is_merged: bool
