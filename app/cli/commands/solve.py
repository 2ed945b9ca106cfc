"""`runcard solve`."""

from functools import partial
from typing import Annotated

from typer import Option

import runcard
from runcard.cli import options as o
from runcard.cli.output import run


def solve(
    path: o.ProblemPath,
    model: o.Model = None,
    method: o.Method = "auto",
    objective: o.Objective = None,
    max_response: o.MaxResponse = None,
    max_p90: o.MaxP90 = None,
    min_coverage: o.MinCoverage = None,
    max_lost: o.MaxLost = None,
    max_moves: o.MaxMoves = None,
    min_units: Annotated[
        bool, Option("--min-units", help="Find the smallest fleet that meets the limits.")
    ] = False,
    time_limit: o.TimeLimit = None,
    work_limit: o.WorkLimit = None,
    gap: o.Gap = 1e-4,
    seed: o.Seed = 0,
    closest_first: o.ClosestFirst = False,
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
    options = o.given(
        model=model,
        method=method,
        objective=objective,
        max_response=max_response,
        max_p90=max_p90,
        min_coverage=min_coverage,
        max_lost=max_lost,
        max_moves=max_moves,
        time_limit=time_limit,
        work_limit=work_limit,
        min_units=min_units,
        gap=gap,
        seed=seed,
        closest_first=closest_first,
        verify=verify,
        population=population,
        generations=generations,
        mutation_rate=mutation_rate,
        crossover_rate=crossover_rate,
    )
    run(partial(runcard.solve, o.load_problem(path, settings), **options), as_json, out)
