"""Changes to the units: where they wait, how many there are, and their order on a run card."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any, Self

import numpy as np

from runcard.jobs.changes.change import Change, Edit, moved, only
from runcard.jobs.changes.conditions import with_longer_transport
from runcard.jobs.changes.posts import with_added_post, with_moved_post, without_closed_posts
from runcard.jobs.search.task import task_of
from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds, as_text
from runcard.models.checks.phrases import in_words, listed, opens_sentence, site_name, suggest
from runcard.models.checks.sizes import MOST_UNITS
from runcard.models.data.calls import nearest_hospital_minutes, zone_shares
from runcard.models.data.fleet import (
    crowd_at,
    todays_fleet,
    unit_hours,
    unit_named,
    usual_service_minutes,
)
from runcard.models.data.problem import (
    Problem,
    settings_for,
    with_conditions,
    with_inputs,
    with_sites,
    without_conditions,
)
from runcard.models.data.unit import Fleet, Unit
from runcard.models.options import SearchOptions
from runcard.models.runtime.progress import Clock
from runcard.models.search.enumeration import best_closest


@dataclass(frozen=True)
class Remove(Change):
    """Take a unit off. Each is given by its name, or by its site."""

    key, needs_plan = "remove", True
    units: tuple[str, ...]

    @classmethod
    def read(cls, values: Sequence[Any]) -> Self:
        return cls(tuple(map(as_text, values)))

    def apply(self, edit: Edit) -> Iterator[str]:
        for text in self.units:
            yield _remove(edit, _unit(edit, text))


@dataclass(frozen=True)
class Add(Change):
    """Put one more unit at each of these sites."""

    key, needs_plan = "add", True
    sites: tuple[str, ...]

    @classmethod
    def read(cls, values: Sequence[Any]) -> Self:
        return cls(tuple(map(as_text, values)))

    def apply(self, edit: Edit) -> Iterator[str]:
        for text in self.sites:
            yield from _add(edit, _new_unit(edit), _site(edit, text))


@dataclass(frozen=True)
class Move(Change):
    """Move units. Each pair is a unit or its site, and the site that it goes to."""

    key, needs_plan = "move", True
    pairs: tuple[tuple[str, ...], ...]

    @classmethod
    def read(cls, values: Sequence[Any]) -> Self:
        return cls(tuple(_parts(value, "move", "FROM>TO") for value in values))

    def apply(self, edit: Edit) -> Iterator[str]:
        for start, end in self.pairs:
            unit, site = _unit(edit, start), _site(edit, end)
            if unit.site == site:
                raise InputError(
                    f"{unit.name} is at {site_name(site)} already. Choose another site."
                )
            edit.put(unit, site)
            yield f"Move {unit.name} from {site_name(unit.site)} to {site_name(site)}."
            yield from with_moved_post(edit, unit.site, site)


@dataclass(frozen=True)
class Displace(Change):
    """Say where a closed site's units go: off the road, to staffed sites, or anywhere."""

    key, needs_plan = "displaced", True
    fate: str

    @classmethod
    def read(cls, values: Sequence[Any]) -> Self:
        fates, fate = ("removed", "staffed", "anywhere"), as_text(only(cls.key, values))
        if fate not in fates:
            raise InputError(f'displaced cannot be "{fate}". {suggest(fate, fates)}')
        return cls(fate)

    def apply(self, edit: Edit) -> Iterator[str]:
        edit.displaced = self.fate
        return iter(())


@dataclass(frozen=True)
class Close(Change):
    """Close sites, whose units go where `Displace` says, or hospitals."""

    key = "close"
    places: tuple[str, ...]

    @classmethod
    def read(cls, values: Sequence[Any]) -> Self:
        return cls(tuple(map(as_text, values)))

    def apply(self, edit: Edit) -> Iterator[str]:
        problem, drives = edit.problem, edit.problem.simulation.drives
        noun = "site or hospital" if drives and drives.hospitals else "site"
        sites = KnownIds("site", problem.sites)
        known = KnownIds(noun, (*problem.sites, *(drives.hospitals if drives else ())))
        posts = edit.move_up["posts"] if edit.move_up else ()
        for text in dict.fromkeys(self.places):
            if (at := sites.find(text)) is None and (at := known.find(text)) is None:
                raise InputError(known.unknown(text))
            if at >= len(problem.sites):
                yield _close_hospital(edit, at - len(problem.sites))
            elif (
                problem.capacity[at]
                or crowd_at(edit.fleet, problem.sites[at])
                or problem.sites[at] in posts
            ):
                edit.closed.add(problem.sites[at])
            else:
                raise InputError(f"{site_name(problem.sites[at])} is closed already.")
        planned = {unit.id: unit.site for unit in edit.planned_fleet}
        for unit in edit.fleet:
            if unit.site in edit.closed and planned.get(unit.id) != unit.site:
                raise InputError(
                    f"that puts {unit.name} at a site which it closes. Choose another."
                )
        staffed = {unit.site for unit in edit.fleet}
        fates = {site: _cleared(edit, site, staffed) for site in sorted(edit.closed)}
        yield from (f"With {site_name(site)} closed, {fate}." for site, fate in fates.items())
        if opened := sorted({unit.site for unit in edit.fleet} - staffed):
            yield opens_sentence(opened)
        yield from without_closed_posts(edit)


