"""The commands that search for plans: solve, schedule, move-up, new-site, frontier and report."""

from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

import runcard
from runcard.cli.flags import (
    Given,
    Json,
    Out,
    PlanPath,
    ProblemPath,
    Settings,
    SiteList,
    with_flags,
)
from runcard.cli.inputs import load_plan, load_problem, with_edit_cost
from runcard.cli.output import run
from runcard.models.checks.errors import InputError
from runcard.models.options import (
    LIMITS,
    FrontierOptions,
    MoveUpOptions,
    NewSiteOptions,
    ScheduleOptions,
    SolveOptions,
)

_FOR_SOLVING = ("model", "objective", *LIMITS, "max_moves", "time_limit", "work_limit")


@with_flags(SolveOptions, unset=["model"])
def solve(
    path: ProblemPath,
    options: Given,
    settings: Settings = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Choose sites and run cards. Ctrl-C gives the best plan so far."""
    run(partial(runcard.solve, load_problem(path, settings), **options), as_json, out)


@with_flags(ScheduleOptions)
def schedule(
    path: ProblemPath,
    options: Given,
    plan: Annotated[
        Path | None, Option("--plan", metavar="FILE", help="A roster to beat, on the same hours.")
    ] = None,
    settings: Settings = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Choose shifts, sites and run cards together. Ctrl-C gives the best so far."""
    from runcard.reading.problems.overrides import parse_value

    options["shift_hours"] = parse_value(options["shift_hours"]) or []
    problem = load_problem(path, settings)
    given = plan and load_plan(problem, plan, None)
    run(partial(runcard.schedule, problem, plan=given, **options), as_json, out)


@with_flags(MoveUpOptions)
def move_up(
    path: ProblemPath,
    options: Given,
    plan: PlanPath = None,
    sites: SiteList = None,
    settings: Settings = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Rank the posts that free units should fill. Ctrl-C gives the best list so far."""
    problem = load_problem(path, settings)
    given = None if plan is None and sites is None else load_plan(problem, plan, sites)
    run(partial(runcard.move_up, problem, given, **options), as_json, out)


@with_flags(NewSiteOptions)
def new_site(
    path: ProblemPath,
    options: Given,
    plan: PlanPath = None,
    sites: SiteList = None,
    settings: Settings = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Rank every place for one more unit, or for a station that is to move."""
    problem = load_problem(path, settings)
    given = None if plan is None and sites is None else load_plan(problem, plan, sites)
    run(partial(runcard.new_site, problem, given, **options), as_json, out)


@with_flags(FrontierOptions)
def frontier(
    path: ProblemPath,
    options: Given,
    objectives: Annotated[
        str, Option(metavar="A,B", help="Two of the objectives that solve takes.")
    ] = "response,coverage",
    settings: Settings = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Show the trade-off between two objectives."""
    aims = [name.strip() for name in objectives.split(",")]
    run(partial(runcard.frontier, load_problem(path, settings), aims, **options), as_json, out)


@with_flags(SolveOptions, (*_FOR_SOLVING, "seed", "engine"), unset=["model"])
def report(
    path: ProblemPath,
    options: Given,
    plan: PlanPath = None,
    sites: SiteList = None,
    settings: Settings = None,
    as_json: Json = False,
    out: Annotated[
        Path, Option("--out", metavar="PATH", help="A name that ends in .html, or a folder.")
    ] = Path("report.html"),
) -> None:
    """Write the report on a plan, checked by simulation. With no plan, solve first."""
    from runcard.api.jobs import checked_plan

    problem, is_page = load_problem(path, settings), out.suffix.lower() in (".html", ".htm")
    page = out if is_page else out / "report.html"
    if plan is None and sites is None:
        job = partial(runcard.solve, problem, verify=True, **options)
        run(job, as_json, page.parent, page.name if is_page else None)
        return
    for name in (name for name in _FOR_SOLVING if name in options):
        raise InputError(f"--{name.replace('_', '-')} is for solving. Drop it, or the plan.")
    job = partial(checked_plan, problem, load_plan(problem, plan, sites), plan, **options)
    run(with_edit_cost(job, plan), as_json, page.parent, page.name)
