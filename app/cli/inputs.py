"""How a command's arguments become a problem and a plan."""

import csv
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from runcard.cli.output import shown_progress
from runcard.models.checks.errors import InputError, within

if TYPE_CHECKING:
    from runcard import Result
    from runcard.models.data.plan import Plan
    from runcard.models.data.problem import Problem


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


def with_edit_cost(job: Callable[..., "Result"], path: Path | None) -> Callable[..., "Result"]:
    def done(**arguments: Any) -> "Result":
        from runcard.reading.plans.plan_file import is_json

        result = job(**arguments)
        if path is None or is_json(path):
            return result
        from runcard.jobs.report import edit_notes

        return result.with_notes(*edit_notes(result, path))

    return done
