"""A problem's log of recorded responses, as the jobs that read it need it."""

from dataclasses import replace

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.data.calls import call_classes
from runcard.models.data.conditions import CallLog
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats, Ints

HOURS = [str(hour) for hour in range(24)]


def standards_of(problem: Problem) -> Floats:
    """List each priority's standard, and last the problem's own, for a call with no priority."""
    return np.array(
        [*(kind.threshold for kind in call_classes(problem)), problem.threshold_minutes]
    )


def recorded_log(problem: Problem, job: str) -> CallLog:
    """Read the log, with no response for any call that is not scored. `job` is for the error."""
    read, log = problem.inputs.provenance.records, problem.simulation.call_log
    priorities = problem.simulation.priorities
    log = read(tuple(priority.name for priority in priorities)) if read else log
    if log and log.responses is not None:
        log = replace(log, responses=np.where(log.may_be_scored(priorities), log.responses, np.nan))
    if log is None or log.responses is None or np.isnan(log.responses).all():
        raise InputError(
            f"{problem.name}: {job} needs a log of recorded responses. init writes one from "
            "an export that has times on scene. Or give call_log, with a column response_minutes."
        )
    unusable = {"on_scene_minutes"} if problem.simulation.on_scene_minutes is None else set()
    return replace(log, given={k: v for k, v in log.given.items() if k not in unusable})


def priorities_in(log: CallLog) -> Ints:
    """Give each call's priority as its position, or -1 if the log gives it none."""
    logged = log.given.get("priority", np.full(len(log.zones), np.nan))
    return np.nan_to_num(logged, nan=-1).astype(np.int64)
