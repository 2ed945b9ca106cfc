"""A plan: where each unit waits, and each zone's run card."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from itertools import chain
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds, as_text, id_fault
from runcard.models.checks.phrases import counted, some, suggest
from runcard.models.data.problem import Problem, check_problem, settings_for, with_inputs
from runcard.models.data.shifts import Hours, Shift, duty_by_hour
from runcard.models.runtime.array_types import Cards, Floats, Ints


@dataclass(frozen=True)
class Plan:
    """`units` gives each unit's site, and `lists` each zone's units in the order of sending.

    The k-th unit has the problem's k-th service time. With `shifts`, which gives units' hours on
    duty, the plan brings its own fleet.
    """

    units: Mapping[str, str]
    lists: Mapping[str, Sequence[str]]
    shifts: Mapping[str, Sequence[Mapping[str, Any]]] | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        units = {unit: _id(site, "site") for unit, site in _by_id(self.units, "unit").items()}
        lists = {
            zone: _card(zone, card, units) for zone, card in _by_id(self.lists, "zone").items()
        }
        object.__setattr__(self, "units", units)
        object.__setattr__(self, "lists", lists)
        object.__setattr__(
            self, "shifts", None if self.shifts is None else _hours(self.shifts, units)
        )

    @classmethod
    def closest_first(cls, problem: Problem, sites: Iterable[str]) -> "Plan":
        """A unit at each of `sites`, and closest-first cards, with ties to the unit named first."""
        if isinstance(sites, str):
            raise InputError(f'sites: give a list of site ids, not the one string "{sites}".')
        at = _site_positions(problem, [as_text(site) for site in sites])
        cards = np.argsort(problem.travel_minutes[:, at], axis=1, kind="stable")
        cards[np.isinf(_card_times(problem, at, cards))] = -1
        if cut_off := [problem.zones[row] for row in np.flatnonzero(cards[:, 0] < 0)]:
            raise InputError(
                f"none of these sites can reach zone {some(cut_off)}. Add one that can."
            )
        return named_plan(problem, at, cards.astype(np.int16))

    @property
    def districts(self) -> dict[str, list[str]]:
        """For each unit, the zones that call it first."""
        districts: dict[str, list[str]] = {unit: [] for unit in self.units}
        for zone, card in self.lists.items():
            districts[card[0]].append(zone)
        return districts

    def to_dict(self) -> dict[str, Any]:
        lists = {zone: list(card) for zone, card in self.lists.items()}
        shifts = {unit: list(map(dict, own)) for unit, own in (self.shifts or {}).items()}
        return {"units": dict(self.units), "lists": lists} | ({"shifts": shifts} if shifts else {})


def validated_plan(problem: Problem, plan: Plan | Iterable[str]) -> Plan:
    """The plan in the problem's own spelling and order. Sites alone get closest-first cards."""
    check_problem(problem)
    if isinstance(plan, Plan):
        problem = staffed(problem, plan)
        named = named_plan(problem, *plan_arrays(problem, plan), list(plan.units))
        return replace(named, shifts=plan.shifts) if plan.shifts else named
    if isinstance(plan, Mapping) or not isinstance(plan, Iterable):
        raise InputError("give a Plan, such as result.plan, or a list of site ids.")
    return Plan.closest_first(problem, plan)


def validated_case(problem: Problem, plan: Plan | Iterable[str]) -> tuple[Problem, Plan]:
    """The two as the simulator takes them."""
    plan = validated_plan(problem, plan)
    return staffed(problem, plan), plan


def staffed(problem: Problem, plan: Plan) -> Problem:
    """With the plan's own fleet, if it has shifts. The call rate stays as it is."""
    if not plan.shifts:
        return problem
    numbers = {unit: number for number, unit in enumerate(plan.units, 1)}
    shifts = tuple(
        Shift(units=[numbers[unit]], **one) for unit, own in plan.shifts.items() for one in own
    )
    if (shifts, len(numbers)) == (problem.simulation.shifts, problem.units):
        return problem
    return with_fleet(problem, len(numbers), shifts)


def with_fleet(problem: Problem, units: int, shifts: tuple[Shift, ...]) -> Problem:
    minutes, provenance = list(problem.service_minutes), problem.inputs.provenance
    if units != problem.units:
        minutes = [float(np.mean(minutes)) if len(set(minutes)) > 1 else minutes[0]] * units
    own = provenance.own_fleet or (problem.units, problem.simulation.shifts)
    return with_inputs(
        problem,
        settings=settings_for(problem, minutes),
        conditions=replace(problem.simulation, shifts=shifts),
        provenance=replace(provenance, own_fleet=own),
    )


