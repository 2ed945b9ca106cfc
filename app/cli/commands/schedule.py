"""`runcard schedule`."""

from functools import partial
from typing import Annotated

from typer import Option

import runcard
from runcard.cli import options as o
from runcard.cli.output import run


def schedule(
    path: o.ProblemPath,
    shift_hours: Annotated[
        str, Option(metavar="12,10,8", help="The lengths that a shift may have, in whole hours.")
    ],
    unit_hours: Annotated[
        float | None, Option(metavar="H", help="The budget for a day, or with --weekly a week.")
    ] = None,
    min_unit_hours: Annotated[
        bool, Option("--min-unit-hours", help="Find the fewest hours that meet the limits.")
    ] = False,
    max_starts: Annotated[
        int | None, Option(metavar="K", help="Start shifts at no more than K times of day.")
    ] = None,
    weekly: Annotated[bool, Option("--weekly", help="Let the days of the week differ.")] = False,
    objective: o.Objective = None,
    max_response: o.MaxResponse = None,
    max_p90: o.MaxP90 = None,
    min_coverage: o.MinCoverage = None,
    max_lost: o.MaxLost = None,
    closest_first: o.ClosestFirst = False,
    time_limit: o.TimeLimit = None,
    work_limit: o.WorkLimit = None,
    seed: o.Seed = 0,
    settings: o.Settings = None,
    as_json: o.Json = False,
    out: o.Out = None,
) -> None:
    """Choose shifts, sites and run cards together. Ctrl-C gives the best so far."""
    from runcard.reading.problems.overrides import parse_value

    options = o.given(
        unit_hours=unit_hours,
        min_unit_hours=min_unit_hours,
        shift_hours=parse_value(shift_hours) or [],
        max_starts=max_starts,
        weekly=weekly,
        closest_first=closest_first,
        time_limit=time_limit,
        work_limit=work_limit,
        objective=objective,
        max_response=max_response,
        max_p90=max_p90,
        min_coverage=min_coverage,
        max_lost=max_lost,
        seed=seed,
    )
    run(partial(runcard.schedule, o.load_problem(path, settings), **options), as_json, out)
