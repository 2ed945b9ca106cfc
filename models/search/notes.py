"""What a method has to say of its own search."""

from runcard.models.data.notes import Note


class MethodChosen(Note):
    method: str
    reason: str


class SitesOnly(Note):
    """Every placement was tried, but only with closest-first cards."""


class PlacementsProposed(Note):
    count: int


class CardsTriedOneByOne(Note):
    """The objective is not linear."""


class CardsFromLocalSearch(Note):
    """HiGHS had no time to choose them, or the model was too large."""


class FirstGuessOnly(Note):
    """HiGHS had no time to find a plan as good as a quick search's."""
