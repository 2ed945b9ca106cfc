"""One HiGHS instance that holds a Pyomo model from round to round.

Pyomo compiles the model to a matrix, and highspy is then driven directly. Pyomo's own wrapper takes
over the terminal while it solves, and offers no callback for progress or Ctrl-C.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import highspy
import numpy as np
from pyomo.common.errors import InfeasibleConstraintException
from pyomo.repn.plugins.standard_form import LinearStandardFormCompiler, StandardFormFormat

from runcard.models.checks.errors import InputError
from runcard.models.runtime.progress import Clock

# HiGHS works to about this tolerance, so its bounds are lowered by it before they are believed.
_MARGIN = 1e-7
_STATUS = highspy.HighsModelStatus
_MIXED = StandardFormFormat.MIXED_STANDARD_FORM


class Round(NamedTuple):
    proposed: bool  # Whether there is a solution to read.
    bound: float  # On the objective as minimised. Infinite if no solution is left.


class Highs:
    def __init__(self, model: Any, gap: float) -> None:
        self._highs = highspy.Highs()
        for option, value in {"output_flag": False, "mip_rel_gap": gap, "mip_abs_gap": 0.0}.items():
            self._highs.setOptionValue(option, value)
        self._values: Sequence[float] = ()
        self._column: dict[int, int] = {}
        try:
            form = LinearStandardFormCompiler().write(model, format=_MIXED)
        except InfeasibleConstraintException:
            return
        except ValueError as error:
            raise InputError(f"mip: {error} Make every added constraint linear.") from None
        self._column = {id(variable): at for at, variable in enumerate(form.columns)}
        self._costs, self._offsets = form.c.toarray(), form.c_offset
        self._highs.passModel(_as_lp(form))

    def solve(self, clock: Clock, on_bound: Callable[[float], bool]) -> Round:
        """`on_bound` hears of the bound as it rises, and says whether to go on."""
        if not self._column:
            return Round(False, np.inf)

        def check(event: Any) -> None:
            if not on_bound(_believed(event.data_out.mip_dual_bound)) or clock.expired:
                event.interrupt()

        highs = self._highs
        highs.setOptionValue("time_limit", max(clock.left, 1e-3))
        highs.cbMipInterrupt.subscribe(check)
        try:
            highs.run()
        finally:
            highs.cbMipInterrupt.unsubscribe(check)
        status, info = highs.getModelStatus(), highs.getInfo()
        if status in (_STATUS.kInfeasible, _STATUS.kUnboundedOrInfeasible):
            return Round(False, np.inf)
        if status not in (_STATUS.kOptimal, _STATUS.kTimeLimit, _STATUS.kInterrupt):
            return Round(False, -np.inf)
        self._values = highs.getSolution().col_value
        return Round(info.primal_solution_status == 2, _believed(info.mip_dual_bound))

    def break_ties(self, value: float) -> None:
        """Hold the first objective to `value`, and minimise the second from now on."""
        columns = np.arange(len(self._column), dtype=np.int32)
        most = value + _MARGIN * (1 + abs(value)) - self._offsets[0]
        self._highs.addRow(-np.inf, most, len(columns), columns, self._costs[0])
        self._highs.changeColsCost(len(columns), columns, self._costs[1])
        self._highs.changeObjectiveOffset(self._offsets[1])

    def value(self, variable: Any) -> float:
        return self._values[self._column[id(variable)]]

    def is_one(self, variable: Any) -> bool:
        return self.value(variable) > 0.5

    def forbid(self, variables: Sequence[Any]) -> None:
        """Cut off the values that these binary variables have in the last solution."""
        signs = np.array([1.0 if self.is_one(variable) else -1.0 for variable in variables])
        columns = np.array([self._column[id(variable)] for variable in variables], np.int32)
        self._highs.addRow(-np.inf, (signs > 0).sum() - 1.0, len(columns), columns, signs)


def _believed(bound: float) -> float:
    return bound - _MARGIN * (1 + abs(bound)) if np.isfinite(bound) else -np.inf


def _as_lp(form: Any) -> Any:
    lp, matrix = highspy.HighsLp(), form.A.tocsc()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_, lp.offset_ = form.c.toarray()[0], float(form.c_offset[0])
    lp.col_lower_ = [-np.inf if column.lb is None else column.lb for column in form.columns]
    lp.col_upper_ = [np.inf if column.ub is None else column.ub for column in form.columns]
    sides = np.array([row.bound_type for row in form.rows])
    lp.row_lower_ = np.where(sides <= 0, form.rhs, -np.inf)
    lp.row_upper_ = np.where(sides >= 0, form.rhs, np.inf)
    kinds = highspy.HighsVarType
    lp.integrality_ = [
        kinds.kInteger if c.is_integer() else kinds.kContinuous for c in form.columns
    ]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kColwise
    lp.a_matrix_.start_, lp.a_matrix_.index_ = matrix.indptr, matrix.indices
    lp.a_matrix_.value_ = matrix.data
    return lp
