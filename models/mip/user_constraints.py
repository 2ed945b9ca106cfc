"""What the user has added to a model or changed in it, as rows that can join any model of ours.

The user's model is never solved or altered. Its rows are copied, scaled so that HiGHS's tolerances
cannot swallow them, and each plan is checked against the original before it counts.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from math import ceil, floor, inf
from typing import Any

import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn

from runcard.models.checks.errors import InputError
from runcard.models.mip.highs import Solution

FIXED = "the fixed variables"

_UNDERSTOOD = (
    *(pyo.Block, pyo.Constraint, pyo.Expression, pyo.Objective, pyo.Param),
    *(pyo.RangeSet, pyo.Set, pyo.SetOf, pyo.Suffix, pyo.Var),
)
_DECISIONS = ("x", "y", "placed")
_INTERNAL = ("z", "b", "q", "q_placed", "joined", "left", "ranked", "floor")
_SMALLEST_COEFFICIENT = 1e-9  # Beside a largest of 1.


@dataclass(frozen=True)
class _Row:
    """least <= the sum of the terms <= most, in the user's own variables."""

    name: str
    terms: list[tuple[float, Any]]
    least: float
    most: float


class UserConstraints:
    """`built` is the model as `build_mip` gave it, to tell the user's changes by."""

    def __init__(self, model: Any, built: Any) -> None:
        _check_changes(model)
        self._model = model
        self._constraints = list(_own_constraints(model, built))
        self._rows = [*map(_linear_row, self._constraints), *_bound_rows(model)]
        variables = {id(v): v for row in self._rows for _, v in row.terms}.values()
        for variable in variables:
            if self._built_in(variable) in _INTERNAL:
                raise InputError(
                    f"mip: {variable.name} only serves the bound, so a constraint on it would not "
                    "hold in the answer. Constrain x, y or units_at."
                )
        self._decisions = [v for v in variables if self._built_in(v)]
        self.own_variables = [v for v in variables if not self._built_in(v)]
        self.names = tuple(dict.fromkeys(row.name for row in self._rows))
        # The (site, zone, rank) of each y that the rows mention.
        self.touched = sorted(v.index() for v in self._decisions if self._built_in(v) == "y")

    def _built_in(self, variable: Any) -> str | None:
        part = variable.parent_component()
        ours = part.parent_block() is self._model and part.local_name in self._model.origin.sizes
        return part.local_name if ours else None

    def add_to(self, model: Any) -> None:
        """As the block `yours`, whose `rows[name]` are those of one constraint."""
        block = model.yours = pyo.Block(concrete=True)
        block.own = pyo.Var(range(len(self.own_variables)))
        block.steps = pyo.VarList(domain=pyo.Integers)
        block.domains = pyo.ConstraintList()
        block.zero = pyo.Var(bounds=(0, 0))  # It keeps a row whose variables are all fixed.
        for variable, copy in zip(self.own_variables, block.own.values(), strict=True):
            _copy_domain(variable, copy, block)
        copies = {id(variable): copy for variable, copy in self._copies(model)}
        block.rows = pyo.Block(self.names)
        for name in self.names:
            block.rows[name].each = pyo.ConstraintList()
        for row in self._rows:
            body = sum(factor * copies[id(variable)] for factor, variable in row.terms) + block.zero
            if row.least > -inf:
                block.rows[row.name].each.add(body >= row.least)
            if row.most < inf:
                block.rows[row.name].each.add(body <= row.most)
        for constraint in self._constraints:
            # Any other row of ours is true of every plan, so it can stay beside the user's version.
            if constraint.parent_component() is self._model.required_and_capacity:
                model.required_and_capacity[constraint.index()].deactivate()

    def _copies(self, model: Any) -> Iterator[tuple[Any, Any]]:
        for variable in self._decisions:
            yield variable, model.component(self._built_in(variable))[variable.index()]
        yield from zip(self.own_variables, model.yours.own.values(), strict=True)

    def are_met(self, model: Any, solution: Solution) -> bool:
        """Whether the user's own Pyomo model holds at a solution of `model`."""
        values = {}
        for variable, copy in self._copies(model):
            value = solution.value(copy)
            values[id(variable)] = value if copy.is_continuous() else round(value)
        before = [(variable, variable.value) for variable, _ in self._copies(model)]
        if any(v.fixed and values[id(v)] != value for v, value in before):
            return False
        try:
            for variable, _ in before:
                variable.set_value(values[id(variable)], skip_validation=True)
            return all(map(_holds, self._constraints)) and all(
                _within(v.value, v.lb, v.ub, 1e-6 * (1 + abs(v.value))) for v, _ in before
            )
        finally:
            for variable, value in before:
                variable.set_value(value, skip_validation=True)


