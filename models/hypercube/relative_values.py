"""Relative values: how much more the future costs from one state than from another."""

import numpy as np

from runcard.models.hypercube.elimination import eliminate, probabilities
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.kernels import VECTOR, late_kernel

_DIRECT_UNITS = 6


@late_kernel(VECTOR)
def relative_values(
    up: Floats, service: Floats, cost: Floats, p: Floats, tolerance: float
) -> Floats:
    """Values h such that cost + (generator × h) is the same in every state.

    `up` is (states, units) and `cost` a rate for each state. `p` comes in as a guess and leaves as
    the steady state. Large cubes are swept until their error has shrunk to `tolerance` of itself.
    """
    if len(service) > _DIRECT_UNITS:
        return _by_sweeps(up, service, cost, p, tolerance)
    states = len(cost)
    table = eliminate(up, service)
    exact = probabilities(table)
    mean = 0.0
    for state in range(states):
        p[state] = exact[state]
        mean += p[state] * cost[state]
    h = np.empty(states)
    for state in range(states - 1, 0, -1):
        total = cost[state] - mean
        for later in range(state + 1, states):
            total += table[state, later] * h[later]
        h[state] = total
    h[0] = 0.0
    for state in range(1, states):
        total = h[state]
        for earlier in range(state):
            total += table[state, earlier] * h[earlier]
        h[state] = total / table[state, state]
    return h


@late_kernel(VECTOR)
def _by_sweeps(up: Floats, service: Floats, cost: Floats, p: Floats, tolerance: float) -> Floats:
    """Gauss-Seidel on the probabilities and the values together."""
    states, units = up.shape
    h = np.zeros(states)
    mean = first = 0.0
    for state in range(states):
        mean += p[state] * cost[state]
    for sweep in range(2000):
        total = weighted = error = drift = 0.0
        for state in range(states):
            leaving = inflow = onward = 0.0
            for unit in range(units):
                other = state ^ 1 << unit
                busy = state >> unit & 1
                rate = service[unit] if busy else up[state, unit]
                leaving += rate
                onward += rate * h[other]
                inflow += (up[other, unit] if busy else service[unit]) * p[other]
            drift += abs(inflow / leaving - p[state])
            p[state] = inflow / leaving
            excess = cost[state] - mean + onward - leaving * h[state]
            h[state] += excess / leaving
            error = max(error, abs(excess))
            total += p[state]
            weighted += p[state] * cost[state]
        mean = weighted / total
        for state in range(states):
            p[state] /= total
        if sweep == 0:
            first = error
        if error <= tolerance * first + 1e-15 * abs(mean) * units and drift <= tolerance:
            break
    return h
