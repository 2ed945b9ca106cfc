"""What was guessed, or left out, while maps and roads were read."""

from runcard.models.data.notes import Note, WarningNote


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