def _check_changes(model: Any) -> None:
    """Refuse any change under which the proof would not hold."""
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


def _own_constraints(model: Any, built: Any) -> Iterator[Any]:
    """Those that were added, and those of ours that were edited. A limit on moves is the user's."""
    for part in model.component_objects(pyo.Constraint, active=True):
        is_ours = part.parent_block() is model and part.local_name in model.origin.sizes
        ours = built.component(part.local_name) if is_ours else {}
        for index, constraint in part.items():
            unchanged = index in ours and str(ours[index].expr) == str(constraint.expr)
            if constraint.active and not unchanged:
                yield constraint


def _linear_row(constraint: Any) -> _Row:
    name = constraint.parent_component().name
    name = "max_moves" if name.startswith("moves.") else name
    try:
        form, ends = generate_standard_repn(constraint.body), (constraint.lb, constraint.ub)
    except (ValueError, TypeError) as error:
        raise InputError(f"mip: {constraint.name} cannot be worked out. {error}") from None
    if not form.is_linear():
        raise InputError(f"mip: {constraint.name} is not linear. Make every constraint linear.")
    largest = max(map(abs, form.linear_coefs), default=0) or abs(form.constant) or 1
    terms = [(c / largest, v) for c, v in zip(form.linear_coefs, form.linear_vars, strict=True)]
    for factor, variable in terms:
        reach = max(inf if end is None else abs(end) for end in variable.bounds)
        if 0 < abs(factor) < _SMALLEST_COEFFICIENT < abs(factor) * reach:
            raise InputError(
                f"mip: in {constraint.name}, the coefficient of {variable.name} is too small "
                "beside the others for HiGHS to see. Rescale that variable."
            )
    least, most = (
        beyond if end is None else (end - form.constant) / largest
        for end, beyond in zip(ends, (-inf, inf), strict=True)
    )
    return _Row(name, terms, least, most)


def _bound_rows(model: Any) -> Iterator[_Row]:
    """A variable of ours that the user has fixed or bounded."""
    for name in (*_DECISIONS, *_INTERNAL):
        usual = (0, None) if name == "floor" else (0, 1)
        for variable in model.component(name).values() if name in model.origin.sizes else ():
            if variable.fixed and variable.value is None:
                raise InputError(f"mip: {variable.name} is fixed at no value. Give it one.")
            least, most = (variable.value,) * 2 if variable.fixed else variable.bounds
            if (least, most) != usual:
                ends = -inf if least is None else least, inf if most is None else most
                yield _Row(FIXED, [(1.0, variable)], *ends)
            if name in _DECISIONS and variable.domain is not pyo.Binary:
                for value in (0, 1):
                    if value not in variable.domain:
                        yield _Row(FIXED, [(1.0, variable)], 1 - value, 1 - value)


def _copy_domain(variable: Any, copy: Any, block: Any) -> None:
    """HiGHS knows only whole numbers and real ones, so any other domain is built from those."""
    first, last, step = variable.domain.get_interval()
    least, most = variable.bounds
    copy.bounds = (least, most)
    if step == 0:
        return
    if variable.is_integer():
        copy.domain = pyo.Integers
        copy.bounds = (least and ceil(least), most and floor(most))
    elif step is not None:
        start = next(end for end in (first, last, 0) if end is not None)
        block.domains.add(copy == start + step * block.steps.add())
    elif variable.domain.isfinite():
        picks = {value: block.steps.add() for value in variable.domain}
        for pick in picks.values():
            pick.bounds = (0, 1)
        block.domains.add(sum(picks.values()) == 1)
        block.domains.add(copy == sum(value * pick for value, pick in picks.items()))
    else:
        raise InputError(
            f"mip: the domain of {variable.name} has gaps. Use a range, a range with a step, or "
            "a set of numbers."
        )


def _holds(constraint: Any) -> bool:
    """Whole numbers get room for rounding error only, and others for HiGHS's tolerance."""
    form = generate_standard_repn(constraint.body)
    room = 1e-13 * abs(form.constant) + sum(
        abs(factor) * (1e-13 * abs(v.value) if v.is_integer() else 1e-6 * (1 + abs(v.value)))
        for factor, v in zip(form.linear_coefs, form.linear_vars, strict=True)
    )
    return _within(pyo.value(constraint.body), constraint.lb, constraint.ub, room)


def _within(value: float, least: float | None, most: float | None, room: float) -> bool:
    return (least is None or value >= least - room) and (most is None or value <= most + room)
