"""Sums over the subsets and supersets of every state, in N passes."""

import numpy as np

from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.kernels import kernel


@kernel
def sum_subsets(table: Floats, width: int) -> None:
    """Add to each state's row those of its subsets. `table` is (states, width), flattened."""
    run = width
    while run < len(table):
        _add_runs(table, run, run, 0)
        run *= 2


@kernel
def sum_supersets(table: Floats, width: int) -> None:
    """Add to each state's row those of its supersets. `table` is (states, width), flattened."""
    run = width
    while run < len(table):
        _add_runs(table, run, 0, run)
        run *= 2


@kernel
def _add_runs(table: Floats, run: int, to: int, source: int) -> None:
    for start in range(0, len(table), 2 * run):
        # Unsigned indices cannot wrap round, which lets the loop vectorise.
        a, b = np.uint64(start + to), np.uint64(start + source)
        for i in range(np.uint64(run)):
            table[a + np.uint64(i)] += table[b + np.uint64(i)]


@kernel
def busy_count(state: int) -> int:
    count = 0
    while state:
        state &= state - 1
        count += 1
    return count


@kernel
def sum_of(values: Floats) -> float:
    """A kernel that uses NumPy's own sum imports SciPy whenever it is loaded, which is slow."""
    total = 0.0
    for value in values:
        total += value
    return total


@kernel
def filled(values: Floats, value: float) -> Floats:
    """In place of np.full and fill, which take longer to compile than most kernels."""
    for at in range(len(values)):
        values[at] = value
    return values
