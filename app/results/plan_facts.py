"""What can be read off a plan: each unit's district, the moves, and its unusual run cards."""

from collections import Counter
from typing import Any, NamedTuple

import numpy as np

from runcard.models.data.measures import Measures
from runcard.models.data.plan import Plan, crews_today, plan_arrays
from runcard.models.data.problem import Problem
from runcard.models.data.shifts import duty_by_hour, most_at_once
from runcard.models.runtime.array_types import Flags, Floats, Ints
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


def duty_workloads(result: Result) -> dict[str, float]:
    """Each unit's busy time, as a share of its time on duty."""
    duty = duty_by_hour(result.problem.simulation.shifts, result.problem.units).mean(axis=1)
    shares = duty.tolist() if takes_in_conditions(result) else [1.0] * len(duty)
    return {
        unit: busy / on
        for (unit, busy), on in zip(result.measures.workloads.items(), shares, strict=True)
    }


def units_at_once(problem: Problem, sites: Ints) -> list[int]:
    """The most that are on duty at each site."""
    shifts = problem.simulation.shifts
    counts = np.bincount(sites, minlength=len(problem.sites)).tolist()
    return [
        most_at_once(shifts, np.flatnonzero(sites == at).tolist())
        if shifts and count > 1
        else count
        for at, count in enumerate(counts)
    ]


class Move(NamedTuple):
    start: int | None  # None for a unit that is added.
    end: int | None  # None for one that is retired.
    unit: int | None = None  # Given only where units differ in their hours.


def moves(problem: Problem, plan: Plan) -> list[Move]:
    """From site to site, with near ones paired."""
    if plan.shifts:
        return []
    sites = plan_arrays(problem, plan)[0]
    if (crews := crews_today(problem)) is None:
        return _paired(problem, np.repeat(np.arange(len(problem.sites)), problem.existing), sites)
    (today, hours), found = crews, []
    for alike in (np.flatnonzero(hours == one) for one in np.unique(hours)):
        for move in _paired(problem, today[alike], sites[alike]):
            found.append(move._replace(unit=int(alike[sites[alike] == move.end][-1])))
    return found


def _paired(problem: Problem, before: Ints, after: Ints) -> list[Move]:
    old, new = Counter(before.tolist()), Counter(after.tolist())
    if len(before) == len(after) and (before != after).sum() == (old - new).total():
        pairs = zip(before.tolist(), after.tolist(), strict=True)  # The plan shows who goes where.
        return [Move(start, end) for start, end in pairs if start != end]
    leave, join = sorted((old - new).elements()), sorted((new - old).elements())
    times = np.minimum(problem.travel_minutes[:: len(problem.zones) // 200 + 1], 1e6)
    apart = {(a, b): np.abs(times[:, a] - times[:, b]).sum() for a in {*leave} for b in {*join}}
    steps = []
    for start, end in sorted(apart, key=apart.__getitem__):
        while start in leave and end in join:
            steps.append(Move(start, end))
            leave.remove(start)
            join.remove(end)
    return [*steps, *(Move(site, None) for site in leave), *(Move(None, site) for site in join)]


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


def card_minutes(problem: Problem, plan: Plan) -> tuple[Floats, Flags]:
    """(zones, ranks): the response if that unit is free, and whether a closer one follows."""
    sites, cards = plan_arrays(problem, plan)
    minutes = np.where(
        cards < 0, np.inf, np.take_along_axis(problem.travel_minutes, sites[cards], 1)
    )
    least_from_here = np.minimum.accumulate(minutes[:, ::-1], axis=1)[:, ::-1]
    return minutes + problem.lead_minutes, minutes > least_from_here + 1e-9


def takes_in_conditions(result: Result) -> bool:
    """Whether the figures include the [simulation] table, which the hypercube leaves out."""
    return result.model == "simulated" and TooLargeToSolve() not in result.typed_notes
