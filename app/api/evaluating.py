"""The public job that measures a plan by the hypercube."""

from collections.abc import Iterable

from runcard.api.results import Result, public_result
from runcard.jobs import evaluate as job
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.progress import Listener


def evaluate(
    problem: Problem,
    plan: Plan | Iterable[str],
    *,
    model: str = "auto",
    progress: Listener | None = None,
) -> Result:
    """The measures of a plan, or of a list of sites with closest-first run cards."""
    return public_result(job.evaluate(problem, plan, model=model, progress=progress))
