"""The public job that runs the others over a grid of settings."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from inspect import signature
from os import PathLike
from pathlib import Path
from typing import Any

from runcard.api.evaluating import evaluate
from runcard.api.problem import read_problem
from runcard.api.searching import solve
from runcard.api.simulating import simulate
from runcard.api.studies import Sweep
from runcard.jobs import sweep as sweep_job
from runcard.jobs.what_if import Changes, with_demand
from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import suggest
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.progress import Listener
from runcard.presenting.exports.file_text import json_text
from runcard.presenting.exports.saved_points import SavedPoints
from runcard.results.notes import Interrupted
from runcard.simulation.runs import Effort

_JOBS: dict[str, Callable[..., Any]] = {"solve": solve, "evaluate": evaluate, "simulate": simulate}


def sweep(
    problem: Problem | str | PathLike[str],
    vary: Mapping[str, Iterable[Any]],
    *,
    do: str = "solve",
    plan: Plan | Sequence[str] | None = None,
    overrides: Mapping[str, Any] | None = None,
    folder: str | PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Listener | None = None,
    **options: Any,
) -> Sweep:
    """Solve, evaluate or simulate at every combination of the values in `vary`.

    A key is the problem's, the job's own (as are `options`), or `demand`, a factor on the call
    rate. Each point is saved in `folder` as it finishes, and is not run again.
    """
    effort = Effort.of("sweep", workers=workers, scheduler=scheduler)
    job = _Job(problem, do, plan, dict(overrides or {}), options)
    store = SavedPoints(None if folder is None else Path(folder))
    done = sweep_job.sweep(
        vary, job.arguments, _point_record, store=store, effort=effort, progress=progress
    )
    return Sweep(**vars(done))


class _Job:
    """Turns a point into plain arguments, so that a worker needs none of the user's files."""

    def __init__(
        self, source: Any, do: str, plan: Any, overrides: dict[str, Any], options: dict[str, Any]
    ) -> None:
        if do not in _JOBS:
            raise InputError(f'a sweep cannot do "{do}". {suggest(do, _JOBS)}')
        if (plan is None) != (do == "solve"):
            raise InputError("a sweep takes a plan to evaluate or simulate, and none to solve.")
        self._own = set(signature(_JOBS[do]).parameters) - {
            "problem",
            "plan",
            "progress",
        }
        for key in options.keys() - self._own:
            raise InputError(f"{key} is not an option of {do}. Remove it.")
        self._source, self._do, self._plan = source, do, plan
        self._overrides, self._options = overrides, options

    def arguments(self, point: Mapping[str, Any]) -> tuple[str, Problem, Any, dict[str, Any]]:
        own = {key: value for key, value in point.items() if key in self._own}
        changes = self._overrides | {key: point[key] for key in point.keys() - own.keys()}
        demand = Changes.of("sweep", demand=changes.pop("demand", 1)).demand
        if isinstance(self._source, Problem):
            problem = self._source.replace(**changes)
        else:
            problem = read_problem(self._source, changes)
        problem = problem if demand == 1 else with_demand(problem, demand)
        return self._do, problem, self._plan, self._options | own


def _point_record(do: str, problem: Problem, plan: Any, options: dict[str, Any]) -> dict[str, Any]:
    given = [problem] if plan is None else [problem, plan]
    result = _JOBS[do](*given, **options, **{"workers": 1} if do == "simulate" else {})
    if Interrupted() in result.typed_notes:
        raise KeyboardInterrupt
    load = {name: getattr(problem, name) for name in ("units", "calls_per_hour", "utilisation")}
    return json.loads(json_text(result.to_dict() | {"load": load}))
