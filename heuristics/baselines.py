"""The location models that planners use today, in Pyomo, solved by HiGHS."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from runcard.heuristics.medians import Median, maximal_covering, p_median, settled, when_busy
from runcard.models.mip.highs import Highs
from runcard.models.mip.model import moves_block
from runcard.models.runtime.array_types import Ints
from runcard.models.search.placements import place, shuffled_places
from runcard.models.search.task import Task

_GAP = 1e-6
_MOST_ENTRIES = 1_000_000  # Past this, building the model would take all the time.


class Baseline(NamedTuple):
    sites: Ints
    solved: bool  # Whether it is its own model's optimum.


BASELINES: dict[str, Callable[[Task], Median]] = {
    "p-median": p_median,
    "maximal-covering": maximal_covering,
    "mexclp": lambda task: when_busy(task, maximal_covering(task), negligible=1e-9),
}


def solve_baseline(task: Task, name: str) -> Baseline:
    """These models leave ties, and spare units. Both go where the expected response is least."""
    median, tie_break = BASELINES[name](task), when_busy(task, p_median(task))
    task.report(f"Solving the {name} model", None)
    rng = np.random.default_rng(task.seed)
    with task.clock.share(0.3):
        guess = settled(
            task, place(task.rules, shuffled_places(task.rules, rng)), median, tie_break
        )
    with task.clock.share(0.9):
        found = (_least_distance if name == "p-median" else _most_cover)(task, median, guess)
    if not found.solved and _total(median, guess) < _total(median, found.sites):
        return Baseline(guess, False)
    return Baseline(settled(task, found.sites, median, tie_break), found.solved)


def _total(median: Median, sites: Ints) -> float:
    ranked = np.sort(median.costs[sites], axis=0)[: len(median.weights)]
    return float(median.weights @ ranked.sum(axis=1))


def _fleet_model(task: Task) -> Any:
    rules, model = task.rules, pyo.ConcreteModel()
    model.sites = pyo.RangeSet(0, len(rules.capacity) - 1)
    model.zones = pyo.Set(initialize=np.flatnonzero(task.data.share).tolist())
    model.units_at = pyo.Var(
        model.sites,
        domain=pyo.Integers,
        bounds=lambda _, site: (int(rules.required[site]), int(rules.capacity[site])),
    )
    model.fleet_size = pyo.Constraint(expr=sum(model.units_at.values()) == task.problem.units)
    if rules.kept:
        model.moves = moves_block(model, rules)
    return model


def _solved(task: Task, model: Any, guess: Ints) -> Baseline:
    if not (solutions := Highs(model, _GAP).solve(task.clock).solutions):
        return Baseline(guess, False)
    counts = [round(solutions[0].value(units)) for units in model.units_at.values()]
    return Baseline(np.repeat(np.arange(len(counts)), counts), not task.clock.expired)


def _most_cover(task: Task, median: Median, guess: Ints) -> Baseline:
    """MEXCLP. With one rank, it is the maximal covering model."""
    covers, share = median.costs < 0, task.data.share
    if covers.sum() + len(share) * len(median.weights) > _MOST_ENTRIES:
        return Baseline(guess, False)
    model = _fleet_model(task)
    model.ranks = pyo.RangeSet(0, len(median.weights) - 1)
    model.covered = pyo.Var(model.zones, model.ranks, bounds=(0, 1))

    @model.Constraint(model.zones)
    def covered_only_by_near_units(model: Any, zone: int) -> Any:
        near = np.flatnonzero(covers[:, zone]).tolist()
        return sum(model.covered[zone, :]) <= sum(model.units_at[site] for site in near)

    # In calls, not shares, so that the terms are well above HiGHS's tolerances.
    gains = np.outer(share * len(share), median.weights) * 1e3
    model.cover = pyo.Objective(
        expr=sum(float(gains[at]) * one for at, one in model.covered.items()), sense=pyo.maximize
    )
    return _solved(task, model, guess)


def _least_distance(task: Task, median: Median, guess: Ints) -> Baseline:
    """Each zone is offered its nearer sites only, and more of them if the answer wants more."""
    ordered = np.sort(median.costs, axis=0)
    offered = np.zeros(ordered.shape[1], np.int64)
    found = Baseline(guess, False)
    while True:
        needed = (ordered < median.costs[found.sites].min(axis=0)).sum(axis=0)
        if found.solved and (needed <= offered).all():
            return found
        offered = np.minimum(np.maximum(offered, needed + needed // 2 + 5), len(ordered))
        if task.clock.expired or 4 * offered.sum() > _MOST_ENTRIES:
            return Baseline(found.sites, False)
        found = _solved(task, _p_median_model(task, median, offered), found.sites)
        if not found.solved:
            return found


def _p_median_model(task: Task, median: Median, offered: Ints) -> Any:
    """A zone that none of its sites serves pays for the next nearest, which is the least it can."""
    costs = median.costs * (1e3 / (_total(median, np.arange(1)) or 1) * len(offered))
    order, model = np.argsort(costs, axis=0, kind="stable"), _fleet_model(task)
    near = {zone: order[: offered[zone], zone].tolist() for zone in model.zones}
    model.pairs = pyo.Set(dimen=2, initialize=[(i, j) for j, sites in near.items() for i in sites])
    model.serves = pyo.Var(model.pairs, bounds=(0, 1))
    model.beyond = pyo.Var(model.zones, bounds=lambda _, j: (0, int(offered[j] < len(costs))))

    @model.Constraint(model.zones)
    def one_site_serves(model: Any, zone: int) -> Any:
        return sum(model.serves[site, zone] for site in near[zone]) + model.beyond[zone] == 1

    @model.Constraint(model.pairs)
    def serves_only_if_open(model: Any, site: int, zone: int) -> Any:
        return model.serves[site, zone] <= model.units_at[site]

    def next_nearest(zone: int) -> float:
        return float(costs[order[min(offered[zone], len(costs) - 1), zone], zone])

    model.distance = pyo.Objective(
        expr=sum(float(costs[pair]) * one for pair, one in model.serves.items())
        + sum(next_nearest(zone) * one for zone, one in model.beyond.items())
    )
    return model
