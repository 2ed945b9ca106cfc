"""`runcard simulate`."""

from functools import partial
from typing import Annotated

from typer import Option

import runcard
from runcard.cli import options as o
from runcard.cli.output import run
from runcard.models.checks.errors import InputError


def simulate(
    path: o.ProblemPath,
    plan: o.PlanPath = None,
    sites: o.SiteList = None,
    calls: o.Calls = None,
    replications: o.Replications = None,
    precision: o.Precision = None,
    seed: o.Seed = 0,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    trace: Annotated[bool, Option("--trace", help="With --out, save every call.")] = False,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Simulate a plan, with 95% intervals."""
    effort = o.given(
        calls=calls,
        replications=replications,
        precision=precision,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
    )
    if trace and out is None:
        raise InputError("--trace writes trace.csv, so give --out DIR too.")
    problem = o.load_problem(path, settings)
    given = o.load_plan(problem, plan, sites)
    job = partial(runcard.simulate, problem, given, trace=trace, **effort)
    run(o.with_edit_cost(job, plan), as_json, out)
