"""The public job that runs the others over a grid of settings."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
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
from runcard.jobs.changes.scenario import KINDS, changed_case, changed_problem, read_changes
from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import suggest
from runcard.models.data.fingerprint import fingerprint
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem, without_conditions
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
        self._problem: Problem | None = None
        if isinstance(source, Problem):
            self._problem = source.replace(**overrides)
        else:
            with suppress(InputError):
                self._problem = read_problem(source, overrides)

    def arguments(self, point: Mapping[str, Any]) -> tuple[str, Problem, Any, dict[str, Any]]:
        options = self._options | {key: point[key] for key in point if key in self._own}
        varied = {key: value for key, value in point.items() if key not in self._own}
        start, plan = self._start(varied), self._plan
        size = len(plan.units if isinstance(plan, Plan) else plan or ())
        if varied.get("units") == size and not getattr(plan, "shifts", None):
            start = start.replace(units=varied.pop("units"))  # The plan is for this many as it is.
        changes = read_changes(varied.items())
        has_own_cards = isinstance(plan, Plan)
        if plan and (
            has_own_cards or any(one.needs_plan or one.key in ("close", "units") for one in changes)
        ):
            problem, plan = changed_case(start, plan, changes)[0]
        else:
            problem = changed_problem(start, changes)
        is_steady = self._do == "evaluate" or (
            self._do == "solve" and not self._is_on_days(problem, options)
        )
        if is_steady:
            _check_the_steady_model_sees(start, problem)
        return self._do, problem, plan, options

    def _is_on_days(self, problem: Problem, options: Mapping[str, Any]) -> bool:
        return problem.simulation.optimise or options.get("model") == "simulated"

    def _start(self, varied: Mapping[str, Any]) -> Problem:
        """The problem before any change, unless it is whole only with the keys that are varied."""
        if self._problem is None:
            keys = {
                k: v
                for k, v in varied.items()
                if k not in KINDS or (isinstance(v, int) and k == "units")
            }
            return read_problem(self._source, self._overrides | keys)
        return self._problem


def _check_the_steady_model_sees(start: Problem, changed: Problem) -> None:
    if fingerprint(start.simulation) != fingerprint(changed.simulation) and fingerprint(
        without_conditions(start)
    ) == fingerprint(without_conditions(changed)):
        raise InputError(
            "the steady model leaves this change out. Use --do simulate with a plan, or solve on "
            "simulated days."
        )


def _point_record(do: str, problem: Problem, plan: Any, options: dict[str, Any]) -> dict[str, Any]:
    given = [problem] if plan is None else [problem, plan]
    result = _JOBS[do](*given, **options, **{"workers": 1} if do == "simulate" else {})
    if Interrupted() in result.typed_notes:
        raise KeyboardInterrupt
    load = {name: getattr(problem, name) for name in ("units", "calls_per_hour", "utilisation")}
    return json.loads(json_text(result.to_dict() | {"load": load}))
