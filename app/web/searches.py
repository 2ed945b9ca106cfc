"""Improving a scenario by search."""

from collections.abc import Sequence
from dataclasses import replace

from runcard.api.jobs import move_up, schedule, solve
from runcard.models.checks.errors import InputError
from runcard.models.data.case import as_today
from runcard.models.data.plan import keyed_by_name
from runcard.models.data.problem import with_inputs
from runcard.models.runtime.progress import Listener
from runcard.presenting.summaries.change import change_sentence
from runcard.presenting.summaries.move_up import level_grids, posts_sentence
from runcard.presenting.summaries.plan import move_sentences
from runcard.presenting.summaries.roster import roster_sentence
from runcard.presenting.text.blocks import Grid
from runcard.presenting.text.notes import sentences
from runcard.results.notes import NoTimeToSearch, PostsGainNothing
from runcard.results.plan import BeforeAndAfter
from runcard.results.plan_facts import moves
from runcard.web.scenarios import Scenario


def best_plan(
    old: Scenario, most_moves: int, objective: str | None, seconds: float, progress: Listener
) -> Scenario:
    """Search for the best plan within a few moves of the scenario's own."""
    if old.plan.move_up:
        raise InputError(
            "this plan's units follow a post list, so they have no fixed sites to move from. Find "
            'a better list, or first type move_up=none under "Any other change".'
        )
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
        with_inputs(old.problem, move_up=old.plan.move_up),
        unit_hours=unit_hours,
        shift_hours=lengths,
        max_starts=most_starts,
        time_limit=seconds,
        progress=progress,
    )
    problem = with_inputs(found.problem, move_up=old.problem.inputs.move_up)
    return old.then((problem, found.plan), roster_sentence(found))


def best_posts(
    old: Scenario, most_moves: float, objective: str | None, seconds: float, progress: Listener
) -> tuple[Scenario, list[Grid]]:
    """Search for a post list. What other numbers of moves would buy comes with it."""
    found = move_up(
        old.problem,
        old.plan,
        max_moves_a_day=most_moves,
        objective=objective,
        time_limit=seconds,
        progress=progress,
    )
    assert found.plan.move_up
    words = [posts_sentence(found.plan.move_up)]
    if fixed := found.gains.get("fixed"):
        change = BeforeAndAfter(fixed.other, found, fixed.differences)
        words.append(f"With this list, {change_sentence(change, 'with the best fixed sites')}")
    told = (one for one in found.typed_notes if isinstance(one, PostsGainNothing | NoTimeToSearch))
    plan = replace(old.plan, lists={}, move_up=found.plan.move_up)
    return old.then((old.problem, plan), *words, *sentences(told)), level_grids(found)
