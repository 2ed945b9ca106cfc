"""How a given plan performs."""

from collections.abc import Callable, Iterable

import numpy as np

from runcard.models.arrays import arrays
from runcard.models.errors import InputError, counted, suggest
from runcard.models.evaluation import check_exact, measures_of, solve_exactly
from runcard.models.plan import Plan, fitted, plan_arrays
from runcard.models.problem import Problem
from runcard.models.types import Ints
from runcard.models.watch import Progress, Watch
from runcard.result import Result

MODELS = ("auto", "exact")


def evaluate(
    problem: Problem,
    plan: Plan | Iterable[str],
    *,
    model: str = "auto",
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """The measures of a plan, or of a list of sites with closest-first run cards."""
    if model not in MODELS:
        raise InputError(f'there is no model "{model}". {suggest(str(model), MODELS)}')
    watch = Watch(progress=progress)
    with watch.minding_compiles():
        return evaluated(problem, fitted(problem, plan), watch)


def evaluated(problem: Problem, plan: Plan, watch: Watch) -> Result:
    check_exact(problem)
    sites, cards = plan_arrays(problem, plan)
    found = solve_exactly(arrays(problem), cards, watch)
    return Result(
        problem=problem,
        plan=plan,
        measures=measures_of(problem, plan.units, sites, cards, found),
        model="exact",
        notes=plan_notes(problem, plan),
    )


def plan_notes(problem: Problem, plan: Plan) -> tuple[str, ...]:
    """What the reader should know of the input. A what-if may break the sites' rules."""
    notes = [*problem.notes, *_broken_rules(problem, plan_arrays(problem, plan)[0])]
    if short := sum(len(card) < problem.backup for card in plan.lists.values()):
        notes.append(
            f"Run cards are shorter than the usual {problem.backup} in {counted(short, 'zone')}. "
            "A call is lost when every unit on its card is busy."
        )
    return tuple(notes)


def _broken_rules(problem: Problem, sites: Ints) -> Iterable[str]:
    counts = np.bincount(sites, minlength=len(problem.sites))
    for at in np.flatnonzero((counts > problem.capacity) | (counts < problem.required)):
        over = counts[at] > problem.capacity[at]
        rule = (
            f"capacity is {problem.capacity[at]}" if over else f"required is {problem.required[at]}"
        )
        yield f'Site "{problem.sites[at]}" has {counted(counts[at], "unit")}, but its {rule}.'
