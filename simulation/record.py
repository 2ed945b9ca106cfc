"""The record of calls, which both engines write and a real log gives too."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

from runcard.models.data.calls import CallBatch
from runcard.models.data.conditions import CallLog
from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.simulation.setup import Setup


class Record(NamedTuple):
    """A row for each call, in the order in which they got a unit or were lost."""

    number: Ints  # The call's place in the order of drawing, or of the log.
    called: Floats  # When it came, by the local clock.
    ready: Floats  # When its handling ended.
    zone: Ints
    priority: Ints
    unit: Ints  # -1 if it got none. The next four are then NaN.
    sent: Floats
    drive: Floats
    response: Floats
    busy: Floats
    found_none_free: Flags
    # The whole fleet's, since the row before: its idle moves, and the minutes of driving while free
    # that were ordered, less those that were called off. A fixed site is ordered with the call.
    idle_moves: Floats
    free_driving: Floats

    @classmethod
    def blank(cls, calls: int) -> "Record":
        """Make a record with room for this many calls, and nothing filled in."""
        times, whole = np.empty((8, calls)), np.empty((4, calls), np.int64)
        flags = np.empty(calls, np.bool_)
        return cls._make((whole[0], *times[:2], *whole[1:], *times[2:6], flags, *times[6:]))

    def rows(self, which: Ints | Flags | slice) -> "Record":
        return Record._make(column[which] for column in self)


# Runs calls from an empty start. It yields the record in parts, each with the last call's time.
Engine = Callable[[Setup, Iterable[CallBatch]], Iterator[tuple[Record, float]]]


def whole_record(parts: Iterable[tuple[Record, float]]) -> Record:
    """Join the parts that an engine yields into one record."""
    return Record._make(map(np.concatenate, zip(*(record for record, _ in parts), strict=True)))


def record_of_log(log: CallLog, priority: Ints, responses: Floats) -> Record:
    """Make a record of a real log's calls and responses. It does not say what each unit did."""
    count, unknown = len(responses), np.full(len(responses), np.nan)
    return Record(
        number=np.arange(count),
        called=log.local_minutes.copy(),
        ready=log.minutes.copy(),
        zone=log.zones.copy(),
        priority=priority,
        unit=np.where(np.isnan(responses), -1, 0),
        sent=log.minutes.copy(),
        drive=unknown,
        response=responses,
        busy=unknown,
        found_none_free=np.zeros(count, np.bool_),
        idle_moves=unknown,
        free_driving=unknown,
    )


# Every call of a replication, as the columns of a table, in the order of drawing or of the log.
Trace = dict[str, Any]
_BASIC_COLUMNS = ("call_minute", "zone", "unit", "wait_minutes", "response_minutes", "busy_minutes")


def trace_of(setup: Setup, calls: CallBatch, record: Record) -> Trace:
    """Each call's steps, from what was drawn for it and from its row of the record."""
    calls, record = calls.rows(np.argsort(calls.number)), record.rows(np.argsort(record.number))
    wait, task = record.sent - record.ready, np.append(setup.plan.task, np.nan)[record.unit]
    basic = (calls.called, calls.zone, record.unit, wait, record.response, record.busy)
    return dict(zip(_BASIC_COLUMNS, basic, strict=True)) | {
        "priority": calls.priority,
        "handling_minutes": calls.handling,
        "drive_minutes": record.drive,
        "on_scene_minutes": task * calls.task + calls.on_scene,
        "transport_minutes": calls.transport,
        "handover_minutes": calls.handover,
        "traffic": calls.traffic,
        "idle_moves": record.idle_moves.astype(np.int64),
    }


def shown_columns(setup: Setup) -> list[str]:
    """The columns of a trace that say something about this service."""
    conditions, log = setup.conditions, setup.conditions.call_log
    has_hospitals = bool(setup.demand.hospital.size)
    is_handled = any(kind.handling for kind in setup.demand.classes) or bool(
        log and "handling_minutes" in log.given
    )
    is_story = is_handled or has_hospitals or bool(setup.service.onward.size)
    more = {
        "priority": bool(conditions.priorities),
        "handling_minutes": is_handled,
        "drive_minutes": is_story,
        "on_scene_minutes": is_story and setup.service.adds_drives,
        "transport_minutes": has_hospitals,
        "handover_minutes": has_hospitals,
        "idle_moves": bool(setup.plan.posts),
    }
    return [*_BASIC_COLUMNS, *(name for name, says in more.items() if says)]
