"""How a search ranks plans, without leaving compiled code."""

from typing import NamedTuple

import numpy as np
from numba import types

from runcard.models.evaluation.dispatches import exact_dispatches
from runcard.models.evaluation.formulas import COLUMNS, measure
from runcard.models.evaluation.problem_arrays import Arrays
from runcard.models.hypercube.steady_state import TOLERANCE, steady_state
from runcard.models.hypercube.subsets import filled
from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.runtime.callbacks import call_back
from runcard.models.runtime.kernels import NUMBER, kernel, late_kernel
from runcard.models.search.objectives import Objective

# How far the plan is outside its limits, the objective (lower is better), and the mean response.
Score = tuple[float, float, float]
WORST: Score = (np.inf, np.inf, np.inf)

# Scores this close are equal but for rounding.
TIE = 1e-11


class Goal(NamedTuple):
    """Each array has an entry for the objective, one for each limit, and one for the response."""

    columns: Ints  # Places in the vector of measures.
    signs: Floats  # -1 where more is better.
    caps: Floats  # On the signed values of the limits.
    callback: int  # Unless 0, the address of a `Callback` that gives the signed values.


def column_of(aim: Objective) -> int:
    """Its place in the vector of measures, or -1 if a function gives it."""
    return -1 if aim.function else COLUMNS.index(aim.measure)


@kernel
def aimed_at(data: Arrays, goal: Goal, sites: Ints, cards: Cards) -> Floats:
    """The goal's values for a plan, each signed so that less is better."""
    if goal.callback:
        found = filled(np.empty(len(goal.columns)), np.nan)
        call_back(goal.callback, sites, cards, found)
        return found
    p = steady_state(data.calls, data.service, cards, data.backup, TOLERANCE)
    return signed(goal, measure(data, sites, cards, exact_dispatches(data, cards, p))[0])


@kernel
def signed(goal: Goal, measures: Floats) -> Floats:
    found = np.empty(len(goal.columns))
    for at in range(len(found)):
        found[at] = goal.signs[at] * measures[goal.columns[at]]
    return found


@late_kernel(types.UniTuple(NUMBER, 3))
def score_plan(data: Arrays, goal: Goal, sites: Ints, cards: Cards) -> Score:
    stranded = stranded_score(cards)
    return stranded if stranded[0] else ranked(goal, aimed_at(data, goal, sites, cards))


@kernel
def stranded_score(cards: Cards) -> Score:
    """A zone that no unit reaches is worse than any broken limit, and two are worse than one."""
    stranded = 0
    for zone in range(len(cards)):
        stranded += cards[zone, 0] < 0
    return 1e12 * stranded, np.inf, np.inf


@kernel
def ranked(goal: Goal, values: Floats) -> Score:
    excess = total = 0.0
    for at in range(len(values)):
        total += values[at]
        if values[at] > goal.caps[at]:
            excess += (values[at] - goal.caps[at]) / max(abs(goal.caps[at]), 1e-3)
    return WORST if np.isnan(total) else (excess, values[0], values[-1])


@kernel
def is_better(one: Score, other: Score) -> bool:
    if (one[0] == 0) != (other[0] == 0):
        return one[0] == 0
    for part in range(3):
        if abs(one[part] - other[part]) > TIE * (1 + min(abs(one[part]), abs(other[part]))):
            return one[part] < other[part]
    return False


@late_kernel(types.int16[:, ::1])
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
            cards[zone, rank] = unit if times[unit] < np.inf else -1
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


@kernel
def aimed_at_each(data: Arrays, goal: Goal, sites: Ints, cards: Cards) -> Floats:
    """(plans, values): `aimed_at` for each set of cards in turn."""
    found = np.empty((len(cards), len(goal.columns)))
    for row in range(len(cards)):
        values = aimed_at(data, goal, sites, cards[row])
        for at in range(len(values)):
            found[row, at] = values[at]
    return found
