"""Our genetic algorithm. It breeds placements, and local search supplies their run cards."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from runcard.heuristics.fitness import Judge
from runcard.heuristics.large_fleets import search_large
from runcard.heuristics.population import Population
from runcard.heuristics.site_descent import Descent
from runcard.models.runtime.kernels import threads
from runcard.models.search.task import Candidate, Outcome, Task

_MOST_SMALL_UNITS = 10
_PATIENCE = 40  # Children in a row that bring nothing better, before the search ends.
_TRIES = 6
# How many of the best are polished in each round, and with what effort.
_ROUNDS = ((30, 0.2), (8, 1), (3, 2), (2, 4), (2, 4), (2, 4))


def solve_by_ga(task: Task, starts: Sequence[Candidate] = (), *, quick: bool = False) -> Outcome:
    """`starts` are plans worth building on. A `quick` search has a few founders and no children."""
    rng, patience = np.random.default_rng(task.seed), 0 if quick else _PATIENCE
    with threads() as pool:
        if task.problem.units > _MOST_SMALL_UNITS:
            return Outcome(search_large(task, starts, patience, rng, pool.map))
        judge = Judge(task, rng, pool.map)
        descent = Descent(task, judge, rng)
        with task.watch.share(0.85 if task.objective.per_call else 0.5):
            founders = [judge.adopt(start).sites for start in starts]
            Population(descent, partial(descent.refined, tries=_TRIES)).evolve(founders, patience)
        if not quick:
            _polish(descent)
    assert judge.best
    return Outcome(judge.best)


def _polish(descent: Descent) -> None:
    """Give ever fewer of the best an ever longer search of their cards, until the winner holds."""
    judge, watch = descent.judge, descent.task.watch
    rugged = not (judge.smooth or judge.task.closest_first)
    if rugged:
        # Sites that do badly closest-first can do best with other cards, so screen none out.
        with watch.share(0.3):
            for sites in np.concatenate([descent.neighbours(f.sites) for f in judge.finalists(3)]):
                if not watch.expired:
                    judge.refine(sites)
    for done, (count, effort) in enumerate(_ROUNDS[not rugged :]):
        before = judge.best
        for finalist in judge.finalists(count):
            if not watch.expired:
                judge.task.report("Polishing run cards", judge.best)
                judge.polish(finalist, effort)
        assert before
        assert judge.best
        if done >= 2 * rugged and np.allclose(judge.best.score[:2], before.score[:2], 1e-4, 0):
            return
