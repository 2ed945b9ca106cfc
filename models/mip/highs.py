"""A Pyomo model as HiGHS's matrix, with the cuts that are added to it from round to round.

Pyomo's own wrapper takes over the terminal while it solves, and offers no callback for progress or
Ctrl-C.
"""

from collections.abc import Callable, Mapping, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from runcard.models.checks.errors import InputError
from runcard.models.mip.highs_process import run_highs
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.progress import Clock

USUAL_TOLERANCE = 1e-6  # HiGHS's own, for a MIP.
# Costs are scaled up to this. HiGHS's tolerances are absolute, and would swallow small ones.
_LARGEST_COST = 1e3
# On these models, HiGHS's heuristics and strong branching cost more than they save.
JUST_BRANCH: dict[str, Any] = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pscost_minreliable": 0,
}


@dataclass(frozen=True)
class Solution:
    _column: Mapping[int, int]
    _values: Floats

    def value(self, variable: Any) -> float:
        return float(self._values[self._column[id(variable)]])

    def is_one(self, variable: Any) -> bool:
        return self.value(variable) > 0.5


class Round(NamedTuple):
    solutions: list[Solution]  # All that were met under the cutoff, best first.
    bound: float  # On the objective as minimised. Infinite if the model has no solution.


class Highs:
    """HiGHS works to `tolerance`, so its bounds are lowered by that before they are believed."""

    def __init__(
        self, model: Any, gap: float, tolerance: float = USUAL_TOLERANCE, **options: Any
    ) -> None:
        self._tolerance = tolerance
        self._options = {
            "mip_rel_gap": gap,
            "mip_abs_gap": 0.0,
            "mip_feasibility_tolerance": tolerance,
            "primal_feasibility_tolerance": min(tolerance, 1e-7),
            "dual_feasibility_tolerance": min(tolerance, 1e-7),
            "small_matrix_value": 1e-12,
            **options,
        }
        self._column: dict[int, int] = {}
        try:
            form = LinearStandardFormCompiler().write(
                model, format=StandardFormFormat.MIXED_STANDARD_FORM
            )
        except InfeasibleConstraintException:
            return
        self._column = {id(variable): at for at, variable in enumerate(form.columns)}
        costs = form.c.toarray()[0]
        self._scale = _LARGEST_COST / np.abs(costs).max() if costs.any() else 1e30
        self._offset = float(form.c_offset[0])
        rows, sides = form.A.tocsr(), np.array([row.bound_type for row in form.rows])
        self._matrix = {
            "col_cost_": self._scale * costs,
            "col_lower_": np.array(
                [-np.inf if c.lb is None else c.lb for c in form.columns], float
            ),
            "col_upper_": np.array([np.inf if c.ub is None else c.ub for c in form.columns], float),
            "integrality_": np.array([column.is_integer() for column in form.columns]),
            "row_lower_": np.where(sides <= 0, form.rhs, -np.inf),
            "row_upper_": np.where(sides >= 0, form.rhs, np.inf),
            "start_": rows.indptr,
            "index_": rows.indices,
            "value_": rows.data,
        }

    def solve(
        self,
        clock: Clock,
        cutoff: float = np.inf,
        go_on: Callable[[float], bool] = lambda bound: True,
        content_after: float = np.inf,
    ) -> Round:
        """Only values up to `cutoff` are wanted. `go_on` hears of the bound as it rises.

        Once the clock shows `content_after`, any solution is enough.
        """
        if not self._column:
            return Round([], np.inf)
        found, costs = list[Floats](), self._matrix["col_cost_"]
        bound, most = -np.inf, (cutoff - self._offset) * self._scale
        most += 10 * self._tolerance * (1 + abs(most))

        def tell(kind: str, value: Any) -> bool:
            nonlocal bound
            if kind == "solution" and costs @ value <= most:
                found.append(value)
            elif kind == "bound" and np.isfinite(value):
                bound = max(bound, min(value, most))
            elif kind == "status":
                bound = _after(value, bound, most)
            is_content = found and clock.seconds > content_after
            return go_on(self._believed(bound)) and not (clock.expired or is_content)

        options = self._options | {"time_limit": max(clock.left, 1e-3)}
        if self._matrix["integrality_"].any() and abs(most) < 1e15:
            options["objective_bound"] = most
        run_highs(self._matrix, options, tell)
        kept = sorted(found, key=lambda one: costs @ one)
        return Round([Solution(self._column, one) for one in kept], self._believed(bound))

    def reprice(self, variables: Sequence[Any], costs: Floats) -> None:
        """Make the objective the sum of these variables, each times its cost."""
        if self._column:
            self._scale, self._offset = _LARGEST_COST / (np.abs(costs).max() or 1), 0.0
            self._matrix["col_cost_"] = row = np.zeros(len(self._column))
            row[[self._column[id(variable)] for variable in variables]] = self._scale * costs

    def forbid(self, solution: Solution, variables: Sequence[Any]) -> None:
        """Cut off the values that these binary variables have in the solution."""
        signs = [1.0 if solution.is_one(variable) else -1.0 for variable in variables]
        self._add_row(variables, signs, signs.count(1.0) - 1.0)

    def with_row(self, variables: Sequence[Any], weights: Floats, most: float) -> "Highs":
        """A copy, in which this weighted sum of the variables may be at most so much."""
        other, scale = copy(self), np.abs(weights).max() or 1
        if self._column:
            other._add_row(variables, weights / scale, most / scale)
        return other

    def _add_row(self, variables: Sequence[Any], weights: Any, most: float) -> None:
        row: dict[str, Any] = {
            "row_lower_": -np.inf,
            "row_upper_": most,
            "start_": len(self._matrix["index_"]) + len(variables),
            "index_": np.array([self._column[id(variable)] for variable in variables], int),
            "value_": weights,
        }
        self._matrix = self._matrix | {n: np.append(self._matrix[n], row[n]) for n in row}

    def _believed(self, bound: float) -> float:
        if not np.isfinite(bound):
            return bound
        return (bound - self._tolerance * (1 + abs(bound))) / self._scale + self._offset


def _after(status: str, bound: float, most: float) -> float:
    """What the status with which HiGHS ended makes of its bound."""
    # Every objective here is bounded, so "or unbounded" can only mean infeasible.
    if status in ("kInfeasible", "kUnboundedOrInfeasible"):
        return most
    if status in ("kModelError", "kProcessEnded"):
        cause = "a number in it is too large" if status == "kModelError" else "memory ran out"
        raise InputError(
            f"HiGHS could not take the model, probably because {cause}. Rescale any constraints "
            "of your own, or use the method auto or ga."
        )
    return bound if status in ("kOptimal", "kInterrupt", "kTimeLimit") else -np.inf
