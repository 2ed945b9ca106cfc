"""Every call of a replication, as the columns of a table."""

from typing import Any

import numpy as np

from runcard.models.data.calls import CallBatch
from runcard.models.runtime.array_types import Floats
from runcard.simulation.scenario import Scenario

# Its rows are in the order in which the calls were drawn, or logged. A lost call's unit is -1.
Trace = dict[str, Any]

BASIC_COLUMNS = ("call_minute", "zone", "unit", "wait_minutes", "response_minutes", "busy_minutes")


def trace_of(scenario: Scenario, calls: CallBatch, number: Floats, *outcomes: Floats) -> Trace:
    """`outcomes` are the unit, wait, response, drive and busy time of each numbered call."""
    calls, seen = calls.rows(np.argsort(calls.number)), np.argsort(number)
    unit, wait, response, drive, busy = (column[seen] for column in outcomes)
    task = np.append(scenario.task_minutes, np.nan)[unit.astype(int)]
    log = scenario.conditions.call_log
    called = log.minutes if log else calls.ready - calls.handling
    basic = (called, calls.zone, unit, wait, response, busy)
    return dict(zip(BASIC_COLUMNS, basic, strict=True)) | {
        "priority": calls.priority,
        "handling_minutes": calls.handling,
        "drive_minutes": drive,
        "on_scene_minutes": task * calls.task + calls.on_scene,
        "transport_minutes": calls.transport,
        "handover_minutes": calls.handover,
        "traffic": calls.traffic,
    }


def shown_columns(scenario: Scenario) -> list[str]:
    """The others would say nothing in this scenario."""
    conditions, log = scenario.conditions, scenario.conditions.call_log
    has_hospitals = bool(scenario.demand.hospital.size)
    is_handled = any(one.handling for one in scenario.classes) or bool(
        log and "handling_minutes" in log.given
    )
    is_story = is_handled or has_hospitals or scenario.onward is not None
    more = {
        "priority": bool(conditions.priorities),
        "handling_minutes": is_handled,
        "drive_minutes": is_story,
        "on_scene_minutes": is_story and scenario.adds_drives,
        "transport_minutes": has_hospitals,
        "handover_minutes": has_hospitals,
    }
    return [*BASIC_COLUMNS, *(name for name, says in more.items() if says)]
