"""`runcard compare`."""

from collections.abc import Callable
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
            help="Each plan again, with demand=+20%, travel=+10%, handover=+15, close=SITE or "
            "HOSPITAL, move=FROM>TO, add=SITE, remove=SITE, units=+1 or any key of the problem "
            "file. Repeatable.",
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
    effort = o.given(
        calls=calls,
        replications=replications,
        precision=precision,
        seed=seed,
        workers=workers,
        scheduler=scheduler,
    )

    def job(progress: Callable[["Progress"], None]) -> "Comparison":
        from runcard.cli.scenarios import named_plans, under_scenarios

        problem = o.load_problem(path, settings)
        given = named_plans(problem, sites or [], plans or [], seed, time_limit, progress)
        usual = {}
        if baselines:
            usual = runcard.baselines(problem, time_limit=time_limit, progress=progress)
            usual = {name: one for name, one in usual.items() if name not in given}
        given |= {name: (problem, one.plan) for name, one in usual.items()}
        cases = under_scenarios(given, scenarios or []) | usual
        return runcard.compare(cases, progress=progress, **effort)

    run(job, as_json, out)
