"""A plan's measures in a fraction of a second, to show while it is compared with today's."""

from runcard.jobs.evaluate import evaluate
from runcard.jobs.simulate import simulated
from runcard.models.data.case import validated_case
from runcard.models.data.measures import Measures
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.evaluation.erlang import has_full_cards
from runcard.models.options import Effort
from runcard.models.runtime.progress import Clock, Listener
from runcard.models.search.task import search_model


def is_steady(problem: Problem) -> bool:
    """Whether the hypercube can take the problem, and leaves nothing out."""
    can_take = problem.when_busy == "lost" or has_full_cards(problem)
    return can_take and not problem.simulation.departures()


def quick_measures(
    problem: Problem, plan: Plan, effort: Effort, progress: Listener | None = None
) -> Measures:
    """The measures by the hypercube where its assumptions hold, and otherwise by simulation."""
    clock, (problem, plan) = Clock(progress=progress), validated_case(problem, plan)
    if is_steady(problem):
        return evaluate(
            problem, plan, model=search_model(problem.units), progress=progress
        ).measures
    with clock.minding_compiles():
        return simulated([(problem, plan)], effort, clock)[0][0].measures
