"""A first value for a site at every place, by the hypercube or by simulation."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from runcard.heuristics.simulated.trials import Trials
from runcard.jobs.siting.places import Places
from runcard.models.data.case import Case
from runcard.models.data.plan import closest_first_cards
from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.runtime.progress import Clock
from runcard.models.search.task import Task
from runcard.simulation.setup import PlanArrays, arrays_of

_AT_A_TIME = 32
_HEATS, _CUT = 3, 4
_CALLS_A_SECOND = 400_000  # For the first trial of all places, for each second that is allowed.


class Screened(NamedTuple):
    values: Floats  # Each place's objective, or NaN if time ran out before it was tried.
    order: Ints  # The places, from the best.


def by_the_model(places: Places, task: Task) -> Screened:
    """Score every place with closest-first cards."""
    scores = np.full((len(places.sites), 3), np.nan)
    for rows in _in_turn(len(places.sites), task.clock):
        scores[rows] = task.closest_scores(np.array([*map(places.homes_with, places.sites[rows])]))
    return Screened(task.objective.sign * scores[:, 1], np.lexsort(scores.T[::-1]))


def by_simulating(
    places: Places, example: Case, trials: Trials, clock: Clock
) -> tuple[Screened, float]:
    """Try every place on the same calls, and the best on more. Give the value with no change too.

    `example` is the plan for any one place, in a problem that has them all.
    """
    problem, arrays, count = example[0], arrays_of(*example, weekly=True), len(places.sites)

    def with_site(site: int) -> PlanArrays:
        homes = places.homes_with(site)
        if arrays.posts:
            return arrays._replace(
                sites=homes, posts=arrays.posts._replace(ranked=places.posts_with(site))
            )
        cards = closest_first_cards(problem, homes)[:, : problem.backup]
        return arrays._replace(sites=homes, cards=np.ascontiguousarray(cards))

    def plans(rows: Ints) -> list[Callable[[], PlanArrays]]:
        return [partial(with_site, site) for site in places.sites[rows]]

    calls = int(np.clip(_CALLS_A_SECOND * clock.limit / count, 2000, trials.size / _CUT))
    values, merits = np.full((2, count), np.nan)
    for rows in _in_turn(count, clock):
        for row, trial in zip(rows, trials.tried(plans(rows), trials.window(calls)), strict=True):
            merits[row] = trials.merit(trial)
            values[row] = np.nan if trial.unanswered else trials.value(trials.objective, trial)
    order, rng = np.argsort(merits, kind="stable"), np.random.default_rng(0)
    for heat in range(1, _HEATS):
        if not clock.expired:
            clock.report("Trying the best places on more calls")
            kept = order[: max(count // _CUT**heat, 8)]
            window = trials.window(calls * _CUT**heat, rng)
            kept[:] = kept[np.argsort(trials.merits(plans(kept), window), kind="stable")]
    base = trials.tried([partial(arrays_of, *places.base, weekly=True)], trials.window(calls))[0]
    return Screened(values, order), np.nan if base.unanswered else trials.value(
        trials.objective, base
    )


def _in_turn(count: int, clock: Clock) -> Iterator[Ints]:
    """Give the places a few at a time, in an order that covers the map if time runs out."""
    order = np.random.default_rng(0).permutation(count)
    for first in range(0, count, _AT_A_TIME):
        if first and clock.expired:
            return
        clock.report(f"Trying every place: {first:,} of {count:,}")
        yield order[first : first + _AT_A_TIME]
