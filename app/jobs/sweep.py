"""One job over a grid of settings, into one table."""

import json
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from inspect import signature
from itertools import product
from math import prod
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import runcard
from runcard.api.problem import read_problem
from runcard.models.checks.errors import InputError, NoPlanError
from runcard.models.checks.keys import builtin, checked
from runcard.models.checks.phrases import counted, suggest
from runcard.models.checks.sizes import check_size
from runcard.models.data.fingerprint import fingerprint
from runcard.models.data.measures import SINGLE
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.progress import Clock, Progress
from runcard.presenting.exports.file_text import frame_text, json_text
from runcard.presenting.exports.folder import write_files
from runcard.presenting.text.blocks import Block, Charted, Grid
from runcard.presenting.text.figures import BRIEF, figure
from runcard.results.notes import Interrupted
from runcard.simulation.runs import Effort
from runcard.simulation.workers import spread_over

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

JOBS = ("solve", "evaluate", "simulate")
_MOST_POINTS = 100_000


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Charted):
    """`rows` has one record for each point, which starts with the `varied` keys."""

    _TITLE = "A sweep of settings"

    varied: tuple[str, ...]
    rows: list[dict[str, Any]]
    resumed: int  # Points that were read from an earlier run.

    @property
    def passed(self) -> bool:
        return all(row["status"] != "failed" for row in self.rows)

    def table(self) -> "pd.DataFrame":
        import pandas as pd

        table = pd.DataFrame(self.rows)
        return table[[*table.columns.drop("message"), "message"]]

    def plot(self) -> "Figure":
        from runcard.presenting.charts.studies import sweep_chart

        return sweep_chart(self)

    def to_dict(self) -> dict[str, Any]:
        return {
            "format": 1,
            "varied": list(self.varied),
            "resumed": self.resumed,
            "rows": self.rows,
        }

    def _files(self) -> dict[str, str | bytes]:
        return {"sweep.json": json_text(self.to_dict()), "sweep.csv": frame_text(self.table())}

    def _blocks(self) -> list[Block]:
        rows = [
            [*(str(row[key]) for key in self.varied), row["status"], row.get("model", "")]
            + [f"{row['calls_per_hour']:.4g}" if "model" in row else ""]
            + [figure(m, row[m]) if row.get(m) is not None else "" for m in BRIEF]
            for row in self.rows
        ]
        header = [*self.varied, "Status", "Model", "Calls an hour", *BRIEF.values()]
        reused = f"{counted(self.resumed, 'point')} came from an earlier run." * bool(self.resumed)
        return [
            Grid("Sweep", header, rows, len(self.varied) + 2, reused),
            *(
                f"{', '.join(f'{key}={row[key]}' for key in self.varied)}: {row['message']}"
                for row in self.rows
                if row["message"]
            ),
        ]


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
    progress: Callable[[Progress], None] | None = None,
    **options: Any,
) -> Sweep:
    """Solve, evaluate or simulate at every combination of the values in `vary`.

    A key is the problem's, the job's own (as are `options`), or `demand`, a factor on the call
    rate. Each point is saved in `folder` as it finishes, and is not run again.
    """
    checked(Effort, {"workers": workers, "scheduler": scheduler}, "sweep")
    job = _Job(problem, do, plan, dict(overrides or {}), options)
    points = _grid(vary)
    store, clock = _Store(None if folder is None else Path(folder)), Clock(progress=progress)
    rows: dict[int, dict[str, Any]] = {}
    pending = []
    for index, point in enumerate(points):
        try:
            key = store.key(job.arguments(point))
        except InputError as error:
            rows[index] = {"status": "failed", "message": str(error)}
            continue
        if saved := store.read(key):
            rows[index] = _row(saved)
        else:
            pending.append((index, key))
    failed = [row for row in rows.values() if row["status"] == "failed"]
    if len(failed) == len(points):
        raise InputError(failed[0]["message"])
    resumed = len(rows) - len(failed)
    jobs = ((index, key, *job.arguments(points[index])) for index, key in pending)
    with spread_over(workers if len(pending) > 1 else 1, scheduler, in_order=False) as spread:
        clock.report(f"Sweeping: {len(rows)} of {len(points)} points")
        for index, key, record in spread(_run_point, jobs):
            store.write(key, record)
            rows[index] = _row(record)
            clock.report(f"Sweeping: {len(rows)} of {len(points)} points")
    return Sweep(
        tuple(vary), [point | rows[at] | point for at, point in enumerate(points)], resumed
    )


