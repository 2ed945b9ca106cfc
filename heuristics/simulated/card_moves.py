"""Better run cards for units whose sites and hours are settled."""

from functools import partial

import numpy as np

from runcard.heuristics.simulated.deployment import DAYS, Deployment, Step, pick
from runcard.heuristics.simulated.local_search import LocalSearch
from runcard.heuristics.simulated.trials import Trials
from runcard.simulation.setup import PlanArrays

_MOST_SWAPPED = 150  # Places on cards. With more, one swap changes too few calls to be seen.
_CALLS = 6000


def with_better_cards(local: LocalSearch, start: Deployment) -> Deployment:
    problem, best = local.fleet.problem, start
    nearest = np.sort(problem.travel_minutes[:, local.fleet.arrays(start).sites])[:, :3]
    gaps = np.diff(nearest[np.isfinite(nearest).all(axis=1)])
    if not gaps.any():
        return start
    is_small = (
        len(problem.zones) * len(start.lines) <= _MOST_SWAPPED and not start.lines[:, DAYS].any()
    )
    if start.cards is None:
        with local.clock.share(0.5 if is_small else 1):
            shifted = partial(_new_offset, float(gaps[gaps > 0].mean()))
            best = local.run(start, "Improving run cards", shifted, _CALLS)
    if is_small:
        best = best._replace(cards=local.fleet.arrays(best).cards)
        best = local.run(best, "Improving run cards", _swap, _CALLS)
    return best


def _new_offset(scale: float, deployment: Deployment, rng: np.random.Generator) -> Step:
    """Propose a new offset for one unit. A higher one puts it behind units nearly as close."""
    unit = pick(range(len(deployment.offsets)), rng)
    step = scale * rng.normal() * pick((1, 3, 8), rng) / 8
    return Step.of(deployment, "offsets", {unit: deployment.offsets[unit] + step})


def _swap(deployment: Deployment, rng: np.random.Generator) -> Step:
    assert deployment.cards is not None
    zone = pick(range(len(deployment.cards)), rng)
    card = deployment.cards[zone].copy()
    ranks = [pick(np.flatnonzero(card >= 0), rng) for _ in range(2)]
    card[ranks] = card[ranks[::-1]]
    return Step.of(deployment, "cards", {zone: card})


def is_surely_better(fresh: Trials, one: PlanArrays, other: PlanArrays) -> bool:
    """Whether one plan beats the other by more than chance, on calls that chose neither."""
    ours, theirs = (
        np.array([*map(fresh.merit, fresh.in_parts(plan, 20))]) for plan in (one, other)
    )
    return bool((theirs - ours).mean() > 2.1 * (theirs - ours).std(ddof=1) / np.sqrt(20))
