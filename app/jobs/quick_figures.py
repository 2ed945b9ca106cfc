"""A plan's measures in a fraction of a second, to show until the simulator has confirmed them."""

from runcard.heuristics.simulated.loop_arrays import loop_plan
from runcard.heuristics.simulated.trials import Trials
from runcard.jobs.evaluate import evaluate
from runcard.jobs.simulated_days.search import long_run
from runcard.models.checks.errors import InputError
from runcard.models.data.case import validated_case
from runcard.models.data.measures import Measures
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.evaluation.erlang import has_full_cards
from runcard.models.runtime.kernels import threads
from runcard.models.runtime.progress import Clock, Listener
from runcard.models.search.objectives import OBJECTIVES
from runcard.models.search.task import search_model

_CALLS = 300_000


def quick_measures(problem: Problem, plan: Plan, progress: Listener | None = None) -> Measures:
    """By the hypercube where its assumptions hold, and otherwise by the compiled call loop."""
    clock, (problem, plan) = Clock(progress=progress), validated_case(problem, plan)
    if not problem.simulation.departures() and (
        problem.when_busy == "lost" or has_full_cards(problem)
    ):
        return evaluate(
            problem, plan, model=search_model(problem.units), progress=progress
        ).measures
    with clock.minding_compiles(), threads() as pool:
        calls = long_run(problem, 0, 0, _CALLS)
        trials = Trials(problem, calls, OBJECTIVES["p90"], (), pool.map, clock)
        (found,) = trials.counted([lambda: loop_plan(problem, plan)], trials.window(_CALLS))
    if found.untaken:
        raise InputError(
            "the fleet is overloaded, so the queue grows without end. Add units, or lower demand."
        )
    return found.measures()