@dataclass(frozen=True)
class Resize(Change):
    """Add or remove units wherever is best, until there are `units`, or that many more."""

    key = "units"
    units: int
    is_step: bool = False

    @classmethod
    def read(cls, values: Sequence[Any]) -> Self:
        if not (found := re.fullmatch(r"([+-]?)\d+", text := as_text(only(cls.key, values)))):
            raise InputError("give units as a number such as 6, or a change such as +1.")
        return cls(int(text), bool(found[1]))

    def size_for(self, problem: Problem) -> int:
        wanted = self.units + (problem.units if self.is_step else 0)
        if not 1 <= wanted <= MOST_UNITS:
            raise InputError(f"that would leave {wanted} units. Keep from 1 to {MOST_UNITS:,}.")
        return wanted

    def apply(self, edit: Edit) -> Iterator[str]:
        wanted = self.size_for(edit.problem)
        while len(edit.fleet) > wanted:
            yield _remove(edit, _least_useful(edit))
        while len(edit.fleet) < wanted:
            unit = _new_unit(edit)
            yield from _add(edit, unit, _best_site(edit, unit))


@dataclass(frozen=True)
class Rank(Change):
    """Give a unit a place, from 1, on a zone's run card. A card that is too long loses its last."""

    key, needs_plan = "card", True
    places: tuple[tuple[str, ...], ...]  # Each is a zone, a unit and its place.

    @classmethod
    def read(cls, values: Sequence[Any]) -> Self:
        return cls(tuple(_parts(value, "card", "ZONE>UNIT>PLACE") for value in values))

    def apply(self, edit: Edit) -> Iterator[str]:
        if edit.move_up:
            raise InputError(
                "with a post list the closest free unit goes, so there are no run cards."
            )
        yield from edit.settle()
        problem, zones = edit.problem, KnownIds("zone", edit.problem.zones)
        for zone, name, place in self.places:
            assert edit.plan
            if (row := zones.find(zone)) is None:
                raise InputError(zones.unknown(zone))
            if not place.isdecimal() or not 1 <= int(place) <= problem.backup:
                raise InputError(f"give a choice from 1 to {problem.backup}.")
            unit, old = _unit(edit, name), edit.plan.lists[problem.zones[row]]
            card = [other for other in old if other != unit.id]
            card.insert(int(place) - 1, unit.id)
            if tuple(card := card[: problem.backup]) == old:
                raise InputError("that leaves the run card as it is. Choose another unit or place.")
            edit.plan = replace(edit.plan, lists={**edit.plan.lists, problem.zones[row]: card})
            yield f"For zone {problem.zones[row]}, {unit.name} is choice {card.index(unit.id) + 1}."


def _parts(value: Any, key: str, form: str) -> tuple[str, ...]:
    parts = value.split(">") if isinstance(value, str) else value
    if not isinstance(parts, list | tuple) or len(parts) != len(form.split(">")):
        raise InputError(f"give a {key} as {key}={form}.")
    return tuple(map(as_text, parts))


def _site(edit: Edit, text: str) -> str:
    sites = KnownIds("site", edit.problem.sites)
    if (at := sites.find(text)) is None:
        raise InputError(sites.unknown(text))
    return edit.problem.sites[at]


def _unit(edit: Edit, text: str) -> Unit:
    """The unit with this name, or the last of those at this site."""
    sites = KnownIds("site", edit.problem.sites)
    if text not in sites.ids and (unit := unit_named(edit.fleet, text)):
        return unit
    if (at := sites.find(text)) is None:
        known = [*(unit.name for unit in edit.fleet), *sites.ids]
        raise InputError(KnownIds("unit or site", known).unknown(text))
    if not (there := [unit for unit in edit.fleet if unit.site == sites.ids[at]]):
        raise InputError(f'the plan has no unit at "{text}". Name a site with one.')
    return there[-1]


def _new_unit(edit: Edit) -> Unit:
    """Make a unit that is always on duty, with a name that no unit has had."""
    known = (*edit.planned_fleet, *edit.fleet, *todays_fleet(edit.problem))
    taken = {label for unit in known for label in (unit.id, unit.name)}
    name = next(f"U{n}" for n in count(edit.problem.units + 1) if f"U{n}" not in taken)
    return Unit(id=name, name=name, site="", service_minutes=usual_service_minutes(edit.problem))


