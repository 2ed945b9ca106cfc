"""Counts, lists and suggestions, as a message words them."""

import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

_NUMBERS = ("no", "one", "two", "three", "four", "five", "six", "seven", "eight", "nine")


def suggest(word: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known word, or else lists some."""
    by_folded = {name.casefold(): name for name in known}
    if near := get_close_matches(word.casefold(), by_folded, n=1):
        return f'Did you mean "{by_folded[near[0]]}"?'
    return f"Choose from {some(by_folded.values(), most=14)}."


def some(names: Iterable[str], most: int = 4) -> str:
    """The first few names, quoted, and a count of the others."""
    names = list(names)
    shown = ", ".join(f'"{name}"' for name in names[:most])
    return shown if len(names) <= most else f"{shown} and {len(names) - most:,} more"


def listed(words: Sequence[str]) -> str:
    """Join words as a sentence lists them, such as "a, b and c"."""
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def counted(number: int, noun: str) -> str:
    """Put a count before its noun, such as "1 unit" or "3 units"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def in_words(count: int) -> str:
    return _NUMBERS[count] if count < len(_NUMBERS) else f"{count:,}"


def units_in_words(count: int) -> str:
    return f"{in_words(count)} unit{'' if count == 1 else 's'}"


def site_name(site: str) -> str:
    """A site as a sentence names it. A bare number would read as a count."""
    return f"site {site}" if site.replace(".", "").isdigit() else site


def printable(text: str) -> str:
    """Spell out control characters, so that those in a user's file cannot reach a terminal."""
    return text if text.isprintable() else "".join(map(_shown, text))


def _shown(character: str) -> str:
    is_space = unicodedata.category(character) == "Zs"
    return character if character.isprintable() or is_space else repr(character)[1:-1]


def opens_sentence(sites: Sequence[str]) -> str:
    stations = "a station" if len(sites) == 1 else f"{in_words(len(sites))} stations"
    return f"That opens {stations} where no unit waits now: {some_sites(sites)}."


def some_sites(sites: Sequence[str]) -> str:
    names = [*map(site_name, sites)]
    return listed(names) if len(names) <= 6 else f"{', '.join(names[:5])} and {len(names) - 5} more"
