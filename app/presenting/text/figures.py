"""Figures as people read them."""

from collections import Counter
from collections.abc import Mapping
from math import isfinite

import numpy as np

from runcard.models.checks.phrases import counted
from runcard.models.data.calls import scored_classes
from runcard.models.data.fleet import unit_hours
from runcard.models.data.measures import LABELS, unit_of
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.data.shifts import duty_by_hour
from runcard.models.search.objectives import named_objective

EVERYDAY = tuple(LABELS)[:10]


def everyday(problem: Problem) -> list[str]:
    """The measures that a summary shows."""
    idle = {"lost", "mean_response_all"} if problem.when_busy == "queue" else {"mean_wait"}
    if problem.simulation.shifts:  # These would describe a fleet that is never on duty together.
        idle |= {"coverage_standard", "workload_cv"}
    return [name for name in (*EVERYDAY, "mean_wait", "unit_hour_utilisation") if name not in idle]


# The columns of a table that has a row for each of many plans.
BRIEF = {"mean_response": "Mean response", "coverage": "Coverage", "lost": "Lost"}


PLAN_NAMES = {
    "today": "today's plan",
    "steady": "the steady model's plan",
    "fixed": "the best fixed sites",
    "given": "the plan that was given",
    "simple": "a simple roster that follows demand",
}


def figure(measure: str, value: float, *, unit: bool = True) -> str:
    """A measure's value as people read it."""
    if not isfinite(value):
        return "n/a"
    kind = unit_of(measure)
    if kind == "%":
        return f"{100 * value:.2f}%"
    return f"{value:.3f} {kind}" if kind and unit else f"{value:.3f}"


def span(measure: str, low: float, high: float) -> str:
    return " to ".join(figure(measure, end, unit=False) for end in (low, high))


def rounded_up(value: float) -> str:
    step = 10.0 ** (np.floor(np.log10(value)) - 1)
    return np.format_float_positional(np.ceil(value / step) * step, 2, fractional=False, trim="-")


def run_size(size: Mapping[str, int]) -> str:
    return "From {replications:,} replications of {calls:,} calls, with seed {seed}.".format(**size)


def site_list(plan: Plan) -> str:
    if plan.move_up:
        return f"A list of {counted(len(plan.move_up['posts']), 'post')}"
    counts = Counter(plan.units.values())
    sites = ", ".join(site + (f" x{n}" if n > 1 else "") for site, n in counts.items())
    return sites if len(counts) <= 8 else f"{len(counts)} sites"


def fleet_size(problem: Problem) -> str:
    """Give the number of units on duty, such as "5", or with shifts "3 to 5"."""
    least, most = _on_duty(problem)
    return f"{least} to {most:,}" if least < most else f"{most:,}"


def fleet_in_words(problem: Problem) -> str:
    noun = "unit" if _on_duty(problem)[1] == 1 else "units"
    fleet = f"{fleet_size(problem)} {noun}"
    return f"{fleet} on duty" if problem.simulation.shifts else fleet


def _on_duty(problem: Problem) -> tuple[int, int]:
    """The fewest units in any hour, and the most."""
    if not problem.simulation.shifts:
        return problem.units, problem.units
    on_duty = duty_by_hour(problem.simulation.shifts, problem.units).sum(axis=0)
    return round(on_duty.min()), round(on_duty.max())


def describe(problem: Problem) -> str:
    utilisation = problem.utilisation * problem.units * 168 / unit_hours(problem)
    return (
        f"{counted(len(problem.zones), 'zone')}, {counted(len(problem.sites), 'site')}, "
        f"{fleet_in_words(problem)}; {problem.calls_per_hour:.4g} calls an hour, "
        f"utilisation {utilisation:.3g}; standard {problem.threshold_minutes:g} min."
    )


def only_standard(problem: Problem) -> float | None:
    """Give the standard in minutes, or None if the priorities have different ones."""
    standards = {kind.threshold for kind in scored_classes(problem)}
    return standards.pop() if len(standards) == 1 else None


def aimed_at(objective: str | None) -> str:
    """Name the objective's measure, or the mean response if it is a function of the user's own."""
    aim = named_objective(objective or "")
    return aim.measure if aim else "mean_response"
