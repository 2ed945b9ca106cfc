"""The dispatch relaxation: with sites fixed, the dispatcher chooses afresh in every state.

That is a Markov decision process, and no set of run cards can beat its optimum. Time is counted
in calls, so that a mean cost per unit of time is a mean price per call.
"""

from typing import NamedTuple

import numpy as np

from runcard.models.exact.allowed_cards import Masks
from runcard.models.hypercube.relative_values import relative_values
from runcard.models.hypercube.subsets import busy_count, filled
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.kernels import NUMBER, kernel, late_kernel


class Process(NamedTuple):
    share: Floats  # (zones,)
    service: Floats  # (units,)
    levels: Floats  # (units + 1,) if every policy has these busy-count probabilities, else empty.
    costs: Floats  # (units + 1, zones), as `dispatch_costs` gives.
    extra: Floats  # (states,): a cost for being in each.
    choices: Masks  # (states, zones), or empty if any free unit may be sent.


@late_kernel(NUMBER)
def relax(process: Process, h: Floats, p: Floats, least: Floats, cutoff: float) -> float:
    """A lower bound on the mean price, by policy iteration, stopping once it is over `cutoff`.

    The relative values `h` and probabilities `p` come in as guesses. `least` is left holding each
    state's mean of the cheapest choices under the final `h`.
    """
    units = len(process.service)
    up, residual = np.empty((len(h), units)), np.empty(len(h))
    for round_ in range(60):
        _choose(process, h, up, least, residual)
        bound = least_mean(residual, process.levels)
        mean = 0.0
        for state in range(len(h)):
            mean += p[state] * residual[state]
        if bound > cutoff or round_ == 59 or (round_ and mean - bound < 1e-12 * (1 + abs(bound))):
            break
        # Solving for the change in h refines the last solve as well, so each can be rough.
        for state in range(len(h)):
            residual[state] -= mean
        change = relative_values(up, process.service, residual, p, 0.02)
        for state in range(len(h)):
            h[state] += change[state]
    return bound


@kernel
def least_mean(values: Floats, levels: Floats) -> float:
    """The least mean that a value for each state can have, given what is known of the levels."""
    lowest = filled(np.empty(max(len(levels), 1)), np.inf)
    for state in range(len(values)):
        level = busy_count(state) if len(levels) else 0
        lowest[level] = min(lowest[level], values[state])
    mean = 0.0 if len(levels) else lowest[0]
    for level in range(len(levels)):
        mean += levels[level] * lowest[level]
    return mean


@kernel
def _choose(process: Process, h: Floats, up: Floats, least: Floats, residual: Floats) -> None:
    """Give each zone its cheapest choice in each state, and work out Bellman's residual."""
    share, service, _, costs, extra, choices = process
    units, zones = len(service), len(share)
    best, pick = np.empty(zones), np.empty(zones, np.int64)
    for state in range(len(h)):
        for zone in range(zones):
            may_lose = choices[state, zone] >> units > 0 if len(choices) else state == len(h) - 1
            best[zone], pick[zone] = costs[units, zone] if may_lose else np.inf, units
        returns = 0.0
        for unit in range(units):
            rise = h[state ^ 1 << unit] - h[state]
            if state >> unit & 1:
                returns += service[unit] * rise
                continue
            for zone in range(zones):
                price = costs[unit, zone] + rise
                take = price < best[zone]
                if len(choices):
                    take &= choices[state, zone] >> unit & 1 > 0
                best[zone] = price if take else best[zone]
                pick[zone] = unit if take else pick[zone]
        for unit in range(units):
            sent = 0.0
            if not state >> unit & 1:
                for zone in range(zones):
                    sent += share[zone] * (pick[zone] == unit)
            up[state, unit] = sent
        total = 0.0
        for zone in range(zones):
            total += share[zone] * best[zone]
        least[state] = total
        residual[state] = total + returns + extra[state]
