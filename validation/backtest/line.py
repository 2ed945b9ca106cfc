"""The line that every fit draws: drive = fixed + factor × table ^ power.

Each priority has its own factor, which makes its mean drive the recorded one.
"""

from typing import NamedTuple

import numpy as np

from runcard.models.data.calls import call_classes
from runcard.models.data.plan import Plan, waiting_sites
from runcard.models.data.problem import Problem, with_conditions
from runcard.models.runtime.array_types import Floats, Ints
from runcard.validation.backtest.noise import CHANCE, margin_of_sum
from runcard.validation.backtest.pairs import Pairs, strain_weights, tempered_errors, within_hours

FEWEST = 30  # A priority with fewer calls shares the factor of the commonest.
# A drive that never stops speeding up grows as the square root of its length. None bends more.
POWERS = np.linspace(0.5, 1, 11).round(2)
_MOST_FIXED = 0.85  # Of the quickest priority's mean drive. Distance must count for something.


class Travel(NamedTuple):
    fixed: float
    factors: Floats  # One for each priority.
    cv: float
    power: float = 1.0

    def drives(self, table: Floats, priority: Ints) -> Floats:
        return self.fixed + self.factors[priority] * table**self.power


class Misfit(NamedTuple):
    """By how much the record exceeds the model in some figure, and how much noise could explain."""

    size: float
    margin: float

    @property
    def is_real(self) -> bool:
        return abs(self.size) > self.margin + 1e-9


def travel_of(problem: Problem) -> Travel:
    settings, factors = problem.inputs.settings, [kind.slope for kind in call_classes(problem)]
    return Travel(
        settings.travel_fixed_minutes, np.array(factors), settings.travel_cv, settings.travel_power
    )


def with_travel(problem: Problem, travel: Travel) -> Problem:
    """Put travel into the problem, with each priority's factor relative to the first's."""
    fixed, first, cv, power, *others = (
        float(f"{value:.4g}")
        for value in (
            travel.fixed,
            travel.factors[0],
            travel.cv,
            travel.power,
            *travel.factors / travel.factors[0],
        )
    )
    priorities = tuple(
        priority.model_copy(update={"travel_factor": factor})
        for priority, factor in zip(problem.simulation.priorities, others, strict=False)
    )
    problem = problem.replace(
        travel_fixed_minutes=fixed, travel_factor=first, travel_cv=cv, travel_power=power
    )
    return with_conditions(problem, priorities=priorities)


def line_through(
    drives: Floats, table: Floats, guide: Floats, priority: Ints, classes: int, fixed: float = 0
) -> tuple[float, Floats]:
    """Fit the fixed minutes and the factors. `guide` is the statistical instrument for `table`.

    If the guide does not vary, nothing tells the fixed minutes, and they stay at `fixed`.
    """
    counts = np.bincount(priority, minlength=classes)
    shared = np.where(counts >= FEWEST, np.arange(classes), counts.argmax())
    is_in = shared[priority][:, None] == np.unique(shared)
    mean_drive, mean_table = (values @ is_in / is_in.sum(axis=0) for values in (drives, table))
    mean_drive, mean_table = np.maximum(mean_drive, 0.01), np.maximum(mean_table, 1e-3)
    terms, guides = (
        np.column_stack([np.ones(len(one)), one[:, None] * is_in]) for one in (table, guide)
    )
    weights = np.ones(len(drives))
    for _ in range(3):  # A long drive varies more, so it counts for less.
        if guide.std() > 0.01 * guide.mean():
            weighed = guides.T * weights
            fixed = np.linalg.lstsq(weighed @ terms, weighed @ drives)[0][0]
        fixed = float(np.clip(fixed, 0, _MOST_FIXED * mean_drive.min()))
        factors = (mean_drive - fixed) / mean_table
        usual = fixed + is_in @ factors * guide * table.mean() / max(guide.mean(), 1e-9)
        weights = np.maximum(usual, 0.3 * usual.mean()) ** -2.0
    return fixed, factors[np.searchsorted(np.unique(shared), shared)]


def slope_misfit(pairs: Pairs) -> Misfit:
    """Say how much more steeply the record rises with load than the replay does."""
    if (weights := strain_weights(pairs)) is None:
        return Misfit(0, np.inf)
    errors = tempered_errors(pairs.recorded, pairs.simulated)
    margin = margin_of_sum(weights * within_hours(pairs, errors), pairs.day)
    return Misfit(float(weights @ errors), margin)


class ReplayedLine:
    """The line that takes a replay's drives to the recorded responses, and what it leaves wrong."""

    def __init__(self, old: Travel, pairs: Pairs, clues: Floats, power: float) -> None:
        """`clues` has a row for each pair, of what foretells the length of its drive.

        The replay's own drive to a call is partly chance, and would flatten the line. The part
        that follows from the clues is not.
        """
        self._pairs, self._table = pairs, pairs.table**power
        clues = np.column_stack([np.ones(len(clues)), clues**power])
        self._guide = clues @ np.linalg.lstsq(clues.T @ clues, clues.T @ self._table)[0]
        drives = pairs.recorded - (pairs.simulated - pairs.drive)
        fixed, factors = line_through(
            drives, self._table, self._guide, pairs.priority, len(old.factors), old.fixed
        )
        self.travel = Travel(fixed, factors, old.cv, power)
        new, was = (one.drives(pairs.table, pairs.priority) for one in (self.travel, old))
        self._errors = drives - new
        redriven = pairs.simulated + pairs.drive * (new / np.maximum(was, 1e-9) - 1)
        self._tempered = tempered_errors(pairs.recorded, redriven)

    def slope_misfit(self, chance: float = CHANCE) -> Misfit:
        """Say how much more steeply the record rises with load than the model does."""
        if (weights := strain_weights(self._pairs)) is None:
            return Misfit(0, np.inf)
        return self._misfit(weights, self._tempered, chance)

    def bend_misfit(self, chance: float = CHANCE) -> Misfit:
        """Say how much slower the nearest and the furthest calls are than the line has them."""
        weights = self._net_of_line((self._guide - self._guide.mean()) ** 2)
        return self._misfit(weights, self._errors, chance)

    def _misfit(self, weights: Floats, errors: Floats, chance: float) -> Misfit:
        terms = self._net_of_line(weights) * within_hours(self._pairs, errors)
        return Misfit(float(weights @ errors), margin_of_sum(terms, self._pairs.day, chance))

    def _net_of_line(self, weights: Floats) -> Floats:
        """Give each call's weight in a sum of errors, when the line moves with that call too."""
        is_in = self._pairs.priority[:, None] == np.unique(self._pairs.priority)
        terms = np.column_stack([self._table[:, None] * is_in, np.ones(len(weights))])
        guides = np.column_stack([is_in, self._guide])
        return weights - guides @ np.linalg.lstsq(terms.T @ guides, terms.T @ weights)[0]


def nearest_minutes(problem: Problem, plan: Plan) -> Floats:
    """Return (zones, 3): the table's minutes from the three nearest of the plan's sites."""
    sites = np.unique(waiting_sites(problem, plan))
    minutes = np.sort(problem.inputs.in_minutes(problem.inputs.travel[:, sites]))[:, :3]
    return np.where(np.isfinite(minutes), minutes, minutes[:, :1])
