"""The commands that make and measure one plan."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

import runcard
from runcard.cli import options as o
from runcard.cli.output import run
from runcard.models.checks.errors import InputError


def solve(
    path: o.ProblemPath,
    method: o.Method = "auto",
    objective: o.Objective = None,
    max_response: o.MaxResponse = None,
    min_coverage: o.MinCoverage = None,
    max_lost: o.MaxLost = None,
    max_moves: o.MaxMoves = None,
    min_units: Annotated[
        bool, Option("--min-units", help="Find the smallest fleet that meets the limits.")
    ] = False,
    time_limit: o.TimeLimit = None,
    gap: o.Gap = 1e-4,
    seed: o.Seed = 0,
    closest_first: Annotated[
        bool, Option("--closest-first", help="Choose sites only, with closest-first run cards.")
    ] = False,
    verify: Annotated[bool, Option("--verify", help="Check the plan by simulation.")] = False,
    population: Annotated[int | None, Option(help="For paper-ga. Default 100.")] = None,
    generations: Annotated[int | None, Option(help="For paper-ga. Default 100.")] = None,
    mutation_rate: Annotated[float | None, Option(help="For paper-ga. Default 0.05.")] = None,
    crossover_rate: Annotated[float | None, Option(help="For paper-ga. Default 0.6.")] = None,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Choose sites and run cards. Ctrl-C gives the best plan so far."""
    options = o.picked(locals(), o.SEARCH)
    run(partial(runcard.solve, o.load_problem(path, settings), **options), as_json, out)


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
    run(partial(runcard.evaluate, problem, given, model=model), as_json, out)


def report(
    path: o.ProblemPath,
    plan: o.PlanPath = None,
    sites: o.SiteList = None,
    objective: o.Objective = None,
    max_response: o.MaxResponse = None,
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
    options = o.picked(locals(), o.SEARCH)
    from runcard.api.simulating import review

    problem, is_page = o.load_problem(path, settings), out.suffix.lower() in (".html", ".htm")
    page = out if is_page else out / "report.html"
    if plan is None and sites is None:
        job = partial(runcard.solve, problem, verify=True, **options)
        return run(job, as_json, page.parent, page.name if is_page else None)
    if unused := sorted(options.keys() - {"seed"}):
        raise InputError(f"--{unused[0].replace('_', '-')} is for solving. Drop it, or the plan.")
    job = partial(review, problem, o.load_plan(problem, plan, sites), plan, seed)
    return run(job, as_json, page.parent, page.name)


def export_mip(
    path: o.ProblemPath,
    file: Annotated[Path, Argument(metavar="FILE", help="A name that ends in .lp or .mps.")],
    objective: o.Objective = None,
    max_moves: o.MaxMoves = None,
    settings: o.Settings = None,
) -> None:
    """Write the Pyomo model for another solver. Its optimum is a bound on every plan."""
    from runcard.models.mip.export import model_text
    from runcard.models.mip.model import build_mip
    from runcard.presenting.exports.folder import write_files

    model = build_mip(o.load_problem(path, settings), objective=objective, max_moves=max_moves)
    write_files(file.parent, {file.name: model_text(model, file.suffix)})
