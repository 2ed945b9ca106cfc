"""The steady model's plan, for jobs that go on to simulate it."""

from runcard.heuristics.ga import solve_by_ga
from runcard.heuristics.simulated.greedy_sites import greedy_sites, matched_to_shifts
from runcard.jobs.search.auto import solve_automatically
from runcard.jobs.search.final_check import check_reach
from runcard.jobs.search.task import task_of
from runcard.models.data.case import found_plan
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.data.shifts import duty_by_hour
from runcard.models.evaluation.erlang import has_full_cards
from runcard.models.options import SearchOptions
from runcard.models.runtime.progress import Clock
from runcard.models.search.objectives import Aim

_MOST_PROVED = 6
_WORK_FOR_A_FULL_GA = 30


def steady_plan(
    problem: Problem, objective: Aim | None, options: SearchOptions, clock: Clock
) -> Plan:
    """It leaves out what the hypercube cannot take: limits, priorities and an overloaded queue."""
    steady = problem
    if not has_full_cards(problem) or problem.utilisation > 0.98:
        steady = steady.replace(when_busy="lost")
    aim = objective.partition(":")[0] if isinstance(objective, str) else objective
    plain = options.without_limits()
    task = task_of(steady, None if aim == "p90" else aim, plain, clock)
    if problem.units > task.rules.capacity.sum():  # With shifts, they are never all on at once.
        duty = duty_by_hour(problem.simulation.shifts, problem.units)
        return Plan.closest_first(
            problem, [problem.sites[at] for at in greedy_sites(problem, duty)]
        )
    with clock.aside("Finding the steady plan"):
        if options.work_limit:  # A proof would never be cut short, since it counts no work.
            outcome = solve_by_ga(task, quick=clock.limit < _WORK_FOR_A_FULL_GA)
        elif problem.units <= _MOST_PROVED:
            outcome = solve_automatically(task)[1]
        else:
            outcome = solve_by_ga(task)
    check_reach(problem, outcome.best.cards, "the best plan found")
    return found_plan(problem, *matched_to_shifts(problem, outcome.best.sites, outcome.best.cards))
