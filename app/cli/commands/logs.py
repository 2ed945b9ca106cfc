"""The commands that start from a call log: init, review and backtest."""

import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import runcard
from runcard.cli.flags import (
    Force,
    Given,
    Json,
    Out,
    PlanPath,
    ProblemPath,
    Settings,
    SiteList,
    with_flags,
)
from runcard.cli.inputs import load_plan, load_problem
from runcard.cli.output import run
from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import printable
from runcard.models.options import BacktestOptions, InitOptions
from runcard.models.runtime.progress import Listener

if TYPE_CHECKING:
    from runcard import Backtest


@with_flags(InitOptions)
def init(
    # Typer would list it with its Python type, so the docstring explains it.
    calls: Annotated[list[Path], Argument(metavar="CALLS", hidden=True)],
    out: Annotated[Path, Option("--out", metavar="DIR", help="Where to write the problem.")],
    stations: Annotated[
        Path | None, Option("--stations", "--sites", metavar="FILE", help="The station list.")
    ] = None,
    roster: Annotated[
        Path | None, Option(metavar="FILE", help="Today's units, with their stations and hours.")
    ] = None,
    travel: Annotated[
        Path | None, Option(metavar="FILE", help="Travel from each station to each zone.")
    ] = None,
    zones: Annotated[
        Path | None, Option(metavar="FILE", help="Your own zones, as points or polygons.")
    ] = None,
    roads: Annotated[
        Path | None, Option(metavar="FILE", help="An OpenStreetMap extract, or lines with speeds.")
    ] = None,
    hospitals: Annotated[
        Path | None, Option(metavar="FILE", help="The hospitals, with their positions.")
    ] = None,
    *,
    options: Given,
    settings: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="TABLE.KEY=VALUE",
            help="How to read a table, such as calls.time=Received or stations.encoding=cp1252.",
        ),
    ] = None,
    force: Force = False,
    as_json: Json = False,
) -> None:
    """Write a problem file and its tables, from a call log and a station list.

    CALLS is the log, in one file or several, with a time and a place in each row.
    """
    from runcard.reading.problems.overrides import parse_settings

    options |= {"stations": stations, "roster": roster, "travel": travel, "zones": zones}
    options |= {"roads": roads, "hospitals": hospitals, "overrides": parse_settings(settings or [])}
    job = partial(runcard.init, calls, **options)
    said: list[str] = []
    draft = run(job, as_json, out, save=lambda draft: said.extend(draft.save(out, force=force)))
    for sentence in said:
        print(printable(sentence), file=sys.stderr)
    if not as_json:
        path, has_records = out / "problem.toml", draft.problem.inputs.provenance.records
        step = f"backtest {path} --fit --out {out / 'fitted'}" if has_records else f"report {path}"
        print("\nNext: runcard", step)


def review(
    path: ProblemPath,
    start: Annotated[
        str | None, Option("--from", metavar="DATE", help="The first day, such as 2026-03-01.")
    ] = None,
    end: Annotated[
        str | None, Option("--to", metavar="DATE", help="The last day. Both are counted.")
    ] = None,
    settings: Settings = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Say how the service did, where, and why its late calls were late, from the log alone."""
    run(partial(runcard.review, load_problem(path, settings), start=start, end=end), as_json, out)


@with_flags(BacktestOptions)
def backtest(
    path: ProblemPath,
    options: Given,
    plan: PlanPath = None,
    sites: SiteList = None,
    settings: Settings = None,
    as_json: Json = False,
    out: Out = None,
) -> None:
    """Replay your log on today's plan, and set the model beside the record."""
    from runcard.presenting.exports.folder import write_files

    problem = load_problem(path, settings)
    given = None if plan is None and sites is None else load_plan(problem, plan, sites)

    def job(progress: Listener) -> "Backtest":
        result = runcard.backtest(problem, given, progress=progress, **options)
        if not options["fit"] and not settings:  # Otherwise another problem was tested.
            try:
                write_files(path.parent, result._outcome_file(path))
            except InputError:
                print(
                    f"{path.parent} is read-only, so reports will not cite this.", file=sys.stderr
                )
        return result

    run(job, as_json, out)
    if options["fit"]:
        advice = f"Plan with {out / 'problem.toml'}." if out else "To keep the fit, add --out DIR."
        print(advice, file=sys.stderr)
