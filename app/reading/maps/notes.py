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


class ExportCutShort(WarningNote):
    source: str
    features: int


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


class RoadsUsed(Note):
    """How much road there is, and the shares of it that no unit drives on."""

    source: str
    km: float
    closed: float
    cut_off: float
    barriers: int


class MuchRoadClosed(WarningNote):
    source: str
    share: float


class FerriesTaken(WarningNote):
    source: str
    ferries: int
    any_untimed: bool


class OnIslands(WarningNote):
    source: str
    ids: tuple[str, ...]


class OnCutOffRoads(WarningNote):
    source: str
    ids: tuple[str, ...]


class ColumnsAsTags(Note):
    source: str


class SpeedsByClass(Note):
    source: str
    heading: str
    lines: int
    zeros: int  # Of those lines, how many had a speed of 0.


class ClassesUnknown(WarningNote):
    source: str
    classes: tuple[str, ...]
    kmh: float


class ZeroSpeedsClosed(Note):
    source: str
    lines: int
