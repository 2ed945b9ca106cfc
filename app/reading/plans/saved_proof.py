"""What a plan file says of the search that found its plan."""

import json
from collections.abc import Mapping
from numbers import Real
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field

from runcard.models.checks.errors import InputError
from runcard.models.checks.keys import Keys
from runcard.reading.formats.text import read_text
from runcard.reading.plans.plan_file import WARNING_MARK, is_json


class Standing(Keys):
    method: str
    status: str
    objective: str
    bound: float | None = None
    limits: dict[str, float]
    constraints: list[str] = Field(default_factory=list)


class SavedProof(NamedTuple):
    standing: Standing
    min_units: tuple[int, bool, list[dict[str, Any]]] | None  # The size, if proved, and the curve.
    warnings: list[str]


def solved_record(path: Path) -> dict[str, Any] | None:
    """The file's JSON object, if its plan came from a search."""
    record = json.loads(read_text(path)) if is_json(path) else {}
    return record if {"method", "fingerprint"} & record.keys() else None


def saved_proof(record: Mapping[str, Any], path: Path) -> SavedProof:
    standing = Standing.of(str(path), **{key: record.get(key) for key in Standing.model_fields})
    try:
        # The back-test's warnings are read afresh, since it may have been run again.
        outdated = record.get("backtest", {}).get("notes", ())
        marked = [t for t in record["notes"] if t.startswith(WARNING_MARK) and t not in outdated]
        sizes = _fleet_sizes(record["min_units"]) if record.get("min_units") else None
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError(f"{path}: its min_units or notes are damaged. Solve again.") from None
    return SavedProof(standing, sizes, [text.removeprefix(WARNING_MARK) for text in marked])


def _fleet_sizes(sizes: Mapping[str, Any]) -> tuple[int, bool, list[dict[str, Any]]]:
    for row in sizes["curve"]:
        numbers = (row[key] for key in ("units", "meets", "mean_response", "coverage", "lost"))
        if not isinstance(row["model"], str) or not all(isinstance(n, Real) for n in numbers):
            raise ValueError
    return int(sizes["units"]), sizes["proved"] is True, sizes["curve"]
