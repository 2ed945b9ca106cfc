"""Telling whether saved results belong to the input at hand."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.data.problem import Problem

_LEFT_OUT = ("name", "typed_notes")


def fingerprint(value: object) -> str:
    digest = hashlib.sha256()
    for part in _parts(value):
        digest.update(part + b"\0")
    return digest.hexdigest()[:20]


def _parts(value: Any) -> Iterator[bytes]:
    if isinstance(value, Problem):
        # Saved proofs and sweeps hold these fingerprints, so the keys and their order must stay.
        value = {k: v for k, v in vars(value).items() if k[0] != "_" and k not in _LEFT_OUT}
    elif is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, np.ndarray):
        yield value.tobytes()
    elif isinstance(value, list | tuple):
        yield str(len(value)).encode()
        for item in value:
            yield from _parts(item)
    elif callable(value):
        raise InputError("a saved sweep cannot tell if a function has changed. Leave out folder.")
    else:
        yield repr(value).encode()
