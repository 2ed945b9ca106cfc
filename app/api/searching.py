"""The public jobs that search for plans."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from runcard.api.results import Result, public_result
from runcard.api.studies import Frontier
from runcard.heuristics.paper_ga import Tuning
from runcard.jobs import frontier as frontier_job
from runcard.jobs import solve as baselines_job
from runcard.jobs import solve as solve_job
from runcard.jobs.search.options import Options
from runcard.models.checks.errors import NoPlanError
from runcard.models.data.problem import Problem
from runcard.models.runtime.progress import Listener
from runcard.models.search.limits import LIMITED, Standard
from runcard.models.search.objectives import Aim


def solve(
    problem: Problem,
    *,
    model: str = "auto",
    method: str = "auto",
    objective: Aim | None = None,
    max_response: Standard | None = None,
    max_p90: Standard | None = None,
    min_coverage: Standard | None = None,
    max_lost: Standard | None = None,
    max_moves: int | None = None,
    min_units: bool = False,
    time_limit: float | None = None,
    work_limit: float | None = None,
    gap: float = 1e-4,
    seed: int = 0,
    closest_first: bool = False,
    verify: bool = False,
    mip: Any = None,
    population: int | None = None,
    generations: int | None = None,
    mutation_rate: float | None = None,
    crossover_rate: float | None = None,
    progress: Listener | None = None,
) -> Result:
    """Choose sites and run cards together. docs/python.md describes the arguments."""
    options = Options.of(
        "solve",
        max_response=max_response,
        max_p90=max_p90,
        min_coverage=min_coverage,
        max_lost=max_lost,
        max_moves=max_moves,
        time_limit=time_limit,
        work_limit=work_limit,
        seed=seed,
        min_units=min_units,
        gap=gap,
        closest_first=closest_first,
        verify=verify,
    )
    tuning = Tuning.of(
        "solve",
        population=population,
        generations=generations,
        mutation_rate=mutation_rate,
        crossover_rate=crossover_rate,
    )
    with _public_refusal():
        return public_result(
            solve_job.solve(
                problem,
                model=model,
                method=method,
                objective=objective,
                options=options,
                tuning=tuning,
                mip=mip,
                progress=progress,
            )
        )


def schedule(
    problem: Problem,
    *,
    shift_hours: int | Sequence[int],
    unit_hours: float | None = None,
    min_unit_hours: bool = False,
    max_starts: int | None = None,
    weekly: bool = False,
    objective: Aim | None = None,
    max_response: Standard | None = None,
    max_p90: Standard | None = None,
    min_coverage: Standard | None = None,
    max_lost: Standard | None = None,
    closest_first: bool = False,
    time_limit: float | None = None,
    work_limit: float | None = None,
    seed: int = 0,
    progress: Listener | None = None,
) -> Result:
    """Choose shifts, sites and run cards, for `unit_hours` a day, or a week if `weekly`.

    With `min_unit_hours`, find the fewest hours that meet the limits.
    """
    from runcard.jobs.simulated_days import schedule as job  # Few runs need its kernels.

    keys = job.ShiftKeys.of(
        "schedule",
        unit_hours=unit_hours,
        min_unit_hours=min_unit_hours,
        shift_hours=shift_hours,
        max_starts=max_starts,
        weekly=weekly,
    )
    limits = dict(zip(LIMITED, (max_response, max_p90, min_coverage, max_lost), strict=True))
    options = Options.of(
        "schedule",
        **limits,
        closest_first=closest_first,
        time_limit=time_limit,
        work_limit=work_limit,
        seed=seed,
    )
    with _public_refusal():
        return public_result(job.schedule(problem, keys, objective, options, progress))


@contextmanager
def _public_refusal() -> Iterator[None]:
    try:
        yield
    except NoPlanError as error:
        error.nearest = error.nearest and public_result(error.nearest)
        raise


def frontier(
    problem: Problem,
    objectives: Sequence[Aim] = ("response", "coverage"),
    *,
    points: int = 10,
    max_response: Standard | None = None,
    max_p90: Standard | None = None,
    min_coverage: Standard | None = None,
    max_lost: Standard | None = None,
    max_moves: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    progress: Listener | None = None,
) -> Frontier:
    """The plans that no other beats on both objectives. `points` is how many searches to run."""
    options = Options.of(
        "frontier",
        max_response=max_response,
        max_p90=max_p90,
        min_coverage=min_coverage,
        max_lost=max_lost,
        max_moves=max_moves,
        time_limit=time_limit,
        seed=seed,
    )
    found = frontier_job.frontier(
        problem, objectives, points=points, options=options, progress=progress
    )
    plans, closest_first = (
        tuple(map(public_result, one)) for one in (found.plans, found.closest_first)
    )
    return Frontier(plans, closest_first, found.complete, found.aims)


def baselines(
    problem: Problem,
    *,
    max_moves: int | None = None,
    time_limit: float | None = None,
    progress: Listener | None = None,
) -> dict[str, Result]:
    """The p-median, maximal covering and MEXCLP plans, with closest-first run cards."""
    options = Options.of("baselines", max_moves=max_moves, time_limit=time_limit)
    found = baselines_job.baselines(problem, options, progress)
    return {name: public_result(result) for name, result in found.items()}
