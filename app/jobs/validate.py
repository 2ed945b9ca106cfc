"""Checking the hypercube's figures for a plan against a simulation of it."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from runcard.jobs.evaluate import evaluate, evaluated, quick_model
from runcard.jobs.simulate import simulated
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.options import Effort
from runcard.models.runtime.progress import Clock, Listener
from runcard.results.plan import CrossCheck, Result
from runcard.results.standing import from_the_backtest
from runcard.validation.crosscheck import cross_check


def validate(
    problem: Problem,
    plan: Plan | Iterable[str],
    *,
    options: Effort,
    progress: Listener | None = None,
    **simulation: Any,
) -> CrossCheck:
    """Put the hypercube's figures for a plan beside a simulation's, by SimPy unless you say.

    Args:
        problem: The problem that the plan is for.
        plan: A plan, or a site for each unit, with closest-first run cards.
        simulation: The keywords below.
    """
    result = evaluate(problem, plan, progress=progress)
    check = cross_checked(result, options, Clock(progress=progress))
    return replace(check, typed_notes=tuple(from_the_backtest(result.typed_notes)))


def cross_checked(result: Result, effort: Effort, clock: Clock) -> CrossCheck:
    """Check a result's figures. If they were simulated, the quick model's are checked instead."""
    problem = result.problem
    if result.model == "simulated":
        result = evaluated(problem, result.plan, clock, quick_model(problem))
    run = simulated([(problem, result.plan)], effort.by_simpy(), clock)[0][1]
    departures = problem.simulation.departures()
    if result.model != "exact":
        departures.append("an approximation in place of the exact hypercube")
    rows = cross_check(result.measures, run.estimates)
    return CrossCheck(result.model, tuple(departures), run.size(), rows)