def with_own_shifts(problem: Problem, plan: Plan) -> Plan:
    """The plan, with the problem's shifts as its own."""
    units, shifts = list(plan.units), dict[str, list[dict[str, Any]]]()
    for shift in problem.simulation.shifts:
        for number in shift.units:
            shifts.setdefault(units[number - 1], []).append(shift.as_given())
    return replace(plan, shifts=shifts or None)


def existing_sites(problem: Problem) -> list[str]:
    """The site of each of today's units."""
    if not problem.existing.any():
        raise InputError(
            'no site has a unit today. Add an "existing" column to the sites table, or solve '
            "first and give that plan."
        )
    return np.repeat(problem.sites, problem.existing).tolist()


def crews_today(problem: Problem) -> tuple[Ints, Ints] | None:
    """Each unit's site today, and a number that it shares with the units of the same hours.

    None unless the fleet is today's and has shifts. Units are numbered down the sites table.
    """
    if not problem.simulation.shifts or problem.existing.sum() != problem.units:
        return None
    duty = duty_by_hour(problem.simulation.shifts, problem.units)
    sites = np.repeat(np.arange(len(problem.sites)), problem.existing)
    return sites, np.unique(duty, axis=0, return_inverse=True)[1].ravel()


def unit_names(count: int) -> list[str]:
    return [f"U{n + 1}" for n in range(count)]


def named_plan(problem: Problem, sites: Ints, cards: Cards, units: Sequence[str] = ()) -> Plan:
    """The plan that arrays stand for. They are right already, so it skips a plan's own checks."""
    units, listed = units or unit_names(problem.units), cards[:, : problem.backup]
    rows = np.array([*units, None], object)[listed].tolist()
    named = map(tuple, rows) if listed.min() >= 0 else (tuple(filter(None, row)) for row in rows)
    plan = Plan({unit: problem.sites[site] for unit, site in zip(units, sites, strict=True)}, {})
    object.__setattr__(plan, "lists", dict(zip(problem.zones, named, strict=True)))
    return plan


def plan_arrays(problem: Problem, plan: Plan) -> tuple[Ints, Cards]:
    """Each unit's site and each zone's card, by position, if the plan fits the problem."""
    if len(plan.units) > problem.units:
        _check_for_a_slip(plan)
    sites = _site_positions(problem, list(plan.units.values()))
    cards = np.full((len(problem.zones), problem.units), -1, np.int16)
    lengths = np.fromiter(map(len, plan.lists.values()), np.int64)
    rows = _zone_rows(problem, plan)
    for at in np.flatnonzero(lengths > problem.backup)[:1].tolist():
        raise InputError(
            f'the run card of zone "{list(plan.lists)[at]}" lists {lengths[at]} units, but backup '
            f"is {problem.backup}. Shorten the card, or raise backup."
        )
    numbers = {unit: n for n, unit in enumerate(plan.units)}.__getitem__
    listed = np.fromiter(map(numbers, chain.from_iterable(plan.lists.values())), np.int16)
    in_own_order = np.full((len(lengths), problem.units), -1, np.int16)
    in_own_order[np.arange(problem.units) < lengths[:, None]] = listed
    cards[rows] = in_own_order
    if absent := [problem.zones[row] for row in np.flatnonzero(cards[:, 0] < 0)]:
        raise InputError(f"there is no run card for zone {some(absent)}. Give every zone one.")
    for row, rank in np.argwhere(np.isinf(_card_times(problem, sites, cards)) & (cards >= 0))[:1]:
        unit, site = list(plan.units.items())[cards[row, rank]]
        raise InputError(
            f'the run card of zone "{problem.zones[row]}" names unit "{unit}", but its site '
            f'"{site}" cannot reach the zone. Take it off the card.'
        )
    return sites, cards


def _zone_rows(problem: Problem, plan: Plan) -> slice | list[int]:
    """Where the zone of each of the plan's cards stands in the problem."""
    if tuple(plan.lists) == problem.zones:
        return slice(None)
    zones, rows = KnownIds("zone", problem.zones), dict[int, None]()
    for zone in plan.lists:
        if (row := zones.find(zone)) is None:
            raise InputError(f"the plan has a run card too many: {zones.unknown(zone)}")
        if row in rows:
            raise InputError(f'zone "{zone}" has two run cards. Keep one.')
        rows[row] = None
    return list(rows)


