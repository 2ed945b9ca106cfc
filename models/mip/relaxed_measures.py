"""The linear stand-in for the hypercube, which gives the model its objective.

Every plan has a solution here whose objective is no worse than the plan's true value, so the
model's optimum is a bound. docs/proofs.md gives the argument.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import pyomo.environ as pyo

from runcard.models.evaluation.erlang import loss_is_fixed
from runcard.models.evaluation.formulas import (
    COVERAGE,
    COVERAGE_PAPER,
    LOST,
    MEAN_RESPONSE,
    MEAN_RESPONSE_ALL,
    MEAN_RESPONSE_PAPER,
    WORST_ZONE,
)
from runcard.models.mip.level_model import LevelModel
from runcard.models.mip.levels import ratio
from runcard.models.mip.places import Place
from runcard.models.search.task import Task

# From a measure's column to its sum over calls and their weight. None if nothing is known of it.
Relaxed = Callable[[int], tuple[Any, Any] | None]


def add_relaxed_measures(
    model: Any, task: Task, places: dict[str, Place], placed: Any, ranked: Any
) -> Relaxed:
    """Give the model its objective. What is returned serves for limits."""
    if task.objective.per_call or _is_erlang(task):
        levels = LevelModel(model, task, places, placed, ranked)
        relaxed, weights = partial(_by_level, levels), levels.mass[:-1]
    else:
        _add_best_units(model, placed)
        relaxed, weights = partial(_by_best_unit, model, task, places), [1.0]
    if found := relaxed(task.column):
        value = found[0]
    else:
        value = model.floor = pyo.Var(bounds=(0, None))
    if task.column == WORST_ZONE:
        _add_worst_zone(model, task, places, weights)
    sense = pyo.maximize if task.objective.maximise else pyo.minimize
    model.objective = pyo.Objective(expr=value, sense=sense)
    return relaxed


def is_exact(task: Task) -> bool:
    """Up to three units, knowing who is busy at each level is knowing the state."""
    is_modelled = task.objective.per_call or task.column == WORST_ZONE
    return is_modelled and _is_erlang(task) and task.problem.units <= 3


def _is_erlang(task: Task) -> bool:
    """Whether the levels are known and hold every call. Equation 11 is no mean over dispatches."""
    return loss_is_fixed(task.problem) and not task.data.wait and task.column != COVERAGE_PAPER


def _by_level(levels: LevelModel, column: int) -> tuple[Any, Any] | None:
    task = levels.task
    if column == LOST and (levels.is_known or task.data.wait):
        return None  # It is the same for every plan.
    if column in (COVERAGE, LOST, MEAN_RESPONSE, MEAN_RESPONSE_ALL, MEAN_RESPONSE_PAPER):
        return ratio(task, column, levels.outcomes())
    return None


def _add_best_units(model: Any, placed: Any) -> None:
    """Here z picks each zone's best unit, as if it were never busy."""
    model.z = pyo.Var(model.places, model.zones, [0], bounds=(0, 1))

    @model.Constraint(model.zones)
    def one_unit_sent(model: Any, zone: str) -> Any:
        return sum(model.z[place, zone, 0] for place in model.places) == 1

    @model.Constraint(model.places, model.zones)
    def sent_only_if_placed(model: Any, place: str, zone: str) -> Any:
        return model.z[place, zone, 0] <= placed[place]


def _by_best_unit(
    model: Any, task: Task, places: dict[str, Place], column: int
) -> tuple[Any, Any] | None:
    data = task.data
    if column in (COVERAGE, COVERAGE_PAPER):
        table = data.covered
    elif column == MEAN_RESPONSE and data.backup == task.problem.units:
        table = data.minutes
    else:
        return None
    total = sum(
        float(data.share[j] * table[place.at, j]) * model.z[name, zone, 0]
        for j, zone in enumerate(task.problem.zones)
        for name, place in places.items()
    )
    return total, 1


def _add_worst_zone(model: Any, task: Task, places: dict[str, Place], weights: list[float]) -> None:
    data, zones = task.data, task.problem.zones

    @model.Constraint([zone for zone, share in zip(zones, data.share, strict=True) if share])
    def no_zone_is_worse(model: Any, zone: str) -> Any:
        times = data.minutes[:, zones.index(zone)]
        return sum(weights) * model.floor >= sum(
            weight * times[place.at] * model.z[name, zone, level]
            for level, weight in enumerate(weights)
            for name, place in places.items()
        )
