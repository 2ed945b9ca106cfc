"""Telling whether saved results belong to the input at hand."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, Field, fields, is_dataclass, replace
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.data.conditions import Priority
from runcard.models.data.problem import Problem

_LEFT_OUT = ("name", "typed_notes", "inputs")


def fingerprint(value: object) -> str:
    digest = hashlib.sha256()
    for part in _parts(value):
        digest.update(part + b"\0")
    return digest.hexdigest()[:20]


def _parts(value: Any) -> Iterator[bytes]:
    # Saved proofs and sweeps hold these fingerprints, so the keys and their order must stay. What
    # came after format 1 was released counts only where it is used.
    if isinstance(value, Problem):
        value = {
            key: item
            for key, item in vars(value).items()
            if key not in _LEFT_OUT and (key != "handling_minutes" or item)
        } | ({"move_up": value.inputs.move_up} if value.inputs.move_up else {})
    elif is_dataclass(value):
        value = {one.name: getattr(value, one.name) for one in fields(value) if _counts(value, one)}
    if isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, np.ndarray):
        yield value.tobytes()
    elif isinstance(value, list | tuple):
        yield str(len(value)).encode()
        for item in value:
            yield from _parts(item)
    elif isinstance(value, Priority):
        yield repr(value).encode()
        for name, field in Priority.model_fields.items():
            if not field.repr and getattr(value, name) != field.default:
                yield f"{name}={getattr(value, name)}".encode()
    elif callable(value):
        raise InputError("a saved sweep cannot tell if a function has changed. Leave out folder.")
    else:
        yield repr(value).encode()


def _counts(value: Any, field: Field[Any]) -> bool:
    """Whether a field is hashed. Keyword-only ones came later, so they count only when set."""
    item = getattr(value, field.name)
    default = field.default if field.default_factory is MISSING else field.default_factory()
    is_unused = field.kw_only and not isinstance(item, np.ndarray) and item == default
    return field.compare and not is_unused


def tested_part(problem: Problem) -> str:
    """Hash the travel and service settings, to tell when a back-test is stale."""
    conditions = problem.simulation
    story = replace(conditions, shifts=(), hourly_profile=None, call_log=None, drives=None)
    times = np.round(problem.travel_minutes, 2)  # Tables are saved with few decimals.
    minutes = round(float(np.mean(problem.service_minutes)), 6)
    posts = [problem.inputs.move_up] if problem.inputs.move_up else []
    return fingerprint([times, problem.lead_minutes, problem.travel_cv, minutes, story, *posts])
