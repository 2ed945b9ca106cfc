"""A quick plan, to prune against or to fall back on."""

import numpy as np

from runcard.models.runtime.array_types import Ints
from runcard.models.search.card_improvement import improved
from runcard.models.search.enumeration import best_closest
from runcard.models.search.placements import destinations, in_order, place, shuffled_places
from runcard.models.search.task import Candidate, Task


def first_plan(task: Task) -> Candidate:
    """Single moves from a random start, then better cards."""
    rules = task.rules
    start = place(rules, shuffled_places(rules, np.random.default_rng(task.seed)))
    best, before = best_closest(task, in_order(rules, start[None])), None
    while best is not before:
        before = best
        for unit in range(len(start)):
            to: Ints = destinations(rules, best.sites, unit)[: task.scores_in(0.05)]
            if len(to) and not task.clock.expired:
                moves = np.tile(best.sites, (len(to), 1))
                moves[:, unit] = to
                best = min(best, best_closest(task, in_order(rules, moves)))
    return improved(task, best)
