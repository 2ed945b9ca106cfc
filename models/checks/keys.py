"""Groups of named values, checked strictly, with a plain message for the first that is wrong."""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Annotated, Any, Self, get_args

from pydantic import BaseModel, ConfigDict, Field, ValidationError, model_validator

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import suggest

Positive = Annotated[float, Field(ge=1e-9, le=1e9)]
NotNegative = Annotated[float, Field(ge=0, le=1e9)]


class Keys(BaseModel):
    """A group of keys that takes no others, and converts nothing silently."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, strict=True, allow_inf_nan=False, defer_build=True
    )

    @classmethod
    def of(cls, source: str, /, **values: Any) -> Self:
        """Check the values and build the group, or raise an InputError about the first bad one."""
        try:
            return cls.model_validate(builtin(values))
        except ValidationError as failure:
            raise InputError(f"{source}: {_complaint(cls, failure)}") from None

    @model_validator(mode="before")
    @classmethod
    def _none_is_unset(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        return {k: v for k, v in values.items() if v is not None or k not in cls.model_fields}


def _complaint(model: type[BaseModel], failure: ValidationError) -> str:
    # A misspelt key is often the cause of a missing one, so it is reported first.
    error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
    path = [part for part in error["loc"] if isinstance(part, str)]
    key = ".".join(path)
    if error["type"] == "extra_forbidden":
        return f'"{key}" is not a known key. {_nearest_key(model, path)}'
    if error["type"] == "missing":
        return f'"{key}" is missing. Add it.'
    if error["type"] == "model_type":
        return f'"{key}" must be a table. Write [{key}], with its keys beneath.'
    rule = error["msg"].replace("Input should", "It must").removeprefix("Value error, ")
    rule = rule.replace("greater than or equal to 0.000000001", "more than 0")
    return f"{key} is {repr(error['input'])[:60]}. {rule}."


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
    return value.tolist() if hasattr(value, "dtype") and hasattr(value, "tolist") else value
