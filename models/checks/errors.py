"""The ways in which a job ends without an answer."""

from collections.abc import Iterator
from contextlib import contextmanager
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


class EnginesDisagreeError(RuntimeError):
    """SimPy's audit of the compiled engine has failed, so no figure from that can be trusted."""


@contextmanager
def within(source: object) -> Iterator[None]:
    """Say where the input came from, in any complaint about it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{source}: {error}") from None
