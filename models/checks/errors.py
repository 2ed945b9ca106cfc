"""The ways in which a job ends without an answer, and help with wording them."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any


class InputError(ValueError):
    """The input cannot be used. The message says where, what, and what to do."""


class NoPlanError(Exception):
    """No plan was found that meets the requirements. The message says which one fails.

    `proved` tells whether there is none, or only that the search did not find one. If a limit is
    what fails, `nearest` is the result that came closest to it.
    """

    def __init__(self, message: str, proved: bool = True, nearest: Any = None) -> None:
        super().__init__(message)
        self.proved, self.nearest = proved, nearest

    @property
    def status(self) -> str:
        return "infeasible" if self.proved else "not-found"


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
    """For example "a, b and c"."""
    return " and ".join(filter(None, (", ".join(words[:-1]), words[-1])))


def counted(number: int, noun: str) -> str:
    """For example "1 unit" or "3 units"."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


@contextmanager
def within(source: object) -> Iterator[None]:
    """Say where the input came from, in any complaint about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
