"""What a back-test leaves in a problem: the fitted keys, and its outcome."""

from dataclasses import replace
from typing import Any

import numpy as np

from runcard.models.data.problem import Problem, with_conditions, with_inputs
from runcard.validation.backtest.line import travel_of, with_travel


def remembering(problem: Problem, outcome: dict[str, Any], keys: dict[str, float]) -> Problem:
    provenance = problem.inputs.provenance
    overrides = {**provenance.overrides, **keys}
    return with_inputs(
        problem, provenance=replace(provenance, last_backtest=outcome, overrides=overrides)
    )


def with_fit(problem: Problem, fit: Problem) -> Problem:
    unlogged = fit.simulation.unlogged_minutes
    return with_conditions(with_travel(problem, travel_of(fit)), unlogged_minutes=unlogged)


def _model_keys(problem: Problem) -> dict[str, float]:
    """List every key that a fit may set, as --set names it."""
    settings, conditions = problem.inputs.settings, problem.simulation
    return {
        **{
            f"travel.{key}": getattr(settings, f"travel_{key}")
            for key in ("fixed_minutes", "factor", "power", "cv")
        },
        **{
            f"simulation.priorities.{priority.name}.travel_factor": priority.travel_factor
            for priority in conditions.priorities
        },
        "simulation.unlogged_minutes": conditions.unlogged_minutes,
    }


def fitted_keys(problem: Problem, before: Problem) -> dict[str, float]:
    """List the fitted keys, but for those that were not needed before the fit or after it."""
    keys, old = _model_keys(problem), _model_keys(before)
    unused = {"travel.power": 1, "simulation.unlogged_minutes": 0}
    return {key: value for key, value in keys.items() if not value == old[key] == unused.get(key)}


def alternative_keys(problem: Problem, demand: float) -> dict[str, float]:
    conditions = problem.simulation
    keys = _model_keys(problem) | {"calls_per_hour": demand * problem.calls_per_hour}
    if conditions.on_scene_minutes is None:
        keys["service_minutes"] = float(np.mean(problem.service_minutes))
    else:
        keys["simulation.on_scene_minutes"] = conditions.on_scene_minutes
    if conditions.handover_minutes:
        keys["simulation.handover_minutes"] = conditions.handover_minutes
    for priority in conditions.priorities:
        if priority.on_scene_minutes:
            key = f"simulation.priorities.{priority.name}.on_scene_minutes"
            keys[key] = priority.on_scene_minutes
    return {key: float(f"{value:.4g}") for key, value in keys.items()}
