"""The steady state of a cube of any size, checked against its balance equations."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from runcard.models.compiled import cores, kernel, threads
from runcard.models.hypercube.direct import DIRECT_UNITS, dispatch_rates, eliminate, probabilities
from runcard.models.hypercube.sweeps import Cube, cube_sizes, fill, first_rows, gather, relax
from runcard.models.types import Cards, Floats

# The imbalance of all states together, as a share of all flow, at which a cube counts as solved.
TOLERANCE = 1e-12
# From here, a sweep is long enough to share between threads.
THREADED_UNITS = 18

_MOST_SWEEPS = 5000
_LAST_RESORT_UNITS = 12
_PATIENCE = 8


def bytes_needed(units: int) -> int:
    """At the peak: the rates, the probabilities by colour, and then by state."""
    return (4 * units + 52) << units


def seconds_needed(units: int) -> float:
    """About, on two desktop cores."""
    return 4e-8 * units * 2.0**units


@kernel
def steady_state(
    calls: Floats, service: Floats, cards: Cards, backup: int, tolerance: float
) -> Floats:
    """The probability of each state, or NaN throughout if the sweeps do not converge.

    `calls` is each zone's call rate, and `service` each unit's service rate.
    """
    units = len(service)
    if units > DIRECT_UNITS:
        first_row = first_rows(units)
        rows, states = cube_sizes(first_row)
        cube = Cube(service, first_row, np.empty((2, rows)), np.zeros((2, states)))
        blocks = len(first_row) - 1
        fill(cube, calls, cards, backup, 0 * blocks, blocks)
        history = _new_history(calls, service)
        omega = history[0]
        while omega >= 0:
            imbalance = flow = 0.0
            for colour in range(2):
                more_imbalance, more_flow = relax(cube, colour, omega, 0 * blocks, blocks)
                imbalance += more_imbalance
                flow += more_flow
            if omega == 0 and imbalance <= tolerance * flow:
                return gather(cube)
            omega = _next_omega(history, imbalance / abs(flow), tolerance)
        if units > _LAST_RESORT_UNITS:
            return np.full(1 << units, np.nan)
    return probabilities(eliminate(dispatch_rates(calls, cards, backup), service))


def threaded_steady_state(
    calls: Floats,
    service: Floats,
    cards: Cards,
    backup: int,
    tolerance: float,
    on_sweep: Callable[[float], None] = lambda residual: None,
) -> Floats:
    """The same on every core, with Python in charge between sweeps so that it can be stopped."""
    first_row = first_rows(len(service))
    rows, states = cube_sizes(first_row)
    cube = Cube(service, first_row, np.empty((2, rows)), np.zeros((2, states)))
    cuts = np.searchsorted(first_row, np.linspace(0, first_row[-1], cores() + 1)).tolist()
    parts = list(pairwise(cuts))
    with threads() as pool:

        def sweep(colour: int, omega: float) -> Floats:
            return np.sum(list(pool.map(lambda part: relax(cube, colour, omega, *part), parts)), 0)

        list(pool.map(lambda part: fill(cube, calls, cards, backup, *part), parts))
        history = _new_history(calls, service)
        omega = history[0]
        while omega >= 0:
            imbalance, flow = sweep(0, omega) + sweep(1, omega)
            if omega == 0 and imbalance <= tolerance * flow:
                return gather(cube)
            on_sweep(imbalance / abs(flow))
            omega = _next_omega(history, imbalance / abs(flow), tolerance)
    return np.full(1 << len(service), np.nan)


@kernel
def _new_history(calls: Floats, service: Floats) -> Floats:
    """The relaxation factor, the sweeps made, and the residual when it was last reviewed."""
    units = len(service)
    load = calls.sum() * units / service.sum()
    # Sweeps are slowest when about half the units are busy, and then gain most from a long step.
    spread = min(1.15 * load, 0.4 * units, 0.3 * units * units / load)
    history = np.zeros(3)
    history[0], history[2] = 2 / (1 + 1 / np.sqrt(1 + spread)), np.inf
    return history


@kernel
def _next_omega(history: Floats, residual: float, tolerance: float) -> float:
    """The next sweep's factor: 0 to measure the true residual and change nothing, -1 to give up.

    Over-relaxation need not converge on a chain that is not reversible, so when it stalls the
    factor falls towards 1. That is Gauss-Seidel, which does converge.
    """
    history[1] += 1
    if history[1] > _MOST_SWEEPS or not np.isfinite(residual):
        return -1.0
    if residual <= tolerance:
        return 0.0
    if history[1] % _PATIENCE == 0:
        if residual > 0.7 * history[2]:
            history[0] = 1 + 0.7 * (history[0] - 1)
        history[2] = residual
    return history[0]
