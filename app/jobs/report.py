"""The fullest account of a plan, for its report."""

import json
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from runcard.jobs.evaluate import evaluated
from runcard.jobs.search.final_check import simulated_as_modelled
from runcard.jobs.validate import cross_checked
from runcard.models.checks.errors import InputError
from runcard.models.checks.keys import Keys, checked
from runcard.models.data.fingerprint import fingerprint
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.evaluation.plan_measures import exact_refusal
from runcard.models.runtime.progress import Clock, Listener
from runcard.models.search.limits import LIMITED
from runcard.models.search.objectives import OBJECTIVES
from runcard.reading.formats.text import read_text
from runcard.reading.plans.plan_file import WARNING_MARK, is_json
from runcard.results.fleet_curve import FleetCurve
from runcard.results.notes import ProofOutdated, SavedWarning
from runcard.results.plan import Result
from runcard.simulation.runs import Effort


class _Standing(Keys):
    method: str
    status: str
    objective: str
    bound: float | None = None
    limits: dict[str, float]


def reviewed(
    problem: Problem,
    plan: Plan,
    saved: Path | None,
    seed: int,
    progress: Listener,
) -> Result:
    """Measured afresh, and checked. `saved` is the file that the plan came from."""
    clock, effort = Clock(progress=progress), checked(Effort, {"seed": seed}, "report")
    with clock.minding_compiles():
        if exact_refusal(problem.units):
            result = simulated_as_modelled(problem, plan, seed, clock)
        else:
            result = evaluated(problem, plan, clock, "exact")
        result = replace(result, check=cross_checked(result, effort, clock))
    if saved and is_json(saved):
        record = json.loads(read_text(saved))
        if record.get("fingerprint") == fingerprint([problem, plan]):
            return _with_standing(result, record, saved)
        if "method" in record:
            return result.with_notes(ProofOutdated())
    return result


def _with_standing(result: Result, record: Mapping[str, Any], saved: Path) -> Result:
    """What the search knew still holds, since the plan and the problem are the same."""
    known = checked(_Standing, {key: record.get(key) for key in _Standing.model_fields}, str(saved))
    if known.objective not in OBJECTIVES:
        return result
    try:
        sizes = record.get("min_units")
        curve = sizes and FleetCurve(int(sizes["units"]), sizes["proved"] is True, sizes["curve"])
        warnings = tuple(
            SavedWarning(text.removeprefix(WARNING_MARK))
            for text in record["notes"]
            if text.startswith(WARNING_MARK)
        )
        if curve:
            curve._blocks()
    except (KeyError, TypeError, ValueError, AttributeError):
        raise InputError(f"{saved}: its min_units or notes are damaged. Solve again.") from None
    return replace(
        result,
        **known.model_dump(exclude={"limits"}),
        limits={k: v for k, v in known.limits.items() if k in (*LIMITED, "max_moves")},
        value=OBJECTIVES[known.objective].of(result.measures),
        min_units=curve or None,
        typed_notes=result.typed_notes + warnings,
    )
