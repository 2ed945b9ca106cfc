"""The steady state of a cube of any size, checked against its balance equations."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np

from runcard.models.hypercube.elimination import (
    DIRECT_UNITS,
    dispatch_rates,
    eliminate,
    probabilities,
)
from runcard.models.hypercube.over_relaxation import (
    Cube,
    Singles,
    absorb,
    fill,
    first_rows,
    gather,
    sweep,
)
from runcard.models.hypercube.subsets import sum_of
from runcard.models.runtime.array_types import Cards, Floats
from runcard.models.runtime.kernels import VECTOR, cores, kernel, late_kernel, threads
from runcard.models.runtime.simd import LANES

# The imbalance of all states together, as a share of all flow, at which a cube counts as solved.
TOLERANCE = 1e-12
# From here, a sweep is long enough to share between threads.
THREADED_UNITS = 18

_MOST_SWEEPS = 5000
_LAST_RESORT_UNITS = 12
_PATIENCE = 8
_SINGLE_REACH = 2e-6  # How far one correction in single precision can bring the imbalance down.
# The places in a history: the relaxation factor, the sweeps made in all and on this correction,
# and the imbalance when last reviewed.
_OMEGA, _SWEEPS, _RECENT, _REVIEWED = range(4)


def bytes_needed(units: int) -> int:
    """At the peak: the rates, the probabilities by colour and by state, and the corrections."""
    return (4 * units + 56) << units


def seconds_needed(units: int) -> float:
    """About, on two desktop cores."""
    return 2e-8 * units * 2.0**units


@late_kernel(VECTOR)
def steady_state(
    calls: Floats, service: Floats, cards: Cards, backup: int, tolerance: float
) -> Floats:
    """The probability of each state, or NaN throughout if the sweeps do not converge.

    `calls` is each zone's call rate, and `service` each unit's service rate.
    """
    if len(service) > DIRECT_UNITS:
        p = _by_sweeps(calls, service, cards, backup, tolerance)
        if p[0] >= 0 or len(service) > _LAST_RESORT_UNITS:
            return p
    return probabilities(eliminate(dispatch_rates(calls, cards, backup), service))


@late_kernel(VECTOR)
def _by_sweeps(
    calls: Floats, service: Floats, cards: Cards, backup: int, tolerance: float
) -> Floats:
    units = len(service)
    first_row = first_rows(units)
    blocks, shape = len(first_row) - 1, (2, 1 << units - 1)
    rates = np.empty((2, 2, first_row[-1] * LANES), np.float32)
    residual, change = np.empty(shape, np.float32), np.empty(shape, np.float32)
    cube = Cube(service, first_row, rates, np.empty(shape), residual, change)
    fill(cube, calls, cards, backup, 0, blocks)
    history = _new_history(calls, service)
    while history[_SWEEPS] < _MOST_SWEEPS:
        imbalance, flow = _sweep_both(cube, cube.p, 0.0)
        if imbalance <= tolerance * flow:
            return gather(cube)
        left = imbalance
        while _goes_on(history, left, imbalance, tolerance * flow):
            left = _sweep_both(cube, change, history[_OMEGA])[0]
        absorb(cube, 1.0 if left < 2 * imbalance else 0.0)
    return np.full(1 << units, np.nan)


@kernel
def _sweep_both(cube: Cube, values: Floats | Singles, omega: float) -> tuple[float, float]:
    blocks = len(cube.first_row) - 1
    imbalance = flow = 0.0
    for colour in range(2):
        more_imbalance, more_flow = sweep(cube, values, colour, omega, 0, blocks)
        imbalance += more_imbalance
        flow += more_flow
    return imbalance, flow


def threaded_steady_state(
    calls: Floats,
    service: Floats,
    cards: Cards,
    backup: int,
    tolerance: float,
    on_sweep: Callable[[float], None] = lambda residual: None,
) -> Floats:
    """The same on every core, with Python in charge between sweeps so that it can be stopped."""
    first_row, shape = first_rows(len(service)), (2, 1 << len(service) - 1)
    rates = np.empty((2, 2, first_row[-1] * LANES), np.float32)
    cube = Cube(service, first_row, rates, np.empty(shape), *np.empty((2, *shape), np.float32))
    cuts = np.searchsorted(first_row, np.linspace(0, first_row[-1], cores() + 1)).tolist()
    parts = list(pairwise(cuts))
    with threads() as pool:

        def both(values: Floats | Singles, omega: float) -> Floats:
            sums = np.zeros(2)
            for colour in range(2):
                jobs = [pool.submit(sweep, cube, values, colour, omega, *part) for part in parts]
                sums += np.sum([job.result() for job in jobs], axis=0)
            return sums

        list(pool.map(lambda part: fill(cube, calls, cards, backup, *part), parts))
        history = _new_history(calls, service)
        while history[_SWEEPS] < _MOST_SWEEPS:
            imbalance, flow = both(cube.p, 0.0)
            if imbalance <= tolerance * flow:
                return gather(cube)
            left = imbalance
            while _goes_on(history, left, imbalance, tolerance * flow):
                left = both(cube.change, history[_OMEGA])[0]
                on_sweep(left / abs(flow))
            absorb(cube, 1.0 if left < 2 * imbalance else 0.0)
    return np.full(1 << len(service), np.nan)


@kernel
def _new_history(calls: Floats, service: Floats) -> Floats:
    units = len(service)
    load = sum_of(calls) * units / sum_of(service)
    # Sweeps are slowest when about half the units are busy, and then gain most from a long step.
    spread = min(1.15 * load, 0.4 * units, 0.3 * units * units / load)
    history = np.zeros(4)
    history[_OMEGA] = 2 / (1 + 1 / np.sqrt(1 + spread))
    return history


@kernel
def _goes_on(history: Floats, left: float, imbalance: float, wanted: float) -> bool:
    """Whether a correction that has brought `imbalance` down to `left` should have another sweep.

    Over-relaxation need not converge on a chain that is not reversible, so when it stalls the
    factor falls towards 1. That is Gauss-Seidel, which does converge.
    """
    done = history[_RECENT] > 0 and not left > max(wanted, _SINGLE_REACH * imbalance)
    if history[_RECENT] % _PATIENCE == 0:
        if history[_RECENT] and not left < 0.7 * history[_REVIEWED]:
            history[_OMEGA], done = 1 + 0.7 * (history[_OMEGA] - 1), True
        history[_REVIEWED] = left
    history[_SWEEPS] += 1
    history[_RECENT] = 0 if done else history[_RECENT] + 1
    return not done
