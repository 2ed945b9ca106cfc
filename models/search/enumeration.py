"""Trying everything: every plan of a toy, or every placement with closest-first cards."""

from collections.abc import Callable
from itertools import permutations, repeat
from math import log10, perm

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.data.problem import Problem
from runcard.models.evaluation.problem_arrays import Arrays
from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.runtime.kernels import kernel
from runcard.models.search.all_placements import all_placements, count_placements
from runcard.models.search.card_improvement import copy_card
from runcard.models.search.notes import SitesOnly
from runcard.models.search.quick_bounds import quick_bounds
from runcard.models.search.scores import (
    WORST,
    Goal,
    Score,
    closest_cards,
    is_better,
    score_plan,
)
from runcard.models.search.task import Candidate, Outcome, Task

_MOST_SECONDS = 600
_MOST_UNITS = 8

# Whether a zone, by position, may have a card, given as units by position.
CardFilter = Callable[[int, tuple[int, ...]], bool]


def count_cards(task: Task) -> float:
    """The sets of run cards for one placement. Zones with no calls do not count."""
    problem, zones = task.problem, np.count_nonzero(task.data.share)
    if problem.units > _MOST_UNITS:
        return np.inf
    return float(np.exp(min(zones * np.log(perm(problem.units, problem.backup)), 600)))


def has_many_short_cards(problem: Problem) -> bool:
    """Whether the cards are short and the problem is no toy, so that a proof may never end."""
    digits = np.count_nonzero(problem.call_share) * log10(perm(problem.units, problem.backup))
    return problem.backup < problem.units and bool(digits > 10)


def count_plans(task: Task) -> float:
    return count_placements(task.rules) * (1 if task.closest_first else count_cards(task))


def solve_by_enumeration(task: Task) -> Outcome:
    plans = count_plans(task)
    if plans > task.scores_in(_MOST_SECONDS):
        amount = f"{plans:.2g}" if plans < 1e250 else "far too many"
        raise InputError(f"enumerate cannot try {amount} plans. Use the method auto or ga.")
    if task.closest_first:
        return _closest_first(task, plans)
    best, tried, bound = None, 0, quick_bounds(task).median
    for batch in all_placements(task.rules, repeat(100)):
        for sites in batch:
            found, finished = best_cards(task, sites)
            best = min(filter(None, (best, found)))
            tried += 1
            task.report(f"Enumerating: {tried * count_cards(task) / plans:.0%}", best, bound)
            if not finished:
                return Outcome(best, bound)
    assert best
    return Outcome(best, best.value)


def _closest_first(task: Task, plans: float) -> Outcome:
    best, tried = None, 0
    for batch in all_placements(task.rules, repeat(task.scores_in(0.02))):
        if best and task.clock.expired:
            return Outcome(best)
        if len(batch):
            found = best_closest(task, batch)
            best, tried = min(filter(None, (best, found))), tried + len(batch)
            task.report(f"Enumerating sites: {tried / plans:.0%}", best)
    assert best
    return Outcome(best, notes=(SitesOnly(),))


def best_closest(task: Task, placements: Ints) -> Candidate:
    scores = task.closest_scores(placements)
    row = _best_row(scores)
    sites = placements[row].copy()
    return Candidate(sites, closest_cards(task.data, sites), tuple(scores[row].tolist()))


@kernel
def _best_row(scores: Floats) -> int:
    at, best = 0, (np.inf, np.inf, np.inf)
    for row in range(len(scores)):
        score = (scores[row, 0], scores[row, 1], scores[row, 2])
        if is_better(score, best):
            at, best = row, score
    return at


def card_table(
    data: Arrays, sites: Ints, allowed: CardFilter = lambda zone, card: True
) -> tuple[Cards, Ints]:
    """Every card that each zone may have, and the row at which each zone's begin."""
    options = []
    for zone, closest in enumerate(closest_cards(data, sites).tolist()):
        listed = [unit for unit in closest if unit >= 0]
        heads = [h for h in permutations(listed, min(data.backup, len(listed))) if allowed(zone, h)]
        heads = heads if data.share[zone] else heads[:1]
        options.append([[*head, *(n for n in closest if n not in head)] for head in heads])
    table = np.array([card for each in options for card in each], np.int16)
    return table.reshape(-1, len(sites)), np.cumsum([0, *map(len, options)])


def best_cards(
    task: Task, sites: Ints, allowed: CardFilter = lambda zone, card: True
) -> tuple[Candidate, bool]:
    """The best of all cards for these sites, and whether there was time to try them all."""
    data = task.data
    table, starts = card_table(data, sites, allowed)
    digits = starts[:-1].copy()
    cards, best, finished = table[digits], WORST, False
    kept = cards.copy()
    while True:
        steps = task.scores_in(0.02)
        best, finished = _try(
            data, task.goal, sites, table, starts, digits, cards, kept, best, steps
        )
        if task.clock.expired or finished:
            return Candidate(sites.copy(), kept, best), finished and not task.clock.expired


@kernel
def _try(
    data: Arrays,
    goal: Goal,
    sites: Ints,
    table: Cards,
    starts: Ints,
    digits: Ints,
    cards: Cards,
    kept: Cards,
    best: Score,
    steps: int,
) -> tuple[Score, bool]:
    """Turn an odometer whose digits are rows of `table`, keeping the best cards in `kept`."""
    zones, units = cards.shape
    for _ in range(steps):
        score = score_plan(data, goal, sites, cards)
        if is_better(score, best):
            best = score
            for zone in range(zones):
                copy_card(cards, kept, zone)
        for zone in range(zones):
            digits[zone] += 1
            carries = digits[zone] == starts[zone + 1]
            if carries:
                digits[zone] = starts[zone]
            for rank in range(units):
                cards[zone, rank] = table[digits[zone], rank]
            if not carries:
                break
        else:
            return best, True
    return best, False
