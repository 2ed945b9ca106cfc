"""Checking the hypercube's figures for a plan against a simulation of it."""

from collections.abc import Iterable

from runcard.jobs.evaluate import evaluate, evaluated, quick_model
from runcard.jobs.simulate import simulated
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.progress import Clock, Listener
from runcard.results.plan import CrossCheck, Result
from runcard.simulation.runs import Effort
from runcard.validation.crosscheck import cross_check


def validate(
    problem: Problem, plan: Plan | Iterable[str], effort: Effort, progress: Listener | None
) -> CrossCheck:
    return cross_checked(
        evaluate(problem, plan, progress=progress), effort, Clock(progress=progress)
    )


def cross_checked(result: Result, effort: Effort, clock: Clock) -> CrossCheck:
    """Figures that were simulated are not a model's, so the approximation stands in for them."""
    problem = result.problem
    if result.model == "simulated":
        result = evaluated(problem, result.plan, clock, quick_model(problem))
    run = simulated([(problem, result.plan)], effort, clock)[0][1]
    departures = problem.simulation.departures()
    if result.model != "exact":
        departures.append("an approximation in place of the exact hypercube")
    rows = cross_check(result.measures, run.estimates)
    return CrossCheck(result.model, tuple(departures), run.size(), rows)
