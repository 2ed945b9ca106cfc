"""Improving a scenario by search."""

from collections.abc import Sequence
from dataclasses import replace

from runcard.api.jobs import schedule, solve
from runcard.models.data.case import as_today
from runcard.models.data.plan import keyed_by_name
from runcard.models.runtime.progress import Listener
from runcard.presenting.summaries.plan import move_sentences
from runcard.presenting.summaries.roster import roster_sentence
from runcard.results.plan_facts import moves
from runcard.web.scenarios import Scenario


def best_plan(
    old: Scenario, most_moves: int, objective: str | None, seconds: float, progress: Listener
) -> Scenario:
    """Search for the best plan within a few moves of the scenario's own."""
    problem = as_today(old.problem, old.plan)
    found = solve(
        problem,
        model="simulated" if problem.simulation.departures() else "steady",
        objective=objective,
        max_moves=most_moves,
        time_limit=seconds,
        progress=progress,
    )
    sites = {unit: found.plan.units[unit] for unit in old.plan.units}
    plan = replace(old.plan, units=sites, lists=found.plan.lists)
    named = (
        as_today(old.problem, keyed_by_name(old.plan)),
        keyed_by_name(replace(plan, shifts=None)),
    )
    words = move_sentences(*named) if moves(*named) else ["No move helps."]
    standing = "is proved best" if found.status == "optimal" else "is the best found"
    return old.then((old.problem, plan), *words, f"With its run cards, that {standing}.")


def best_roster(
    old: Scenario,
    unit_hours: float,
    lengths: Sequence[int],
    most_starts: int,
    seconds: float,
    progress: Listener,
) -> Scenario:
    found = schedule(
        old.problem,
        unit_hours=unit_hours,
        shift_hours=lengths,
        max_starts=most_starts,
        time_limit=seconds,
        progress=progress,
    )
    return old.then((found.problem, found.plan), roster_sentence(found))
