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


class ColumnsNotShared(WarningNote):
    source: str
    headings: tuple[str, ...]


class FilesPassedOver(Note):
    source: str
    names: tuple[str, ...]


class FreeTextDropped(Note):
    source: str
    headings: tuple[str, ...]


class ColumnsCombined(Note):
    source: str
    headings: tuple[str, ...]
    into: str


class FilesOverlap(WarningNote):
    source: str
    rows: int


class DatesSwappedBack(WarningNote):
    """A spreadsheet had taken the day for the month wherever it could."""

    source: str
    cells: int


class ColumnNeeds(Note):
    source: str
    heading: str
    table: str  # Of the problem file.


class PostsSorted(Note):
    source: str
