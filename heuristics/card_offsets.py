"""Run cards for a large fleet, from one number for each unit.

Each zone ranks the units by what it costs to send them plus their offsets. A unit that will be
sorely missed has a high offset, so a zone passes it over for one that is nearly as close.
"""

import numpy as np

from runcard.models.evaluation.sampled_calls import absence_costs
from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.search.card_improvement import blended_costs
from runcard.models.search.task import Candidate, Task

_ROUNDS = 3
_STEPS_A_UNIT = 60


def _cards(costs: Floats, offsets: Floats) -> Cards:
    """`costs` is (units, zones)."""
    cards = np.argsort(costs.T + offsets, axis=1, kind="stable").astype(np.int16, order="C")
    cards[np.isinf(np.take_along_axis(costs.T, cards, axis=1))] = -1
    return cards


def with_fitted_offsets(task: Task, start: Candidate) -> Candidate:
    """For a mean over calls: the offsets are what each unit's absence cost on the task's sample."""
    data, sites, best = task.data, start.sites, start
    scales = [one.weight_against(start.score[1]) * one.aim.per_call for one in task.limits]
    for rung in (30.0, 1.0, 0.0) if any(scales) else (0.0,):
        weights = np.array([1, *(rung * scale for scale in scales), 1e-6])
        costs = blended_costs(data, task.goal, weights, sites, start.score)[0]
        offsets, cards = np.zeros(len(sites)), best.cards
        for round_ in range(_ROUNDS):
            if task.clock.expired:
                break
            fitted = _fitted(*absence_costs(data, sites, cards, task.sample, costs), sites)
            offsets += (fitted - offsets) * (0.5 if round_ else 0.7)
            cards = _cards(costs[:-1], offsets)
            best = min(best, task.scored(sites, cards))
    return best


def _fitted(sums: Floats, weights: Floats, sites: Ints) -> Floats:
    """Offsets whose differences best match those seen between pairs of units.

    The units of one site keep their order, so that the last is known to be the last one free.
    """
    weights = weights + weights.T
    laplacian = np.diag(weights.sum(axis=1) + 1e-6 * weights.sum() + 1e-12) - weights
    offsets = np.linalg.solve(laplacian, sums.sum(axis=1) - sums.sum(axis=0))
    for site in np.unique(sites):
        offsets[sites == site] = np.maximum.accumulate(offsets[sites == site])
    return offsets


def with_searched_offsets(
    task: Task, sites: Ints, rng: np.random.Generator, carefully: bool
) -> Candidate:
    """For any objective: random changes to one offset at a time, kept unless they do harm."""
    minutes, best = task.data.minutes[sites], task.scored(sites)
    nearest = np.sort(minutes, axis=0)
    steps = nearest[1] - nearest[0]
    scale = float(np.mean(steps[np.isfinite(steps) & (steps > 0)].tolist() or [1.0]))
    offsets = np.zeros(len(sites))
    for _ in range(len(sites) * (_STEPS_A_UNIT if carefully else 2)):
        if task.clock.expired:
            break
        trial = offsets.copy()
        trial[rng.integers(len(sites))] += scale * rng.normal() * 10 ** rng.uniform(-1, 0.3)
        if not best < (found := task.scored(sites, _cards(minutes, trial))):
            offsets, best = trial, found
            task.report("Improving run cards", best)
    return best
