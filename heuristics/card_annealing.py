"""Simulated annealing on run cards, for fixed sites. It needs nothing but the score."""

import numpy as np

from runcard.models.evaluation.problem_arrays import Arrays
from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.runtime.kernels import kernel
from runcard.models.search.card_improvement import copy_card, move_unit
from runcard.models.search.scores import Goal, Score, is_better, score_plan
from runcard.models.search.task import Candidate, Task


def annealed(
    task: Task, start: Candidate, steps: int, heat: float, rng: np.random.Generator
) -> Candidate:
    """The best cards met in `steps` random changes.

    The first temperature is `heat` times the effect that one zone has on the objective if all have
    an equal part in it. The last is a thousandth of that.
    """
    data = task.data
    zones = np.flatnonzero(data.share)
    if task.problem.units == 1 or not np.isfinite(start.score[1]):
        return start
    scale = max(abs(start.score[1]), 1e-6)
    temperatures = heat * scale / len(zones) * np.geomspace(1, 1e-3, steps)
    cards, best_cards, best = start.cards.copy(), start.cards.copy(), start.score
    batch = task.scores_in(0.02)
    for first in range(0, steps, batch):
        if task.clock.expired:
            break
        now = temperatures[first : first + batch]
        allowances = now * rng.standard_exponential(len(now))
        draws = rng.integers(1 << 30, size=(len(now), 6))
        best = _walk(
            data, task.goal, start.sites, cards, best_cards, best, zones, draws, allowances, scale
        )
    return Candidate(start.sites, best_cards, best)


@kernel
def _energy(score: Score, scale: float) -> float:
    """One number for a score. Limits may be crossed at a price, and the response breaks ties."""
    return score[1] + scale * (3 * score[0] + 1e-6 * np.log(score[2] + 1e-9))


@kernel
def _walk(
    data: Arrays,
    goal: Goal,
    sites: Ints,
    cards: Cards,
    best_cards: Cards,
    best: Score,
    zones: Ints,
    draws: Ints,
    allowances: Floats,
    scale: float,
) -> Score:
    """Change one or two cards at each step, and keep what is no more worse than its allowance."""
    trial = cards.copy()
    energy = _energy(score_plan(data, goal, sites, cards), scale)
    for step in range(len(draws)):
        draw = draws[step]
        one, other = zones[draw[0] % len(zones)], zones[draw[1] % len(zones)]
        _shake(trial[one], data.backup, draw[2])
        # Against a limit, one zone can often gain only if another gives way.
        if draw[3] % 3 == 0:
            _shake(trial[other], data.backup, draw[4])
        score = score_plan(data, goal, sites, trial)
        if is_better(score, best):
            best = score
            for zone in zones:
                copy_card(trial, best_cards, zone)
        keep = _energy(score, scale) <= energy + allowances[step]
        if keep:
            energy = _energy(score, scale)
        for zone in (one, other):
            copy_card(trial if keep else cards, cards if keep else trial, zone)
    return best


@kernel
def _shake(card: Cards, backup: int, draw: int) -> None:
    """Move a random unit to a random other rank, one of the two being on the card."""
    listed = len(card)
    while listed and card[listed - 1] < 0:
        listed -= 1
    if listed > 1:
        start = (draw >> 1) % 1021 % min(backup, listed)
        end = (start + 1 + (draw >> 12) % (listed - 1)) % listed
        if draw & 1:
            start, end = end, start
        move_unit(card, start, end)
