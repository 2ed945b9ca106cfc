"""The commands that get a second opinion."""

from functools import partial
from typing import Annotated

from typer import Option

import runcard
from runcard.cli import options as o
from runcard.cli.output import run
from runcard.models.errors import InputError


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
    effort = o.picked(locals(), o.SIMULATION)
    if trace and out is None:
        raise InputError("--trace writes trace.csv, so give --out DIR too.")
    problem = o.load_problem(path, settings)
    given = o.load_plan(problem, plan, sites)
    run(partial(runcard.simulate, problem, given, trace=trace, **effort), as_json, out)


def validate(
    path: o.ProblemPath,
    plan: o.PlanPath = None,
    sites: o.SiteList = None,
    calls: o.Calls = None,
    replications: o.Replications = None,
    precision: o.Precision = None,
    seed: o.Seed = 0,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Check the model's figures for a plan against a simulation."""
    effort = o.picked(locals(), o.SIMULATION)
    problem = o.load_problem(path, settings)
    run(
        partial(runcard.validate, problem, o.load_plan(problem, plan, sites), **effort),
        as_json,
        out,
    )
