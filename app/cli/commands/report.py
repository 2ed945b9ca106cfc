"""`runcard report`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

import runcard
from runcard.cli import options as o
from runcard.cli.output import run
from runcard.models.checks.errors import InputError


def report(
    path: o.ProblemPath,
    plan: o.PlanPath = None,
    sites: o.SiteList = None,
    model: o.Model = None,
    objective: o.Objective = None,
    max_response: o.MaxResponse = None,
    max_p90: o.MaxP90 = None,
    min_coverage: o.MinCoverage = None,
    max_lost: o.MaxLost = None,
    max_moves: o.MaxMoves = None,
    time_limit: o.TimeLimit = None,
    seed: o.Seed = 0,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: Annotated[
        Path, Option("--out", metavar="PATH", help="A name that ends in .html, or a folder.")
    ] = Path("report.html"),
) -> None:
    """Write the report on a plan, checked by simulation. With no plan, solve first."""
    options = o.given(
        model=model,
        objective=objective,
        seed=seed,
        max_response=max_response,
        max_p90=max_p90,
        min_coverage=min_coverage,
        max_lost=max_lost,
        max_moves=max_moves,
        time_limit=time_limit,
    )
    from runcard.api.simulating import review

    problem, is_page = o.load_problem(path, settings), out.suffix.lower() in (".html", ".htm")
    page = out if is_page else out / "report.html"
    if plan is None and sites is None:
        job = partial(runcard.solve, problem, verify=True, **options)
        run(job, as_json, page.parent, page.name if is_page else None)
        return
    if unused := sorted(options.keys() - {"seed"}):
        raise InputError(f"--{unused[0].replace('_', '-')} is for solving. Drop it, or the plan.")
    job = partial(review, problem, o.load_plan(problem, plan, sites), plan, seed)
    run(o.with_edit_cost(job, plan), as_json, page.parent, page.name)
