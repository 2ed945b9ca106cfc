"""The ways in which services name their priorities, each with its order of urgency."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import partial

from runcard.reading.tables.headings import plain, words_of

Ranks = dict[str, float]  # By a priority's name. The lower, the more urgent.

# Most urgent first. Words between two bars rank alike.
_MPDS = "echo e|delta d|charlie c|bravo b|alpha a|omega o ω"
_COLOURS = "purple|red|orange|amber|yellow|green|blue|white"
_WORDS = (
    "critical immediate lifethreatening resuscitation|emergency emergent|high|serious|urgent"
    "|medium moderate|nonemergency nonemergent nonurgent nonlifethreatening low minor"
    "|routine planned scheduled"
)
_DETERMINANT = re.compile(r"(?i)\d\d?[- ]?([A-EO])[- ]?\d\d?[A-Z]?")
_LEVELS = {level.split()[1]: level.split()[0].title() for level in _MPDS.split("|")}
_MOST_CALLS = 0.8


def mpds_level(name: str) -> str:
    """Cut an MPDS code such as 10D4 down to its level, Delta. Leave any other name as it is."""
    return _LEVELS[found[1].lower()] if (found := _DETERMINANT.fullmatch(name)) else name


def scheme_of(counts: Mapping[str, int]) -> tuple[str, Ranks] | None:
    """Find the scheme that ranks most of the calls. Give it as a sentence would name it."""
    schemes: dict[str, Callable[[Collection[str]], Ranks]] = {
        "their numbers": _by_number,
        "the MPDS levels": _by_level,
        "their colours": partial(_by_words, _COLOURS),
        "their words": partial(_by_words, _WORDS),
        "their letters": _by_letter,
    }
    for scheme, rank in schemes.items():
        ranks = rank(counts)
        covered = sum(counts[name] for name in ranks) / (sum(counts.values()) or 1)
        if covered >= _MOST_CALLS and len({*ranks.values()}) > 1:
            return scheme, ranks
    return None


def _by_number(names: Collection[str]) -> Ranks:
    """Rank such as 1, P2 or "Category 3 (urgent)", if the same word leads the numbers."""
    found = {name: re.fullmatch(r"(\D*)(\d{1,2})(\D.*)?", name) for name in names}
    parts = {name: (plain(one[1]), float(one[2])) for name, one in found.items() if one}
    leads = {lead for lead, _ in parts.values()}
    return {name: number for name, (_, number) in parts.items()} if len(leads) == 1 else {}


def _by_level(names: Collection[str]) -> Ranks:
    # A, B and C alone are more often in the order of the alphabet.
    is_mpds = any(plain(name) in ("e", "o", "ω") or len(name) > 4 for name in names)
    return _by_words(_MPDS, names) if is_mpds else {}


def _by_words(order: str, names: Collection[str]) -> Ranks:
    rank = {word: float(at) for at, words in enumerate(order.split("|")) for word in words.split()}
    ranks = {}
    for name in names:
        words = [plain(name), *(word for word in words_of(name) if len(word) > 1)]
        is_denied = {"non", "not"} & {*words}
        if known := [word for word in (words[:1] if is_denied else words) if word in rank]:
            ranks[name] = rank[known[0]]
    return ranks


def _by_letter(names: Collection[str]) -> Ranks:
    """Rank such as A, B and C, or A1, A2 and B."""
    found = {name: re.fullmatch(r"([A-Z])(\d?)", name.upper()) for name in names}
    return {name: 10 * ord(one[1]) + int(one[2] or 0) for name, one in found.items() if one}
