"""Local search on sites: move one unit at a time while that helps."""

import numpy as np

from runcard.heuristics.fitness import Fitness
from runcard.models.runtime.array_types import Ints
from runcard.models.search.placements import destinations, in_order
from runcard.models.search.scores import is_better
from runcard.models.search.task import Candidate, Task

_NEAR = 10
_FAR = 6


class Descent:
    def __init__(self, task: Task, fitness: Fitness, rng: np.random.Generator) -> None:
        self.task, self.fitness, self.rng = task, fitness, rng
        # Two sites are near if they have much the same times to a sample of zones. That needs
        # no coordinates.
        minutes = task.data.minutes
        sample = minutes[:, :: max(1, minutes.shape[1] // 64)]
        self._profile = np.minimum(sample, 2 * sample.max(initial=1, where=sample < np.inf))

    def distances(self, site: int, others: Ints) -> Ints:
        return np.abs(self._profile[others] - self._profile[site]).sum(axis=1)

    def screened(self, sites: Ints) -> Ints:
        """A placement that no one move improves, under closest-first cards."""
        score = self.fitness.screen(sites[None])[0]
        unmoved, turn = 0, int(self.rng.integers(len(sites)))
        while unmoved < len(sites) and not self.task.clock.expired:
            unmoved, turn = unmoved + 1, turn + 1
            moves = self._moves(sites, turn % len(sites))
            if scores := self.fitness.screen(moves):
                row = min(range(len(scores)), key=scores.__getitem__)
                if is_better(scores[row], score):
                    sites, score, unmoved = moves[row], scores[row], 0
        return sites

    def refined(self, sites: Ints, tries: int) -> Candidate:
        """The same with improved cards, trying only the moves that screen best."""
        current = self.fitness.refine(sites)
        while not self.task.clock.expired:
            distinct = self.neighbours(current.sites)
            scores = self.fitness.screen(distinct)
            for row in sorted(range(len(scores)), key=scores.__getitem__)[:tries]:
                if (found := self.fitness.refine(distinct[row])) < current:
                    current = found
                    break
            else:
                break
        return current

    def sharpened(self, sites: Ints, tries: int) -> Candidate:
        """As `refined`, a unit at a time. It suits a large fleet, where many moves will help."""
        current, unmoved, turn = self.fitness.refine(sites), 0, 0
        while unmoved < len(sites) and not self.task.clock.expired:
            unmoved, turn = unmoved + 1, turn + 1
            moves = self._moves(current.sites, turn % len(sites))
            scores = self.fitness.screen(moves)
            rows = sorted(range(len(scores)), key=scores.__getitem__)[:tries]
            if (found := min(self.fitness.refine_all(moves[rows]), default=current)) < current:
                current, unmoved = found, 0
        return current

    def neighbours(self, sites: Ints) -> Ints:
        return np.unique(np.concatenate([self._moves(sites, n) for n in range(len(sites))]), axis=0)

    def _moves(self, sites: Ints, unit: int) -> Ints:
        """This unit at near sites and a few far ones, or trading places with another kind."""
        rules = self.task.rules
        to = destinations(rules, sites, unit)
        if len(to) > _NEAR + _FAR:
            to = to[np.argsort(self.distances(sites[unit], to), kind="stable")]
            to = np.concatenate([to[:_NEAR], self.rng.choice(to[_NEAR:], _FAR, replace=False)])
        partners = np.flatnonzero((rules.kind != rules.kind[unit]) & (sites != sites[unit]))
        moves = np.tile(sites, (len(to) + len(partners), 1))
        moves[:, unit] = np.concatenate([to, sites[partners]])
        moves[np.arange(len(to), len(moves)), partners] = sites[unit]
        return in_order(rules, moves)
