"""A plan as the search changes it: a line for each unit, and what makes its run cards."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.runtime.kernels import kernel
from runcard.simulation.setup import PlanArrays

# The columns of a line. A fleet whose hours are not being chosen uses only the first.
SITE, START, HOURS, DAYS = range(4)


class Deployment(NamedTuple):
    lines: Ints  # (units, 4)
    offsets: Floats  # (units,): minutes added to a unit's drive when the cards are ranked.
    cards: Cards | None = None  # In place of those that the offsets give.

    @classmethod
    def at(cls, sites: Ints, cards: Cards | None = None) -> "Deployment":
        lines = np.zeros((len(sites), 4), np.int64)
        lines[:, SITE] = sites
        return cls(lines, np.zeros(len(sites)), cards)


class Step(NamedTuple):
    """A move of the search: new values for some rows of one of a deployment's arrays."""

    part: str
    rows: list[int]
    before: Any
    after: Any

    @classmethod
    def of(cls, deployment: Deployment, part: str, rows: Mapping[int, Any]) -> "Step":
        before = getattr(deployment, part)[list(rows)]
        return cls(part, list(rows), before, np.array(list(rows.values()), before.dtype))

    def made_in(self, deployment: Deployment) -> Deployment | None:
        """Apply the step to a deployment, or return None if another has changed its rows since."""
        values = getattr(deployment, self.part).copy()
        if values[self.rows].tobytes() != self.before.tobytes():
            return None
        values[self.rows] = self.after
        return deployment._replace(**{self.part: values})


class Choices(Protocol):
    """The fleet that a search works on: what may be chosen for it, and under what rules."""

    problem: Problem

    def rule_violation(self, deployment: Deployment) -> float:
        """Measure how far the deployment is from keeping the rules. It is 0 if it keeps them."""

    def propose(self, deployment: Deployment, rng: np.random.Generator) -> Step: ...

    def arrays(self, deployment: Deployment) -> PlanArrays: ...

    def plan(self, deployment: Deployment) -> Plan: ...


class Geography:
    """Which sites are near each zone, and near each other."""

    def __init__(self, problem: Problem) -> None:
        self._travel = np.array(problem.travel_minutes, order="C")
        self._nearest = np.argsort(self._travel, axis=1, kind="stable")
        self._is_open = problem.capacity > 0
        busiest = np.argsort(-problem.call_share, kind="stable")[:200]
        self._times = np.minimum(self._travel[busiest], 1e4)
        self._neighbours: dict[int, Ints] = {}
        self._reaches = None if np.isfinite(self._travel).all() else np.isfinite(self._travel)

    def cards(self, sites: Ints, offsets: Floats, length: int) -> Cards:
        return _ranked(self._travel, self._nearest, sites, offsets, length)

    def stranded(self, sites: Ints) -> int:
        """How many zones no unit can reach."""
        return 0 if self._reaches is None else int((~self._reaches[:, sites].any(axis=1)).sum())

    def another_site(self, site: int, rng: np.random.Generator) -> int:
        """Pick another open site at random, more often than not one of the six nearest."""
        if site not in self._neighbours:
            order = np.argsort(np.abs(self._times - self._times[:, [site]]).sum(axis=0))
            self._neighbours[site] = order[self._is_open[order] & (order != site)]
        others = self._neighbours[site][: 6 if rng.random() < 0.6 else None]
        return pick(others, rng) if len(others) else site


def pick(options: Sequence[int] | Ints, rng: np.random.Generator) -> int:
    """Pick one option at random, ten times as fast as `rng.choice` does."""
    return int(options[int(rng.random() * len(options))])


@kernel
def _ranked(travel: Floats, nearest: Ints, sites: Ints, offsets: Floats, length: int) -> Cards:
    """Rank each zone's units by drive plus offset. Taking near sites first keeps the sort short."""
    first, following = np.empty(travel.shape[1], np.int64), np.empty(len(sites), np.int64)
    first[:] = -1
    for unit in range(len(sites) - 1, -1, -1):
        following[unit], first[sites[unit]] = first[sites[unit]], unit
    cards = np.empty((len(travel), length), np.int16)
    keys, order = np.empty(len(sites)), np.empty(len(sites), np.int16)
    for zone in range(len(travel)):
        count = 0
        for site in nearest[zone]:
            unit = first[site] if travel[zone, site] < np.inf else -1
            while unit >= 0:
                key, at = travel[zone, site] + offsets[unit], count
                while at and (keys[at - 1], order[at - 1]) > (key, unit):
                    keys[at], order[at], at = keys[at - 1], order[at - 1], at - 1
                keys[at], order[at], count, unit = key, unit, count + 1, following[unit]
        for rank in range(length):
            cards[zone, rank] = order[rank] if rank < count else -1
    return cards
