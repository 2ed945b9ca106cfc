"""A plan's simulated calls, for a map that shows one priority or some hours."""

import numpy as np

from runcard.models.data.case import Case
from runcard.models.data.shifts import WEEK
from runcard.models.options import Effort
from runcard.models.runtime.progress import Clock
from runcard.results.review import MappedCalls
from runcard.simulation.runs import run_all
from runcard.simulation.setup import setup_of

_WARM_UP = 3000  # The same for every plan, so that each meets the same calls at the same hours.


def mapped_calls(case: Case, effort: Effort, clock: Clock) -> MappedCalls:
    setup, traced = setup_of(*case), effort.model_copy(update={"trace": True})
    traces = run_all([setup], traced, clock, 0 if setup.conditions.call_log else _WARM_UP)[0].traces
    zone, priority, minute, response = (
        np.concatenate([trace[name] for trace in traces])
        for name in ("zone", "priority", "call_minute", "response_minutes")
    )
    standard = setup.service.threshold[priority]
    columns = (
        zone,
        priority,
        (minute // 60 % 24).astype(np.int64),
        response,
        ~(response <= standard + 1e-9),
    )
    weeks = len(zone) / setup.demand.calls_per_minute / WEEK
    return MappedCalls._make([*(column[~np.isnan(standard)] for column in columns), weeks])
