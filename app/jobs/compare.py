"""Plans and scenarios side by side, on the same simulated calls."""

from collections.abc import Iterable, Mapping, Sequence
from math import isnan
from typing import Any

from runcard.jobs.evaluate import evaluate, quick_model
from runcard.jobs.plausible import Simulated, plausible_range, with_alternatives
from runcard.jobs.simulate import simulated
from runcard.models.checks.errors import InputError, within
from runcard.models.data.case import Case, validated_case
from runcard.models.data.measures import parts_of, single_names
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.options import Effort
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.progress import Clock, Listener
from runcard.results.notes import BaselineUnfinished
from runcard.results.plan import Result
from runcard.results.studies import Comparison


def compare(
    cases: Mapping[str, Result | tuple[Problem, Plan | Iterable[str]]],
    *,
    options: Effort,
    progress: Listener | None = None,
    **simulation: Any,
) -> Comparison:
    """Simulate several cases on the same calls, and say how each differs from the first.

    Args:
        cases: By name, each a result or a (problem, plan) pair, such as `what_if` gives.
        simulation: The keywords below.
    """
    if not isinstance(cases, Mapping) or len(cases) < 2:
        raise InputError("there must be two or more named cases to compare. Add one.")
    pairs = {str(name): _pair(name, case) for name, case in cases.items()}
    done = simulated_to_compare(list(pairs.values()), options, Clock(progress=progress))
    differences = {
        name: differences_between(case, done[0])
        for name, case in list(zip(pairs, done, strict=True))[1:]
    }
    exact = {}
    if all(is_exactly_solved(*pair) for pair in pairs.values()):
        exact = {name: evaluate(*pair, progress=progress) for name, pair in pairs.items()}
    results = {name: result for name, (result, _) in zip(pairs, done, strict=True)}
    for name, case in cases.items():
        if isinstance(case, Result):
            caveats = (note for note in case.typed_notes if isinstance(note, BaselineUnfinished))
            results[str(name)] = results[str(name)].with_notes(*caveats)
    return Comparison(results, differences, exact)


def simulated_to_compare(cases: Sequence[Case], effort: Effort, clock: Clock) -> list[Simulated]:
    """Simulate validated cases on the same calls, and again under a back-test's alternatives."""
    return with_alternatives(simulated(cases, effort, clock), effort, clock)


def differences_between(case: Simulated, base: Simulated) -> dict[str, dict[str, Any]]:
    """Return the change from `base`, its interval and a verdict, for each measure both have.

    If both were run under a back-test's alternatives, the verdict is on the plausible range.
    """
    ours, theirs = (single_names(vars(result.measures)) for result, _ in (case, base))
    found = case[1].estimates.differences(base[1].estimates, filter(set(theirs).__contains__, ours))
    new, old = case[1].alternatives, base[1].alternatives
    return {
        name: _judged(name, *change, new[name] - old[name] if new and old else None)
        for name, change in found.items()
    }


def _pair(name: str, case: Any) -> tuple[Problem, Plan]:
    if isinstance(case, Result):
        return case.problem, case.plan
    with within(name):
        if not isinstance(case, tuple) or len(case) != 2:
            raise InputError("give a result, or a (problem, plan) pair.")
        return validated_case(*case)


def is_exactly_solved(problem: Problem, plan: Plan) -> bool:
    full = all(len(card) == problem.units for card in plan.lists.values())
    plain = not problem.simulation.departures() and (full or problem.when_busy == "lost")
    return plain and quick_model(problem) == "exact"


def _judged(
    measure: str, change: float, low: float, high: float, under_each: Floats | None
) -> dict[str, Any]:
    found: dict[str, Any] = {"change": change, "low": low, "high": high}
    if under_each is not None:
        low, high = found["plausible"] = plausible_range(change, low, high, under_each)
    if max(abs(low), abs(high)) < 1e-9:
        verdict = "same"
    elif isnan(low) or low <= 0 <= high:
        verdict = "within chance"
    else:
        verdict = (
            "better" if (change > 0) == parts_of(measure)[2].startswith("coverage") else "worse"
        )
    return found | {"verdict": verdict}
