"""`runcard validate`."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import runcard
from runcard.cli import options as o
from runcard.cli.output import run
from runcard.models.checks.errors import InputError


def validate(
    path: Annotated[Path | None, Argument(metavar="[PROBLEM]", help="The problem file.")] = None,
    paper: Annotated[bool, Option("--paper", help="Check the paper's tables instead.")] = False,
    data: Annotated[
        Path | None, Option(metavar="DIR", help="With --paper: the folder that holds paper30.")
    ] = None,
    quick: Annotated[bool, Option("--quick", help="With --paper: a part, in seconds.")] = False,
    tuning: Annotated[bool, Option("--tuning", help="With --paper: tune its GA too.")] = False,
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
    """Check the model's figures for a plan against a simulation, or check the paper."""
    effort = o.given(
        calls=calls,
        replications=replications,
        precision=precision,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
    )
    if paper:
        if path or plan or sites or settings or effort.keys() != {"seed"}:
            raise InputError(
                "--paper has its own problems. Give it only --data, --quick, --tuning."
            )
        job = partial(runcard.validate_paper, data, quick=quick, tuning=tuning, seed=seed)
        return run(job, as_json, out)
    if path is None or data or quick or tuning:
        raise InputError("give a PROBLEM and a plan, or --paper with its own options.")
    problem = o.load_problem(path, settings)
    given = o.load_plan(problem, plan, sites)
    return run(partial(runcard.validate, problem, given, **effort), as_json, out)
