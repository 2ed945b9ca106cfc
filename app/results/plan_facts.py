"""What can be read off a plan: its districts, its moves, its unusual run cards, and its notes."""

from collections import Counter
from collections.abc import Hashable, Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from runcard.models.data.case import fleet_of
from runcard.models.data.fleet import crowd_at, paired_with, todays_fleet
from runcard.models.data.measures import Measures
from runcard.models.data.notes import Note
from runcard.models.data.plan import Plan, has_hours, keyed_by_name, plan_arrays, waiting_sites
from runcard.models.data.problem import Problem
from runcard.models.data.shifts import duty_by_hour
from runcard.models.data.unit import Unit, is_own_name
from runcard.models.runtime.array_types import Cards, Flags, Floats, Ints
from runcard.results.notes import (
    CardsUnused,
    ConditionsLeftOut,
    PostsGivenUp,
    SentFromTheRoad,
    ShortCards,
    SiteRuleBroken,
    TooLargeToSolve,
)
from runcard.results.plan import Result
from runcard.results.standing import standing_notes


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


def units_at_once(problem: Problem, plan: Plan) -> list[int]:
    """The most units that are on duty at each site, or that a post list wants there."""
    counts = Counter(plan.units.values())
    if plan.move_up:
        counts = Counter(problem.sites[at] for at in waiting_sites(problem, plan))
    elif problem.simulation.shifts:
        fleet = fleet_of(problem, plan)
        counts = Counter({site: crowd_at(fleet, site) for site in counts})
    return [counts[site] for site in problem.sites]


class Relocation(NamedTuple):
    unit: Unit
    start: str | None  # None for a unit that is added.
    end: str | None  # None for one that is retired.


def moves(problem: Problem, plan: Plan) -> list[Relocation]:
    """What turns today's fleet into the plan's. Units with no names of their own move least."""
    if has_hours(plan):
        return []
    fleet, today = fleet_of(problem, plan), todays_fleet(problem)

    def identity(unit: Unit) -> Hashable:
        return unit.name if is_own_name(unit.name) else unit.duty

    pairs = paired_with(problem, fleet, today, identity)
    starts = {new: today[old].site for new, old in pairs.items()}
    retired = (unit for old, unit in enumerate(today) if old not in pairs.values())
    steps = [Relocation(unit, starts.get(at), unit.site) for at, unit in enumerate(fleet)]
    steps += [Relocation(unit, unit.site, None) for unit in retired]
    return sorted((step for step in steps if step.start != step.end), key=lambda s: None in s[1:])


def as_named(result: Result) -> Result:
    """The result with each unit's name in place of its id, as people should read it."""
    if not (plan := result.plan).names:
        return result
    workloads = {plan.name_of(unit): busy for unit, busy in result.measures.workloads.items()}
    measures = replace(result.measures, workloads=workloads)
    return replace(result, plan=keyed_by_name(plan), measures=measures)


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


def plan_notes(problem: Problem, plan: Plan, sites: Ints, cards: Cards) -> Iterator[Note]:
    """The problem's own notes and its back-test's, any site's rule broken, and short cards."""
    yield from problem.typed_notes
    yield from standing_notes(problem)
    if plan.move_up:
        yield SentFromTheRoad()
        if plan.lists or problem.backup < problem.units:
            yield CardsUnused()
    elif problem.inputs.move_up:
        yield PostsGivenUp()
    counts = units_at_once(problem, plan)
    for site, count, most, least in zip(
        problem.sites, counts, problem.capacity.tolist(), problem.required.tolist(), strict=True
    ):
        if count > most:
            yield SiteRuleBroken(site, count, "capacity", most)
        elif count < least:
            yield SiteRuleBroken(site, count, "required", least)
    usual = np.minimum(np.isfinite(problem.travel_minutes[:, sites]).sum(axis=1), problem.backup)
    if (short := int(((cards >= 0).sum(axis=1) < usual).sum())) and not plan.move_up:
        yield ShortCards(problem.backup, short)


def left_out(problem: Problem) -> Iterator[Note]:
    """Note any conditions of the problem that the hypercube's figures leave out."""
    if departures := problem.simulation.departures():
        yield ConditionsLeftOut(tuple(departures))
