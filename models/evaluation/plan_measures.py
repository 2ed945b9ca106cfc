"""A plan's measures by the hypercube model."""

from collections.abc import Iterable

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.sizes import MOST_EXACT_UNITS
from runcard.models.data.measures import Measures
from runcard.models.data.problem import Problem
from runcard.models.evaluation.approximation import approximate
from runcard.models.evaluation.dispatches import Dispatches, exact_dispatches
from runcard.models.evaluation.erlang import has_full_cards
from runcard.models.evaluation.formulas import COLUMNS, coverage_standard, measure
from runcard.models.evaluation.problem_arrays import Arrays, arrays
from runcard.models.evaluation.response_times import Responses, percentile
from runcard.models.hypercube import steady_state
from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.runtime.memory import free_bytes
from runcard.models.runtime.progress import Clock


def exact_refusal(units: int) -> str | None:
    """Why the exact hypercube cannot take so many units here, if it cannot."""
    if units > MOST_EXACT_UNITS:
        return f"takes at most {MOST_EXACT_UNITS} units, not {units}"
    needed = steady_state.bytes_needed(units)
    if needed > 50_000_000 and needed > (free := free_bytes()):
        return f"needs {needed / 2**30:.1f} GiB for {units} units, and {free / 2**30:.1f} is free"
    return None


def check_queue(problem: Problem, cards: Cards | None = None) -> None:
    short = not has_full_cards(problem) or (cards is not None and (cards < 0).any())
    if short and problem.when_busy == "queue":
        raise InputError(
            f"{problem.name}: the hypercube has a queue only if every run card lists every unit. "
            "Do without backup, unreachable pairs and short cards, or simulate the plan."
        )


def state_probabilities(
    data: Arrays, cards: Cards, tolerance: float, clock: Clock | None = None
) -> Floats:
    given = (data.calls, data.service, cards, data.backup, tolerance)
    if len(data.service) < steady_state.THREADED_UNITS:
        return steady_state.steady_state(*given)
    report = (clock or Clock()).report
    return steady_state.threaded_steady_state(
        *given, lambda residual: report(f"Solving the hypercube: residual {residual:.0e}")
    )


def solve_exactly(data: Arrays, cards: Cards, clock: Clock | None = None) -> Dispatches:
    p = state_probabilities(data, cards, steady_state.TOLERANCE, clock)
    if np.isnan(p[0]):
        raise InputError(
            "the hypercube's equations did not converge, so there are no figures to give. "
            "Service times that differ a thousandfold can cause this: check service_minutes."
        )
    return exact_dispatches(data, cards, p)


def solve_approximately(data: Arrays, cards: Cards) -> tuple[Dispatches, bool]:
    """And whether pairs of units were used. An overload can unsettle them, and needs none."""
    for pairs in (True, False):
        found, converged = approximate(data, cards, pairs)
        if converged:
            return found, pairs
    raise InputError(
        "the approximation did not converge, so there are no figures to give. Simulate the plan."
    )


def responses_of(problem: Problem, sites: Ints, cards: Cards, found: Dispatches) -> Responses:
    data, listed = arrays(problem), cards[:, : problem.backup]
    travel = np.take_along_axis(problem.travel_minutes, sites[listed], axis=1)
    at_once = data.share[:, None] * found.sent
    first_free = data.service[listed] / data.service.sum()
    waiting = data.share[:, None] * first_free * (found.all_busy if data.wait else 0)
    used = at_once + waiting > 0
    return Responses(travel[used], at_once[used], waiting[used])


def measures_of(
    problem: Problem, units: Iterable[str], sites: Ints, cards: Cards, found: Dispatches
) -> Measures:
    data = arrays(problem)
    values, zone_response = measure(data, sites, cards, found)
    return Measures(
        **dict(zip(COLUMNS, values.tolist(), strict=True)),
        response_p90=percentile(problem, responses_of(problem, sites, cards, found), 0.9),
        coverage_standard=coverage_standard(data, sites),
        mean_wait=float(found.all_busy * data.wait),
        unit_hour_utilisation=float(found.workloads.mean()),
        workloads=dict(zip(units, found.workloads.tolist(), strict=True)),
        zone_response=dict(zip(problem.zones, zone_response.tolist(), strict=True)),
    )
