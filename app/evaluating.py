"""How a given plan performs."""

from collections.abc import Callable, Iterable

from runcard.models.arrays import arrays
from runcard.models.errors import InputError, suggest
from runcard.models.evaluation import check_exact, check_queue, measures_of, solve_exactly
from runcard.models.plan import Plan, fitted, plan_arrays
from runcard.models.problem import Problem
from runcard.models.watch import Progress, Watch
from runcard.notes import plan_notes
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
    check_queue(problem, cards)
    found = solve_exactly(arrays(problem), cards, watch)
    notes = list(plan_notes(problem, plan))
    if departures := problem.simulation.departures():
        notes.append(f"These figures leave out {', '.join(departures)}. Simulate to include that.")
    return Result(
        problem=problem,
        plan=plan,
        measures=measures_of(problem, plan.units, sites, cards, found),
        model="exact",
        notes=tuple(notes),
    )
