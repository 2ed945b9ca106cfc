"""Better run cards for fixed sites, by policy improvement.

Sending a unit costs its response time now, and the rise in relative value while it is away. Under
the present plan's probabilities and values, each zone can price any card by itself. The price is
right to first order, so a change is kept only if the hypercube confirms it.
"""

import numpy as np

from runcard.models.evaluation.problem_arrays import Arrays
from runcard.models.hypercube.elimination import dispatch_rates
from runcard.models.hypercube.relative_values import relative_values
from runcard.models.hypercube.subsets import filled, sum_of, sum_subsets, sum_supersets
from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.runtime.kernels import kernel
from runcard.models.search.dispatch_prices import all_busy_price, dispatch_costs, prices_for
from runcard.models.search.scores import Goal, Score, is_better, score_plan
from runcard.models.search.task import Candidate, Task

# A trace of the response time in every price settles the choices that the objective leaves open.
TIE_BREAK = 1e-9
# Weights on the limits. The first gets inside them, and each later one spends the slack that is
# left on the changes that gain most for it.
_LADDER = (1e3, 10.0, 3.0, 1.0, 0.3, 0.1, 0.0)


def improved(task: Task, start: Candidate) -> Candidate:
    """The same sites with cards that no round of improvement betters.

    If the objective is not a mean over calls, they are only brought inside the limits.
    """
    data, goal, cards, score = task.data, task.goal, start.cards.copy(), start.score
    if not np.isfinite(score[1]):
        return start
    per_call = task.objective.per_call
    scales = [limit.weight_against(score[1]) * limit.aim.per_call for limit in task.limits]
    for rung in (_LADDER if any(scales) else [0.0]) if per_call else [1.0] * any(scales):
        weights = np.array([per_call, *(rung * scale for scale in scales), TIE_BREAK])
        while (per_call or score[0]) and not task.clock.expired:
            before, score = score, _improve_once(data, goal, weights, start.sites, cards, score)
            if score == before:
                break
    return Candidate(start.sites, cards, score)


@kernel
def blended_costs(
    data: Arrays, goal: Goal, weights: Floats, sites: Ints, score: Score
) -> tuple[Floats, float]:
    """`dispatch_costs` and `all_busy_price`, summed over the goal's aims with these weights."""
    costs, all_busy = np.zeros((len(sites) + 1, len(data.share))), 0.0
    for at in range(len(weights)):
        if weights[at]:
            value = score[1] if at == 0 else score[2] if at == len(weights) - 1 else goal.caps[at]
            prices = prices_for(data, goal.columns[at], value)
            part = dispatch_costs(data, sites, prices)
            for row in range(len(costs)):
                for zone in range(len(data.share)):
                    costs[row, zone] += weights[at] * part[row, zone]
            all_busy += weights[at] * all_busy_price(data, sites, prices)
    return costs, all_busy


@kernel
def card_prices(
    data: Arrays, goal: Goal, weights: Floats, sites: Ints, cards: Cards, score: Score
) -> tuple[Floats, Floats, Floats]:
    """The costs of dispatches, and the `card_weights` under this plan, which price any card."""
    units = len(sites)
    costs, all_busy = blended_costs(data, goal, weights, sites, score)
    p = filled(np.empty(1 << units), 1 / (1 << units))
    up = dispatch_rates(data.calls, cards, data.backup)
    h = relative_values(up, data.service, _cost_rates(data, cards, costs, all_busy), p, 1e-7)
    reached, onward = card_weights(p, h, units)
    return costs, reached, onward


