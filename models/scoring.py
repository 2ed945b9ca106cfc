"""How a search ranks plans, without leaving compiled code."""

from typing import NamedTuple

import numpy as np

from runcard.models.arrays import Arrays
from runcard.models.compiled import kernel
from runcard.models.dispatches import exact_dispatches
from runcard.models.formulas import MEAN_RESPONSE, measure
from runcard.models.hypercube.steady import TOLERANCE, steady_state
from runcard.models.types import Cards, Floats, Ints

# How far the plan is outside its limits, the objective (lower is better), and the mean response.
Score = tuple[float, float, float]
WORST: Score = (np.inf, np.inf, np.inf)

# Scores this close are equal but for rounding.
TIE = 1e-11


class Goal(NamedTuple):
    column: int  # The objective's place in the vector of measures.
    sign: float  # -1 to maximise.


@kernel
def score_plan(data: Arrays, goal: Goal, sites: Ints, cards: Cards) -> Score:
    p = steady_state(data.calls, data.service, cards, data.backup, TOLERANCE)
    values = measure(data, sites, cards, exact_dispatches(data, cards, p))[0]
    value = goal.sign * values[goal.column]
    if np.isnan(value + values[MEAN_RESPONSE]):
        return WORST
    return 0.0, value, values[MEAN_RESPONSE]


@kernel
def is_better(one: Score, other: Score) -> bool:
    if (one[0] == 0) != (other[0] == 0):
        return one[0] == 0
    for part in range(3):
        if abs(one[part] - other[part]) > TIE * (1 + min(abs(one[part]), abs(other[part]))):
            return one[part] < other[part]
    return False


@kernel
def closest_cards(data: Arrays, sites: Ints) -> Cards:
    """Closest first, with ties to the earlier unit."""
    zones, units = len(data.share), len(sites)
    cards = np.empty((zones, units), np.int16)
    times = np.empty(units)
    for zone in range(zones):
        for unit in range(units):
            times[unit] = data.minutes[sites[unit], zone]
        for unit in range(units):
            # Counting has no branches to mispredict, and beats sorting at any usual fleet size.
            rank = 0
            for other in range(unit):
                rank += times[other] <= times[unit]
            for other in range(unit + 1, units):
                rank += times[other] < times[unit]
            cards[zone, rank] = unit
    return cards


@kernel
def score_closest(data: Arrays, goal: Goal, placements: Ints) -> Floats:
    """(plans, 3): the score of each row of `placements` with closest-first cards."""
    scores = np.empty((len(placements), 3))
    for row in range(len(placements)):
        sites = placements[row]
        score = score_plan(data, goal, sites, closest_cards(data, sites))
        scores[row, 0], scores[row, 1], scores[row, 2] = score
    return scores


@kernel
def score_plans(data: Arrays, goal: Goal, placements: Ints, cards: Cards) -> Floats:
    """(plans, 3): the score of each row of `placements` with its own cards."""
    scores = np.empty((len(placements), 3))
    for row in range(len(placements)):
        score = score_plan(data, goal, placements[row], cards[row])
        scores[row, 0], scores[row, 1], scores[row, 2] = score
    return scores


def scores_in(data: Arrays, seconds: float) -> int:
    """About how many plans can be scored in that time on a desktop core.

    It reads no clock, so that a search which sizes its steps by it is repeatable.
    """
    zones, units = len(data.share), len(data.service)
    nanoseconds = 500 + 8 * zones * units + 12 * units * 2.0**units
    return max(1, int(seconds * 1e9 / nanoseconds))
