"""A problem's units, as whole values.

The problem file, and the hypercube, hold what is known of a unit in several lists, by its number.
This file alone turns those lists into units, and units back into lists.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds
from runcard.models.data.problem import AnyProblem, Problem, settings_for, with_inputs
from runcard.models.data.shifts import Hours, duty_by_hour, most_at_once
from runcard.models.data.unit import Fleet, Unit, shifts_of, unit_ids
from runcard.models.runtime.array_types import Ints


def todays_fleet(problem: Problem) -> Fleet:
    """The units that the service has today, or none if that is not known."""
    inputs = problem.inputs
    if inputs.today is not None:
        return inputs.today
    if inputs.roster:
        return _by_number(problem, [(name, name, site) for name, site in inputs.roster])
    sites = np.repeat(problem.sites, problem.existing).tolist()
    ids = unit_ids(len(sites))
    return _by_number(problem, list(zip(ids, inputs.sites.unit_names(), sites, strict=True)))


def own_fleet(problem: Problem) -> Fleet:
    """The units that the problem plans for, each with the site that it has today, if any."""
    today, labels = todays_fleet(problem), problem.inputs.labels
    if len(labels) != problem.units:
        labels = tuple((unit.id, unit.name) for unit in today)
    if len(labels) != problem.units:
        return _by_number(problem, [(key, key, "") for key in unit_ids(problem.units)])
    sites = {unit.name: unit.site for unit in today}
    return _by_number(problem, [(key, name, sites.get(name, "")) for key, name in labels])


def _by_number(problem: Problem, labels: Sequence[tuple[str, str, str]]) -> Fleet:
    """Build units from (id, name, site) labels, with what the problem says of each number."""
    shifts, turns = dict[int, list[Hours]](), dict[int, int]()
    for shift in problem.simulation.shifts:
        for number in shift.units:
            shifts.setdefault(number, []).append(Hours(**shift.as_given()))
            turns.setdefault(number, len(turns))
    minutes = problem.service_minutes
    if len(labels) != problem.units:
        minutes = (usual_service_minutes(problem),) * len(labels)
    priorities = problem.simulation.priorities
    return tuple(
        Unit(
            id=key,
            name=name,
            site=site,
            shifts=tuple(shifts.get(number, ())),
            service_minutes=minutes[number - 1],
            kept_for=frozenset(one.name for one in priorities if number in (one.units or ())),
            turn=turns.get(number, 0),
        )
        for number, (key, name, site) in enumerate(labels, 1)
    )


def numbered_fleet(problem: Problem, sites: Sequence[str]) -> Fleet:
    """Build units U1, U2, ... at these sites, with what the problem says of each number."""
    ids = unit_ids(len(sites))
    return _by_number(problem, list(zip(ids, ids, sites, strict=True)))


def usual_service_minutes(problem: Problem) -> float:
    """The service time of a unit that the problem does not know."""
    minutes = problem.service_minutes
    return minutes[0] if len(set(minutes)) == 1 else float(np.mean(minutes))


def with_fleet(problem: AnyProblem, fleet: Fleet) -> AnyProblem:
    """Return the problem with this fleet answering its calls. Today's fleet is remembered."""
    priorities = []
    for priority in problem.simulation.priorities:
        own = [number for number, unit in enumerate(fleet, 1) if priority.name in unit.kept_for]
        if priority.units and not own:
            raise InputError(
                f'that leaves no unit for priority "{priority.name}". Keep one of its own units.'
            )
        is_same = sorted(priority.units or ()) == own or not priority.units
        priorities.append(priority if is_same else priority.model_copy(update={"units": own}))
    return with_inputs(
        problem,
        settings=settings_for(problem, [unit.service_minutes for unit in fleet]),
        conditions=replace(
            problem.simulation, shifts=shifts_of(fleet), priorities=tuple(priorities)
        ),
        today=todays_fleet(problem),
        labels=tuple((unit.id, unit.name) for unit in fleet),
    )


def unit_named(fleet: Fleet, text: str) -> Unit | None:
    """The unit with this name, or else with this id."""
    for keys in ([unit.name for unit in fleet], [unit.id for unit in fleet]):
        if (at := KnownIds("unit", keys).find(text)) is not None:
            return fleet[at]
    return None


def crowd_at(fleet: Fleet, site: str) -> int:
    """The most units that are on duty at the site at once."""
    there = tuple(unit for unit in fleet if unit.site == site)
    return most_at_once(shifts_of(there), range(len(there))) if len(there) > 1 else len(there)


def crews_today(problem: Problem) -> tuple[Ints, Ints] | None:
    """Each unit's site today, and a number that it shares with the units of the same hours.

    None unless the problem plans for today's units, and they have shifts.
    """
    if not problem.simulation.shifts or not all(unit.site for unit in own_fleet(problem)):
        return None
    duty = duty_by_hour(problem.simulation.shifts, problem.units)
    sites = np.array([problem.sites.index(unit.site) for unit in own_fleet(problem)])
    return sites, np.unique(duty, axis=0, return_inverse=True)[1].ravel()


def most_on_duty(problem: Problem) -> int:
    return most_at_once(problem.simulation.shifts, range(problem.units))


def unit_hours(problem: Problem) -> float:
    """The hours that the problem's units are on duty in a week, added together."""
    return float(duty_by_hour(problem.simulation.shifts, problem.units).sum())


def paired_with(
    problem: Problem,
    fleet: Fleet,
    earlier: Fleet,
    kind: Callable[[Unit], Hashable],
    *,
    by_id: bool = True,
) -> dict[int, int]:
    """Say which unit of `earlier` each of `fleet` is. Both are given by their positions.

    Only units of one `kind` are paired. Those that stay where they are come first, then, if
    `by_id`, those with the same id. The others make the shortest moves that they can.
    """
    groups: dict[Hashable, tuple[list[int], list[int]]] = {}
    for side, units in enumerate((fleet, earlier)):
        for at, unit in enumerate(units):
            groups.setdefault(kind(unit), ([], []))[side].append(at)
    times = np.minimum(problem.travel_minutes[:: len(problem.zones) // 200 + 1], 1e6)
    column = {site: at for at, site in enumerate(problem.sites)}

    def remoteness(pair: tuple[int, int]) -> tuple[bool, bool, float]:
        new, old = fleet[pair[0]], earlier[pair[1]]
        moves, apart = new.site != old.site, np.inf
        if old.site in column:
            apart = np.abs(times[:, column[new.site]] - times[:, column[old.site]]).sum()
        return moves, not (by_id and new.id == old.id), apart

    pairs, taken = dict[int, int](), set[int]()
    for new, old in groups.values():
        staying = [(a, b) for a, b in product(new, old) if fleet[a].site == earlier[b].site]
        for candidates in (staying, product(new, old)):
            free = [(a, b) for a, b in candidates if a not in pairs and b not in taken]
            for a, b in sorted(free, key=remoteness):
                if a not in pairs and b not in taken:
                    pairs[a] = b
                    taken.add(b)
    return pairs
