"""A problem as the kernels see it."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from runcard.models.problem import Problem
from runcard.models.response import chance_within
from runcard.models.types import Floats


class Arrays(NamedTuple):
    share: Floats  # (zones,) of the calls.
    calls: Floats  # (zones,) a minute.
    service: Floats  # (units,) completions a busy minute.
    minutes: Floats  # (sites, zones) response time, turnout included.
    covered: Floats  # (sites, zones) chance of a response within the threshold.
    backup: int
    threshold: float
    outside: float


_made: WeakKeyDictionary[Problem, Arrays] = WeakKeyDictionary()


def arrays(problem: Problem) -> Arrays:
    if problem not in _made:
        travel = np.ascontiguousarray(problem.travel_minutes.T)
        _made[problem] = Arrays(
            share=problem.call_share.copy(),
            calls=problem.call_share * problem.calls_per_hour / 60,
            service=1 / np.array(problem.service_minutes),
            minutes=travel + problem.turnout_minutes,
            covered=chance_within(problem, travel, problem.threshold_minutes),
            backup=problem.backup,
            threshold=problem.threshold_minutes,
            outside=problem.outside_minutes,
        )
    return _made[problem]
