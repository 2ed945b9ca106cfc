"""The [simulation] table, with its service samples and call log."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, field_validator

from runcard.models.checks.errors import InputError
from runcard.models.checks.keys import Keys, NotNegative, Positive
from runcard.models.data.conditions import CallLog, Conditions, Priority, Share
from runcard.models.data.geography import Zones
from runcard.models.data.problem import Provenance
from runcard.models.data.shifts import Shift
from runcard.models.runtime.array_types import Floats
from runcard.reading.problems.replayed_log import LogReader
from runcard.reading.tables.table import Table

_RETURN_KEYS = {"return_drive", "return_factor"}


class ConditionKeys(Keys):
    """The [simulation] table, apart from the keys that name files."""

    service: Literal["exponential", "lognormal", "gamma", "fixed", "sampled"] | None = None
    service_cv: Annotated[float, Field(ge=1e-3, le=5)] | None = None
    on_scene_minutes: Positive | None = None
    return_drive: bool = False
    hourly_profile: list[NotNegative] | None = None
    shifts: list[Shift] = Field(default_factory=list)
    dates: Literal["day-first", "month-first"] | None = None
    timezone: str | None = None
    handling_cv: Annotated[float, Field(ge=0, le=10)] = 0.0
    priorities: Annotated[list[Priority], Field(max_length=20)] = Field(default_factory=list)
    transport_share: Share = 0.0
    transport_minutes: Positive | None = None
    handover_minutes: NotNegative = 0.0
    unlogged_minutes: NotNegative = 0.0
    dispatch_from: Literal["site", "road"] = "site"
    return_factor: Positive = 1.0
    optimise: bool = False

    @field_validator("hourly_profile")
    @classmethod
    def _a_day_or_a_week(cls, weights: list[float]) -> list[float]:
        if len(weights) not in (24, 168) or not any(weights):
            raise ValueError("Give 24 weights for a day, or 168 for a week from Monday, not all 0")
        return weights


class _Nested(Keys):
    simulation: ConditionKeys


def read_conditions(
    given: Mapping[str, Any] | None, zones: Zones, provenance: Provenance, source: str
) -> Conditions:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{source}: give simulation as a dict of the [simulation] table's keys.")
    if not (stated := dict(given or {})):
        return Conditions()
    samples, calls = stated.pop("service_samples", None), stated.pop("call_log", None)
    keys = _Nested.of(source, simulation=stated).simulation
    reader = LogReader(zones.ids, provenance.hospitals is not None, keys.dates, keys.timezone)
    is_read = calls is None or isinstance(calls, CallLog)
    names = tuple(priority.name for priority in keys.priorities)
    log = calls if is_read else reader.read(calls, names)
    service = keys.service or ("exponential" if samples is None else "sampled")
    on_scene = keys.on_scene_minutes or _implied_on_scene(keys, log)
    shares = [keys.transport_share, *(priority.transport_share for priority in keys.priorities)]
    transports = any(shares) or bool(log and "transport" in log.given)
    on_road = keys.dispatch_from == "road"
    # A factor for the drive home implies that there is one.
    returns = keys.return_drive or keys.model_fields_set & _RETURN_KEYS == {"return_factor"}
    timed = {
        "return_drive": keys.return_drive,
        "return_factor": returns,
        "transport to hospital": transports,
        'dispatch_from = "road"': on_road,
        "a priority with a time on scene": any(one.on_scene_minutes for one in keys.priorities),
    }
    faults = {
        'service_cv goes with service = "lognormal" or "gamma". Give both, or neither.': (
            (service in ("lognormal", "gamma")) != (keys.service_cv is not None)
        ),
        'service_samples goes with service = "sampled". Give both, or neither.': (
            (service == "sampled") != (samples is not None)
        ),
        "a call_log brings its own times. Remove it, or remove hourly_profile.": (
            log is not None and keys.hourly_profile is not None
        ),
        "transport_share needs a [hospitals] table. Add one, or count it as time on scene.": (
            transports and provenance.hospitals is None
        ),
        "transport_minutes needs a [hospitals] table. Add one, or count it as time on scene.": (
            any([keys.transport_minutes, *(one.transport_minutes for one in keys.priorities)])
            and provenance.hospitals is None
        ),
        **{
            f"{what} needs on_scene_minutes. Give that too.": uses and not on_scene
            for what, uses in timed.items()
        },
        **_priority_faults(keys.priorities, log),
    }
    for message in (message for message, holds in faults.items() if holds):
        raise InputError(f"{source}: in [simulation], {message}")
    profile = None if keys.hourly_profile is None else np.resize(keys.hourly_profile, 168)
    return Conditions(
        service,
        keys.service_cv,
        None if samples is None else _samples(samples),
        on_scene,
        returns,
        None if profile is None else profile / profile.mean(),
        tuple(keys.shifts),
        log,
        handling_cv=keys.handling_cv,
        priorities=tuple(keys.priorities),
        transport_share=keys.transport_share,
        transport_minutes=keys.transport_minutes,
        handover_minutes=keys.handover_minutes,
        unlogged_minutes=keys.unlogged_minutes,
        dispatch_from=keys.dispatch_from,
        return_factor=keys.return_factor,
        drives=provenance.drives(on_road)
        if provenance.drives and (transports or on_road)
        else None,
        optimise=keys.optimise,
    )


def _implied_on_scene(keys: ConditionKeys, log: CallLog | None) -> float | None:
    """Return the mean time on scene, if the log or every priority gives its own."""
    if log and (np.nan_to_num(logged := log.given.get("on_scene_minutes", np.zeros(1)))).any():
        return float(np.nanmean(logged))
    if keys.priorities and all(priority.on_scene_minutes for priority in keys.priorities):
        return sum(one.share * (one.on_scene_minutes or 0) for one in keys.priorities)
    return None


def _priority_faults(priorities: list[Priority], log: CallLog | None) -> dict[str, bool]:
    total = sum(priority.share for priority in priorities)
    names = {priority.name.casefold() for priority in priorities}
    is_scored = any(priority.scored and priority.share for priority in priorities)
    return {
        "no call is scored. Remove scored = false from a priority that has calls.": (
            bool(priorities and total)
            and not (is_scored and (log is None or log.may_be_scored(priorities).any()))
        ),
        f"the priorities' shares add up to {total:.4g}. Make them add up to 1.": (
            bool(priorities) and abs(total - 1) > 0.0101
        ),
        "two priorities have the same name. Rename one.": len(names) < len(priorities),
    }


def _samples(given: Any) -> Floats:
    table = given
    if not isinstance(given, Table):
        cells = np.asarray(given, dtype=object).ravel().tolist()
        table = Table("service_samples", ["minutes"], [cells], range(1, len(cells) + 1), "row")
    alone = len(table.header) == 1 and not table.chosen
    if alone and table.header[0][:1].isdigit():
        raise InputError(f'{table.source}: there is no header. Put "minutes" on the first line.')
    columns = [0 if alone else table.need("value", "service", "value", "minutes")]
    minutes = table.numbers(
        columns,
        lambda row, column, shown: f"the service time is {shown}",
        "Give minutes, 0 or more.",
        least=0,
        parse=table.minutes_parser(columns),
    )[:, 0]
    if not minutes.any():
        raise InputError(f"{table.source}: there are no service times above 0. Add some.")
    return minutes
