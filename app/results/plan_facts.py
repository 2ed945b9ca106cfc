"""What can be read off a plan: each unit's district, the moves, and its unusual run cards."""

from typing import Any

import numpy as np

from runcard.models.data.measures import Measures
from runcard.models.data.plan import Plan, plan_arrays
from runcard.models.data.problem import Problem
from runcard.results.notes import TooLargeToSolve
from runcard.results.plan import Result


def unit_records(problem: Problem, plan: Plan, measures: Measures) -> list[dict[str, Any]]:
    share = dict(zip(problem.zones, problem.call_share.tolist(), strict=True))
    return [
        {
            "unit": unit,
            "site": plan.units[unit],
            "workload": measures.workloads[unit],
            "district_zones": len(zones),
            "district_call_share": sum(share[zone] for zone in zones),
        }
        for unit, zones in plan.districts.items()
    ]


def moves(problem: Problem, plan: Plan) -> list[tuple[int | None, int | None]]:
    """From site to site, with near ones paired. None stands for a unit added or retired."""
    sites = plan_arrays(problem, plan)[0]
    change = np.bincount(sites, minlength=len(problem.sites)) - problem.existing
    leave = np.repeat(np.arange(len(change)), np.maximum(-change, 0)).tolist()
    join = np.repeat(np.arange(len(change)), np.maximum(change, 0)).tolist()
    times = np.minimum(problem.travel_minutes[:: len(problem.zones) // 200 + 1], 1e6)
    apart = {(a, b): np.abs(times[:, a] - times[:, b]).sum() for a in {*leave} for b in {*join}}
    steps: list[tuple[int | None, int | None]] = []
    for start, end in sorted(apart, key=apart.__getitem__):
        while start in leave and end in join:
            steps.append((start, end))
            leave.remove(start)
            join.remove(end)
    return [*steps, *((site, None) for site in leave), *((None, site) for site in join)]


def departures(problem: Problem, plan: Plan) -> list[tuple[str, int, list[str]]]:
    """The zones whose card passes over a closer unit, earliest and busiest first.

    Each comes with the rank at which it does so, and its closest-first card.
    """
    sites, cards = plan_arrays(problem, plan)
    times, units = problem.travel_minutes[:, sites], list(plan.units)
    closest = np.argsort(times, axis=1, kind="stable")
    later = np.take_along_axis(times, cards, 1) > np.take_along_axis(times, closest, 1) + 1e-9
    later &= cards >= 0
    rank = later.argmax(axis=1)
    rows = sorted(
        np.flatnonzero(later.any(axis=1)), key=lambda j: (rank[j], -problem.call_share[j])
    )
    return [
        (
            problem.zones[j],
            int(rank[j]) + 1,
            [units[n] for n in closest[j, : (cards[j] >= 0).sum()]],
        )
        for j in rows
    ]


def takes_in_conditions(result: Result) -> bool:
    """Whether the figures include the [simulation] table, which the hypercube leaves out."""
    return result.model == "simulated" and TooLargeToSolve() not in result.typed_notes
