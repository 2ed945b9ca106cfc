"""What the reader of a result should know about its input."""

from collections.abc import Iterable

import numpy as np

from runcard.models.checks.phrases import counted, listed
from runcard.models.data.plan import Plan, plan_arrays
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Ints


def plan_notes(problem: Problem, plan: Plan) -> tuple[str, ...]:
    """What the reader should know of the input. A what-if may break the sites' rules."""
    sites, cards = plan_arrays(problem, plan)
    notes = [*problem.notes, *_broken_rules(problem, sites)]
    usual = np.minimum(np.isfinite(problem.travel_minutes[:, sites]).sum(axis=1), problem.backup)
    if short := int(((cards >= 0).sum(axis=1) < usual).sum()):
        notes.append(
            f"Run cards are shorter than the usual {problem.backup} in {counted(short, 'zone')}. "
            "No other unit is sent when those on the card are busy."
        )
    return tuple(notes)


def left_out(problem: Problem) -> list[str]:
    """For figures that keep to the hypercube's assumptions."""
    if departures := problem.simulation.departures():
        return [f"These figures leave out {listed(departures)}. A simulation includes that."]
    return []


def _broken_rules(problem: Problem, sites: Ints) -> Iterable[str]:
    counts = np.bincount(sites, minlength=len(problem.sites))
    for at in np.flatnonzero((counts > problem.capacity) | (counts < problem.required)):
        over = counts[at] > problem.capacity[at]
        rule = (
            f"capacity is {problem.capacity[at]}" if over else f"required is {problem.required[at]}"
        )
        yield f'Site "{problem.sites[at]}" has {counted(counts[at], "unit")}, but its {rule}.'
