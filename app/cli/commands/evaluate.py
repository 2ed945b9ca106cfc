"""`runcard evaluate`."""

from functools import partial
from typing import Annotated

from typer import Option

import runcard
from runcard.cli import options as o
from runcard.cli.output import run


def evaluate(
    path: o.ProblemPath,
    plan: o.PlanPath = None,
    sites: o.SiteList = None,
    model: Annotated[str, Option(help="auto, exact or approximate.")] = "auto",
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Work out how a plan performs."""
    problem = o.load_problem(path, settings)
    given = o.load_plan(problem, plan, sites)
    run(
        o.with_edit_cost(partial(runcard.evaluate, problem, given, model=model), plan), as_json, out
    )
