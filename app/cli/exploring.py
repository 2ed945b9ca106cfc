"""The commands that look at many plans or scenarios."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

import runcard
from runcard.cli import options as o
from runcard.cli.output import run

if TYPE_CHECKING:
    from runcard import Comparison, Progress


def compare(
    path: o.ProblemPath,
    sites: Annotated[
        list[str] | None,
        Option("--sites", metavar="A,B,B", help="A closest-first plan, or 'existing'. Repeatable."),
    ] = None,
    plans: Annotated[
        list[Path] | None, Option("--plan", metavar="FILE", help="A saved plan. Repeatable.")
    ] = None,
    scenarios: Annotated[
        list[str] | None,
        Option(
            "--scenario",
            metavar="KEY=VALUE;...",
            help="Each plan again, with demand=+20%, close=SITE, add=SITE, remove=SITE, units=+1 "
            "or any key of the problem file. Repeatable.",
        ),
    ] = None,
    baselines: Annotated[
        bool, Option("--baselines", help="Add the p-median, maximal covering and MEXCLP plans.")
    ] = False,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="For finding the best plan, and for the baselines.")
    ] = None,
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
    """Set plans and scenarios side by side.

    Differences are from the first --sites, or else the first --plan. With neither, today's plan
    is compared with the best that can be found.
    """
    effort = o.picked(locals(), o.SIMULATION)

    def job(progress: Callable[["Progress"], None]) -> "Comparison":
        from runcard.cli.scenarios import named_plans, under_scenarios

        problem = o.load_problem(path, settings)
        given = named_plans(problem, sites or [], plans or [], seed, time_limit, progress)
        usual = {}
        if baselines:
            usual = runcard.baselines(problem, time_limit=time_limit, progress=progress)
            usual = {name: one for name, one in usual.items() if name not in given}
        given |= {name: (problem, one.plan) for name, one in usual.items()}
        cases = under_scenarios(path, settings or [], problem, given, scenarios or []) | usual
        return runcard.compare(cases, progress=progress, **effort)

    run(job, as_json, out)


def frontier(
    path: o.ProblemPath,
    objectives: Annotated[
        str, Option(metavar="A,B", help="Two of the objectives that solve takes.")
    ] = "response,coverage",
    points: Annotated[int, Option(metavar="N", help="Searches to run, if not on a toy.")] = 10,
    max_response: o.MaxResponse = None,
    min_coverage: o.MinCoverage = None,
    max_lost: o.MaxLost = None,
    max_moves: o.MaxMoves = None,
    time_limit: o.TimeLimit = None,
    seed: o.Seed = 0,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Show the trade-off between two objectives."""
    options = o.picked(locals(), (*o.SEARCH, "points"))
    aims = [name.strip() for name in objectives.split(",")]
    run(partial(runcard.frontier, o.load_problem(path, settings), aims, **options), as_json, out)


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
    options = o.picked(locals(), (*o.SIMULATION, *o.SEARCH))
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
