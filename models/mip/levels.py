"""What both linear models know of the levels (the numbers of units busy), and of means over calls.

A mean is a ratio. The equations are homogeneous, so every probability is scaled to make the
objective's divisor 1. Each level's variables are then divided by the most that it can have, its
*mass*, so that HiGHS sees rare states as clearly as common ones.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from runcard.models.evaluation.erlang import loss_is_fixed
from runcard.models.evaluation.formulas import (
    COVERAGE,
    LOST,
    MEAN_RESPONSE,
    MEAN_RESPONSE_ALL,
    MEAN_RESPONSE_PAPER,
)
from runcard.models.runtime.array_types import Floats
from runcard.models.search.task import Task


def level_ceilings(task: Task) -> Floats:
    """(units + 1,): the most probability that each level can have, under any run cards.

    Flows up and down between two levels are equal. The flow up is the call rate at most, and just
    that below the length of a card. With equal units and full cards, these are Erlang's.
    """
    slowest, fastest = _finishing_rates(task)
    return _shares(slowest, fastest[: task.data.backup])


def level_floors(task: Task) -> Floats:
    """(units + 1,): the least probability that each level can have, by the same flows."""
    slowest, fastest = _finishing_rates(task)
    return _shares(fastest, slowest) * (np.arange(len(slowest) + 1) <= task.data.backup)


def _finishing_rates(task: Task) -> tuple[Floats, Floats]:
    """The least and the most rate at which 1, 2... busy units finish, in calls."""
    rates = np.sort(task.data.service) / task.data.calls.sum()
    return np.cumsum(rates), np.cumsum(rates[::-1])


def _shares(below: Floats, above: Floats) -> Floats:
    """Each level's share of time, if those below it and those above it finish at these rates."""
    others = [
        np.cumprod(below[:level][::-1]).sum() + np.cumprod(1 / above[level:]).sum()
        for level in range(len(below) + 1)
    ]
    return 1 / (1 + np.array(others))


def level_masses(task: Task) -> list[float]:
    """Each level's ceiling, over the least that the calls which the objective counts can weigh."""
    data, column, ceilings = task.data, task.column, level_ceilings(task)
    is_known, full, least = loss_is_fixed(task.problem), ceilings[-1], 1.0
    if data.wait and column != MEAN_RESPONSE_PAPER:
        least = 1 - full + full / (1 - data.queue_load) if is_known else 1.0
    elif column in (MEAN_RESPONSE, MEAN_RESPONSE_PAPER):
        # While a card is all busy, work is finished at the slowest unit's rate or more.
        rate = data.service.min() / data.calls.sum()
        least = max(1 - ceilings[data.backup :].sum(), 0 if is_known else rate / (1 + rate))
    return (ceilings / least).tolist()


class Outcomes(NamedTuple):
    """Expressions for what becomes of calls. The functions take a table of (sites, zones)."""

    at_once: Callable[[Floats], Any]  # Its sum over the calls that get a unit: equation 4's.
    first_free: Callable[[Floats], Any]  # Its sum over those that find all busy, if they wait.
    some_free: Any
    all_busy: Any
    unsent: Any  # Lost while some unit is free.


def ratio(task: Task, column: int, outcomes: Outcomes) -> tuple[Any, Any]:
    """A measure's sum over the calls that it counts, and the weight of those calls."""
    data, (at_once, first_free, some_free, all_busy, unsent) = task.data, outcomes
    if column == MEAN_RESPONSE_PAPER:
        return at_once(data.minutes), some_free
    if data.wait:
        states = 1 / (1 - data.queue_load)  # The state with every unit busy stands for the queue's.
        if column == COVERAGE:
            total = at_once(data.covered) + states * first_free(data.covered_waiting)
        elif column == LOST:
            total = 0
        else:
            total = at_once(data.minutes) + states * first_free(data.wait + data.minutes)
        return total, some_free + states * all_busy
    if column == MEAN_RESPONSE:
        return at_once(data.minutes), some_free - unsent
    if column == MEAN_RESPONSE_ALL:
        return at_once(data.minutes) + data.outside * (unsent + all_busy), some_free + all_busy
    total = at_once(data.covered) if column == COVERAGE else unsent + all_busy
    return total, some_free + all_busy
