"""The [simulation] table, with its service samples and call log."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import Field, field_validator

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds, as_text
from runcard.models.checks.keys import Keys, NotNegative, Positive
from runcard.models.data.conditions import CallLog, Conditions, Shift
from runcard.models.data.geography import Zones
from runcard.models.runtime.array_types import Floats
from runcard.reading.formats.data_frame import frame_table
from runcard.reading.tables.id_columns import column_positions
from runcard.reading.tables.table import Table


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

    @field_validator("hourly_profile")
    @classmethod
    def _a_day_or_a_week(cls, weights: list[float]) -> list[float]:
        if len(weights) not in (24, 168) or not any(weights):
            raise ValueError("Give 24 weights for a day, or 168 for a week from Monday, not all 0")
        return weights


class _Nested(Keys):
    simulation: ConditionKeys


def read_conditions(given: Mapping[str, Any] | None, zones: Zones, source: str) -> Conditions:
    if not isinstance(given, Mapping | None):
        raise InputError(f"{source}: give simulation as a dict of the [simulation] table's keys.")
    if not (stated := dict(given or {})):
        return Conditions()
    samples, log = stated.pop("service_samples", None), stated.pop("call_log", None)
    keys = _Nested.of(source, simulation=stated).simulation
    service = keys.service or ("exponential" if samples is None else "sampled")
    for broken, message in (
        (
            (service in ("lognormal", "gamma")) != (keys.service_cv is not None),
            'service_cv goes with service = "lognormal" or "gamma". Give both, or neither.',
        ),
        (
            (service == "sampled") != (samples is not None),
            'service_samples goes with service = "sampled". Give both, or neither.',
        ),
        (
            keys.return_drive and keys.on_scene_minutes is None,
            "return_drive needs on_scene_minutes. Give that too.",
        ),
        (
            log is not None and keys.hourly_profile is not None,
            "a call_log brings its own times. Remove it, or remove hourly_profile.",
        ),
    ):
        if broken:
            raise InputError(f"{source}: in [simulation], {message}")
    profile = None if keys.hourly_profile is None else np.resize(keys.hourly_profile, 168)
    return Conditions(
        service,
        keys.service_cv,
        None if samples is None else _samples(samples),
        keys.on_scene_minutes,
        keys.return_drive,
        None if profile is None else profile / profile.mean(),
        tuple(keys.shifts),
        None if log is None else _call_log(log, zones, keys),
    )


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


def _call_log(given: Any, zones: Zones, keys: ConditionKeys) -> CallLog:
    from runcard.reading.tables.timestamps import TimeKeys, read_times  # It brings in pandas.

    if not isinstance(given, Table) and not hasattr(given, "columns"):
        raise InputError("call_log: give a data frame with the columns time and zone.")
    table = given if isinstance(given, Table) else frame_table("call_log", given)
    when = table.need("time")
    where = column_positions(table, table.need("zone"), KnownIds("zone", zones.ids))
    stated = TimeKeys(
        keys.dates,
        keys.timezone,
        'In [simulation], give dates = "day-first" or "month-first".',
        'In [simulation], give the local time zone, such as timezone = "America/Chicago".',
    )
    on_clock, elapsed, _ = read_times(table, [when], stated)[0]
    for row in np.flatnonzero(np.isnan(elapsed)).tolist():
        shown = as_text(table.columns[when][row])[:40]
        raise table.error(row, f'the time is "{shown}". Give one such as 2024-03-01 14:05:00.')
    if len(table) < 2 or not np.ptp(elapsed):
        raise InputError(f"{table.source}: a log needs calls at two times or more. Add some.")
    order = np.argsort(elapsed, kind="stable")
    start = on_clock[order[0]] % (168 * 60)
    return CallLog(start + elapsed[order] - elapsed[order[0]], where[order])
