"""Shortening the wait for the first proof after an install."""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager

from runcard.jobs.evaluate import is_tiny
from runcard.jobs.search.task import task_of
from runcard.models.data.problem import Problem
from runcard.models.exact.relaxation import relax
from runcard.models.exact.search import solve_by_branching
from runcard.models.exact.tree import MOST_UNITS
from runcard.models.options import SearchOptions
from runcard.models.runtime.kernels import USES_INTERNALS, cores, is_compiled, uncompiled
from runcard.models.runtime.progress import Clock
from runcard.reading.examples import EXAMPLES
from runcard.reading.problems.problem_file import read_problem_file

_TOY = EXAMPLES / "toy" / "problem.toml"
_COMPILED_ASIDE = ("exact.relaxation", "exact.nodes", "exact.allowed_cards")


@contextmanager
def ready_to_prove(problem: Problem, clock: Clock) -> Iterator[None]:
    """A tiny problem needs no compiling. For others, a second core compiles the proof's kernels
    into the cache, while this one compiles those that score plans.
    """
    if is_tiny(problem) and len(problem.sites) <= 12:
        with uncompiled(clock.limit >= 10):  # Compiling stops the clock, and this does not.
            yield
    elif problem.units > MOST_UNITS or not _can_compile_aside() or is_compiled(relax):
        yield
    else:
        line, quiet = [sys.executable, "-Pm", __name__], subprocess.DEVNULL
        with subprocess.Popen(line, stdin=quiet, stdout=quiet, stderr=quiet) as helper:
            try:
                yield
            finally:
                helper.terminate()


def _can_compile_aside() -> bool:
    return USES_INTERNALS and cores() > 1 and bool(sys.executable)


if __name__ == "__main__":  # Under this objective the toy needs every step of a proof.
    with uncompiled(among=lambda module: not module.endswith(_COMPILED_ASIDE), seconds=60):
        solve_by_branching(task_of(read_problem_file(_TOY), "coverage", SearchOptions(), Clock()))
