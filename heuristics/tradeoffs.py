"""The plans that no other beats on both of two objectives."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import pairwise, repeat
from typing import NamedTuple

import numpy as np

from runcard.heuristics.ga import solve_by_ga
from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.search.all_placements import all_placements
from runcard.models.search.enumeration import card_table, count_plans
from runcard.models.search.limits import Limit
from runcard.models.search.objectives import Objective
from runcard.models.search.scores import aimed_at_each, closest_cards, stranded_score
from runcard.models.search.task import Candidate, Task

_SAME = 1e-10
_MOST_SECONDS_ENUMERATING = 10


class Point(NamedTuple):
    values: tuple[float, float]  # Signed, so that less is better.
    response: float
    sites: Ints
    cards: Cards


def undominated(values: Floats) -> list[int]:
    """Rows of (first, second, mean response), by rising first. Ties go to the lower response."""
    kept: list[int] = []
    order = np.lexsort(values.T[::-1])
    ordered = values[order, 1]
    for row in order[ordered <= np.minimum.accumulate(ordered) + _SAME].tolist():
        first, second, response = values[row]
        last = values[kept[-1]] if kept else np.full(3, np.inf)
        same_first = abs(first - last[0]) <= _SAME
        if second < last[1] - _SAME:
            kept[len(kept) - int(same_first) :] = [row]
        elif same_first and second <= last[1] + _SAME and response < last[2] - _SAME:
            kept[-1] = row
    return kept


def frontier_of(points: Iterable[Point]) -> list[Point]:
    points = list(points)
    values = np.array([(*point.values, point.response) for point in points]).reshape(-1, 3)
    return [points[row] for row in undominated(values)]


def trade_off(
    task: Task, second: Objective, count: int, known: Iterable[Point] = ()
) -> tuple[list[Point], bool]:
    """The frontier, and whether every plan was tried. If not, it comes of `count` searches."""
    both = replace(task, limits=(Limit("", second, second.sign * np.inf), *task.limits))
    if count_plans(task) <= task.scores_in(min(task.clock.left / 2, _MOST_SECONDS_ENUMERATING)):
        points = list(known)
        for sites, cards in _all_plans(task):
            if points and task.clock.expired:
                return frontier_of(points), False
            points += _points(both, sites, cards)
            points = frontier_of(points) if len(points) > 2000 else points
        return frontier_of(points), True
    return _searched(task, both, second, count, frontier_of(known)), False


def _all_plans(task: Task) -> Iterator[tuple[Ints, Cards]]:
    """Each placement, with a batch of its sets of cards."""
    batch = task.scores_in(0.05)
    for placements in all_placements(task.rules, repeat(100)):
        task.report("Trying every plan", None)
        for sites in placements:
            if task.closest_first:
                yield sites, closest_cards(task.data, sites)[None]
                continue
            table, starts = card_table(task.data, sites)
            options = np.diff(starts)
            strides = np.cumprod([1, *options])
            for first in range(0, strides[-1], batch):
                numbers = np.arange(first, min(first + batch, strides[-1]))
                yield sites, table[starts[:-1] + numbers[:, None] // strides[:-1] % options]


def _points(both: Task, sites: Ints, cards: Cards) -> list[Point]:
    if stranded_score(cards[0])[0]:
        return []
    values = aimed_at_each(both.data, both.goal, sites, cards)
    rows = np.flatnonzero((values <= both.goal.caps).all(axis=1))
    if len(rows) > 1:
        rows = rows[undominated(values[rows][:, [0, 1, -1]])]
    return [
        Point((values[row, 0], values[row, 1]), values[row, -1], sites.copy(), cards[row].copy())
        for row in rows
    ]


def _searched(
    task: Task, both: Task, second: Objective, count: int, points: list[Point]
) -> list[Point]:
    """Each end first. Then the first objective again, with the second capped in the widest gap."""
    caps: list[float] = []
    for done in range(count):
        if points and task.clock.expired:
            break
        if done < 2:
            aimed, near = (
                (task, points[:1]) if done == 0 else (replace(task, objective=second), points[-1:])
            )
        elif (cap := _next_cap(points, caps)) is not None:
            caps.append(cap)
            aimed = replace(task, limits=(Limit("", second, second.sign * cap), *task.limits))
            inside = next(at for at, point in enumerate(points) if point.values[1] <= cap)
            near = points[inside - 1 : inside + 1]
        else:
            break
        starts = [Candidate(point.sites, point.cards, (0, 0, 0)) for point in near]
        with task.clock.share(1 / (count - done)), task.clock.aside(f"Point {done + 1} of {count}"):
            best = solve_by_ga(aimed, starts).best
        points = frontier_of([*points, *_points(both, best.sites, best.cards[None])])
    return points


def _next_cap(points: list[Point], caps: list[float]) -> float | None:
    """The middle of the largest box between neighbours that no earlier cap has split."""
    boxes = []
    for left, right in pairwise(points):
        high, low = left.values[1], right.values[1]
        edges = sorted([low, high, *(cap for cap in caps if low < cap < high)])
        width = right.values[0] - left.values[0]
        boxes += [(width * (b - a) ** 2 / (high - low), (a + b) / 2) for a, b in pairwise(edges)]
    return max(boxes)[1] if boxes else None
