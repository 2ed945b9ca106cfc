"""The method `exact`: screen every placement, then branch on the run cards of those left."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import count, islice

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.exact.pricing import Pricing
from runcard.models.exact.screening import screen
from runcard.models.exact.site_cuts import SiteCuts
from runcard.models.exact.tree import MOST_UNITS, Tree
from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.runtime.kernels import threads
from runcard.models.search.all_placements import all_placements, count_placements
from runcard.models.search.first_plan import first_plan
from runcard.models.search.quick_bounds import quick_bounds
from runcard.models.search.scores import TIE
from runcard.models.search.task import Candidate, Outcome, Task

_BATCHES = 4  # Screened against one cutoff. It is the same on any machine, and so is the result.
_MOST_PLACEMENTS = 1e11
_MOST_TABLE_ENTRIES = 20_000_000

# Given the share of the placements screened, the best value and the bound: whether to go on.
Patience = Callable[[float, float, float], bool]


def refusal(task: Task) -> str | None:
    """Why `exact` cannot take the task, if it cannot."""
    problem = task.problem
    if not task.objective.per_call:
        return f"the objective {task.objective.name}"
    if np.isinf(problem.travel_minutes.max()):
        return "unreachable pairs"
    if problem.units > MOST_UNITS:
        return f"more than {MOST_UNITS} units"
    if len(problem.zones) << problem.units > _MOST_TABLE_ENTRIES:
        return f"{len(problem.zones):,} zones with {problem.units} units"
    if (placements := count_placements(task.rules)) > _MOST_PLACEMENTS:
        return f"{placements:.1g} sets of sites"
    return None


def has_many_placements(task: Task) -> bool:
    """If not, it is quicker to screen them all than to prepare."""
    return count_placements(task.rules) > task.scores_in(0.2)


def solve_by_branching(
    task: Task, start: Candidate | None = None, patience: Patience = lambda *_: True
) -> Outcome:
    if reason := refusal(task):
        raise InputError(f"exact cannot take {reason}. Use ga, or for a toy, mip or enumerate.")
    tree, bounds = Tree(task, start or first_plan(task)), quick_bounds(task)
    cuts = floor = None
    if has_many_placements(task):
        floor = bounds.best
        if bounds.by_site and bounds.cut:
            cuts = SiteCuts(task, bounds.by_site, bounds.cut)
    with threads() as pool:
        for done in _screened(task, tree, cuts, pool):
            task.report(f"Bounding sets of sites: {done:.0%}", tree.best, floor)
            if task.clock.expired or not patience(done, tree.upper, -np.inf):
                assert tree.best
                return Outcome(tree.best, bounds.best)

        def go_on() -> bool:
            task.report(f"Branching on run cards: {tree.nodes:,} nodes", tree.best, tree.bound)
            return patience(1.0, tree.upper, tree.bound)

        tree.search(pool.map, go_on)
    assert tree.best
    return Outcome(tree.best, tree.bound)


def _screened(
    task: Task, tree: Tree, cuts: SiteCuts | None, pool: ThreadPoolExecutor
) -> Iterator[float]:
    """Add each promising placement to the tree. Yields the share done, while any may be left."""

    def ceiling() -> float:
        return tree.upper + 2 * TIE * (1 + abs(tree.upper))

    total, done, most = count_placements(task.rules), 0, task.scores_in(0.1 if cuts else 0.02)
    if cuts:
        cuts.aim_below(ceiling())
    sizes = (min(16 + 16 * n * n, most) for n in count())
    batches = all_placements(task.rules, sizes, cuts.pruning if cuts else None)
    group, counted_for = list(islice(batches, _BATCHES)), np.inf
    while group:
        placements, pricing = np.concatenate(group), tree.pricing()
        done += len(placements)
        if cuts:
            cuts.aim_below(ceiling())
            placements = cuts.kept(placements, ceiling())
            if tree.upper < counted_for:
                total, counted_for = min(total, done + cuts.count_left()), tree.upper
        cutoff, parts = pricing.as_price(ceiling()), np.array_split(placements, _BATCHES)
        screened = pool.map(partial(_prices, tree, pricing, cutoff), parts)
        group = list(islice(batches, _BATCHES))
        prices = np.concatenate(list(screened))
        left = np.flatnonzero((prices <= cutoff) & (prices < np.inf))
        share = min(done / max(total, 1), 0.99)
        for row in left[np.argsort(prices[left], kind="stable")]:
            if task.clock.expired:
                yield share
            tree.add(placements[row].copy(), pricing.as_value(prices[row]))
        if group:
            yield share


def _prices(tree: Tree, pricing: Pricing, cutoff: float, placements: Ints) -> Floats:
    """A bound on each placement's mean price: infinity if it cannot meet a limit."""
    prices = screen(pricing, placements, cutoff)
    for limit in tree.limits:
        rows = np.flatnonzero((prices <= cutoff) & (prices < np.inf))
        over = screen(limit, placements[rows], limit.value + TIE) > limit.value + TIE
        prices[rows[over]] = np.inf
    return prices
