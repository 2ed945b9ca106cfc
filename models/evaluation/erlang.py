"""Erlang's loss system: what holds for equal units and full run cards, whatever the plan."""

import numpy as np

from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats


def offered_load(problem: Problem) -> float:
    return problem.utilisation * problem.units


def busy_levels(problem: Problem) -> Floats:
    """(units + 1,): the probability that so many units are busy."""
    steps = np.log(offered_load(problem) / np.arange(1, problem.units + 1))
    logs = np.concatenate([[0.0], np.cumsum(steps)])
    levels = np.exp(logs - logs.max())
    return levels / levels.sum()


def has_full_cards(problem: Problem) -> bool:
    """Whether every run card lists every unit, wherever they wait."""
    return problem.backup == problem.units and bool(np.isfinite(problem.travel_minutes.max()))


def loss_is_fixed(problem: Problem) -> bool:
    """Whether the busy count is Erlang's for every plan, and with it the share of calls lost."""
    return len(set(problem.service_minutes)) == 1 and has_full_cards(problem)
