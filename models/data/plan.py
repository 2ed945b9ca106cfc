"""A plan: where each unit waits, and each zone's run card."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from copy import copy, deepcopy
from dataclasses import dataclass, field
from difflib import get_close_matches
from itertools import chain
from operator import attrgetter
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds, as_text, id_fault
from runcard.models.checks.phrases import counted, some, suggest
from runcard.models.data.fleet import (
    most_on_duty,
    numbered_fleet,
    own_fleet,
    paired_with,
    todays_fleet,
)
from runcard.models.data.move_up import MoveUp, checked_move_up
from runcard.models.data.problem import Problem
from runcard.models.data.shifts import Hours
from runcard.models.data.unit import Fleet, is_own_name, unit_ids
from runcard.models.runtime.array_types import Cards, Floats, Ints


@dataclass(frozen=True)
class Plan:
    """Where each unit waits, and the order in which each zone calls on the units.

    Args:
        units: Each unit's site, by the unit's id. A unit that the problem does not know by name
            has the service time and the hours of its place in this order.
        lists: Each zone's run card, as unit ids in the order of sending. If there are none at
            all, every card is closest-first, unless the problem has a post list to follow.
        shifts: Units' hours, such as {"U2": [{"start": 7, "end": 19}]}. A plan that has them
            brings its own fleet, in which a unit with none is always on duty.
        names: What the service calls each unit, where that is not its id.
        move_up: The posts that free units fill, and the rule for moving them, such as
            {"posts": ["Centre", "North"], "moves": 1, "longest_minutes": 20}. The closest free unit
            is then sent, so the plan needs no run cards.
    """

    units: Mapping[str, str]
    lists: Mapping[str, Sequence[str]]
    shifts: Mapping[str, Sequence[Mapping[str, Any]]] | None = field(default=None, kw_only=True)
    names: Mapping[str, str] | None = field(default=None, kw_only=True, compare=False)
    move_up: MoveUp | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        units = {unit: _id(site, "site") for unit, site in _by_id(self.units, "unit").items()}
        vars(self).update(
            units=units,
            lists={z: _card(z, card, units) for z, card in _by_id(self.lists, "zone").items()},
            shifts=None if self.shifts is None else _hours(self.shifts, units),
            names=None if self.names is None else _names(self.names, units),
            move_up=None if self.move_up is None else checked_move_up(self.move_up),
        )

    @classmethod
    def closest_first(cls, problem: Problem, sites: Iterable[str]) -> "Plan":
        """Make a plan in which every zone calls on the closest unit first.

        Args:
            problem: The problem that the plan is for.
            sites: A site for each unit. Of two units as close, the earlier is sent.
        """
        if isinstance(sites, str):
            raise InputError(f'sites: give a list of site ids, not the one string "{sites}".')
        at = site_positions(problem, [as_text(site) for site in sites])
        return with_names(problem, named_plan(problem, at, closest_first_cards(problem, at)))

    def name_of(self, unit: str) -> str:
        """What the service calls a unit.

        Args:
            unit: The unit's id.
        """
        return (self.names or {}).get(unit, unit)

    @property
    def districts(self) -> dict[str, list[str]]:
        """For each unit, the zones that call it first."""
        districts: dict[str, list[str]] = {unit: [] for unit in self.units}
        for zone, card in self.lists.items():
            districts[card[0]].append(zone)
        return districts

    def to_dict(self) -> dict[str, Any]:
        """The plan as a plan file holds it."""
        lists = {zone: list(card) for zone, card in self.lists.items()}
        record: dict[str, Any] = {"units": dict(self.units), "lists": lists}
        if self.shifts:
            record["shifts"] = {unit: list(map(dict, own)) for unit, own in self.shifts.items()}
        if self.names:
            record["names"] = dict(self.names)
        if self.move_up:
            record["move_up"] = deepcopy(self.move_up)
        return record


def has_hours(plan: Plan) -> bool:
    """Whether the plan is a roster, in which some unit has shifts of its own."""
    return any((plan.shifts or {}).values())


def named_plan(
    problem: Problem,
    sites: Ints,
    cards: Cards,
    ids: Sequence[str] = (),
    shifts: Any = None,
    names: Mapping[str, str] | None = None,
) -> Plan:
    """Build a plan from a search's arrays. The run cards are trusted, and not checked again."""
    ids, listed = ids or unit_ids(len(sites)), cards[:, : problem.backup]
    rows = np.array([*ids, None], object)[listed].tolist()
    named = map(tuple, rows) if listed.min() >= 0 else (tuple(filter(None, row)) for row in rows)
    units = {unit: problem.sites[site] for unit, site in zip(ids, sites, strict=True)}
    plan = Plan(units, {}, shifts=shifts, names=names)
    vars(plan)["lists"] = dict(zip(problem.zones, named, strict=True))
    return plan


