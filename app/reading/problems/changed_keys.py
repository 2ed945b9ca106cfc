"""A problem as the keys of a problem file, and the problem that other values of them give."""

from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.keys import builtin
from runcard.models.data.conditions import Conditions, Drives
from runcard.models.data.fleet import own_fleet
from runcard.models.data.problem import AnyProblem, Problem, built, with_inputs, with_settings
from runcard.models.data.settings import ServiceKeys
from runcard.reading.problems.fleet_table import with_unit_numbers
from runcard.reading.problems.overrides import overridden
from runcard.reading.problems.problem import conditions_for
from runcard.reading.problems.problem_file import ProblemFile, read_problem_file
from runcard.reading.problems.simulation_table import ConditionKeys, read_conditions

# The file's name for each setting.
_SETTINGS = {key: key for key in ServiceKeys.model_fields} | {
    "travel.speed_kmh": "speed_kmh",
    **{f"travel.{key}": f"travel_{key}" for key in ("cv", "factor", "fixed_minutes", "power")},
}
_CONDITIONS = [key for key in ConditionKeys.model_fields if hasattr(Conditions(), key)]


def file_key(key: str) -> str:
    """The dotted name of a key, which may be given as Python has it, or without its table."""
    in_python = {name: dotted for dotted, name in _SETTINGS.items()}
    return f"simulation.{key}" if key in _CONDITIONS else in_python.get(key, key)


def stated_keys(problem: Problem) -> dict[str, Any]:
    """List by dotted name each key that needs no file to be read. None marks one left out."""
    settings, conditions, usual = problem.inputs.settings, problem.simulation, Conditions()
    keys = {key: getattr(settings, name) for key, name in _SETTINGS.items()}
    if minutes := settings.service_minutes:
        keys["service_minutes"] = minutes if len(set(minutes)) > 1 else minutes[0]
    for key in _CONDITIONS:
        value = getattr(conditions, key)
        if isinstance(value, tuple):
            value = [entry.model_dump(exclude_defaults=True) for entry in value] or None
        elif isinstance(value, np.ndarray):
            value = value.tolist()
        elif value in (getattr(usual, key), "sampled"):
            value = None
        keys[f"simulation.{key}"] = value
    if conditions.return_factor != 1:  # Left out, it would follow from the factor.
        keys["simulation.return_drive"] = conditions.return_drive
    return keys


def number_at(problem: Problem, key: str) -> float | None:
    """Find the number that is in force for a dotted key, or None if there is none."""
    if key in ("calls_per_hour", "service_minutes"):
        return float(np.mean(getattr(problem, key)))
    table, _, last = key.rpartition(".")
    tables: dict[str, object] = {"simulation": problem.simulation}
    tables |= {f"simulation.priorities.{one.name}": one for one in problem.simulation.priorities}
    value = getattr(tables.get(table), last, None)
    if key in _SETTINGS:
        value = getattr(problem.inputs.settings, _SETTINGS[key])
    return value if isinstance(value, float) else None


def needs_reading(problem: Problem, key: str) -> bool:
    """Whether a new value of the key means that the problem's tables must be read again."""
    log, table = problem.simulation.call_log, key.split(".")[0]
    if key.startswith("simulation.priorities"):
        return bool(log) and key.endswith(("priorities", ".name"))
    if table == "simulation":
        return key.removeprefix("simulation.").startswith(
            ("call_log", "service_s", "dates", "timez")
        )
    return key not in _SETTINGS and table in ProblemFile.model_fields


def with_keys(problem: AnyProblem, keys: Mapping[str, Any]) -> AnyProblem:
    """The problem with other values of these dotted keys. None removes one."""
    keys = builtin(keys)
    if any(needs_reading(problem, key) for key in keys):
        return _read_again(problem, keys)
    if "simulation" in keys:
        problem = with_inputs(problem, conditions=conditions_for(problem, keys.pop("simulation")))
    return _with_stated(problem, keys)


def _conditions_with(problem: Problem, keys: Mapping[str, Any]) -> Conditions:
    old, inputs = problem.simulation, problem.inputs
    stated = {k: v for k, v in stated_keys(problem).items() if k.startswith("simulation.")}
    table = overridden(overridden({}, stated), deepcopy(dict(keys)))["simulation"]
    table = with_unit_numbers(table, [unit.name for unit in own_fleet(problem)], problem.name)

    def drives(from_the_road: bool) -> Drives:
        assert inputs.provenance.drives
        if old.drives and (old.drives.onward is not None) == from_the_road:
            return old.drives
        new = inputs.provenance.drives(from_the_road)
        return replace(new, to_hospital=old.drives.to_hospital) if old.drives else new

    table |= {"call_log": old.call_log, "service_samples": old.service_samples}
    new = read_conditions(
        table, inputs.zones, replace(inputs.provenance, drives=drives), problem.name
    )
    is_same = "simulation.hourly_profile" not in keys  # To scale it again would round it again.
    return replace(new, hourly_profile=old.hourly_profile) if is_same else new


def _read_again(problem: AnyProblem, keys: Mapping[str, Any]) -> AnyProblem:
    """Read the problem's file again with these keys, keeping any others changed since."""
    inputs, provenance = problem.inputs, problem.inputs.provenance
    if provenance.file is None or inputs.unchanged:
        key = next(key for key in keys if needs_reading(problem, key))
        cause = "has been changed already" if provenance.file else "did not come from a file"
        raise InputError(
            f"{key} changes how the tables are read, but this problem {cause}. Make another "
            "problem with that key."
        )
    as_read = stated_keys(read_problem_file(provenance.file, provenance.overrides))
    since = {k: v for k, v in stated_keys(problem).items() if v != as_read[k] and k not in keys}
    again = read_problem_file(provenance.file, {**provenance.overrides, **keys})
    again = built(type(problem), replace(again.inputs, today=inputs.today, labels=inputs.labels))
    return _with_stated(again, since)


def _with_stated(problem: AnyProblem, keys: dict[str, Any]) -> AnyProblem:
    own = {key: keys.pop(key) for key in list(keys) if key.startswith("simulation.")}
    conditions = _conditions_with(problem, own) if own else problem.simulation
    return with_settings(problem, {_SETTINGS.get(k, k): v for k, v in keys.items()}, conditions)
