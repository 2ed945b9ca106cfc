"""A problem as the kernels see it."""

from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from runcard.models.data.problem import Problem
from runcard.models.evaluation.response_times import chance_after_wait, chance_within, mean_wait
from runcard.models.runtime.array_types import Floats


class Arrays(NamedTuple):
    share: Floats  # (zones,) of the calls.
    calls: Floats  # (zones,) a minute.
    service: Floats  # (units,) completions a busy minute.
    minutes: Floats  # (sites, zones) response time, with handling and turnout.
    covered: Floats  # (sites, zones) chance of a response within the threshold.
    backup: int
    threshold: float
    outside: float
    # With a queue; otherwise 0, 0 and empty.
    queue_load: float  # The utilisation, which is the ratio of one queue length to the one before.
    wait: float  # The mean wait of the calls that wait.
    covered_waiting: Floats  # (sites, zones), as `covered` for those calls.


_made: WeakKeyDictionary[Problem, Arrays] = WeakKeyDictionary()


def arrays(problem: Problem) -> Arrays:
    if problem not in _made:
        travel = np.ascontiguousarray(problem.travel_minutes.T)
        wait = mean_wait(problem)
        threshold = problem.threshold_minutes
        _made[problem] = Arrays(
            share=problem.call_share.copy(),
            calls=problem.call_share * problem.calls_per_hour / 60,
            service=1 / np.array(problem.service_minutes),
            minutes=travel + problem.lead_minutes,
            covered=chance_within(problem, travel, threshold),
            backup=problem.backup,
            threshold=threshold,
            outside=problem.outside_minutes,
            queue_load=problem.utilisation if wait else 0.0,
            wait=wait,
            covered_waiting=chance_after_wait(problem, travel if wait else travel[:0], threshold),
        )
    return _made[problem]
