"""Arguments that several commands share, and how they become problems and plans."""

import csv
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

from runcard.cli.output import shown_progress
from runcard.models.checks.errors import InputError, within

if TYPE_CHECKING:
    from runcard import Result
    from runcard.models.data.plan import Plan
    from runcard.models.data.problem import Problem

ProblemPath = Annotated[Path, Argument(metavar="PROBLEM", help="The problem file (TOML).")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override a key; 'none' removes it. Repeatable."),
]
PlanPath = Annotated[Path | None, Option("--plan", metavar="FILE", help="A saved plan.")]
SiteList = Annotated[
    str | None,
    Option(
        "--sites",
        metavar="A,B,B",
        help="Each unit's site, with closest-first run cards. 'existing' means today's.",
    ),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Out = Annotated[Path | None, Option("--out", metavar="DIR", help="Save the results here.")]
Seed = Annotated[int, Option(metavar="N", help="Fixes the random choices.")]
Method = Annotated[str, Option(metavar="M", help="auto, mip, exact, enumerate, ga or paper-ga.")]
Model = Annotated[
    str | None,
    Option(
        metavar="M",
        help="steady or simulated. Default: steady, unless the problem says optimise = true.",
    ),
]
ClosestFirst = Annotated[bool, Option("--closest-first", help="Keep the run cards closest-first.")]
Objective = Annotated[
    str | None,
    Option(
        metavar="O",
        help="response, response-all, response-paper, p90, coverage, coverage-paper, worst-zone, "
        "workload-cv, response-cv or response-cv-paper. For one priority, such as coverage:high.",
    ),
]
MaxMoves = Annotated[int | None, Option(metavar="K", help="Move at most K existing units.")]
MaxResponse = Annotated[
    str | None,
    Option(metavar="X", help="Keep the mean response to at most X minutes. By priority: high=7."),
]
MaxP90 = Annotated[
    str | None,
    Option(
        "--max-p90", metavar="X", help="Answer 9 calls in 10 within X minutes, or high=8,low=20."
    ),
]
MinCoverage = Annotated[
    str | None,
    Option(metavar="X", help="Reach at least this share of calls in time: 0.9, or high=0.9."),
]
MaxLost = Annotated[str | None, Option(metavar="X", help="Lose at most this share of calls.")]
Gap = Annotated[float, Option(metavar="G", help="The relative gap that counts as proved.")]
Calls = Annotated[
    int | None, Option(metavar="N", help="In each replication, after warm-up. Default 20000.")
]
Replications = Annotated[int | None, Option(metavar="R", help="Default 20.")]
Precision = Annotated[
    float | None,
    Option(
        metavar="P", help="Go on until the mean response is known to this share, such as 0.005."
    ),
]
Workers = Annotated[int | None, Option(metavar="W", help="Processes. Default: one for each core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Stop after S seconds.")]
WorkLimit = Annotated[
    float | None,
    Option(metavar="W", help="Stop after about W seconds' work. A seed then fixes the plan."),
]


def given(**arguments: Any) -> dict[str, Any]:
    """Those that the user gave, so that the job's own defaults stand for the rest."""
    is_limit = ("max_response", "max_p90", "min_coverage", "max_lost").__contains__
    return {
        name: _standard(value) if is_limit(name) else value
        for name, value in arguments.items()
        if value is not None
    }


def _standard(text: str) -> float | str:
    """A plain figure stays a number, as a sweep's saved points are named after it."""
    try:
        return float(text)
    except ValueError:
        return text


def load_problem(path: Path, settings: list[str] | None) -> "Problem":
    from runcard import read_problem
    from runcard.reading.problems.overrides import parse_settings

    with shown_progress() as progress:
        return read_problem(path, parse_settings(settings or []), progress=progress)


def load_plan(problem: "Problem", path: Path | None, sites: str | None) -> "Plan":
    """The plan that --plan or --sites gives, checked against the problem."""
    from runcard.models.data.case import today, validated_case
    from runcard.reading.plans.plan_file import read_plan

    if (path is None) == (sites is None):
        raise InputError("give the plan as either --plan FILE or --sites A,B,C.")
    given: Plan | list[str]
    if path is not None:
        given = read_plan(path)
    elif sites == "existing" and sites not in problem.sites:
        with within("--sites"):
            given = today(problem)[1]
    else:
        given = next(csv.reader([" ".join(str(sites).splitlines())], skipinitialspace=True))
    with within(path or "--sites"):
        return validated_case(problem, given)[1]


Force = Annotated[bool, Option("--force", help="Replace files that are already there.")]


def with_edit_cost(job: Callable[..., "Result"], path: Path | None) -> Callable[..., "Result"]:
    def done(**arguments: Any) -> "Result":
        from runcard.reading.plans.plan_file import is_json

        result = job(**arguments)
        if path is None or is_json(path):
            return result
        from runcard.jobs.report import edit_notes

        return result.with_notes(*edit_notes(result, path))

    return done
