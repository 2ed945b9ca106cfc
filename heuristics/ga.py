"""Our genetic algorithm. It breeds placements, and local search supplies their run cards."""

import numpy as np

from runcard.heuristics.descent import Descent
from runcard.heuristics.judge import Judge
from runcard.models.placements import destinations, in_order, place, shuffled_places
from runcard.models.task import Candidate, Outcome, Task
from runcard.models.types import Ints

_POPULATION = 12
_PATIENCE = 40  # Children in a row that bring nothing better, before the search ends.
_TRIES = 6
_FINALISTS = 6


def solve_by_ga(task: Task) -> Outcome:
    search = _Search(task)
    with task.watch.until(task.watch.seconds + 0.85 * task.watch.left):
        search.evolve()
    search.polish()
    assert search.judge.best
    return Outcome(search.judge.best)


class _Search:
    def __init__(self, task: Task) -> None:
        self.task, self.rng = task, np.random.default_rng(task.seed)
        self.judge = Judge(task, self.rng)
        self.descent = Descent(task, self.judge, self.rng)
        self.population: list[Candidate] = []

    def evolve(self) -> None:
        existing = self.task.rules.existing
        self._raise(self._placed(np.repeat(np.arange(len(existing)), existing)), descend=True)
        born = last_gain = 0
        while born - last_gain < _PATIENCE and not self.task.watch.expired:
            born, best = born + 1, self.judge.best
            if born < _POPULATION:
                self._raise(self._placed(np.empty(0, np.int64)), descend=True)
            else:
                # Closest-first cards can mislead, so some children skip the descent under them.
                self._raise(self._mutated(self._crossed()), descend=self.rng.random() < 0.5)
            if self.judge.best is not best or born < _POPULATION:
                last_gain = born
            self.task.report(f"Searching: {born} children", self.judge.best)

    def polish(self) -> None:
        """Give the best few a longer search of their cards, until the winner holds."""
        count = _FINALISTS
        while not self.task.watch.expired:
            best = self.judge.best
            for finalist in self.judge.finalists(count):
                self.task.report("Polishing run cards", self.judge.best)
                self.judge.polish(finalist)
            assert best
            assert self.judge.best
            if np.allclose(self.judge.best.score[:2], best.score[:2], rtol=1e-4, atol=0):
                break
            count = max(count - 2, 2)

    def _raise(self, sites: Ints, *, descend: bool) -> None:
        child = self.descent.refined(self.descent.screened(sites) if descend else sites, _TRIES)
        if not any(np.array_equal(child.sites, other.sites) for other in self.population):
            self.population = sorted([*self.population, child])[:_POPULATION]

    def _placed(self, wishes: Ints) -> Ints:
        rules = self.task.rules
        sites = place(rules, np.concatenate([wishes, shuffled_places(rules, self.rng)]))
        return in_order(rules, self.rng.permutation(sites))

    def _parent(self) -> Ints:
        return self.population[self.rng.integers(len(self.population), size=2).min()].sites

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
