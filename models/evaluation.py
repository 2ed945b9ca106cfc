"""A plan's measures by the hypercube model."""

from collections.abc import Iterable

import numpy as np

from runcard.models.arrays import Arrays, arrays
from runcard.models.dispatches import Dispatches, exact_dispatches
from runcard.models.errors import InputError
from runcard.models.formulas import COLUMNS, coverage_standard, measure
from runcard.models.hypercube import steady
from runcard.models.measures import Measures
from runcard.models.problem import Problem
from runcard.models.response import percentile
from runcard.models.sizes import MOST_EXACT_UNITS
from runcard.models.types import Cards, Ints
from runcard.models.watch import Watch


def check_exact(problem: Problem) -> None:
    if problem.units > MOST_EXACT_UNITS:
        raise InputError(
            f"{problem.name}: the exact hypercube takes at most {MOST_EXACT_UNITS} units, "
            f"not {problem.units}. Plan a smaller fleet."
        )


def check_queue(problem: Problem, cards: Cards | None = None) -> None:
    short = problem.backup < problem.units or (cards is not None and (cards < 0).any())
    if short and problem.when_busy == "queue":
        raise InputError(
            f"{problem.name}: the hypercube has a queue only if every run card lists every unit. "
            "Remove backup and use full cards, or simulate the plan."
        )


def solve_exactly(data: Arrays, cards: Cards, watch: Watch | None = None) -> Dispatches:
    given = (data.calls, data.service, cards, data.backup, steady.TOLERANCE)
    if len(data.service) < steady.THREADED_UNITS:
        p = steady.steady_state(*given)
    else:
        report = (watch or Watch()).report
        p = steady.threaded_steady_state(
            *given, lambda residual: report(f"Solving the hypercube: residual {residual:.0e}")
        )
    if np.isnan(p[0]):
        raise InputError(
            "the hypercube's equations did not converge, so there are no figures to give. "
            "Service times that differ a thousandfold can cause this: check service_minutes."
        )
    return exact_dispatches(data, cards, p)


def measures_of(
    problem: Problem, units: Iterable[str], sites: Ints, cards: Cards, found: Dispatches
) -> Measures:
    data = arrays(problem)
    values, zone_response = measure(data, sites, cards, found)
    listed = cards[:, : data.backup]
    travel = np.take_along_axis(problem.travel_minutes, sites[listed], axis=1)
    at_once = data.share[:, None] * found.sent
    first_free = data.service[listed] / data.service.sum()
    waiting = data.share[:, None] * first_free * (found.all_busy if data.wait else 0)
    used = at_once + waiting > 0
    return Measures(
        **dict(zip(COLUMNS, values.tolist(), strict=True)),
        response_p90=percentile(problem, travel[used], at_once[used], waiting[used], 0.9),
        coverage_standard=coverage_standard(data, sites),
        workloads=dict(zip(units, found.workloads.tolist(), strict=True)),
        zone_response=dict(zip(problem.zones, zone_response.tolist(), strict=True)),
    )
