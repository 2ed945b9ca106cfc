"""How a given plan performs."""

from collections.abc import Iterable
from functools import partial

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import suggest
from runcard.models.data.case import found_plan, validated_case
from runcard.models.data.fleet import unit_hours
from runcard.models.data.plan import Plan, has_hours, plan_arrays
from runcard.models.data.problem import Problem
from runcard.models.evaluation.dispatches import Dispatches
from runcard.models.evaluation.plan_measures import (
    check_queue,
    exact_refusal,
    measures_of,
    responses_of,
    solve_approximately,
    solve_exactly,
)
from runcard.models.evaluation.problem_arrays import arrays
from runcard.models.evaluation.response_times import shares_within
from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.runtime.kernels import uncompiled
from runcard.models.runtime.progress import Clock, Listener
from runcard.models.search.task import Task
from runcard.results.notes import Approximated, HoursIgnored
from runcard.results.plan import Result
from runcard.results.plan_facts import left_out, plan_notes

MODELS = ("auto", "exact", "approximate")
_MOST_QUICKLY_EXACT = 18


def evaluate(
    problem: Problem,
    plan: Plan | Iterable[str],
    *,
    model: str = "auto",
    progress: Listener | None = None,
) -> Result:
    """Work out a plan's measures by the hypercube model.

    Args:
        problem: The problem that the plan is for.
        plan: A plan, or a site for each unit, with closest-first run cards.
        model: exact or approximate. auto is exact wherever the fleet is small enough.
    """
    if model not in MODELS:
        raise InputError(f'there is no model "{model}". {suggest(str(model), MODELS)}')
    clock = Clock(progress=progress)
    problem, plan = validated_case(problem, plan)
    with clock.minding_compiles(), uncompiled(is_tiny(problem) and model != "approximate"):
        return evaluated(problem, plan, clock, model)


def is_tiny(problem: Problem) -> bool:
    """Whether plain Python measures a plan in about a millisecond."""
    return problem.units <= 3 and len(problem.zones) <= 12


def quick_model(problem: Problem) -> str:
    """Choose a model quick enough for measuring many plans: exact only for a small fleet."""
    return "exact" if problem.units <= _MOST_QUICKLY_EXACT else "approximate"


def quickly_evaluated(task: Task, sites: Ints, cards: Cards) -> Result:
    """Measure a plan that a search found, by the model that `quick_model` chooses."""
    problem = task.problem
    return evaluated(problem, found_plan(problem, sites, cards), task.clock, quick_model(problem))


def evaluated(problem: Problem, plan: Plan, clock: Clock, model: str) -> Result:
    """Measure a validated plan by the hypercube."""
    if plan.move_up:
        own = " For its units at fixed sites, add --set move_up=none."
        raise InputError(
            f"{problem.name}: the hypercube cannot take a plan with a post list. It knows only "
            "which units are busy, so each must wait at one site, but with move-up a unit's place "
            f"depends on the calls before. Use simulate.{own if problem.inputs.move_up else ''}"
        )
    sites, cards = plan_arrays(problem, plan)
    check_queue(problem, cards)
    refusal = None if model == "approximate" else exact_refusal(problem.units)
    if refusal and model == "exact":
        raise InputError(
            f"{problem.name}: the exact hypercube {refusal}. Use --model approximate, or simulate."
        )
    notes = [*plan_notes(problem, plan, sites, cards), *left_out(problem)]
    if has_hours(plan):
        notes.append(HoursIgnored(problem.units, unit_hours(problem) / 168))
    if refusal or model == "approximate":
        model, (found, with_pairs) = "approximate", solve_approximately(arrays(problem), cards)
        notes.append(Approximated(refusal, with_pairs))
    else:
        model, found = "exact", solve_exactly(arrays(problem), cards, clock)
    return Result(
        problem=problem,
        plan=plan,
        measures=measures_of(problem, plan.units, sites, cards, found),
        model=model,
        typed_notes=tuple(notes),
        share_within=partial(_shares_within, problem, sites, cards, found),
    )


def _shares_within(
    problem: Problem, sites: Ints, cards: Cards, found: Dispatches, minutes: Floats
) -> Floats:
    return shares_within(problem, responses_of(problem, sites, cards, found), minutes)