def _check_for_a_slip(plan: Plan) -> None:
    """In edited cards, a mistyped name makes one unit too many, which stands on few of them."""
    uses = Counter(unit for card in plan.lists.values() for unit in card)
    rare = min(reversed(list(plan.units)), key=uses.__getitem__)
    cards = {zone: card for zone, card in plan.lists.items() if rare in card}
    meant = [
        unit
        for unit, site in plan.units.items()
        if site == plan.units[rare] and not any(unit in card for card in cards.values())
    ]
    if cards and meant:
        raise InputError(
            f'the plan has a unit too many: "{rare}" is only on the run card of zone '
            f'{some(cards)}. Did you mean "{get_close_matches(rare, meant, 1, 0)[0]}"?'
        )


def _card_times(problem: Problem, sites: Ints, cards: Cards | Ints) -> Floats:
    return np.take_along_axis(problem.travel_minutes, sites[cards], axis=1)


def _site_positions(problem: Problem, sites: Sequence[str]) -> Ints:
    names = KnownIds("site", problem.sites)
    positions = [names.find(site) for site in sites]
    if None in positions:
        raise InputError(names.unknown(sites[positions.index(None)]))
    if len(sites) != problem.units:
        raise InputError(
            f"the plan has {counted(len(sites), 'unit')}, but {problem.name} has "
            f"{problem.units}. Give a site for each unit, or set units={len(sites)}."
        )
    return np.array(positions, np.int64)


def _id(given: object, noun: str) -> str:
    if isinstance(given, bool | list | tuple | dict):
        raise InputError(f"{repr(given)[:40]} is not a {noun} id. Give the id as text.")
    name = as_text(given)
    if fault := id_fault(name):
        raise InputError(f"a {noun} id in the plan {fault}")
    return name


def _by_id(given: object, noun: str, key: str = "") -> dict[str, Any]:
    if not isinstance(given, Mapping):
        key = key or ("units" if noun == "unit" else "lists")
        raise InputError(f'the plan\'s "{key}" must have an entry for each {noun}, under its id.')
    entries = {}
    for key, value in given.items():
        if (name := _id(key, noun)) in entries:
            raise InputError(f'{noun} "{name}" is in the plan twice. Keep one.')
        entries[name] = value
    return entries


def _card(zone: str, given: object, units: Mapping[str, str]) -> tuple[str, ...]:
    where = f'the run card of zone "{zone}"'
    if not isinstance(given, list | tuple | np.ndarray) or not len(given):
        raise InputError(f"{where} must be a list of at least one unit.")
    card = tuple(
        unit if type(unit) is str and unit in units else _id(unit, "unit") for unit in given
    )
    for unit in card:
        if unit not in units:
            raise InputError(f'{where} names "{unit}", which is not a unit. {suggest(unit, units)}')
    if len(set(card)) < len(card):
        twice = next(unit for unit in card if card.count(unit) > 1)
        raise InputError(f'{where} names unit "{twice}" twice. Name each unit once.')
    return card


def _hours(given: object, units: Mapping[str, str]) -> dict[str, tuple[dict[str, Any], ...]] | None:
    """A unit that is not named is always on duty."""
    shifts = {}
    for unit, own in _by_id(given, "unit", "shifts").items():
        if unit not in units:
            raise InputError(
                f'the shifts name "{unit}", which is not a unit. {suggest(unit, units)}'
            )
        is_list = isinstance(own, list | tuple) and all(isinstance(one, Mapping) for one in own)
        if not is_list or not own:
            raise InputError(f'give the shifts of unit "{unit}" as [{{"start": 7, "end": 19}}].')
        checked = (Hours.of(f'a shift of unit "{unit}"', **one) for one in own)
        shifts[unit] = tuple(one.as_given() for one in checked)
    return shifts or None


def card_length(problem: Problem) -> str:
    """The run cards that a search considers, in words. A user's own may be shorter."""
    full = problem.backup == problem.units
    return "full run cards" if full else f"run cards of {counted(problem.backup, 'unit')}"


def unit_hours(problem: Problem) -> float:
    """On duty, in a week."""
    return float(duty_by_hour(problem.simulation.shifts, problem.units).sum())
