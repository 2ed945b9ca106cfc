"""The changes that can be made on the page. Each gives a new scenario, and says what it did."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from runcard.jobs.changed_conditions import mean_handover
from runcard.jobs.what_if import what_if
from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds, id_fault
from runcard.models.data.geography import unbroken
from runcard.models.data.plan import Plan
from runcard.models.data.problem import (
    Problem,
    with_conditions,
)
from runcard.presenting.charts.zone_shapes import can_map, layout_of
from runcard.presenting.text.notes import sentences
from runcard.presenting.text.plain_figures import site_name
from runcard.results.notes import SiteClosed
from runcard.web.scenarios import Scenario

_ROOM_AT_A_NEW_SITE = 2


def changed(old: Scenario, case: tuple[Problem, Plan], *words: str) -> Scenario:
    problem = case[0]
    for at in np.flatnonzero(problem.capacity > old.problem.capacity).tolist():
        was_closed = not old.problem.capacity[at]
        site = site_name(problem.sites[at])
        words += (
            f"That opens {site}." if was_closed else f"That is more than {site} had room for.",
        )
    return Scenario(*case, (*old.changes, " ".join(words)))


def move_unit(old: Scenario, unit: str, site: str) -> Scenario:
    if (start := old.plan.units[unit]) == site:
        raise InputError(f"{unit} is at {site_name(site)} already. Choose another site.")
    case = what_if(old.problem, old.plan, move=[(unit, site)])
    return changed(old, case, f"Move {unit} from {site_name(start)} to {site_name(site)}.")


def add_unit(old: Scenario, site: str) -> Scenario:
    hours = ", on duty all day" * bool(old.problem.simulation.shifts)
    case = what_if(old.problem, old.plan, add=site)
    return changed(old, case, f"Add a unit at {site_name(site)}{hours}.")


def remove_unit(old: Scenario, unit: str) -> Scenario:
    case = what_if(old.problem, old.plan, remove=unit)
    return changed(old, case, f"Remove {unit} from {site_name(old.plan.units[unit])}.")


def close_site(old: Scenario, site: str) -> Scenario:
    if not old.problem.capacity[old.problem.sites.index(site)]:
        raise InputError(f"{site_name(site)} is closed already. Moving a unit there opens it.")
    case = what_if(old.problem, old.plan, close=site)
    went = sentences(note for note in case[0].typed_notes if isinstance(note, SiteClosed))
    return changed(old, case, *went)


def why_no_new_site(problem: Problem) -> str:
    if not (problem.inputs.metric or problem.inputs.roads) or not can_map(problem):
        return (
            "Travel comes from a table, which has no times for a new place. Add the site to that "
            "table, or use roads."
        )
    return ""


def add_site(old: Scenario, name: str, point: Sequence[float]) -> Scenario:
    """`point` is on the map's own plane."""
    problem, name = old.problem, name.strip()
    if fault := why_no_new_site(problem):
        raise InputError(fault)
    if not name or id_fault(name) or KnownIds("site", problem.sites).find(name) is not None:
        raise InputError("give the new site a name that no other site has.")
    row = {"site": name, "capacity": _ROOM_AT_A_NEW_SITE, "existing": 0, "required": 0}
    layout, sites = layout_of(problem), problem.inputs.sites
    for keys, field in ((("x", "y"), "xy"), (("lon", "lat"), "lonlat")):
        known = [
            (drawn, given)
            for drawn, places in ((layout.zones, problem.inputs.zones), (layout.sites, sites))
            if drawn is not None and (given := getattr(places, field)) is not None
        ]
        if getattr(sites, field) is not None and known:
            drawn, given = (np.concatenate(one) for one in zip(*known, strict=True))
            position = _in_terms_of(unbroken(given) if field == "lonlat" else given, drawn, point)
            row |= zip(keys, position, strict=True)
    return replace(old, changes=(*old.changes, f"Add the site {name}."), new_site=row)


def _in_terms_of(given: np.ndarray, drawn: np.ndarray, point: Sequence[float]) -> list[float]:
    """Over one service's area, any map is as good as linear in any other."""
    centre = drawn.mean(axis=0)
    slopes, _, rank, _ = np.linalg.lstsq(drawn - centre, given - given.mean(axis=0))
    if rank < 2:
        raise InputError("every place is on one line, so the map cannot place another.")
    return np.round(given.mean(axis=0) + (point - centre) @ slopes, 6).tolist()


def change_demand(old: Scenario, percent: float) -> Scenario:
    if percent <= -100:
        raise InputError("that would leave no calls. Give a change above -100%.")
    case = what_if(old.problem, old.plan, demand=1 + percent / 100)
    return changed(old, case, f"Calls {'rise' if percent > 0 else 'fall'} by {abs(percent):g}%.")


def set_handover(old: Scenario, minutes: float) -> Scenario:
    if old.problem.simulation.call_log or minutes <= 0:
        raise InputError("handover must be above 0, and cannot be changed in a replayed log.")
    mean_handover(old.problem)  # It refuses a problem with no hospitals.
    problem = with_conditions(old.problem, handover_minutes=minutes)
    return changed(old, (problem, old.plan), f"Handover takes {minutes:g} minutes.")


def set_standard(old: Scenario, priority: str, minutes: float) -> Scenario:
    """With no priority named, it is for every call."""
    if minutes <= 0:
        raise InputError("give a standard of more than 0 minutes.")
    problem = old.problem.replace(threshold_minutes=minutes)
    classes = tuple(
        one.model_copy(update={"threshold_minutes": minutes if priority else None})
        if priority in ("", one.name)
        else one
        for one in problem.simulation.priorities
    )
    problem = old.problem if priority else problem
    problem = with_conditions(problem, priorities=classes)
    whose = f" for priority {priority}" * bool(priority)
    return changed(old, (problem, old.plan), f"The standard{whose} is {minutes:g} minutes.")


def rank_unit(old: Scenario, zone: str, unit: str, place: int) -> Scenario:
    """`place` counts from 1. A card that is too long loses its last unit."""
    if not 1 <= place <= old.problem.backup:
        raise InputError(f"give a choice from 1 to {old.problem.backup}.")
    card = [other for other in old.plan.lists[zone] if other != unit]
    card.insert(place - 1, unit)
    card = card[: old.problem.backup]
    if tuple(card) == old.plan.lists[zone]:
        raise InputError("that leaves the run card as it is. Choose another unit or place.")
    plan = replace(old.plan, lists={**old.plan.lists, zone: card})
    words = f"For zone {zone}, {unit} is choice {card.index(unit) + 1}."
    return changed(old, (old.problem, plan), words)
