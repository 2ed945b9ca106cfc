"""The paper's decisions and constraints as a Pyomo model, indexed by the user's own ids.

The paper has at most one unit at a site, and all alike. To go past that, a *place* is room at a
site for one unit of one kind, and the paper's constraints are stated on places. Where each site is
one place, `placed` is `x` and `ranked` is `y`.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo

from runcard.models.checks.errors import InputError
from runcard.models.data.problem import Problem
from runcard.models.evaluation.plan_measures import check_queue
from runcard.models.mip.places import Place, places_of
from runcard.models.mip.relaxed_measures import Relaxed, add_relaxed_measures
from runcard.models.search.objectives import choose_objective
from runcard.models.search.placements import Rules, placement_rules
from runcard.models.search.task import Task

_MOST_RANKINGS = 100_000


@dataclass(frozen=True, eq=False)
class Origin:
    """What a model was built from, and what it held before the user added to it."""

    task: Task
    places: dict[str, Place]
    sizes: dict[str, int]
    objective: str
    relaxed: Relaxed

    def __deepcopy__(self, memo: object) -> "Origin":
        return self


def build_mip(
    problem: Problem, *, objective: str | None = None, max_moves: int | None = None
) -> Any:
    """The Pyomo model. Add constraints on `x` and `y`, then call `solve(problem, mip=model)`.

    `x[site]` is 1 if a unit waits at the site, and `units_at[site]` is how many do.
    `y[site, zone, rank]` is 1 if the unit at that rank of the zone's card, from 1, waits there.
    """
    rules = placement_rules(problem, max_moves)
    return model_for(Task(problem, choose_objective(problem, objective), rules))


def model_for(task: Task) -> Any:
    """The decisions, with a relaxation of the hypercube for an objective."""
    model, places = decision_model(task)
    relaxed = add_relaxed_measures(model, task, places, placed_in(model), ranked_in(model))
    sizes = {part.local_name: len(part) for part in model.component_objects(descend_into=False)}
    model.origin = Origin(task, places, sizes, str(model.objective.expr), relaxed)
    return model


def placed_in(model: Any) -> Any:
    return getattr(model, "placed", model.x)


def ranked_in(model: Any) -> Any:
    return getattr(model, "ranked", model.y)


def decision_model(task: Task) -> tuple[Any, dict[str, Place]]:
    """Constraints 2, 3 and 7 to 10, the sites' rules, and no objective."""
    problem = task.problem
    check_queue(problem)
    if task.objective.function:
        what = task.objective.name if task.objective.measure else "a function"
        raise InputError(f"mip cannot take {what} as its objective. Use ga or enumerate.")
    if np.isinf(problem.travel_minutes).any():
        raise InputError("mip cannot take unreachable pairs. Use the method auto or ga.")
    places = places_of(problem, task.rules)
    if (size := len(places) * len(problem.zones) * problem.units) > _MOST_RANKINGS:
        raise InputError(
            f"mip cannot take {size:,} site-zone-rank choices: its limit is {_MOST_RANKINGS:,}. "
            "Use the method auto or ga."
        )
    model = pyo.ConcreteModel("runcard")
    model.sites = pyo.Set(initialize=problem.sites)
    model.zones = pyo.Set(initialize=problem.zones)
    model.ranks = pyo.RangeSet(problem.backup)
    model.places = pyo.Set(initialize=list(places))
    model.x = pyo.Var(model.sites, domain=pyo.Binary, doc="Equation 3.")
    model.y = pyo.Var(model.sites, model.zones, model.ranks, domain=pyo.Binary, doc="Equation 7.")
    if tuple(places) != problem.sites:
        _add_places(model, places)
    _add_paper(model, problem, placed_in(model), ranked_in(model))
    _add_fleet(model, task, places, placed_in(model))
    if task.rules.kept:
        model.moves = moves_block(model, task.rules)
    return model, places


def _add_paper(model: Any, problem: Problem, placed: Any, ranked: Any) -> None:
    @model.Constraint()
    def fleet_size(model: Any) -> Any:
        """Equation 2."""
        return sum(placed[place] for place in model.places) == problem.units

    @model.Constraint(model.places, model.zones, model.ranks)
    def ranked_only_if_placed(model: Any, place: str, zone: str, rank: int) -> Any:
        """Equation 8."""
        return ranked[place, zone, rank] <= placed[place]

    @model.Constraint(model.places, model.zones)
    def one_rank_per_unit(model: Any, place: str, zone: str) -> Any:
        """Equation 9, corrected. As printed, it ranks every site, with a unit or without."""
        ranks = sum(ranked[place, zone, rank] for rank in model.ranks)
        return ranks == placed[place] if problem.backup == problem.units else ranks <= placed[place]

    @model.Constraint(model.zones, model.ranks)
    def one_site_per_rank(model: Any, zone: str, rank: int) -> Any:
        """Equation 10."""
        return sum(ranked[place, zone, rank] for place in model.places) == 1


def _add_places(model: Any, places: dict[str, Place]) -> None:
    model.placed = pyo.Var(model.places, domain=pyo.Binary)
    model.ranked = pyo.Var(model.places, model.zones, model.ranks, domain=pyo.Binary)

    def at(site: str) -> list[str]:
        return [name for name, place in places.items() if place.site == site]

    @model.Constraint(model.places)
    def open_if_placed(model: Any, place: str) -> Any:
        return model.x[places[place].site] >= model.placed[place]

    @model.Constraint(model.sites)
    def open_only_if_placed(model: Any, site: str) -> Any:
        return model.x[site] <= sum(model.placed[place] for place in at(site))

    @model.Constraint(model.sites, model.zones, model.ranks)
    def site_at_rank(model: Any, site: str, zone: str, rank: int) -> Any:
        return model.y[site, zone, rank] == sum(model.ranked[p, zone, rank] for p in at(site))

    @model.Constraint([name for name, place in places.items() if place.follows])
    def places_fill_in_order(model: Any, place: str) -> Any:
        return model.placed[place] <= model.placed[places[place].follows]


def _add_fleet(model: Any, task: Task, places: dict[str, Place], placed: Any) -> None:
    rules, sites = task.rules, task.problem.sites

    @model.Expression(model.sites)
    def units_at(model: Any, site: str) -> Any:
        return sum(placed[name] for name, place in places.items() if place.site == site)

    @model.Constraint(model.sites)
    def required_and_capacity(model: Any, site: str) -> Any:
        at = sites.index(site)
        return (int(rules.required[at]), model.units_at[site], int(rules.capacity[at]))

    @model.Constraint(np.unique(rules.kind)[1:].tolist())
    def units_of_kind(model: Any, kind: int) -> Any:
        total = sum(placed[name] for name, place in places.items() if place.kind == kind)
        return total == int((rules.kind == kind).sum())


def moves_block(model: Any, rules: Rules) -> Any:
    """Enough of today's units stay where they are."""
    existing = dict(zip(model.sites, rules.existing.tolist(), strict=True))
    block = pyo.Block(concrete=True)
    block.kept = pyo.Var(list(existing), bounds=lambda _, site: (0, existing[site]))

    @block.Constraint(list(existing))
    def kept_only_if_placed(block: Any, site: str) -> Any:
        return block.kept[site] <= model.units_at[site]

    block.enough_kept = pyo.Constraint(expr=sum(block.kept.values()) >= rules.kept)
    return block
