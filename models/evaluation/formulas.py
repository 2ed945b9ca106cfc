"""The definition of each measure. Searches and reports both read it from here."""

import numpy as np
from numba import types

from runcard.models.evaluation.dispatches import Dispatches
from runcard.models.evaluation.problem_arrays import Arrays
from runcard.models.evaluation.response_times import SLACK_MINUTES
from runcard.models.hypercube.subsets import sum_of
from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.runtime.kernels import VECTOR, kernel, late_kernel

# The measures that are one number each, in the order of the vector that holds them.
COLUMNS = (
    "mean_response",
    "mean_response_all",
    "mean_response_paper",
    "coverage",
    "coverage_paper",
    "all_busy",
    "lost",
    "workload_cv",
    "response_cv",
    "worst_zone",
    "response_cv_paper",
)
(
    MEAN_RESPONSE,
    MEAN_RESPONSE_ALL,
    MEAN_RESPONSE_PAPER,
    COVERAGE,
    COVERAGE_PAPER,
    ALL_BUSY,
    LOST,
    WORKLOAD_CV,
    RESPONSE_CV,
    WORST_ZONE,
    RESPONSE_CV_PAPER,
) = range(len(COLUMNS))


@late_kernel(types.UniTuple(VECTOR, 2))
def measure(data: Arrays, sites: Ints, cards: Cards, found: Dispatches) -> tuple[Floats, Floats]:
    """The vector of measures, and each zone's mean response.

    A zone with no calls gets the response that a call there would have, and counts in nothing.
    """
    zones = len(data.share)
    values, zone_response = np.zeros(len(COLUMNS)), np.empty(zones)
    counted = np.empty((2, zones))
    with_calls = 0
    answered = minutes = minutes_at_once = 0.0
    # A waiting call gets whichever unit comes free first.
    waiting_per_rate = found.all_busy / sum_of(data.service) if data.wait else 0.0
    for zone in range(zones):
        zone_answered = zone_minutes = covered = covered_paper = 0.0
        earlier_busy = 1.0
        for rank in range(data.backup):
            unit = cards[zone, rank]
            if unit < 0:
                break
            sent, site = found.sent[zone, rank], sites[unit]
            zone_answered += sent
            zone_minutes += sent * data.minutes[site, zone]
            covered += sent * data.covered[site, zone]
            # Equation 11.
            covered_paper += earlier_busy * (1 - found.workloads[unit]) * data.covered[site, zone]
            earlier_busy *= found.workloads[unit]
        share = data.share[zone]
        minutes_at_once += share * zone_minutes
        for unit in range(len(sites) if data.wait else 0):
            waiting = waiting_per_rate * data.service[unit]
            zone_answered += waiting
            zone_minutes += waiting * (data.wait + data.minutes[sites[unit], zone])
            covered += waiting * data.covered_waiting[sites[unit], zone]
        zone_response[zone] = zone_minutes / zone_answered
        if share > 0:
            answered += share * zone_answered
            minutes += share * zone_minutes
            values[COVERAGE] += share * covered
            values[COVERAGE_PAPER] += share * covered_paper
            values[LOST] += share * found.unsent[zone]
            values[WORST_ZONE] = max(values[WORST_ZONE], zone_response[zone])
            counted[0, with_calls] = zone_response[zone]
            counted[1, with_calls] = share * zone_response[zone]
            with_calls += 1
    values[MEAN_RESPONSE] = minutes / answered
    values[MEAN_RESPONSE_ALL] = minutes + values[LOST] * data.outside
    values[MEAN_RESPONSE_PAPER] = minutes_at_once / (1 - found.all_busy)  # Equations 1 and 4.
    values[ALL_BUSY] = found.all_busy
    values[WORKLOAD_CV] = _variation(found.workloads, len(sites))
    values[RESPONSE_CV] = _variation(counted[0], with_calls)
    values[RESPONSE_CV_PAPER] = _variation(counted[1], with_calls)
    return values, zone_response


@kernel
def _variation(values: Floats, count: int) -> float:
    """The sample standard deviation over the mean, of the first `count`; 0 if nothing can vary."""
    mean = squares = 0.0
    for i in range(count):
        mean += values[i]
    mean /= count
    for i in range(count):
        squares += (values[i] - mean) ** 2
    return 0.0 if count < 2 or mean == 0 else np.sqrt(squares / (count - 1)) / mean


def coverage_standard(data: Arrays, sites: Ints) -> float:
    """The share of calls with some unit's site within the threshold, were no unit ever busy."""
    return float(data.share @ (data.minutes[sites].min(axis=0) <= data.threshold + SLACK_MINUTES))