def _grid(vary: Mapping[str, Iterable[Any]]) -> list[dict[str, Any]]:
    listed = all(isinstance(v, Iterable) and not isinstance(v, str) for v in vary.values())
    axes = [[builtin(value) for value in values] for values in vary.values()] if listed else []
    if not axes or not all(axes):
        raise InputError("a sweep needs a key and its values, such as --vary units=3,4,5.")
    check_size("sweep", prod(map(len, axes)), _MOST_POINTS, "points", "Use a coarser grid.")
    return [dict(zip(vary, values, strict=True)) for values in product(*axes)]


class _Job:
    """Turns a point into plain arguments, so that a worker needs none of the user's files."""

    def __init__(
        self, source: Any, do: str, plan: Any, overrides: dict[str, Any], options: dict[str, Any]
    ) -> None:
        if do not in JOBS:
            raise InputError(f'a sweep cannot do "{do}". {suggest(do, JOBS)}')
        if (plan is None) != (do == "solve"):
            raise InputError("a sweep takes a plan to evaluate or simulate, and none to solve.")
        self._own = set(signature(getattr(runcard, do)).parameters) - {
            "problem",
            "plan",
            "progress",
        }
        for key in options.keys() - self._own:
            raise InputError(f"{key} is not an option of {do}. Remove it.")
        self._source, self._do, self._plan = source, do, plan
        self._overrides, self._options = overrides, options

    def arguments(self, point: Mapping[str, Any]) -> tuple[str, Problem, Any, dict[str, Any]]:
        from runcard.jobs.what_if import Changes, with_demand

        own = {key: value for key, value in point.items() if key in self._own}
        changes = self._overrides | {key: point[key] for key in point.keys() - own.keys()}
        demand = checked(Changes, {"demand": changes.pop("demand", 1)}, "sweep").demand
        if isinstance(self._source, Problem):
            problem = self._source.replace(**changes)
        else:
            problem = read_problem(self._source, changes)
        problem = problem if demand == 1 else with_demand(problem, demand)
        return self._do, problem, self._plan, self._options | own


def _run_point(
    index: int, key: str, do: str, problem: Problem, plan: Any, options: dict[str, Any]
) -> tuple[int, str, dict[str, Any]]:
    try:
        given = [problem] if plan is None else [problem, plan]
        result = getattr(runcard, do)(
            *given, **options, **{"workers": 1} if do == "simulate" else {}
        )
        if Interrupted() in result.typed_notes:
            raise KeyboardInterrupt
        load = {name: getattr(problem, name) for name in ("units", "calls_per_hour", "utilisation")}
        record = json.loads(json_text(result.to_dict() | {"load": load}))
    except NoPlanError as error:
        record = {"status": error.status, "message": str(error)}
    except Exception as error:  # Whatever goes wrong here, the other points must go on.
        cause = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        record = {"status": "failed", "message": f"{cause}{error}"}
    return index, key, record


def _row(record: Mapping[str, Any]) -> dict[str, Any]:
    row = {"status": record.get("status", "done"), "message": record.get("message", "")}
    if "plan" in record:
        row |= record["load"] | {"sites": ",".join(record["plan"]["units"].values())}
        row |= {
            k: record[k] for k in ("method", "objective", "value", "bound", "model") if k in record
        }
        for name in SINGLE:
            row[name] = record["measures"][name]
            if "intervals" in record:
                row[f"{name}_low"], row[f"{name}_high"] = record["intervals"][name]
    return row


class _Store:
    """Finished points, each a plan file named after everything that went into it."""

    def __init__(self, folder: Path | None) -> None:
        self._folder = folder and folder / "points"

    def key(self, arguments: object) -> str:
        return fingerprint([version("runcard"), arguments]) if self._folder else ""

    def read(self, key: str) -> dict[str, Any] | None:
        if self._folder:
            with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
                record = json.loads((self._folder / f"{key}.json").read_bytes())
                return record if _row(record) and "format" in record else None
        return None

    def write(self, key: str, record: dict[str, Any]) -> None:
        if self._folder and "plan" in record:
            write_files(self._folder, {f"{key}.json": json_text(record)})
