"""The genetic algorithm of the paper's section 5.

A composite chromosome is a permutation of the places, whose first N hold the units, and then one
permutation of the units for each zone. The paper does not spell out its selection. Here offspring
and mutants join their parents, the best plan survives, and tournaments fill the other places.
"""

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.sizes import check_size
from runcard.models.options import Tuning
from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.search.placements import is_allowed, place, shuffled_places
from runcard.models.search.scores import WORST, closest_cards, score_plans
from runcard.models.search.task import Candidate, Outcome, Task

_MOST_GENES = 100_000_000


def solve_by_paper_ga(task: Task, tuning: Tuning) -> Outcome:
    rng, units = np.random.default_rng(task.seed), task.problem.units
    if np.isinf(task.data.minutes).any():
        raise InputError("paper-ga cannot take unreachable pairs. Use the method ga.")
    genes = tuning.population * (len(task.problem.zones) * units + int(task.rules.capacity.sum()))
    check_size("paper-ga", genes, _MOST_GENES, "genes", "Use a smaller population, or ga.")
    places = np.array([_first_places(task, rng) for _ in range(tuning.population)])
    cards = np.array([closest_cards(task.data, row[:units].copy()) for row in places])
    scores = _scores(task, places, cards)
    generation = 0
    while True:
        order = np.lexsort(scores.T[::-1])
        top = order[0]
        best = Candidate(places[top, :units].copy(), cards[top].copy(), tuple(scores[top]))
        task.report(f"Generation {generation} of {tuning.generations}", best)
        if generation == tuning.generations or task.clock.expired:
            return Outcome(best)
        generation += 1
        winners = rng.integers(len(order), size=(tuning.population - 1, 2)).min(axis=1)
        chosen = order[np.concatenate([[0], winners])]
        places, cards, scores = places[chosen], cards[chosen], scores[chosen]
        for new_places, new_cards in (
            crossed(places, cards, tuning.crossover_rate, rng),
            mutated(task, places, cards, tuning.mutation_rate, rng),
        ):
            scores = np.concatenate([scores, _scores(task, new_places, new_cards)])
            places, cards = np.concatenate([places, new_places]), np.concatenate([cards, new_cards])


def _first_places(task: Task, rng: np.random.Generator) -> Ints:
    """Section 5.4: random sites."""
    sites = place(task.rules, shuffled_places(task.rules, rng))
    spare = task.rules.capacity - np.bincount(sites, minlength=len(task.rules.capacity))
    return np.concatenate([rng.permutation(sites), np.repeat(np.arange(len(spare)), spare)])


def crossed(
    places: Ints, cards: Cards, rate: float, rng: np.random.Generator
) -> tuple[Ints, Cards]:
    """Section 5.3: two offspring from each pair, cut at one point between sub-chromosomes."""
    size, zones, _ = cards.shape
    pairs = rng.permutation(size)[: size // 2 * 2].reshape(-1, 2)
    pairs = pairs[rng.random(len(pairs)) < rate]
    before_cut = np.arange(zones) < rng.integers(zones, size=(len(pairs), 1))
    head, tail = pairs.ravel(), pairs[:, ::-1].ravel()
    return places[head], np.where(before_cut.repeat(2, axis=0)[..., None], cards[head], cards[tail])


def mutated(
    task: Task, places: Ints, cards: Cards, rate: float, rng: np.random.Generator
) -> tuple[Ints, Cards]:
    """Section 5.2: copies in which each sub-chromosome, by chance, has had two genes swapped."""
    size, zones, units = cards.shape
    new_places, new_cards = places.copy(), cards.copy()
    for plan in np.flatnonzero(rng.random(size) < rate) if places.shape[1] > units else ():
        swap = [rng.integers(units), rng.integers(units, places.shape[1])]
        new_places[plan, swap] = places[plan, swap[::-1]]
        if not is_allowed(task.rules, new_places[plan, :units]):
            new_places[plan] = places[plan]
    if units > 1:
        row, zone = np.nonzero(rng.random((size, zones)) < rate)
        one = rng.integers(units, size=len(row))
        other = (one + rng.integers(1, units, size=len(row))) % units
        new_cards[row, zone, one] = cards[row, zone, other]
        new_cards[row, zone, other] = cards[row, zone, one]
    changed = (new_places != places).any(axis=1) | (new_cards != cards).any(axis=(1, 2))
    return new_places[changed], new_cards[changed]


def _scores(task: Task, places: Ints, cards: Cards) -> Floats:
    """Plans that there is no time to score count as the worst."""
    scores = np.full((len(places), 3), WORST)
    sites = places[:, : task.problem.units].copy()
    batch = task.scores_in(0.02)
    for first in range(0, len(places), batch):
        if first and task.clock.expired:
            break
        rows = slice(first, first + batch)
        scores[rows] = score_plans(task.data, task.goal, sites[rows], cards[rows])
    return scores
