"""Places: room at a site for one unit of one kind."""

from typing import NamedTuple

import numpy as np

from runcard.models.data.problem import Problem
from runcard.models.search.placements import Rules


class Place(NamedTuple):
    site: str
    at: int  # The site's position.
    kind: int
    follows: str | None  # An equal place that must be filled first.


def places_of(problem: Problem, rules: Rules) -> dict[str, Place]:
    """By name: the site's id if every site is one place, else the id, # and a number."""
    kinds, fleets = np.unique(rules.kind, return_counts=True)
    single = len(kinds) == 1 and rules.capacity.max() == 1
    places = {}
    for at, site in enumerate(problem.sites):
        number = 0
        for kind, fleet in zip(kinds.tolist(), fleets.tolist(), strict=True):
            follows = None
            for _ in range(max(min(rules.capacity[at], fleet), 1)):
                number += 1
                name = site if single else f"{site}#{number}"
                places[name], follows = Place(site, at, kind, follows), name
    return places
