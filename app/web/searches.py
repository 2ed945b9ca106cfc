"""Improving a scenario by search."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from runcard.api.searching import schedule, solve
from runcard.models.data.plan import Plan, plan_arrays
from runcard.models.data.problem import (
    Problem,
    settings_for,
    with_inputs,
    with_sites,
)
from runcard.models.runtime.progress import Listener
from runcard.presenting.summaries.plan import move_sentences
from runcard.presenting.summaries.roster import roster_sentence
from runcard.results.plan_facts import moves
from runcard.web.edits import changed
from runcard.web.scenarios import Scenario


def best_plan(
    old: Scenario, most_moves: int, objective: str | None, seconds: float, progress: Listener
) -> Scenario:
    """Moves are counted from the scenario's own plan."""
    sites = plan_arrays(old.problem, old.plan)[0]
    order = np.argsort(sites, kind="stable").tolist()
    problem = _as_today(old.problem, np.bincount(sites, minlength=len(old.problem.sites)), order)
    found = solve(
        problem,
        model="simulated" if problem.simulation.departures() else "steady",
        objective=objective,
        max_moves=most_moves,
        time_limit=seconds,
        progress=progress,
    )
    units = list(old.plan.units)
    names = dict(zip(found.plan.units, (units[at] for at in order), strict=True))
    placed = {names[unit]: site for unit, site in found.plan.units.items()}
    lists = {zone: [names[unit] for unit in card] for zone, card in found.plan.lists.items()}
    plan = Plan({unit: placed[unit] for unit in units}, lists, shifts=old.plan.shifts)
    words = (
        move_sentences(problem, found.plan) if moves(problem, found.plan) else ["No move helps."]
    )
    standing = "is proved best" if found.status == "optimal" else "is the best found"
    return changed(old, (old.problem, plan), *words, f"With its run cards, that {standing}.")


def _as_today(problem: Problem, existing: np.ndarray, order: Sequence[int]) -> Problem:
    """Today's units are numbered down the sites table, so these are numbered again to suit."""
    number = {old + 1: new + 1 for new, old in enumerate(order)}
    shifts, priorities = (
        tuple(
            one.model_copy(update={"units": one.units and [number[n] for n in one.units]})
            for one in group
        )
        for group in (problem.simulation.shifts, problem.simulation.priorities)
    )
    conditions = replace(problem.simulation, shifts=shifts, priorities=priorities)  # type: ignore[arg-type]
    minutes = [problem.service_minutes[at] for at in order]
    problem = with_inputs(
        with_sites(problem, existing=existing),
        conditions=conditions,
        settings=settings_for(problem, minutes),
        provenance=replace(problem.inputs.provenance, own_fleet=None),
    )
    return problem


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
    return changed(old, (found.problem, found.plan), roster_sentence(found))
