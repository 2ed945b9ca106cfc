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
from runcard.presenting.summaries.move_up import posts_sentence, unstaffed_posts
from runcard.presenting.summaries.plan import move_sentences
from runcard.presenting.summaries.roster import roster_sentence
from runcard.presenting.text.notes import sentences
from runcard.results.notes import NoTimeToSearch, PostsGainNothing, SentFromTheRoad
from runcard.results.plan import BeforeAndAfter
from runcard.results.plan_facts import moves
from runcard.web.scenarios import Scenario

_OF_POSTS = (SentFromTheRoad, PostsGainNothing, NoTimeToSearch)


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
) -> Scenario:
    found = move_up(
        old.problem,
        old.plan,
        max_moves_a_day=most_moves,
        objective=objective,
        time_limit=seconds,
        progress=progress,
    )
    assert found.plan.move_up
    words = [posts_sentence(found.plan.move_up), *unstaffed_posts(found)]
    if fixed := found.gains.get("fixed"):
        change = BeforeAndAfter(fixed.other, found, fixed.differences)
        words.append(f"With this list, {change_sentence(change, 'with the best fixed sites')}")
    told = (note for note in found.typed_notes if isinstance(note, _OF_POSTS))
    plan = replace(old.plan, lists={}, move_up=found.plan.move_up)
    return old.then((old.problem, plan), *words, *sentences(told))
