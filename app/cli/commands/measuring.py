"""The commands that measure given plans: evaluate, simulate, validate, compare and sweep."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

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
from runcard.models.options import LIMITS, Effort, SolveOptions
from runcard.models.runtime.progress import Listener

if TYPE_CHECKING:
    from runcard import Comparison


def evaluate(
    path: ProblemPath,
    plan: PlanPath = None,
    sites: SiteList = None,
    model: Annotated[str, Option(help="auto, exact or approximate.")] = "auto",
    settings: Settings = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Work out how a plan performs."""
    problem = load_problem(path, settings)
    job = partial(runcard.evaluate, problem, load_plan(problem, plan, sites), model=model)
    run(with_edit_cost(job, plan), as_json, out)


@with_flags(Effort)
def simulate(
    path: ProblemPath,
    options: Given,
    plan: PlanPath = None,
    sites: SiteList = None,
    settings: Settings = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Simulate a plan, with 95% intervals."""
    if options["trace"] and out is None:
        raise InputError("--trace writes trace.csv, so give --out DIR too.")
    problem = load_problem(path, settings)
    job = partial(runcard.simulate, problem, load_plan(problem, plan, sites), **options)
    run(with_edit_cost(job, plan), as_json, out)


@with_flags(Effort, without=["trace"])
def validate(
    path: Annotated[Path | None, Argument(metavar="[PROBLEM]", help="The problem file.")] = None,
    *,
    options: Given,
    paper: Annotated[bool, Option("--paper", help="Check the paper's tables instead.")] = False,
    data: Annotated[
        Path | None, Option(metavar="DIR", help="With --paper: the folder that holds paper30.")
    ] = None,
    quick: Annotated[bool, Option("--quick", help="With --paper: a part, in seconds.")] = False,
    tuning: Annotated[bool, Option("--tuning", help="With --paper: tune its GA too.")] = False,
    plan: PlanPath = None,
    sites: SiteList = None,
    settings: Settings = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Check the model's figures for a plan against a simulation, or check the paper."""
    if paper:
        if path or plan or sites or settings or options.keys() != {"seed"}:
            raise InputError(
                "--paper has its own problems. Give it only --data, --quick, --tuning."
            )
        run(
            partial(runcard.validate_paper, data, quick=quick, tuning=tuning, **options),
            as_json,
            out,
        )
    elif path is None or data or quick or tuning:
        raise InputError("give a PROBLEM and a plan, or --paper with its own options.")
    else:
        problem = load_problem(path, settings)
        run(
            partial(runcard.validate, problem, load_plan(problem, plan, sites), **options),
            as_json,
            out,
        )


@with_flags(Effort, without=["trace"])
def compare(
    path: ProblemPath,
    sites: Annotated[
        list[str] | None,
        Option("--sites", metavar="A,B,B", help="A closest-first plan, or 'existing'. Repeatable."),
    ] = None,
    plans: Annotated[
        list[Path] | None, Option("--plan", metavar="FILE", help="A plan or a roster. Repeatable.")
    ] = None,
    scenarios: Annotated[
        list[str] | None,
        Option(
            "--scenario",
            metavar="KEY=VALUE;...",
            help="Each plan again, with changes such as demand=+20%, demand=+20%@AREA, close=SITE, "
            "move=UNIT>SITE, units=+1, handling=-30s, or any key of the problem file. Repeatable.",
        ),
    ] = None,
    baselines: Annotated[
        bool, Option("--baselines", help="Add the p-median, maximal covering and MEXCLP plans.")
    ] = False,
    time_limit: Annotated[
        float | None, Option(metavar="S", help="For finding the best plan, and for the baselines.")
    ] = None,
    *,
    options: Given,
    settings: Settings = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Set plans and scenarios side by side.

    Differences are from the first --sites, or else the first --plan. With neither, today's plan
    is compared with the best that can be found.
    """

    def job(progress: Listener) -> "Comparison":
        from runcard.cli.scenarios import named_plans, under_scenarios

        problem, usual = load_problem(path, settings), {}
        given = named_plans(problem, sites or [], plans or [])
        if not sites and not plans:
            search = {name: options.get(name) for name in ("seed", "engine")}
            best = runcard.solve(problem, time_limit=time_limit, progress=progress, **search)
            given["best"] = problem, best.plan
        if baselines:
            usual = runcard.baselines(problem, time_limit=time_limit, progress=progress)
            usual = {name: result for name, result in usual.items() if name not in given}
        given |= {name: (problem, result.plan) for name, result in usual.items()}
        cases = under_scenarios(given, scenarios or []) | usual
        return runcard.compare(cases, progress=progress, **options)

    run(job, as_json, out)


class _SweepOptions(Effort, SolveOptions):
    # In this order, since saved points are named by it.
    taken = (
        *("calls", "replications", "precision", "seed", "workers", "scheduler", "method"),
        *("objective", *LIMITS, "max_moves", "time_limit", "work_limit", "model", "engine"),
    )


@with_flags(_SweepOptions, unset=_SweepOptions.taken)
def sweep(
    path: ProblemPath,
    vary: Annotated[
        list[str],
        Option(
            metavar="KEY=VALUES",
            help="Any change that compare takes, or an option: units=3,4,5 or close=A,B or "
            "demand=0.8:1.4:0.1 or method=ga,exact. Repeatable.",
        ),
    ],
    do: Annotated[
        str | None,
        Option(help="solve, evaluate or simulate. Default: evaluate a plan, else solve."),
    ] = None,
    plan: PlanPath = None,
    sites: SiteList = None,
    *,
    options: Given,
    settings: Settings = None,
    as_json: Json = False,
    out: Annotated[
        Path | None, Option("--out", metavar="DIR", help="Save here, and resume from here.")
    ] = None,
) -> None:
    """Solve, evaluate or simulate over a grid of changes."""
    from runcard.cli.scenarios import parse_grid
    from runcard.reading.problems.overrides import parse_settings

    given: runcard.Plan | list[str] | None = None
    if sites is not None:
        problem = load_problem(path, settings)
        given = load_plan(problem, plan, sites)
        given = list(given.units.values()) if len(given.units) == problem.units else given
    elif plan is not None:
        given = runcard.read_plan(plan)
    job = partial(runcard.sweep, path, parse_grid(vary), plan=given, folder=out, **options)
    do = do or ("solve" if given is None else "evaluate")
    run(partial(job, do=do, overrides=parse_settings(settings or [])), as_json, out)
