"""A population of placements, and how it breeds."""

from collections.abc import Callable, Iterable

import numpy as np

from runcard.heuristics.site_descent import Descent
from runcard.models.runtime.array_types import Ints
from runcard.models.search.placements import destinations, in_order, place, shuffled_places
from runcard.models.search.task import Candidate

_SIZE = 12


class Population:
    """`grow` takes a child's sites to the plan that it becomes. `settle` tidies random sites."""

    def __init__(
        self,
        descent: Descent,
        grow: Callable[[Ints], Candidate],
        settle: Callable[[Ints], Ints] = lambda sites: sites,
    ) -> None:
        self.descent, self.grow, self.settle = descent, grow, settle
        self.task, self.fitness, self.rng = descent.task, descent.fitness, descent.rng
        self.members: list[Candidate] = []

    def evolve(self, founders: Iterable[Ints], patience: int, least_gain: float = 0.0) -> None:
        """Until so many children in a row have bettered the best by no more than this share."""
        existing = self.task.rules.existing
        today = self._placed(np.repeat(np.arange(len(existing)), existing))
        for sites in (*founders, today if existing.any() else self.settle(today)):
            if not (self.members and self.task.clock.expired):
                self._raise(sites, descend=True)
        born = last_gain = 0
        mark = self.members[0]
        while born - last_gain < patience and not self.task.clock.expired:
            born += 1
            if born < _SIZE:
                self._raise(self.settle(self._placed(np.empty(0, np.int64))), descend=True)
            else:
                # Screening can mislead, so some children skip the descent under it.
                self._raise(self._mutated(self._crossed()), descend=self.rng.random() < 0.5)
            best = self.fitness.best
            assert best
            slight = least_gain and np.allclose(best.score[:2], mark.score[:2], least_gain, 0)
            if born < _SIZE or (best < mark and not slight):
                last_gain, mark = born, best
            self.task.report(f"Searching: {born} children", best)

    def _raise(self, sites: Ints, *, descend: bool) -> None:
        child = self.grow(self.descent.screened(sites) if descend else sites)
        if not any(np.array_equal(child.sites, other.sites) for other in self.members):
            self.members = sorted([*self.members, child])[:_SIZE]

    def _placed(self, wishes: Ints) -> Ints:
        rules = self.task.rules
        sites = place(rules, np.concatenate([wishes, shuffled_places(rules, self.rng)]))
        return in_order(rules, self.rng.permutation(sites))

    def _parent(self) -> Ints:
        return self.members[self.rng.integers(len(self.members), size=2).min()].sites

    def _crossed(self) -> Ints:
        """One parent's units around a random site, and the other's elsewhere."""
        one, other = self._parent(), self._parent()
        centre = int(self.rng.choice(one))
        near = one[np.argsort(self.descent.distances(centre, one), kind="stable")]
        far = other[np.argsort(-self.descent.distances(centre, other), kind="stable")]
        cut = int(self.rng.integers(len(one))) + 1
        return self._placed(np.concatenate([near[:cut], far]))

    def _mutated(self, sites: Ints) -> Ints:
        for unit in self.rng.integers(len(sites), size=self.rng.integers(1, 3)).tolist():
            if len(to := destinations(self.task.rules, sites, unit)):
                sites[unit] = self.rng.choice(to)
        return in_order(self.task.rules, sites)