def _add(edit: Edit, unit: Unit, site: str) -> Iterator[str]:
    edit.put(unit, site)
    hours = ", on duty all day" if edit.problem.simulation.shifts else ""
    yield f"Add a unit at {site_name(site)}{hours}."
    yield from with_added_post(edit, site)


def _remove(edit: Edit, unit: Unit) -> str:
    if len(edit.fleet) == 1:
        raise InputError("that would leave no units. Keep at least one.")
    edit.fleet = tuple(other for other in edit.fleet if other.id != unit.id)
    listed_still = (
        ", which stays on the post list"
        if edit.move_up and unit.site in edit.move_up["posts"]
        else ""
    )
    return f"Remove {unit.name} from {site_name(unit.site)}{listed_still}."


def _cleared(edit: Edit, site: str, staffed: set[str]) -> str:
    """Take the units away from a closed site, and say what became of them."""
    if not (units := [unit for unit in edit.fleet if unit.site == site]):
        return "no unit may wait there"
    if edit.displaced == "removed":
        for unit in units:
            _remove(edit, unit)
        return (
            f"its {'unit goes' if len(units) == 1 else in_words(len(units)) + ' units go'} with it"
        )
    went_to, among = Counter[str](), staffed if edit.displaced == "staffed" else None
    for unit in units:
        edit.put(unit, other := _best_site(edit, unit, among))
        went_to[other] += 1
    places = listed(
        [f"{in_words(count)} to {site_name(other)}" for other, count in went_to.items()]
    )
    where = "to the staffed sites where they" if among else "where they"
    return f"its units go {where} help most: {places}"


def _close_hospital(edit: Edit, number: int) -> str:
    drives = edit.problem.simulation.drives
    assert drives
    minutes, name = drives.to_hospital.copy(), drives.hospitals[number]
    if np.isinf(minutes[:, number]).all():
        raise InputError(f"{name} is closed already.")
    minutes[:, number] = np.inf
    if np.isinf(minutes).all(axis=1).any():
        raise InputError("that would close every hospital. Keep one open.")
    closed = with_conditions(edit.problem, drives=replace(drives, to_hospital=minutes))
    before, after = map(nearest_hospital_minutes, (edit.problem, closed))
    share = zone_shares(closed)
    factor = float(share @ after / (share @ before)) if share @ before else 1.0
    edit.problem = with_longer_transport(closed, factor, lambda own, at: own + (after - before)[at])
    return f"With {name} closed, its patients go to the nearest other hospital."


def _best_site(edit: Edit, unit: Unit, among: set[str] | None = None) -> str:
    """The open site, with room for the unit, at which it helps most, of all or `among` some."""
    options = {
        site: fleet
        for site, room in zip(edit.problem.sites, edit.problem.capacity, strict=True)
        if site not in edit.closed
        and (among is None or site in among)
        and crowd_at(fleet := moved(edit.fleet, unit, site), site) <= room
    }
    if not options:
        kind = "open" if among is None else "staffed"
        raise InputError(f"no {kind} site has room for the unit. Raise a capacity, or remove one.")
    return list(options)[_quickest(edit.problem, list(options.values()))]


def _least_useful(edit: Edit) -> Unit:
    """The unit that is missed least, of those that no priority depends on alone."""
    holders = Counter(name for unit in edit.fleet for name in unit.kept_for)
    spare = [unit for unit in edit.fleet if all(holders[name] > 1 for name in unit.kept_for)]
    spare = spare or list(edit.fleet)
    without = [tuple(other for other in edit.fleet if other is not unit) for unit in spare]
    return spare[_quickest(edit.problem, without)]


def _quickest(problem: Problem, fleets: Sequence[Fleet]) -> int:
    """Which of these fleets of one size is best in the steady model, with closest-first cards."""
    size = len(fleets[0])
    minutes = float(np.mean(problem.service_minutes)) + problem.simulation.unlogged_minutes
    # With shifts, every unit is taken as on duty, under a load that keeps each as busy.
    settings = settings_for(problem, [minutes] * size, 168 * problem.units / unit_hours(problem))
    steady = with_sites(problem, capacity=problem.capacity + size, required=0 * problem.required)
    steady = with_inputs(without_conditions(steady), settings=settings).replace(when_busy="lost")
    number = {site: at for at, site in enumerate(problem.sites)}
    rows = [[number[unit.site] for unit in fleet] for fleet in fleets]
    task = task_of(steady, None, SearchOptions(), Clock())
    return rows.index(best_closest(task, np.array(rows)).sites.tolist())
