"""`runcard sweep`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

import runcard
from runcard.cli import options as o
from runcard.cli.output import run


def sweep(
    path: o.ProblemPath,
    vary: Annotated[
        list[str],
        Option(
            metavar="KEY=VALUES",
            help="Such as units=3,4,5 or demand=0.8:1.4:0.1 or method=ga,exact. Repeatable.",
        ),
    ],
    do: Annotated[
        str | None,
        Option(help="solve, evaluate or simulate. Default: evaluate a plan, else solve."),
    ] = None,
    plan: o.PlanPath = None,
    sites: o.SiteList = None,
    method: Annotated[str | None, Option(metavar="M", help="As for solve.")] = None,
    objective: o.Objective = None,
    max_response: o.MaxResponse = None,
    max_p90: o.MaxP90 = None,
    min_coverage: o.MinCoverage = None,
    max_lost: o.MaxLost = None,
    max_moves: o.MaxMoves = None,
    time_limit: o.TimeLimit = None,
    calls: o.Calls = None,
    replications: o.Replications = None,
    precision: o.Precision = None,
    seed: Annotated[int | None, Option(metavar="N", help="Fixes the random choices.")] = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: Annotated[
        Path | None, Option("--out", metavar="DIR", help="Save here, and resume from here.")
    ] = None,
) -> None:
    """Solve, evaluate or simulate over a grid of settings."""
    options = o.given(
        calls=calls,
        replications=replications,
        precision=precision,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
        method=method,
        objective=objective,
        max_response=max_response,
        max_p90=max_p90,
        min_coverage=min_coverage,
        max_lost=max_lost,
        max_moves=max_moves,
        time_limit=time_limit,
    )
    from runcard.cli.scenarios import parse_grid
    from runcard.reading.problems.overrides import parse_settings

    given: runcard.Plan | list[str] | None = None
    if sites is not None:
        given = list(o.load_plan(o.load_problem(path, settings), plan, sites).units.values())
    elif plan is not None:
        given = runcard.read_plan(plan)
    job = partial(runcard.sweep, path, parse_grid(vary), plan=given, folder=out, **options)
    do = do or ("solve" if given is None else "evaluate")
    run(partial(job, do=do, overrides=parse_settings(settings or [])), as_json, out)
