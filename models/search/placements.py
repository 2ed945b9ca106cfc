"""Where units may stand. A placement is an array with each unit's site."""

from typing import NamedTuple

import numpy as np

from runcard.models.checks.errors import InputError, NoPlanError
from runcard.models.checks.phrases import counted
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Ints


class Rules(NamedTuple):
    capacity: Ints  # (sites,)
    required: Ints  # (sites,)
    existing: Ints  # (sites,)
    kept: int  # The fewest of today's units that must stay where they are.
    kind: Ints  # (units,): the first unit with the same service time. Such units can trade places.


def placement_rules(problem: Problem, max_moves: int | None) -> Rules:
    """The rules, if some placement meets them all."""
    capacity = np.minimum(problem.capacity, problem.units)
    required, existing = problem.required.copy(), problem.existing.copy()
    kind = np.array([problem.service_minutes.index(one) for one in problem.service_minutes])
    if max_moves is None:
        return Rules(capacity, required, existing, 0, kind)
    if max_moves < 0:
        raise InputError(f"max_moves is {max_moves}. Give 0 or more.")
    if not existing.any():
        raise InputError(
            f"{problem.name}: a limit on moves needs to know where the units are today. "
            'Add an "existing" column to the sites table.'
        )
    # Adding or retiring a unit is no move.
    movable = min(problem.units, int(existing.sum()))
    held = int(np.minimum(required, existing).sum())
    room = int(np.minimum(capacity, existing).sum()) - held
    fewest = movable - held - min(problem.units - int(required.sum()), room)
    if max_moves < fewest:
        raise NoPlanError(
            f"max_moves is {max_moves}, but the sites' capacity and required units take at least "
            f"{counted(fewest, 'move')} from the existing ones."
        )
    return Rules(capacity, required, existing, max(movable - max_moves, 0), kind)


def units_at(rules: Rules, sites: Ints) -> Ints:
    return np.bincount(sites, minlength=len(rules.capacity))


def rule_violation(rules: Rules, on_duty: Ints, based: Ints, stayed: int | None = None) -> int:
    """By how many units the sites' rules are broken, or 0.

    Capacity is for the units `on_duty` at each site, and the required ones are those `based` there.
    Either may have a row for each hour. `stayed` is how many of today's units have not moved.
    """
    broken = np.maximum(on_duty - rules.capacity, 0).sum()
    broken += np.maximum(rules.required - based, 0).sum()
    if rules.kept:
        stayed = np.minimum(based, rules.existing).sum() if stayed is None else stayed
        broken += max(rules.kept - stayed, 0)
    return int(broken)


def is_allowed(rules: Rules, sites: Ints) -> bool:
    counts = units_at(rules, sites)
    return not rule_violation(rules, counts, counts)


def in_order(rules: Rules, placements: Ints) -> Ints:
    """The one way of writing each placement: units of a kind stand in the order of their sites."""
    ordered = placements.copy()
    for kind in set(rules.kind.tolist()):
        units = rules.kind == kind
        ordered[..., units] = np.sort(placements[..., units], axis=-1)
    return ordered


def destinations(rules: Rules, sites: Ints, unit: int) -> Ints:
    """The other sites to which this one unit may move."""
    counts = units_at(rules, sites)
    counts[sites[unit]] -= 1
    if counts[sites[unit]] < rules.required[sites[unit]]:
        return np.empty(0, np.int64)
    allowed = counts < rules.capacity
    if np.minimum(counts, rules.existing).sum() < rules.kept:
        allowed &= counts < rules.existing
    allowed[sites[unit]] = False
    return np.flatnonzero(allowed)


def place(rules: Rules, wishes: Ints) -> Ints:
    """Sites for the fleet: what the rules demand, then as many of `wishes` as fit, in order.

    `wishes` must end with every place, such as `shuffled_places` gives.
    """
    counts = rules.required.copy()
    to_keep = rules.kept - int(np.minimum(counts, rules.existing).sum())
    to_place = len(rules.kind) - int(counts.sum())
    unmet = counts.copy()
    for site in wishes.tolist():
        if not to_place:
            break
        keeps = counts[site] < rules.existing[site]
        if unmet[site]:
            unmet[site] -= 1
        elif counts[site] < rules.capacity[site] and (keeps or to_place > to_keep):
            counts[site] += 1
            to_place -= 1
            to_keep -= keeps
    return np.repeat(np.arange(len(counts)), counts)


def shuffled_places(rules: Rules, rng: np.random.Generator) -> Ints:
    """Each site as many times as it has room, in a random order."""
    return rng.permutation(np.repeat(np.arange(len(rules.capacity)), rules.capacity))
