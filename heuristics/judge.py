"""What a placement is worth, at three depths, each worked out once."""

import numpy as np

from runcard.heuristics.annealing import annealed
from runcard.models.improvement import improved
from runcard.models.objectives import loss_is_fixed
from runcard.models.scoring import Score, closest_cards, score_closest, scores_in
from runcard.models.task import Candidate, Task
from runcard.models.types import Ints

_MOST_SCREENED = 500_000
_MOST_REFINED_BYTES = 100_000_000
# Past this, the tables that policy improvement needs cost more than it gains.
_MOST_IMPROVED_UNITS = 16


class Judge:
    """`screen` uses closest-first cards, `refine` improves them, and `polish` takes its time."""

    def __init__(self, task: Task, rng: np.random.Generator) -> None:
        self.task, self.rng = task, rng
        self.best: Candidate | None = None
        self._screened: dict[bytes, Score] = {}
        self._refined: dict[bytes, Candidate] = {}
        self._choices = int(np.count_nonzero(task.data.share)) * task.problem.units
        # Here policy improvement misses next to nothing, and annealing is only a last check.
        self._smooth = task.objective.per_call and loss_is_fixed(task.problem)

    def screen(self, placements: Ints) -> list[Score]:
        """A score for each row, or for the first few if time runs out."""
        task, known = self.task, self._screened
        if len(known) > _MOST_SCREENED:
            known.clear()
        keys = [sites.tobytes() for sites in placements]
        batch = scores_in(task.data, 0.02)
        for first in range(0, len(keys), batch):
            if first and task.watch.expired:
                return [known[key] for key in keys[:first]]
            rows = [
                row for row in range(len(keys))[first : first + batch] if keys[row] not in known
            ]
            if rows:
                scores = score_closest(task.data, task.goal, placements[rows]).tolist()
                known.update(zip((keys[row] for row in rows), map(tuple, scores), strict=True))
        return [known[key] for key in keys]

    def refine(self, sites: Ints) -> Candidate:
        key = sites.tobytes()
        if key not in self._refined:
            task, sites = self.task, sites.copy()
            found = Candidate(sites, closest_cards(task.data, sites), self.screen(sites[None])[0])
            found = self._improved(found)
            if not self._smooth:
                found = self._annealed(found, 15, 0.004, 0.1)
            if len(self._refined) * found.cards.nbytes > _MOST_REFINED_BYTES:
                self._refined.clear()
            self._keep(found)
        return self._refined[key]

    def polish(self, start: Candidate) -> Candidate:
        found = self._annealed(start, *((60, 0.05, 0.02) if self._smooth else (600, 0.15, 0.3)))
        return self._keep(self._improved(found))

    def finalists(self, count: int) -> list[Candidate]:
        return sorted(self._refined.values(), key=lambda found: found.score)[:count]

    def _improved(self, start: Candidate) -> Candidate:
        task = self.task
        small = task.problem.units <= _MOST_IMPROVED_UNITS
        if task.objective.per_call and small and not task.closest_first:
            return improved(task, start)
        return start

    def _annealed(self, start: Candidate, passes: int, seconds: float, heat: float) -> Candidate:
        if self.task.closest_first:
            return start
        steps = min(passes * self._choices, scores_in(self.task.data, seconds))
        return annealed(self.task, start, steps, heat, self.rng)

    def _keep(self, found: Candidate) -> Candidate:
        self._refined[found.sites.tobytes()] = found
        if self.best is None or found < self.best:
            self.best = found
            self.task.report("Searching", found)
        return found
