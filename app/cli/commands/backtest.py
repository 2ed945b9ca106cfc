"""`runcard backtest`."""

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated

from typer import Option

import runcard
from runcard.cli import options as o
from runcard.cli.output import run
from runcard.models.checks.errors import InputError

if TYPE_CHECKING:
    from runcard import Backtest, Progress


def backtest(
    path: o.ProblemPath,
    plan: o.PlanPath = None,
    sites: o.SiteList = None,
    fit: Annotated[
        bool,
        Option("--fit", help="Fit travel on the log's earlier half, and judge it on the later."),
    ] = False,
    seed: o.Seed = 0,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Replay your log on today's plan, and set the model beside the record."""
    from runcard.presenting.exports.folder import write_files

    problem = o.load_problem(path, settings)
    given = None if plan is None and sites is None else o.load_plan(problem, plan, sites)

    def job(progress: Callable[["Progress"], None]) -> "Backtest":
        result = runcard.backtest(problem, given, fit=fit, seed=seed, progress=progress)
        if not fit and not settings:  # Otherwise it is not that file's problem that was tested.
            try:
                write_files(path.parent, result._outcome_file(path))
            except InputError:
                print(
                    f"{path.parent} is read-only, so reports will not cite this.", file=sys.stderr
                )
        return result

    run(job, as_json, out)
    if fit:
        advice = f"Plan with {out / 'problem.toml'}." if out else "To keep the fit, add --out DIR."
        print(advice, file=sys.stderr)
