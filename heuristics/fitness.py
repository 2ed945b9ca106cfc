"""What a placement is worth, at three depths, each worked out once."""

import numpy as np

from runcard.heuristics.card_annealing import annealed
from runcard.models.evaluation.erlang import loss_is_fixed
from runcard.models.runtime.array_types import Ints
from runcard.models.runtime.kernels import Spread, cores
from runcard.models.search.card_improvement import improved
from runcard.models.search.scores import Score, closest_cards
from runcard.models.search.task import Candidate, Task

_MOST_SCREENED_BYTES = 100_000_000
_MOST_REFINED_BYTES = 100_000_000


class Fitness:
    """`screen` uses closest-first cards, `refine` improves them, and `polish` takes its time.

    `screener` is the task under a cheaper model, if screening is to use one.
    """

    def __init__(
        self, task: Task, rng: np.random.Generator, spread: Spread, screener: Task | None = None
    ) -> None:
        self.task, self.screener, self.rng = task, screener or task, rng
        self.best: Candidate | None = None
        # A user's function is only ever called from the user's own thread.
        self._spread = map if task.has_function else spread
        self._screened: dict[bytes, Score] = {}
        self._refined: dict[bytes, Candidate] = {}
        self._choices = int(np.count_nonzero(task.data.share)) * task.problem.units
        # Here policy improvement misses next to nothing, and annealing is only a last check.
        self.smooth = loss_is_fixed(task.problem) and all(
            aim.per_call for aim in (task.objective, *(limit.aim for limit in task.limits))
        )

    def screen(self, placements: Ints) -> list[Score]:
        """A score for each row, or for the first few if time runs out."""
        screener, known = self.screener, self._screened
        if len(known) * (300 + 8 * placements.shape[1]) > _MOST_SCREENED_BYTES:
            known.clear()
        keys = [sites.tobytes() for sites in placements]
        batch = cores() * screener.scores_in(0.02)
        for first in range(0, len(keys), batch):
            if first and screener.clock.expired:
                return [known[key] for key in keys[:first]]
            rows = [r for r in range(len(keys))[first : first + batch] if keys[r] not in known]
            if len(rows) > screener.scores_in(5e-4):
                parts = np.array_split(placements[rows], cores())
                scores = np.concatenate(list(self._spread(screener.closest_scores, parts)))
            elif rows:
                scores = screener.closest_scores(placements[rows])
            else:
                continue
            known.update(zip((keys[r] for r in rows), map(tuple, scores.tolist()), strict=True))
        return [known[key] for key in keys]

    def refine(self, sites: Ints) -> Candidate:
        key = sites.tobytes()
        if key not in self._refined:
            self._keep(self._with_cards(sites.copy()))
        return self._refined[key]

    def refine_all(self, placements: Ints) -> list[Candidate]:
        """Side by side, where that leaves the random choices as they would be."""
        new = {s.tobytes(): s.copy() for s in placements if s.tobytes() not in self._refined}
        if self.task.closest_first and len(new) > 1:
            for found in self._spread(self._with_cards, new.values()):
                self._keep(found)
        return [self.refine(sites) for sites in placements]

    def polish(self, start: Candidate, effort: float) -> Candidate:
        passes, seconds, heat = (60, 0.05, 0.02) if self.smooth else (600, 0.15, 0.3)
        found = self._annealed(start, int(passes * effort), seconds * effort, heat)
        return self._keep(self._improved(found))

    def adopt(self, start: Candidate) -> Candidate:
        """A plan from elsewhere, if its own cards do better than refined ones."""
        own = self.refine(start.sites)
        if self.task.closest_first:
            return own
        return self._keep(min(own, self._improved(self.task.scored(start.sites, start.cards))))

    def finalists(self, count: int) -> list[Candidate]:
        return sorted(self._refined.values(), key=lambda found: found.score)[:count]

    def _with_cards(self, sites: Ints) -> Candidate:
        task = self.task
        if task is self.screener and (score := self._screened.get(sites.tobytes())):
            found = self._improved(Candidate(sites, closest_cards(task.data, sites), score))
        else:
            found = self._improved(task.scored(sites))
        return found if self.smooth else self._annealed(found, 15, 0.004, 0.1)

    def _improved(self, start: Candidate) -> Candidate:
        return start if self.task.closest_first else improved(self.task, start)

    def _annealed(self, start: Candidate, passes: int, seconds: float, heat: float) -> Candidate:
        if self.task.closest_first:
            return start
        steps = min(passes * self._choices, self.task.scores_in(seconds))
        return annealed(self.task, start, steps, heat, self.rng)

    def _keep(self, found: Candidate) -> Candidate:
        if len(self._refined) * found.cards.nbytes > _MOST_REFINED_BYTES:
            kept = self.finalists(len(self._refined) // 2)
            self._refined = {one.sites.tobytes(): one for one in kept}
        self._refined[found.sites.tobytes()] = found
        if self.best is None or found < self.best:
            self.best = found
            self.task.report("Searching", found)
        return found
