"""Our genetic algorithm. It breeds placements, and local search supplies their run cards."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from runcard.heuristics.fitness import Fitness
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
        fitness = Fitness(task, rng, pool.map)
        descent = Descent(task, fitness, rng)
        with task.clock.share(0.85 if task.objective.per_call else 0.5):
            founders = [fitness.adopt(start).sites for start in starts]
            Population(descent, partial(descent.refined, tries=_TRIES)).evolve(founders, patience)
        if not quick:
            _polish(descent)
    assert fitness.best
    return Outcome(fitness.best)


def _polish(descent: Descent) -> None:
    """Give ever fewer of the best an ever longer search of their cards, until the winner holds."""
    fitness, clock = descent.fitness, descent.task.clock
    rugged = not (fitness.smooth or fitness.task.closest_first)
    if rugged:
        # Sites that do badly closest-first can do best with other cards, so screen none out.
        with clock.share(0.3):
            for sites in np.concatenate(
                [descent.neighbours(f.sites) for f in fitness.finalists(3)]
            ):
                if not clock.expired:
                    fitness.refine(sites)
    for done, (count, effort) in enumerate(_ROUNDS[not rugged :]):
        before = fitness.best
        for finalist in fitness.finalists(count):
            if not clock.expired:
                fitness.task.report("Polishing run cards", fitness.best)
                fitness.polish(finalist, effort)
        assert before
        assert fitness.best
        if done >= 2 * rugged and np.allclose(fitness.best.score[:2], before.score[:2], 1e-4, 0):
            return
