"""A problem and a plan that fit each other, which is what every job works on."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.data.fleet import (
    numbered_fleet,
    own_fleet,
    paired_with,
    todays_fleet,
    usual_service_minutes,
    with_fleet,
)
from runcard.models.data.move_up import MoveUp
from runcard.models.data.plan import (
    Plan,
    check_for_a_slip,
    closest_first_cards,
    named_plan,
    plan_arrays,
    plan_of,
    site_positions,
    spelt_move_up,
    with_names,
)
from runcard.models.data.problem import AnyProblem, Problem, check_problem, with_inputs, with_sites
from runcard.models.data.shifts import Hours
from runcard.models.data.unit import Fleet, Unit, is_own_name, unit_ids
from runcard.models.runtime.array_types import Cards, Ints

Case = tuple[Problem, Plan]


def validated_case(problem: AnyProblem, plan: Plan | Iterable[str]) -> tuple[AnyProblem, Plan]:
    """Check the plan against the problem, and give it the problem's own spelling and names.

    A list of sites, or a plan with no run cards, follows the problem's post list, or else gets
    closest-first cards. If the plan has shifts, or its own choice of the service's named units, its
    fleet replaces the problem's.
    """
    check_problem(problem)
    if not isinstance(plan, Plan):
        if isinstance(plan, Mapping) or not isinstance(plan, Iterable):
            raise InputError("give a Plan, such as result.plan, or a list of site ids.")
        return problem, following(
            problem, Plan.closest_first(problem, plan), problem.inputs.move_up
        )
    if len(plan.units) > problem.units and not plan.shifts:
        check_for_a_slip(plan)
    fleet, is_by_name = fleet_of(problem, plan), bool(_known_units(problem, plan))
    roles = [[unit.role for unit in units] for units in (fleet, own_fleet(problem))]
    if plan.shifts or (roles[0] != roles[1] and is_by_name):
        problem = with_fleet(problem, fleet)
    sites, cards = plan_arrays(problem, plan)
    spelt = named_plan(problem, sites, cards, list(plan.units), plan.shifts, plan.names)
    spelt = spelt if is_by_name else with_names(problem, spelt)
    if plan.lists and plan.move_up:  # The cards are not used, but they are not thrown away.
        return problem, replace(following(problem, spelt, plan.move_up), lists=spelt.lists)
    move_up = None if plan.lists else plan.move_up or problem.inputs.move_up
    return problem, following(problem, spelt, move_up)


def following(problem: Problem, plan: Plan, move_up: MoveUp | None) -> Plan:
    """The plan's units, with this post list in place of their run cards. None changes nothing."""
    if move_up is None:
        return plan
    move_up = spelt_move_up(problem, move_up)
    for site in dict.fromkeys([*move_up["posts"], *plan.units.values()]):
        for row in np.flatnonzero(np.isinf(problem.travel_minutes[:, problem.sites.index(site)])):
            raise InputError(
                f'site "{site}" cannot reach zone "{problem.zones[row]}", but with move-up any '
                "unit may be sent to any call. Give that travel time, or use another site."
            )
    return replace(plan, lists={}, move_up=move_up)


def fleet_of(problem: Problem, plan: Plan) -> Fleet:
    """Build the plan's units, with what the problem says of each one's name, or else number."""
    known, fleet = _known_units(problem, plan), []
    turns = {key: turn for turn, key in enumerate(plan.shifts or ())}
    for key, unit in zip(plan.units, numbered_fleet(problem, [*plan.units.values()]), strict=True):
        name = plan.name_of(key)
        if known:
            new = Unit(id=key, name=name, site="", service_minutes=usual_service_minutes(problem))
            unit = replace(known.get(name, new), site=unit.site)
        if plan.shifts:
            shifts = tuple(Hours(**hours) for hours in plan.shifts.get(key, ()))
            unit = replace(unit, shifts=shifts, turn=turns.get(key, 0))
        fleet.append(replace(unit, id=key, name=name))
    return tuple(fleet)


def _known_units(problem: Problem, plan: Plan) -> dict[str, Unit]:
    """Find the problem's units that the plan calls by name. A name like U1 is usually a number."""
    names = set(map(plan.name_of, plan.units))
    is_renumbered = bool(plan.shifts) and list(plan.units) != unit_ids(len(names))
    known = {unit.name: unit for unit in own_fleet(problem) if unit.name in names}
    by_name = problem.inputs.roster or is_renumbered or any(map(is_own_name, known))
    return known if by_name else {}


def today(problem: AnyProblem) -> tuple[AnyProblem, Plan]:
    """Today's units with their post list or closest-first cards, whatever the problem plans for."""
    if not (fleet := todays_fleet(problem)):
        raise InputError(
            'no site has a unit today. Add a [fleet] table, or an "existing" column to the sites '
            "table. Or solve first, and give that plan."
        )
    capacity = np.maximum(problem.capacity, problem.existing)
    problem = with_sites(problem, capacity=capacity, required=0 * capacity)
    if fleet != own_fleet(problem):
        problem = with_fleet(problem, fleet)
    cards = closest_first_cards(problem, site_positions(problem, [unit.site for unit in fleet]))
    return problem, following(problem, plan_of(problem, fleet, cards), problem.inputs.move_up)


def as_today(problem: AnyProblem, plan: Plan) -> AnyProblem:
    """The problem as it would be if this plan were today's, so that moves count from it."""
    counts = np.bincount(plan_arrays(problem, plan)[0], minlength=len(problem.sites))
    roster = tuple(plan.units.items())
    problem = with_sites(problem, existing=counts)
    return with_inputs(problem, roster=roster, today=None, labels=(), move_up=plan.move_up)


def found_plan(problem: Problem, sites: Ints, cards: Cards) -> Plan:
    """The plan that a search's arrays stand for, in which a unit that stays keeps its name.

    A search treats like units as one, so it may number them in any order.
    """
    if not (today := todays_fleet(problem)):
        return named_plan(problem, sites, cards)
    fleet, places = numbered_fleet(problem, [problem.sites[at] for at in sites]), own_fleet(problem)
    if not any(place.site for place in places):  # The problem plans for more units, or fewer.
        homes: Sequence[str] = [unit.site for unit in today] + [""] * problem.units
        places = numbered_fleet(problem, homes[: problem.units])
    pairs = paired_with(problem, fleet, places, attrgetter("role"), by_id=False)
    number = np.array([*(pairs[at] for at in range(len(fleet))), -1], np.int16)
    return with_names(problem, named_plan(problem, sites[np.argsort(number[:-1])], number[cards]))


def with_own_shifts(problem: Problem, plan: Plan) -> Plan:
    """The plan with its units' hours written in, so that it brings its fleet to any problem."""
    fleet = sorted(fleet_of(problem, plan), key=attrgetter("turn"))
    shifts = {unit.id: [hours.as_given() for hours in unit.shifts] for unit in fleet}
    return replace(plan, shifts=shifts)
