"""One job over a grid of settings, into one table."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from itertools import product
from math import prod
from typing import Any, Protocol

from runcard.models.checks.errors import InputError, NoPlanError
from runcard.models.checks.keys import builtin
from runcard.models.checks.sizes import check_size
from runcard.models.data.measures import SINGLE, looked_up, single_names
from runcard.models.runtime.progress import Clock, Listener
from runcard.results.studies import Sweep
from runcard.simulation.runs import Effort
from runcard.simulation.workers import spread_over

_MOST_POINTS = 100_000

Arguments = tuple[Any, ...]


class Store(Protocol):
    """Where finished points are kept, as the JSON objects of their results."""

    def key(self, arguments: Arguments) -> str: ...
    def read(self, key: str) -> dict[str, Any] | None: ...
    def write(self, key: str, record: dict[str, Any]) -> None: ...


def sweep(
    vary: Mapping[str, Iterable[Any]],
    arguments_at: Callable[[Mapping[str, Any]], Arguments],
    job: Callable[..., dict[str, Any]],
    *,
    store: Store,
    effort: Effort,
    progress: Listener | None,
) -> Sweep:
    """`job` takes a point's arguments to its result's JSON object, and runs on a worker."""
    points = _grid(vary)
    clock = Clock(progress=progress)
    rows: dict[int, dict[str, Any]] = {}
    pending = []
    for index, point in enumerate(points):
        try:
            key = store.key(arguments_at(point))
        except InputError as error:
            rows[index] = {"status": "failed", "message": str(error)}
            continue
        if saved := _saved_row(store, key):
            rows[index] = saved
        else:
            pending.append((index, key))
    failed = [row for row in rows.values() if row["status"] == "failed"]
    if len(failed) == len(points):
        raise InputError(failed[0]["message"])
    resumed = len(rows) - len(failed)
    jobs = ((index, key, job, arguments_at(points[index])) for index, key in pending)
    workers = effort.workers if len(pending) > 1 else 1
    with spread_over(workers, effort.scheduler, in_order=False) as spread:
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


def _run_point(
    index: int, key: str, job: Callable[..., dict[str, Any]], arguments: Arguments
) -> tuple[int, str, dict[str, Any]]:
    try:
        record = job(*arguments)
    except NoPlanError as error:
        record = {"status": error.status, "message": str(error)}
    except Exception as error:  # Whatever goes wrong here, the other points must go on.
        cause = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
        record = {"status": "failed", "message": f"{cause}{error}"}
    return index, key, record


def _saved_row(store: Store, key: str) -> dict[str, Any] | None:
    """None if the point was never saved, or its file is damaged."""
    with suppress(ValueError, KeyError, TypeError, AttributeError):
        if (record := store.read(key)) and "format" in record:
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
