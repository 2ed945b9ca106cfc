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


class PrioritiesInDoubt(WarningNote):
    order: tuple[str, ...]
    upsets: tuple[tuple[str, str], ...]  # In each pair, the first ranks higher but is slower.


class NotResponses(WarningNote):
    count: int
    kinds: tuple[str, ...]
    clause: str  # For --unscored.


class InstantResponses(WarningNote):
    count: int


class ThinStretch(WarningNote):
    """Some days have so few calls that their records are taken as missing."""

    days: float
    count: int
    calls_per_hour: float
    with_them: float


class HalfADay(WarningNote):
    """Every call is from 01:00 to 12:59, as on a 12-hour clock that has lost its AM and PM."""


class FleetGuessed(WarningNote):
    units: int
    is_by_stations: bool  # Or else by the load.


class ClosedStations(WarningNote):
    heading: str
    count: int
    where: str  # The clause that would leave them out.
