"""Areas: groups of zones, under names that people know."""

import re
from typing import NamedTuple

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds
from runcard.models.checks.phrases import site_name
from runcard.models.data.geography import on_one_plane
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Flags, Ints

_MOST_SITES = 50
_COMPASS = {"north": (0, 1), "south": (0, -1), "east": (1, 0), "west": (-1, 0)}


class Areas(NamedTuple):
    names: tuple[str, ...]
    of_zone: Ints


def named_areas(problem: Problem) -> Areas:
    """Give each zone the area that its table names, or else its own name.

    A square of a grid has no name worth telling, so it goes by the nearest site. Of very many,
    most are mere candidates, and only today's count.
    """
    problem = problem.inputs.unchanged or problem
    given = problem.inputs.zones.areas
    is_grid = all(re.fullmatch(r"E\d+N\d+", zone) for zone in problem.zones)
    if not given and not is_grid:
        return Areas(problem.zones, np.arange(len(problem.zones)))
    has_many = len(problem.sites) > _MOST_SITES and problem.existing.any()
    sites = np.flatnonzero(problem.existing if has_many else problem.capacity)
    nearest = sites[problem.travel_minutes[:, sites].argmin(axis=1)]
    labels = [
        own or _area_near(problem.sites[site])
        for own, site in zip(given or [""] * len(nearest), nearest, strict=True)
    ]
    names, of_zone = np.unique(labels, return_inverse=True)
    return Areas(tuple(names.tolist()), of_zone)


def site_beside(problem: Problem, area: str) -> str | None:
    """Name the site that an area is called after, or give None if it has a name of its own."""
    return {_area_near(site): site_name(site) for site in problem.sites}.get(area)


def _area_near(site: str) -> str:
    return f"Near {site_name(site)}"


def zone_labels(problem: Problem) -> list[str]:
    """Name each zone by its area too, since a grid's codes mean nothing to a reader."""
    areas = named_areas(problem)
    return [
        f"Zone {zone}" if areas.names[at] == zone else f"{areas.names[at]}, zone {zone}"
        for zone, at in zip(problem.zones, areas.of_zone, strict=True)
    ]


def zones_in(problem: Problem, text: str) -> tuple[str, Flags]:
    """Find by its name an area, a zone, or all that lies to one side of the calls' centre."""
    areas, point = named_areas(problem), text.casefold().removeprefix("the ").strip()
    if (at := KnownIds("area", areas.names).find(text)) is not None:
        is_zone = areas.names == problem.zones
        return f"zone {areas.names[at]}" if is_zone else areas.names[at], areas.of_zone == at
    if (at := KnownIds("zone", problem.zones).find(text)) is not None:
        return f"zone {problem.zones[at]}", np.arange(len(problem.zones)) == at
    if point not in _COMPASS:
        raise InputError(KnownIds("area", (*areas.names, *_COMPASS)).unknown(text))
    if (points := on_one_plane([problem.inputs.zones])) is None:
        raise InputError(f"the zones have no positions, so none is known to be in the {point}.")
    share = (problem.inputs.unchanged or problem).call_share
    return f"the {point}", (points - share @ points) @ _COMPASS[point] > 0
