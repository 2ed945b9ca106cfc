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
