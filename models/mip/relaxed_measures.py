"""The linear stand-in for the hypercube, which gives the model its objective.

Every plan has a solution here whose objective is no worse than the plan's true value, so the
model's optimum is a bound. docs/proofs.md gives the argument.
"""

from typing import Any

import pyomo.environ as pyo

from runcard.models.evaluation.erlang import busy_levels, loss_is_fixed, offered_load
from runcard.models.evaluation.formulas import (
    COVERAGE,
    COVERAGE_PAPER,
    MEAN_RESPONSE,
    MEAN_RESPONSE_ALL,
    MEAN_RESPONSE_PAPER,
    WORST_ZONE,
)
from runcard.models.mip.places import Place
from runcard.models.search.task import Task


def add_relaxed_measures(
    model: Any, task: Task, places: dict[str, Place], placed: Any, ranked: Any
) -> None:
    """`z[place, zone, k]` is the chance that the zone gets that unit, given k units busy."""
    problem, by_level = task.problem, _by_level(task)
    model.levels = pyo.RangeSet(0, problem.units - 1 if by_level else 0)
    model.z = pyo.Var(model.places, model.zones, model.levels, bounds=(0, 1))

    @model.Constraint(model.zones, model.levels)
    def one_unit_sent(model: Any, zone: str, level: int) -> Any:
        return sum(model.z[place, zone, level] for place in model.places) == 1

    if by_level:
        _add_levels(model, task, placed, ranked)
    else:

        @model.Constraint(model.places, model.zones)
        def sent_only_if_placed(model: Any, place: str, zone: str) -> Any:
            return model.z[place, zone, 0] <= placed[place]

    sense = pyo.maximize if task.objective.maximise else pyo.minimize
    model.objective = pyo.Objective(expr=_objective(model, task, places), sense=sense)


def is_exact(task: Task) -> bool:
    """Up to three units, knowing who is busy at each level is knowing the state."""
    is_modelled = task.objective.per_call or task.column == WORST_ZONE
    return is_modelled and _by_level(task) and task.problem.units <= 3


def _by_level(task: Task) -> bool:
    """Levels leave out the calls that wait, and equation 11 is no mean over true dispatches."""
    return loss_is_fixed(task.problem) and not task.data.wait and task.column != COVERAGE_PAPER


def _weights(task: Task) -> list[float]:
    """Of each level. Without levels, z stands for a zone's best unit, as if it were never busy."""
    return busy_levels(task.problem)[:-1].tolist() if _by_level(task) else [1.0]


def _add_levels(model: Any, task: Task, placed: Any, ranked: Any) -> None:
    problem = task.problem
    load, share = offered_load(problem), dict(zip(problem.zones, problem.call_share, strict=True))
    model.inner_levels = pyo.RangeSet(1, problem.units - 1)
    model.b = pyo.Var(model.places, model.inner_levels, bounds=(0, 1))

    def busy(place: str, level: int) -> Any:
        """The chance that the place has a busy unit, given so many busy."""
        if level == problem.units:
            return placed[place]
        return model.b[place, level] if level else 0

    @model.Constraint(model.inner_levels)
    def busy_count(model: Any, level: int) -> Any:
        return sum(busy(place, level) for place in model.places) == level

    @model.Constraint(model.places, model.zones, model.levels)
    def sent_only_if_free(model: Any, place: str, zone: str, level: int) -> Any:
        return model.z[place, zone, level] <= placed[place] - busy(place, level)

    @model.Constraint(model.places, model.zones, model.levels)
    def first_sent_if_free(model: Any, place: str, zone: str, level: int) -> Any:
        return model.z[place, zone, level] >= ranked[place, zone, 1] - busy(place, level)

    @model.Constraint(model.places, model.zones, model.levels)
    def sent_only_if_near_top(model: Any, place: str, zone: str, level: int) -> Any:
        return model.z[place, zone, level] <= sum(
            ranked[place, zone, 1 + r] for r in range(level + 1)
        )

    @model.Constraint(model.places, model.inner_levels)
    def balance(model: Any, place: str, k: int) -> Any:
        """Equation 5, summed over the states in which k units are busy, this one among them."""
        sent = sum(share[zone] * model.z[place, zone, k - 1] for zone in model.zones)
        from_below = k * (busy(place, k - 1) + sent)
        from_above = load * k / (k + 1) * busy(place, k + 1)
        return (load + k) * busy(place, k) == from_below + from_above


def _objective(model: Any, task: Task, places: dict[str, Place]) -> Any:
    if (mean := relaxed_measure(model, task, places, task.column)) is not None:
        return mean
    model.floor = pyo.Var(bounds=(0, None))
    if task.column == WORST_ZONE:
        data, zones, weights = task.data, task.problem.zones, _weights(task)

        @model.Constraint([zone for zone, share in zip(zones, data.share, strict=True) if share])
        def no_zone_is_worse(model: Any, zone: str) -> Any:
            times = data.minutes[:, zones.index(zone)]
            return sum(weights) * model.floor >= sum(
                weight * times[place.at] * model.z[name, zone, level]
                for level, weight in enumerate(weights)
                for name, place in places.items()
            )

    return model.floor


def relaxed_measure(model: Any, task: Task, places: dict[str, Place], column: int) -> Any:
    """An expression for a measure that is never worse than the truth, or None if none is known."""
    problem, data, weights = task.problem, task.data, _weights(task)
    table, constant = data.minutes, 0.0
    if column in (COVERAGE, COVERAGE_PAPER):
        table = data.covered
    elif column == MEAN_RESPONSE_ALL:
        table = table if _by_level(task) else table.clip(max=data.outside)
        constant = (1 - sum(weights)) * data.outside
    elif column in (MEAN_RESPONSE, MEAN_RESPONSE_PAPER) and problem.backup == problem.units:
        weights = [weight / sum(weights) for weight in weights]
    else:
        return None
    return constant + sum(
        float(weight * data.share[j] * table[place.at, j]) * model.z[name, zone, level]
        for level, weight in enumerate(weights)
        for j, zone in enumerate(problem.zones)
        for name, place in places.items()
    )
