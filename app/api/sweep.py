"""The job that runs the public jobs over a grid of changes, into one table."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from importlib.metadata import version
from inspect import signature
from itertools import product
from math import prod
from os import PathLike
from pathlib import Path
from typing import Any

from runcard.api.jobs import evaluate, simulate, solve
from runcard.api.problem import read_problem
from runcard.api.studies import Sweep
from runcard.jobs.changes.scenario import KINDS, changed_case, changed_problem, read_changes
from runcard.jobs.solve import is_on_days
from runcard.models.checks.errors import InputError, NoPlanError
from runcard.models.checks.keys import builtin
from runcard.models.checks.phrases import suggest
from runcard.models.checks.sizes import check_size
from runcard.models.data.fingerprint import fingerprint
from runcard.models.data.measures import SINGLE, looked_up, single_names
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem, without_conditions
from runcard.models.options import Effort, SolveOptions
from runcard.models.runtime.progress import Clock, Listener
from runcard.presenting.exports.file_text import json_text
from runcard.presenting.exports.folder import write_files
from runcard.results.notes import Interrupted
from runcard.results.standing import standing_notes
from runcard.simulation.workers import spread_over

_JOBS: dict[str, Callable[..., Any]] = {"solve": solve, "evaluate": evaluate, "simulate": simulate}
_MOST_POINTS = 100_000

# A point as plain values, so that a worker needs none of the user's files: the job's name, the
# problem, any plan, and the job's options.
Arguments = tuple[str, Problem, Any, dict[str, Any]]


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
    """Solve, evaluate or simulate at every combination of some values.

    Args:
        problem: A problem, or the name of its file.
        vary: The values of each key. A key is any that a scenario takes, or an option of the job.
        do: The job: solve, evaluate or simulate.
        plan: The plan to evaluate or simulate, or a site for each unit.
        overrides: Keys of the problem to change at every point, as --set does.
        folder: Where each point is saved as it finishes, so that it is never run again.
        workers: How many processes to use. The default is one for each core.
        scheduler: The address of a Dask cluster to run on.
        progress: A function that is told of each step, with a `Progress`.
        options: The job's own options, for every point.
    """
    effort, clock = (
        Effort.of("sweep", workers=workers, scheduler=scheduler),
        Clock(progress=progress),
    )
    job, points = _Job(problem, do, plan, dict(overrides or {}), options), _grid(vary)
    rows: dict[int, dict[str, Any]] = {}
    pending: dict[int, Path | None] = {}  # Each point still to run, with the file for its result.
    for index, point in enumerate(points):
        try:
            path = _file_for(job.arguments(point), folder)
        except InputError as error:
            rows[index] = {"status": "failed", "message": str(error)}
            continue
        if saved := path and _saved_row(path):
            rows[index] = saved
        else:
            pending[index] = path
    failed = [row for row in rows.values() if row["status"] == "failed"]
    if len(failed) == len(points):
        raise InputError(failed[0]["message"])
    resumed, runs = len(rows) - len(failed), ((at, job.arguments(points[at])) for at in pending)
    workers = effort.workers if len(pending) > 1 else 1
    with spread_over(workers, effort.scheduler, in_order=False) as spread:
        clock.report(f"Sweeping: {len(rows)} of {len(points)} points")
        for index, record in spread(_run_point, runs):
            if (path := pending[index]) and "plan" in record:
                write_files(path.parent, {path.name: json_text(record)})
            rows[index] = _row(record)
            clock.report(f"Sweeping: {len(rows)} of {len(points)} points")
    table = [point | rows[at] | point for at, point in enumerate(points)]
    return Sweep(tuple(vary), table, resumed, job.caveats)


def _grid(vary: Mapping[str, Iterable[Any]]) -> list[dict[str, Any]]:
    listed = all(isinstance(v, Iterable) and not isinstance(v, str) for v in vary.values())
    axes = [[builtin(value) for value in values] for values in vary.values()] if listed else []
    if not axes or not all(axes):
        raise InputError("a sweep needs a key and its values, such as --vary units=3,4,5.")
    check_size("sweep", prod(map(len, axes)), _MOST_POINTS, "points", "Use a coarser grid.")
    return [dict(zip(vary, values, strict=True)) for values in product(*axes)]


class _Job:
    """The job that a sweep runs, with the problem, plan and options that every point shares."""

    def __init__(
        self, source: Any, do: str, plan: Any, overrides: dict[str, Any], options: dict[str, Any]
    ) -> None:
        if do not in _JOBS:
            raise InputError(f'a sweep cannot do "{do}". {suggest(do, _JOBS)}')
        if (plan is None) != (do == "solve"):
            raise InputError("a sweep takes a plan to evaluate or simulate, and none to solve.")
        self._own = set(signature(_JOBS[do]).parameters) - {"problem", "plan", "progress"}
        for key in options.keys() - self._own:
            raise InputError(f"{key} is not an option of {do}. Remove it.")
        self._source, self._do, self._plan, self._options = source, do, plan, options
        self._changes = {"demand": overrides.pop("demand")} if "demand" in overrides else {}
        self._overrides, self._problem = overrides, None
        if isinstance(source, Problem):
            self._problem = source.replace(**overrides)
        else:
            with suppress(InputError):  # The file may be whole only with the keys that are varied.
                self._problem = read_problem(source, overrides)
        self.caveats = tuple(standing_notes(self._problem)) if self._problem else ()

    def arguments(self, point: Mapping[str, Any]) -> Arguments:
        options = self._options | {key: point[key] for key in point if key in self._own}
        varied = self._changes | {key: point[key] for key in point if key not in self._own}
        keys = {key: value for key, value in varied.items() if key not in KINDS.keys() - {"units"}}
        start, plan = (
            self._problem or read_problem(self._source, self._overrides | keys),
            self._plan,
        )
        size = len(plan.units if isinstance(plan, Plan) else plan or ())
        if varied.get("units") == size and not getattr(plan, "shifts", None):
            start = start.replace(units=varied.pop("units"))  # The plan is for this many as it is.
        changes = read_changes(varied.items())
        moves_units = any(one.needs_plan or one.key in ("close", "units") for one in changes)
        if isinstance(plan, Plan) or (plan and moves_units):
            problem, plan = changed_case(start, plan, changes)[0]
        else:  # A list of sites gets closest-first cards under the changes.
            problem = changed_problem(start, changes)
        if self._is_steady(problem, options) and _only_the_day_differs(start, problem):
            raise InputError(
                "the steady model leaves this change out. Use --do simulate with a plan, or "
                "--model simulated."
            )
        return self._do, problem, plan, options

    def _is_steady(self, problem: Problem, options: Mapping[str, Any]) -> bool:
        if self._do != "solve":
            return self._do == "evaluate"
        stated = {name: value for name, value in options.items() if name != "mip"}
        return not is_on_days(problem, SolveOptions.of("solve", **stated))


def _only_the_day_differs(start: Problem, changed: Problem) -> bool:
    """Whether the changes are all under [simulation], which only the simulator reads."""
    if (
        start.simulation is changed.simulation
        or start.simulation.optimise != changed.simulation.optimise
    ):
        return False
    is_same_day = fingerprint(start.simulation) == fingerprint(changed.simulation)
    return (
        not is_same_day and len({fingerprint(without_conditions(p)) for p in (start, changed)}) == 1
    )


def _run_point(index: int, arguments: Arguments) -> tuple[int, dict[str, Any]]:
    """Run one point, and return its index with its result as JSON, or with why it has none."""
    do, problem, plan, options = arguments
    if do == "simulate":
        options = {"engine": "auto", **options, "workers": 1}
    try:
        result = _JOBS[do](problem, *([] if plan is None else [plan]), **options)
    except NoPlanError as error:
        return index, {"status": error.status, "message": str(error)}
    except Exception as error:  # Whatever goes wrong here, the other points must go on.
        cause = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        return index, {"status": "failed", "message": f"{cause}{error}"}
    if Interrupted() in result.typed_notes:
        raise KeyboardInterrupt
    load = {key: getattr(result.problem, key) for key in ("units", "calls_per_hour", "utilisation")}
    return index, json.loads(json_text(result.to_dict() | {"load": load}))


def _file_for(arguments: Arguments, folder: str | PathLike[str] | None) -> Path | None:
    """Name the file that a point is saved in, after a hash of everything that went into it."""
    if folder is None:
        return None
    return Path(folder, "points", f"{fingerprint([version('runcard'), arguments])}.json")


def _saved_row(path: Path) -> dict[str, Any] | None:
    """Read a saved point's row, or return None if it was never saved or its file is damaged."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        if "format" in (record := json.loads(path.read_bytes())):
            return _row(record)
    return None


def _row(record: Mapping[str, Any]) -> dict[str, Any]:
    row = {"status": record.get("status", "done"), "message": record.get("message", "")}
    if "plan" in record:
        row |= record["load"] | {"sites": ",".join(record["plan"]["units"].values())}
        row |= {
            k: record[k] for k in ("method", "objective", "value", "bound", "model") if k in record
        }
        if not record["measures"].keys() >= {*SINGLE} - {"mean_wait", "unit_hour_utilisation"}:
            raise KeyError("measures")  # Points saved by the first release lack only those two.
        for name in single_names(record["measures"]):
            row[name] = looked_up(record["measures"], name)
            if "intervals" in record:
                row[f"{name}_low"], row[f"{name}_high"] = looked_up(record["intervals"], name)
    return row
