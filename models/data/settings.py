"""The plain values that describe a service, as the user stated them, and their checks."""

from collections.abc import Mapping
from difflib import get_close_matches
from math import isclose
from typing import Annotated, Any, Literal, TypeVar, get_args

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, field_validator, model_validator

from runcard.models.checks.errors import InputError, counted, suggest
from runcard.models.checks.sizes import MOST_UNITS

Positive = Annotated[float, Field(ge=1e-9, le=1e9)]
NotNegative = Annotated[float, Field(ge=0, le=1e9)]
TravelUnit = Literal["min", "s", "h", "m", "km", "mi"]

_MINUTES = {"min": 1.0, "s": 1 / 60, "h": 60.0}
_KILOMETRES = {"m": 0.001, "km": 1.0, "mi": 1.609344}


class Keys(BaseModel):
    """A group of keys that takes no others, and converts nothing silently."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True
    )

    @model_validator(mode="before")
    @classmethod
    def _none_is_unset(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        return {k: v for k, v in values.items() if v is not None or k not in cls.model_fields}


class Service(Keys):
    """The top-level keys of a problem file."""

    units: Annotated[int, Field(ge=1, le=MOST_UNITS)]
    calls_per_hour: Positive | None = None
    service_minutes: list[Positive] | None = None
    utilisation: Positive | None = None
    threshold_minutes: NotNegative = 9.0
    turnout_minutes: NotNegative = 0.0
    backup: Annotated[int, Field(ge=1)] | None = None
    when_busy: Literal["lost", "queue"] = "lost"
    outside_minutes: NotNegative | None = None

    @field_validator("service_minutes", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return value if isinstance(value, list) else [value]

    def load(self, source: str) -> tuple[float, tuple[float, ...]]:
        """Calls an hour, and each unit's service time, from whichever keys were given."""
        calls, minutes, utilisation = self.calls_per_hour, self.service_minutes, self.utilisation
        if minutes is None and utilisation is not None:
            minutes = [60.0 if calls is None else 60 * self.units * utilisation / calls]
        if minutes is None or (calls is None and utilisation is None):
            raise InputError(
                f"{source}: the load is not set. Give two of calls_per_hour, service_minutes "
                "and utilisation, or utilisation alone."
            )
        if len(minutes) not in (1, self.units):
            raise InputError(
                f"{source}: service_minutes lists {counted(len(minutes), 'value')} for "
                f"{counted(self.units, 'unit')}. Give one value, or one for each unit."
            )
        each = tuple(minutes * (self.units // len(minutes)))
        served_per_hour = sum(60 / one for one in each)
        if calls is None:
            assert utilisation is not None
            return utilisation * served_per_hour, each
        if utilisation is not None and not isclose(
            utilisation, calls / served_per_hour, rel_tol=1e-3
        ):
            raise InputError(
                f"{source}: calls_per_hour and service_minutes give a utilisation of "
                f"{calls / served_per_hour:.4g}, but utilisation is {utilisation:g}. Remove one of "
                "the three; on the command line, for example, with --set calls_per_hour=none."
            )
        return calls, each


class Settings(Service):
    """With them, the keys of the travel table that say what its numbers mean."""

    travel_unit: TravelUnit | None = None
    speed_kmh: Positive | None = None
    travel_cv: Annotated[float, Field(ge=0, le=10)] = 0.0

    def minutes_per_travel_unit(self, source: str, *, haversine: bool) -> float:
        unit = self.travel_unit or ("km" if haversine else "min")
        if unit in _KILOMETRES:
            if self.speed_kmh is None:
                raise InputError(f"{source}: travel is a distance, so give speed_kmh as well.")
            return (1.0 if haversine else _KILOMETRES[unit]) * 60 / self.speed_kmh
        if haversine:
            raise InputError(
                f'{source}: haversine gives distances, but the travel unit is "{unit}". '
                "Remove the unit, and give speed_kmh."
            )
        if self.speed_kmh is not None:
            raise InputError(
                f'{source}: speed_kmh is given, but the travel unit is "{unit}", a time. '
                'Set the unit to "m", "km" or "mi", or remove speed_kmh.'
            )
        return _MINUTES[unit]


Checked = TypeVar("Checked", bound=BaseModel)


def checked(model: type[Checked], values: Mapping[str, Any], source: str) -> Checked:
    """The values as a `model`, or an InputError about the first that does not fit."""
    try:
        return model.model_validate(builtin(values))
    except ValidationError as failure:
        # A misspelt key is often the cause of a missing one, so it is reported first.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    path = [part for part in error["loc"] if isinstance(part, str)]
    key = ".".join(path)
    if error["type"] == "extra_forbidden":
        message = f'"{key}" is not a known key. {_nearest_key(model, path)}'
    elif error["type"] == "missing":
        message = f'"{key}" is missing. Add it.'
    elif error["type"] == "model_type":
        message = f'"{key}" must be a table. Write [{key}], with its keys beneath.'
    else:
        rule = error["msg"].replace("Input should", "It must").removeprefix("Value error, ")
        rule = rule.replace("greater than or equal to 0.000000001", "more than 0")
        message = f"{key} is {repr(error['input'])[:60]}. {rule}."
    raise InputError(f"{source}: {message}")


def _nearest_key(model: type[BaseModel], path: list[str]) -> str:
    table = model
    for part in path[:-1]:
        table = _tables(table)[part]
    if table is not model and path[-1] in model.model_fields:
        return "Move it above the first [table]."
    if get_close_matches(path[-1], table.model_fields, cutoff=0.8):
        return suggest(path[-1], table.model_fields)
    for name, other in _tables(model).items():
        if path[-1] in other.model_fields:
            return f"Move it under [{name}]."
    return suggest(path[-1], table.model_fields)


def _tables(model: type[BaseModel]) -> dict[str, type[BaseModel]]:
    return {
        name: kind
        for name, field in model.model_fields.items()
        for kind in (field.annotation, *get_args(field.annotation))
        if isinstance(kind, type) and issubclass(kind, BaseModel)
    }


def builtin(value: Any) -> Any:
    """NumPy and pandas values as Python's own, which strict checking expects."""
    if isinstance(value, Mapping):
        return {key: builtin(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [builtin(item) for item in value]
    return np.asarray(value).tolist() if hasattr(value, "dtype") else value
