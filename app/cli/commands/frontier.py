"""`runcard frontier`."""

from functools import partial
from typing import Annotated

from typer import Option

import runcard
from runcard.cli import options as o
from runcard.cli.output import run


def frontier(
    path: o.ProblemPath,
    objectives: Annotated[
        str, Option(metavar="A,B", help="Two of the objectives that solve takes.")
    ] = "response,coverage",
    points: Annotated[int, Option(metavar="N", help="Searches to run, if not on a toy.")] = 10,
    max_response: o.MaxResponse = None,
    max_p90: o.MaxP90 = None,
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
    options = o.given(
        max_response=max_response,
        max_p90=max_p90,
        min_coverage=min_coverage,
        max_lost=max_lost,
        max_moves=max_moves,
        time_limit=time_limit,
        seed=seed,
        points=points,
    )
    aims = [name.strip() for name in objectives.split(",")]
    run(partial(runcard.frontier, o.load_problem(path, settings), aims, **options), as_json, out)
