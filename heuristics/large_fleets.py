"""The GA for a large fleet: each model hands its best plans to a truer and slower one."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from runcard.heuristics.card_offsets import with_fitted_offsets, with_searched_offsets
from runcard.heuristics.fitness import Fitness
from runcard.heuristics.medians import first_placements, p_median, settled, when_busy
from runcard.heuristics.population import Population
from runcard.heuristics.site_descent import Descent
from runcard.models.evaluation.sampled_calls import SAMPLED_CALLS
from runcard.models.runtime.kernels import Spread
from runcard.models.search.card_improvement import improved
from runcard.models.search.limits import Limit
from runcard.models.search.scores import aimed_at
from runcard.models.search.task import Candidate, Model, Task

_LEAST_GAIN = 2e-4  # The approximation cannot tell plans apart more finely.
_FINALISTS = 8
_SHARPENED = 3
_TRIES = 2


def search_large(
    task: Task, starts: Sequence[Candidate], patience: int, rng: np.random.Generator, spread: Spread
) -> Candidate:
    clock = task.clock
    final = task if task.model == "exact" else _sampled(task)

    def descent_near(plan: Candidate) -> Descent:
        quick = replace(task, closest_first=True)
        refiner, screener = (_like(final, quick, model, plan) for model in ("approximate", "rough"))
        return Descent(refiner, Fitness(refiner, rng, spread, screener), rng)

    task.report("Placing units by the baseline models", None)
    with clock.share(0.15):
        founders = [*(start.sites for start in starts), *first_placements(task, rng)]
    with clock.share(0.55):
        descent = descent_near(replace(task, model="rough").scored(founders[0]))
        for sites in founders:
            descent.fitness.refine(sites)
        expected = when_busy(task, p_median(task))
        population = Population(
            descent, descent.fitness.refine, lambda s: settled(task, s, expected)
        )
        population.evolve(founders, patience, _LEAST_GAIN)
    finalists = descent.fitness.finalists(_SHARPENED if patience else 1)
    with clock.share(0.6):
        descent = descent_near(finalists[0])
        finalists += [descent.sharpened(one.sites, _TRIES) for one in finalists if patience]
        finalists = descent.fitness.finalists(_FINALISTS) + finalists
    return _chosen(final, descent.task, finalists, starts, rng, carefully=bool(patience))


def _sampled(task: Task) -> Task:
    """Its limits are drawn in by the noise of the sample, and of the simulation that reports."""

    def margin(limit: Limit) -> float:
        is_share = limit.aim.measure in ("coverage", "lost")
        spread = np.sqrt(limit.value * (1 - limit.value)) if is_share else 0.7 * limit.value
        return float(6 * spread / np.sqrt(SAMPLED_CALLS))

    return replace(
        task, model="sampled", limits=tuple(one.moved(-margin(one)) for one in task.limits)
    )


def _like(final: Task, task: Task, model: Model, plan: Candidate) -> Task:
    """The task under a cheaper model, with its limits moved by that model's error on the plan."""
    cheap = replace(task, model=model)
    if not task.limits or not np.isfinite(plan.score[1]):
        return cheap
    guess, truth = (aimed_at(one.data, one.goal, plan.sites, plan.cards) for one in (cheap, final))
    errors = (guess - truth)[1:-1].tolist()
    return replace(cheap, limits=tuple(map(Limit.moved, final.limits, errors)))


def _chosen(
    final: Task,
    approximate: Task,
    finalists: list[Candidate],
    starts: Sequence[Candidate],
    rng: np.random.Generator,
    carefully: bool,
) -> Candidate:
    """The best of them under the final model, once the leaders have had their cards improved."""
    clock = final.clock
    scored: list[Candidate] = []
    distinct = {(one.sites.tobytes(), one.cards.tobytes()): one for one in (*finalists, *starts)}
    with clock.share(0.3):
        for one in distinct.values():
            if not (scored and clock.expired):
                scored.append(final.scored(one.sites, one.cards))
                final.report("Choosing among the finalists", min(scored))
    leaders = [] if final.closest_first else sorted(scored)[: _SHARPENED if carefully else 1]
    for leader in leaders:
        if clock.expired or not np.isfinite(leader.score[1]):
            break
        if not final.objective.per_call:
            with clock.share(0.9):
                cards = with_searched_offsets(approximate, leader.sites, rng, carefully).cards
            scored.append(final.scored(leader.sites, cards))
            break
        better = improved if final.model == "exact" else with_fitted_offsets
        scored.append(better(final, leader))
        final.report("Improving run cards", min(scored))
    return min(scored)
