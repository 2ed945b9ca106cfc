"""What the user has added to a model, and the leaner copy of it that HiGHS solves."""

from typing import Any

import pyomo.environ as pyo
from pyomo.core.expr.visitor import identify_variables

from runcard.models.checks.errors import InputError

_UNDERSTOOD = (
    *(pyo.Block, pyo.Constraint, pyo.Expression, pyo.Objective, pyo.Param),
    *(pyo.RangeSet, pyo.Set, pyo.SetOf, pyo.Suffix, pyo.Var),
)
# The constraints on run cards, each with the position of the zone in its index.
_ON_CARDS = {
    "ranked_only_if_placed": 1,
    "one_rank_per_unit": 1,
    "one_site_per_rank": 0,
    "site_at_rank": 1,
    "first_sent_if_free": 1,
    "sent_only_if_near_top": 1,
}
_INTERNAL = ("z", "b", "ranked", "floor")


def added_constraints(model: Any) -> list[Any]:
    return [
        constraint
        for constraint in model.component_objects(pyo.Constraint, active=True)
        if constraint.name.split(".")[0] not in model.origin.sizes
    ]


def check_additions(model: Any) -> None:
    """Refuse any change under which the proof would not hold, or which it would overlook."""
    origin = model.origin
    for part in model.component_objects(active=True):
        if part.ctype not in _UNDERSTOOD:
            raise InputError(f"mip: {part.name} is not a linear constraint. Restate it as one.")
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if [(one.name, str(one.expr), one.is_minimizing()) for one in objectives] != [
        ("objective", origin.objective, not origin.task.objective.maximise)
    ]:
        raise InputError(
            "mip: the objective has been changed. Choose it with build_mip(objective=)."
        )
    for name, size in origin.sizes.items():
        part = model.component(name)
        whole = part is not None and len(part) == size and part.active
        if not whole or (part.ctype is pyo.Constraint and not all(c.active for c in part.values())):
            raise InputError(f"mip: {name} has been changed. Add constraints, and leave the rest.")
    for variable in _touched(model):
        if variable.parent_component().name in set(_INTERNAL) & origin.sizes.keys():
            raise InputError(
                f"mip: {variable.name} only serves the bound, so a constraint on it would not hold "
                "in the answer. Constrain x, y or units_at."
            )


def _touched(model: Any) -> list[Any]:
    """The variables that the user has constrained, fixed or bounded."""
    touched = [
        variable
        for constraint in added_constraints(model)
        for one in constraint.values()
        if one.active
        for variable in identify_variables(one.expr)
    ]
    for name in {"y", *_INTERNAL} & model.origin.sizes.keys():
        usual = (0, None) if name == "floor" else (0, 1)
        touched += [v for v in model.component(name).values() if v.fixed or v.bounds != usual]
    return touched


def slim_down(model: Any) -> list[Any]:
    """Drop the run cards of every zone that the user has left alone. Returns the y that they touch.

    Any placement has cards for those zones, and the inner step finds the best, so all they would
    do in HiGHS is slow it down.
    """
    touched = {v.index(): v for v in _touched(model) if v.parent_component() is model.y}
    zones = {zone for _, zone, _ in touched}
    for name in _ON_CARDS.keys() & model.origin.sizes.keys():
        for index, constraint in model.component(name).items():
            if index[_ON_CARDS[name]] not in zones:
                constraint.deactivate()
    # As bounds, fixed decisions stay among the columns, where cuts can name them.
    for name in {"x", "y", "placed"} & model.origin.sizes.keys():
        for variable in model.component(name).values():
            if variable.fixed:
                variable.unfix()
                variable.bounds = (variable.value, variable.value)
    return [touched[index] for index in sorted(touched)]
