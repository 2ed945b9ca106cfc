"""The page that opens every report: what a chief needs in order to decide."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from runcard.models.checks.phrases import in_words
from runcard.models.data.notes import Note
from runcard.models.data.plan import waiting_sites
from runcard.presenting.text.notes import sentences, warnings_in
from runcard.presenting.text.plain_figures import rounded, short_label
from runcard.presenting.text.standing_notes import NEVER_TESTED
from runcard.results.plan import BeforeAndAfter, Result
from runcard.results.standing import BackTested, ChanceOnly

_MOST_LEADING, _LONGEST_LEAD = 4, 280  # Steps, and their characters.


class Tile(NamedTuple):
    label: str
    value: str
    beside: str = ""


@dataclass(frozen=True, kw_only=True)
class FirstPage:
    question: str
    answer: Sequence[str]  # The first lines, in large type.
    steps: Sequence[str] = ()
    detail: Sequence[str] = ()  # A paragraph each.
    tiles: Sequence[Tile] = ()
    who_heading: str = "Who gains and who loses"
    who: Sequence[str] = ()
    trust: Sequence[str] = ()
    warnings: Sequence[str] = ()


def lead_and_list(steps: Sequence[str], effect: Sequence[str]) -> tuple[str, Sequence[str]]:
    """Put some changes and their effect in the answer. Too many or too long, they go in a list."""
    is_wordy = effect and sum(map(len, steps)) > _LONGEST_LEAD
    if len(steps) <= _MOST_LEADING and not is_wordy:
        return " ".join([*steps, *effect]), []
    lead_in = "What was changed:" if effect else f"Make these {in_words(len(steps))} changes:"
    return " ".join([*effect, lead_in]), steps


def trust_in(notes: Iterable[Note]) -> tuple[list[str], tuple[str, ...]]:
    """Say how the model stands with its back-test, and give the warnings apart."""
    notes = list(notes)
    standing = sentences(note for note in notes if isinstance(note, BackTested | ChanceOnly))
    return list(standing) or [NEVER_TESTED], warnings_in(notes)


def without_roads(change: BeforeAndAfter) -> list[str]:
    """Doubt drives by distance alone if a station opens or closes, since no log has tested them."""
    old, new = (
        {side.problem.sites[site] for site in waiting_sites(side.problem, side.plan)}
        for side in (change.before, change.after)
    )
    if old == new or not change.after.problem.inputs.metric:
        return []
    return [
        "Drives are worked out from distance alone, with no water, hills or roads. Where a station "
        "opens or closes, check the routes, or give the model your roads."
    ]


def tiles_of(shown: Result, change: BeforeAndAfter | None, before: str = "Today") -> list[Tile]:
    """The four headline figures, each with the earlier plan's."""
    last = "all_busy" if shown.problem.when_busy == "queue" else "lost"
    return [
        Tile(
            short_label(name),
            rounded(name, shown.measures[name]),
            f"{before} {rounded(name, change.before.measures[name])}" if change else "",
        )
        for name in ("mean_response", "coverage", "response_p90", last)
    ]


def capitalised(words: str) -> str:
    return words[:1].upper() + words[1:]