def plan_of(problem: Problem, fleet: Fleet, cards: Cards, shifts: Any = None) -> Plan:
    """The plan for these units, with run cards that give each by its position."""
    sites = site_positions(problem, [unit.site for unit in fleet])
    names = {unit.id: unit.name for unit in fleet}
    return named_plan(problem, sites, cards, list(names), shifts, names)


def with_names(problem: Problem, plan: Plan) -> Plan:
    """Give the service's names to a plan that only numbers its units.

    A unit takes the name of one that is at its site today, or else of the nearest that is like it.
    Where a [fleet] table named them, the names are their ids too.
    """
    today, roster = todays_fleet(problem), problem.inputs.roster
    is_named = roster or any(is_own_name(unit.name) for unit in today)
    if not is_named or plan.names or list(plan.units) != unit_ids(len(plan.units)):
        return plan
    fleet, known = numbered_fleet(problem, list(plan.units.values())), own_fleet(problem)
    if plan.shifts or not any(unit.site for unit in known):
        known = today
    kind = attrgetter("service_minutes", "kept_for") if plan.shifts else attrgetter("role")
    pairs = paired_with(problem, fleet, known, kind)
    if plan.shifts:  # A new shift at another site is not any one of today's units.
        pairs = {new: old for new, old in pairs.items() if fleet[new].site == known[old].site}
    taken = {unit.name for unit in (*today, *known)}
    spare = (
        name for name in unit_ids(len(fleet) + len(taken)) if name not in {*taken, *plan.units}
    )
    names = {
        unit.id: known[pairs[at]].name
        if at in pairs
        else next(spare)
        if unit.id in taken
        else unit.id
        for at, unit in enumerate(fleet)
    }
    named = copy(plan)
    vars(named)["names"] = _names(names, plan.units)
    return keyed_by_name(named) if roster else named


def keyed_by_name(plan: Plan) -> Plan:
    """The plan with each unit's name in place of its id, as people should read it."""
    if not plan.names:
        return plan
    name_of = {unit: plan.name_of(unit) for unit in plan.units}.__getitem__
    shifts = plan.shifts and {name_of(unit): own for unit, own in plan.shifts.items()}
    units = {name_of(unit): site for unit, site in plan.units.items()}
    named = Plan(units, {}, shifts=shifts, move_up=plan.move_up)
    vars(named)["lists"] = {zone: tuple(map(name_of, card)) for zone, card in plan.lists.items()}
    return named


def closest_first_cards(problem: Problem, sites: Ints) -> Cards:
    """Rank each zone's units by their drive to it. Of two as close, the earlier comes first."""
    cards = np.argsort(problem.travel_minutes[:, sites], axis=1, kind="stable")
    cards[np.isinf(_card_times(problem, sites, cards))] = -1
    if cut_off := [problem.zones[row] for row in np.flatnonzero(cards[:, 0] < 0)]:
        raise InputError(f"none of these sites can reach zone {some(cut_off)}. Add one that can.")
    return cards.astype(np.int16)


