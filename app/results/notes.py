"""What a job has to say of its result."""

from typing import Literal

from runcard.models.data.measures import Measures
from runcard.models.data.notes import Note, WarningNote


class SiteRuleBroken(Note):
    site: str
    units: int
    rule: Literal["capacity", "required"]
    stated: int


class ShortCards(Note):
    usual: int
    zones: int


class Approximated(Note):
    exact_refusal: str | None
    with_pairs: bool


class ConditionsLeftOut(Note):
    departures: tuple[str, ...]


class HoursIgnored(WarningNote):
    """The hypercube has every unit of a roster on duty at once."""

    units: int
    mean_on_duty: float


class ConditionsSimulated(Note):
    departures: tuple[str, ...]


class LogReplayed(Note):
    calls: int
    calls_per_hour: float
    columns: tuple[str, ...]  # Those that are not left to chance.


class SamplesScaled(Note):
    given_minutes: float
    used_minutes: float


class ZonesUnanswered(Note):
    count: int


class TooLargeToSolve(Note):
    """The figures are simulated, but under the hypercube's assumptions."""


class ShorterCardsMayCover(Note):
    """A bound on coverage holds only among cards of the usual length."""


class OutOfTime(Note):
    """The time limit ended the search."""


class Interrupted(Note):
    """The user ended the search."""


class SpeedGivenUp(WarningNote):
    objective: str
    chosen: Measures
    fastest: Measures


class ManyLost(WarningNote):
    share: float


class BaselineUnfinished(Note):
    name: str


class ProofOutdated(Note):
    """A saved plan, or its problem, has changed since it was solved."""


class SavedWarning(WarningNote):
    """A warning read back from a plan file, which keeps only its words."""

    text: str


class PaperDataMissing(Note):
    """The data for the paper's case of 30 zones was not given."""


class QuickPartOnly(Note):
    """Only the quick part of the paper's experiments was run."""


class SimplerPlanKept(Note):
    name: str  # today, steady or simple.


class NoTimeToSearch(WarningNote):
    """A search on simulated days reached its limit when it had tried only a few moves."""

    kept: str | None  # The simpler plan that is given for that reason, if one is.


class SteadyIsHopeful(WarningNote):
    steady: Measures
    simulated: Measures


class SteadyCouldBeSimulated(Note):
    """The steady plan's simulated figures are near enough to its own to need no warning."""


class NotSimulated(WarningNote):
    cause: str


class ScenarioChanges(Note):
    changes: tuple[str, ...]  # Each is a sentence.


class SentFromTheRoad(Note):
    """A post list's figures hold only where a unit on its way to a post can be sent to a call."""


class CardsUnused(Note):
    """A plan has a post list, and also run cards or a limit on their length."""


class PostsGivenUp(Note):
    """The service has a post list, and the plan has none."""


class PostsGainNothing(WarningNote):
    """The best list that was found is not shown to beat the best fixed sites."""


class CardsEdited(Note):
    zones: int  # 0 if it is a post list that was edited.
    minutes: float  # The change in the mean response.
    coverage: float
    is_chance: bool
