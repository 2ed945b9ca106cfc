"""The public jobs that simulate."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from runcard.api.results import CrossCheck, Result, public_result
from runcard.api.studies import Comparison
from runcard.jobs import compare as compare_job
from runcard.jobs import simulate as simulate_job
from runcard.jobs import validate as validate_job
from runcard.jobs.compare import Case
from runcard.jobs.report import reviewed
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.progress import Listener
from runcard.simulation.runs import Effort


def simulate(
    problem: Problem,
    plan: Plan | Iterable[str],
    *,
    calls: int | None = None,
    replications: int | None = None,
    precision: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    trace: bool = False,
    engine: str = "simpy",
    progress: Listener | None = None,
) -> Result:
    """Simulate a plan, or a list of sites with closest-first run cards."""
    effort = Effort.of(
        "simulate",
        calls=calls,
        replications=replications,
        precision=precision,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        trace=trace,
        engine=engine,
    )
    return public_result(simulate_job.simulate(problem, plan, effort, progress))


def validate(
    problem: Problem,
    plan: Plan | Iterable[str],
    *,
    progress: Listener | None = None,
    **simulation: Any,
) -> CrossCheck:
    """Put the model's figures beside a simulation's. `simulation` is as for `simulate`."""
    effort = Effort.of("validate", **{"engine": "simpy"} | simulation)
    return CrossCheck(**vars(validate_job.validate(problem, plan, effort, progress)))


def compare(
    cases: Mapping[str, Case],
    *,
    progress: Listener | None = None,
    **simulation: Any,
) -> Comparison:
    """Compare named cases with the first. Each is a result, or a (problem, plan) pair.

    `simulation` is as for `simulate`.
    """
    effort = Effort.of("compare", **simulation)
    found = compare_job.compare(cases, effort, progress)
    results = {name: public_result(result) for name, result in found.results.items()}
    return Comparison(results, found.differences, found.exact)


def review(
    problem: Problem, plan: Plan, saved: Path | None, seed: int, progress: Listener
) -> Result:
    """For `runcard report`: a given plan, checked, with any proof that its file still holds."""
    effort = Effort.of("report", seed=seed)
    return public_result(reviewed(problem, plan, saved, effort, progress))