def plan_arrays(problem: Problem, plan: Plan) -> tuple[Ints, Cards]:
    """Check that the plan fits the problem, and return its sites and run cards as positions.

    A plan with no run cards gets closest-first ones.
    """
    sites = site_positions(problem, list(plan.units.values()))
    if not plan.lists:
        return sites, closest_first_cards(problem, sites)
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


def post_positions(problem: Problem, move_up: MoveUp) -> Ints:
    """Check that the problem can follow this post list, and return its sites as positions."""
    check_can_move_up(problem)
    known, positions = KnownIds("site", problem.sites), []
    for rank, post in enumerate(move_up["posts"], 1):
        if (at := known.find(post)) is None:
            raise InputError(f"post {rank} of the move-up list: {known.unknown(post)}")
        positions.append(at)
    return np.array(positions, np.int64)


def spelt_move_up(problem: Problem, move_up: MoveUp) -> MoveUp:
    """Check the list, and give it with the problem's own spelling of each site."""
    return {**move_up, "posts": [problem.sites[at] for at in post_positions(problem, move_up)]}


def check_can_move_up(problem: Problem) -> None:
    conditions = problem.simulation
    if conditions.dispatch_from == "road":
        return
    keys = 'dispatch_from = "road"' + (
        "" if conditions.on_scene_minutes else " and on_scene_minutes"
    )
    drives = (
        ""
        if problem.inputs.metric or problem.inputs.roads
        else " That needs drives between zones too: use roads or a metric, or a travel table with "
        "every zone both ways."
    )
    raise InputError(
        f"{problem.name}: move-up needs units that can be sent while on the road. Under "
        f"[simulation], add {keys}.{drives}"
    )


def waiting_sites(problem: Problem, plan: Plan) -> Ints:
    """Give the sites at which the plan's units would wait, if all on duty were free at once.

    Any for which a post list is too short are taken to be the last, at their own sites.
    """
    own = site_positions(problem, list(plan.units.values()))
    if not plan.move_up:
        return own
    posts = post_positions(problem, plan.move_up)
    return np.append(posts, own[len(posts) :])[: most_on_duty(problem)]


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


def check_for_a_slip(plan: Plan) -> None:
    """Refuse a plan whose extra unit is on so few run cards that it looks like a mistyped name."""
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


def site_positions(problem: Problem, sites: Sequence[str]) -> Ints:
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
    """Check a plan's shifts. Units with none are listed only if no unit has any."""
    shifts = {}
    for unit, own in _by_id(given, "unit", "shifts").items():
        if unit not in units:
            raise InputError(
                f'the shifts name "{unit}", which is not a unit. {suggest(unit, units)}'
            )
        is_list = isinstance(own, list | tuple) and all(isinstance(shift, Mapping) for shift in own)
        if not is_list:
            raise InputError(f'give the shifts of unit "{unit}" as [{{"start": 7, "end": 19}}].')
        checked = (Hours.of(f'a shift of unit "{unit}"', **shift) for shift in own)
        shifts[unit] = tuple(shift.as_given() for shift in checked)
    return {unit: own for unit, own in shifts.items() if own} or shifts or None


def _names(given: object, units: Mapping[str, str]) -> dict[str, str] | None:
    names = {unit: _id(name, "unit") for unit, name in _by_id(given, "unit", "names").items()}
    for unit in names.keys() - units.keys():
        raise InputError(f'the names are for "{unit}", which is not a unit. {suggest(unit, units)}')
    for name, count in Counter(names.get(unit, unit) for unit in units).most_common(1):
        if count > 1:
            raise InputError(f'two units are named "{name}". Rename one.')
    return {unit: name for unit, name in names.items() if name != unit} or None


def card_length(problem: Problem) -> str:
    """Say in words how long the run cards are that a search considers."""
    full = problem.backup == problem.units
    return "full run cards" if full else f"run cards of {counted(problem.backup, 'unit')}"
