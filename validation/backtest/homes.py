"""Which of a plan's units each recorded call went to."""

import numpy as np

from runcard.models.data.conditions import CallLog
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Ints


def logged_names(problem: Problem, plan: Plan) -> list[str]:
    """Each unit as the log would name it: by the sites table's `unit` column, or by the plan."""
    homes = {
        site: list(home)
        for site, home in zip(problem.sites, problem.inputs.sites.homes, strict=False)
    }
    return [homes[site].pop(0) if homes.get(site) else unit for unit, site in plan.units.items()]


def recorded_units(log: CallLog, names: list[str]) -> Ints | None:
    """For each call, or -1. None unless the names account for most calls that show a unit."""
    if log.units is None:
        return None
    position = {name.casefold(): at for at, name in enumerate(names)}
    logged, which = np.unique(log.units, return_inverse=True)
    units = np.array([position.get(name.casefold(), -1) for name in logged.tolist()])[which]
    return units if 2 * (units >= 0).sum() > (log.units != "").sum() else None
