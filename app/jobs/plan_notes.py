"""What the reader of a result should know about its input."""

from collections.abc import Iterator

import numpy as np

from runcard.models.data.notes import Note
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Cards, Ints
from runcard.results.notes import ConditionsLeftOut, ShortCards, SiteRuleBroken
from runcard.results.plan_facts import units_at_once


def plan_notes(problem: Problem, plan: Plan, sites: Ints, cards: Cards) -> Iterator[Note]:
    """The problem's own notes, any rule of a site that the plan breaks, and short cards."""
    yield from problem.typed_notes
    counts = units_at_once(problem, plan)
    for site, count, most, least in zip(
        problem.sites, counts, problem.capacity.tolist(), problem.required.tolist(), strict=True
    ):
        if count > most:
            yield SiteRuleBroken(site, count, "capacity", most)
        elif count < least:
            yield SiteRuleBroken(site, count, "required", least)
    usual = np.minimum(np.isfinite(problem.travel_minutes[:, sites]).sum(axis=1), problem.backup)
    if short := int(((cards >= 0).sum(axis=1) < usual).sum()):
        yield ShortCards(problem.backup, short)


def left_out(problem: Problem) -> Iterator[Note]:
    """For figures that keep to the hypercube's assumptions."""
    if departures := problem.simulation.departures():
        yield ConditionsLeftOut(tuple(departures))