@kernel
def _improve_once(
    data: Arrays, goal: Goal, weights: Floats, sites: Ints, cards: Cards, score: Score
) -> Score:
    """Change `cards`, whose score is given, for better ones if it can. Returns their score."""
    zones = len(cards)
    costs, reached, onward = card_prices(data, goal, weights, sites, cards, score)
    proposed, gains = cards.copy(), np.zeros(zones)
    for zone in range(zones):
        if data.share[zone] > 0:
            gain = _reorder(proposed[zone], data.backup, costs[:, zone], reached, onward)
            gains[zone] = data.share[zone] * gain
    # Changes that each help can overshoot together: drop the weaker ones until the rest work.
    while True:
        changed, total = 0, 0.0
        for zone in range(zones):
            changed += gains[zone] > 0
            total += gains[zone]
        if not changed:
            return score
        trial = score_plan(data, goal, sites, proposed)
        if is_better(trial, score):
            for zone in range(zones):
                copy_card(proposed, cards, zone)
            return trial
        to_drop = (changed + 1) // 2
        for zone in range(zones):
            if to_drop and 0 < gains[zone] <= total / changed * (1 + 1e-9):
                copy_card(cards, proposed, zone)
                gains[zone] = 0.0
                to_drop -= 1


@kernel
def copy_card(source: Cards, target: Cards, zone: int) -> None:
    for rank in range(source.shape[1]):
        target[zone, rank] = source[zone, rank]


@kernel
def move_unit(card: Cards, start: int, end: int) -> None:
    """Move the unit at rank `start` of one card to rank `end`."""
    unit, step = card[start], 1 if end > start else -1
    for rank in range(start, end, step):
        card[rank] = card[rank + step]
    card[end] = unit


@kernel
def _cost_rates(data: Arrays, cards: Cards, costs: Floats, all_busy: float) -> Floats:
    """The cost a minute in each state. Each step down a card adds its difference in cost."""
    zones, units = cards.shape
    rates = np.zeros(1 << units)
    for zone in range(zones):
        before, last = 0, 0.0
        for rank in range(data.backup):
            unit = cards[zone, rank]
            if unit < 0:
                break
            rates[before] += data.calls[zone] * (costs[unit, zone] - last)
            before, last = before | 1 << unit, costs[unit, zone]
        rates[before] += data.calls[zone] * (costs[units, zone] - last)
    sum_subsets(rates, 1)
    rates[-1] = sum_of(data.calls) * all_busy
    return rates


@kernel
def card_weights(p: Floats, h: Floats, units: int) -> tuple[Floats, Floats]:
    """For each set of units: the weight `p` of the states in which they are all busy, and for each
    other unit, the weighted rise in `h` from sending it in those states where it is free.
    """
    reached, onward = p.copy(), np.zeros(len(p) * units)
    for state in range(len(p)):
        for unit in range(units):
            onward[state * units + unit] = p[state] * (h[state | 1 << unit] - h[state])
    sum_supersets(reached, 1)
    sum_supersets(onward, units)
    return reached, onward.reshape((len(p), units))


@kernel
def _price(card: Cards, backup: int, costs: Floats, reached: Floats, onward: Floats) -> float:
    before, price = 0, 0.0
    for rank in range(backup):
        unit = card[rank]
        if unit < 0:
            break
        after = before | 1 << unit
        price += costs[unit] * (reached[before] - reached[after]) + onward[before, unit]
        before = after
    return price + costs[-1] * reached[before]


@kernel
def _reorder(card: Cards, backup: int, costs: Floats, reached: Floats, onward: Floats) -> float:
    """Move one unit at a time while that lowers the card's price. Returns the fall."""
    first = best = _price(card, backup, costs, reached, onward)
    moved = True
    while moved:
        moved = False
        for start in range(len(card)):
            for end in range(len(card)):
                if start == end or min(start, end) >= backup or min(card[start], card[end]) < 0:
                    continue
                # On a long card, a far move that pays can nearly always be made in short steps.
                if abs(start - end) > 3 and max(start, end) < backup:
                    continue
                move_unit(card, start, end)
                price = _price(card, backup, costs, reached, onward)
                if price < best - 1e-13 * (1 + abs(best)):
                    best, moved = price, True
                else:
                    move_unit(card, end, start)
    return first - best
