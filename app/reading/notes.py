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
    """The table's origins are the zones."""

    source: str


class NoRoutePlaceholder(WarningNote):
    source: str
    value: float
    count: int
