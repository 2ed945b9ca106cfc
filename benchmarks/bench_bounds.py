"""How near the quick bounds come to a city's best plan."""

import runcard
from runcard.jobs.search.task import limited_task
from runcard.models.options import SearchOptions
from runcard.models.search.quick_bounds import quick_bounds

from common import header, public, row, timed

CASES = [("austin", 37), ("austin", 25), ("mclp324", 10)]


def main():
    header("Case", "Units", "Objective", "Plan", "Gap: median bound", "Site bound", "Its time")
    for name, units in CASES:
        problem = public(name, units=units)
        for objective in ("response", "coverage"):
            value = runcard.solve(problem, objective=objective, time_limit=30).value
            bounds = quick_bounds(limited_task(problem, objective, SearchOptions(), None))
            cut, seconds = timed(getattr, bounds, "cut")
            gaps = (f"{abs(abs(one) / value - 1):.1%}" for one in (bounds.median, cut.bound))
            row(name, units, objective, f"{value:.4f}", *gaps, f"{seconds:.1f} s")
