"""Rank every place for one more unit, or for a station that is to move."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from runcard.jobs.compare import differences_between
from runcard.jobs.evaluate import evaluated, quick_model
from runcard.jobs.plausible import models_of
from runcard.jobs.quick_figures import is_steady
from runcard.jobs.search.final_check import missed
from runcard.jobs.search.task import clock_for, task_of
from runcard.jobs.simulated_days.search import DaySearch
from runcard.jobs.siting.places import Places
from runcard.jobs.siting.screening import by_simulating, by_the_model
from runcard.models.checks.errors import NoPlanError
from runcard.models.data.areas import named_areas
from runcard.models.data.case import Case, today, validated_case
from runcard.models.data.notes import Note
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem, check_problem
from runcard.models.options import NewSiteOptions
from runcard.models.runtime.array_types import Flags, Floats
from runcard.models.runtime.kernels import threads
from runcard.models.runtime.progress import Clock, Listener
from runcard.models.search.limits import limits_of
from runcard.models.search.objectives import Objective, choose_objective
from runcard.results.notes import Interrupted
from runcard.results.plan import BeforeAndAfter
from runcard.results.siting import OnlyOwnSites, Place, SiteRanking, SomeZonesTried, SpreadInZone

_RUNNERS_UP = 6  # The model measures so many afresh, as it screens with closest-first cards.
_FROM_THE_CENTRE = 0.38  # The mean distance to a point in a square, in sides.


class _Tried(NamedTuple):
    objective: Objective
    gains: Floats  # By place, from its first trial.
    changes: dict[int, BeforeAndAfter]  # For the finalists.


def new_site(
    problem: Problem,
    plan: Plan | Iterable[str] | None = None,
    *,
    options: NewSiteOptions,
    progress: Listener | None = None,
) -> SiteRanking:
    """Rank every zone as the place for one more unit, or for a station that is to move.

    Args:
        problem: The problem. Its travel should be by roads or straight lines.
        plan: The plan to add to, or a site for each unit. The default is today's.
    """
    check_problem(problem)
    base = today(problem) if plan is None else validated_case(problem, plan)
    clock = clock_for(options, progress)
    with clock.minding_compiles(), clock.catching_interrupt():
        clock.report("Working out the drives from every place")
        places = Places(base, options.relocate)
        tried = (_in_the_model if _needs_no_simulation(base[0], options) else _on_days)(
            places, options, clock
        )
    found = _ranked(places, tried, options)
    best = places.different([row for row in found if places.is_candidate[row]], options.top)
    if not (first := found[best[0]]).meets:
        raise missed(limits_of(options), first.change.after, proved=False)
    gains = np.full(len(problem.zones), np.nan)
    gains[places.zones[places.is_candidate]] = tried.gains[places.is_candidate]
    own = (place for row, place in found.items() if places.is_own[row] and places.has_zones)
    return SiteRanking(
        base=first.change.before,
        is_today=_is_todays(base),
        objective=tried.objective.name,
        relocated=places.relocated,
        places=tuple(found[row] for row in best),
        at_own_site=next(own, None),
        gains=gains,
        typed_notes=(
            *first.change.before.typed_notes,
            *_spread_in_zone(first),
            *_notes(places, np.isfinite(tried.gains), clock),
        ),
    )


def _needs_no_simulation(problem: Problem, options: NewSiteOptions) -> bool:
    """Whether the hypercube leaves nothing out, so that there is no need to simulate."""
    aims = (choose_objective(problem, options.objective), *(one.aim for one in limits_of(options)))
    return is_steady(problem) and not (models_of(problem) or any(aim.priority for aim in aims))


def _is_todays(case: Case) -> bool:
    problem, plan = case
    return (
        bool(problem.existing.any()) and not problem.inputs.unchanged and today(problem)[1] == plan
    )


def _in_the_model(places: Places, options: NewSiteOptions, clock: Clock) -> _Tried:
    task = task_of(places.case(0, alone=False)[0], options.objective, options, clock)
    with clock.share(0.7):
        values, order = by_the_model(places, task)
    model, objective = quick_model(task.problem), task.objective
    before = evaluated(*places.base, clock, model)
    changes = {
        row: BeforeAndAfter(before, evaluated(*places.case(row), clock, model))
        for row in places.finalists(order, options.top, _RUNNERS_UP)
    }
    return _Tried(objective, objective.sign * (objective.of(before.measures) - values), changes)


def _on_days(places: Places, options: NewSiteOptions, clock: Clock) -> _Tried:
    example = places.case(0, alone=False)
    with threads() as pool:
        search = DaySearch(example[0], options, clock, pool.map, cases=options.top + 2)
        with search.searching():
            (values, order), before = by_simulating(places, example, search.trials, clock)
        cases = {str(row): places.case(row) for row in places.finalists(order, options.top, 0)}
        judged = search.judged({"base": places.base} | cases, "base")
    base = judged.pop("base")
    changes = {
        int(row): BeforeAndAfter(base[0], one[0], differences_between(one, base))
        for row, one in judged.items()
    }
    return _Tried(search.objective, search.objective.sign * (before - values), changes)


def _ranked(places: Places, tried: _Tried, options: NewSiteOptions) -> dict[int, Place]:
    """Put the finalists in order, with those that keep to the limits first."""
    areas, problem, found = named_areas(places.base[0]), places.problem, {}
    for row, change in tried.changes.items():
        zone, measures = places.zones[row], change.after.measures
        found[row] = Place(
            zone=problem.zones[zone],
            area=areas.names[areas.of_zone[zone]],
            site=problem.sites[places.sites[row]],
            value=tried.objective.of(measures),
            meets=all(limit.is_met(measures) for limit in limits_of(options)),
            change=change,
        )
    if not any(places.is_candidate[row] for row in found):
        raise NoPlanError(
            "the queue is overloaded wherever that site goes. Add a unit instead.", False
        )
    return dict(
        sorted(
            found.items(), key=lambda row: (not row[1].meets, tried.objective.sign * row[1].value)
        )
    )


def _spread_in_zone(place: Place) -> Iterator[Note]:
    problem, gain = place.change.after.problem, -place.change.in_measure("mean_response")
    drives = problem.travel_minutes[:, problem.sites.index(place.site)]
    own, *around = np.sort(drives[np.isfinite(drives)])[:5]
    if place.site in place.change.before.problem.sites or gain <= 0 or not around:
        return
    side = np.mean(around) - own
    lost = problem.call_share[problem.zones.index(place.zone)] * _FROM_THE_CENTRE * side
    if lost > 0.1 * gain:
        yield SpreadInZone(float(lost / gain))


def _notes(places: Places, is_tried: Flags, clock: Clock) -> Iterator[Note]:
    if not places.has_zones:
        yield OnlyOwnSites()
    elif (
        count := int(is_tried[places.is_candidate].sum())
    ) < places.is_candidate.sum() or places.is_sampled:
        yield SomeZonesTried(count, len(places.problem.zones))
    if clock.interrupted:
        yield Interrupted()
