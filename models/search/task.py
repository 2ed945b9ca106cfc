"""What every method is given, and what it gives back."""

from dataclasses import dataclass, field
from functools import cached_property
from math import inf, isfinite
from typing import Literal

import numpy as np

from runcard.models.data.notes import Note
from runcard.models.data.problem import Problem
from runcard.models.data.unit import unit_ids
from runcard.models.evaluation.approximation import SEARCH_TOLERANCE, approximate
from runcard.models.evaluation.formulas import measure
from runcard.models.evaluation.plan_measures import measures_of, solve_exactly
from runcard.models.evaluation.problem_arrays import Arrays, arrays
from runcard.models.evaluation.sampled_calls import (
    SAMPLED_CALLS,
    Sample,
    draw_sample,
    sampled_dispatches,
)
from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.runtime.callbacks import Callback
from runcard.models.runtime.progress import Clock
from runcard.models.search.limits import Limit
from runcard.models.search.objectives import OBJECTIVES, Objective
from runcard.models.search.placements import Rules
from runcard.models.search.rough_scores import score_closest_roughly
from runcard.models.search.scores import (
    Goal,
    Score,
    closest_cards,
    column_of,
    is_better,
    score_closest,
    score_plan,
    signed,
)

# `rough` is Larson's approximation, and `approximate` adds the pairs of units to it.
Model = Literal["exact", "rough", "approximate", "sampled"]
_MOST_EXACTLY_SCORED = 16


def search_model(units: int) -> Model:
    """The best model that is quick enough to score many plans."""
    return "exact" if units <= _MOST_EXACTLY_SCORED else "approximate"


@dataclass(frozen=True, eq=False)
class Candidate:
    """A plan in arrays, with its score."""

    sites: Ints
    cards: Cards
    score: Score

    @property
    def value(self) -> float:
        """The objective as minimised, or infinity if the plan breaks a limit."""
        return self.score[1] if self.score[0] == 0 else inf

    def __lt__(self, other: "Candidate") -> bool:
        return is_better(self.score, other.score)


@dataclass(frozen=True)
class Outcome:
    best: Candidate
    bound: float | None = None  # On the score's objective, for every plan that the task allows.
    notes: tuple[Note, ...] = ()
    constraints: tuple[str, ...] = ()  # The names of the user's own, which the bound assumes too.


@dataclass(frozen=True, eq=False)
class Task:
    problem: Problem
    objective: Objective
    rules: Rules
    gap: float = 1e-4
    seed: int = 0
    closest_first: bool = False
    clock: Clock = field(default_factory=Clock)
    limits: tuple[Limit, ...] = ()
    model: Model = "exact"  # What scores the plans.

    @cached_property
    def data(self) -> Arrays:
        return arrays(self.problem)

    @property
    def column(self) -> int:
        return column_of(self.objective)

    @cached_property
    def has_function(self) -> bool:
        """Whether scoring a plan calls a user's function."""
        return any(aim.function for aim in self._aims)

    @cached_property
    def goal(self) -> Goal:
        aims = self._aims
        compiled = self.model == "exact" and not self.has_function
        return Goal(
            np.array([column_of(aim) for aim in aims]),
            np.array([aim.sign for aim in aims]),
            np.array([inf, *(limit.cap for limit in self.limits), inf]),
            0 if compiled else self._callback.address,
        )

    @cached_property
    def sample(self) -> Sample:
        """The calls that every plan meets under the model `sampled`."""
        return draw_sample(self.data, self.seed)

    @cached_property
    def _aims(self) -> list[Objective]:
        return [self.objective, *(limit.aim for limit in self.limits), OBJECTIVES["response"]]

    @cached_property
    def _callback(self) -> Callback:
        return Callback(self._aimed_at, self.clock)

    def _aimed_at(self, sites: Ints, cards: Cards) -> Floats:
        data, goal = self.data, self.goal
        if self.model == "exact":
            found = solve_exactly(data, cards)
        elif self.model == "sampled":
            found = sampled_dispatches(data, cards, self.sample)
        else:
            found = approximate(data, cards, self.model == "approximate", SEARCH_TOLERANCE)[0]
        if goal.columns.min() >= 0:
            return signed(goal, measure(data, sites, cards, found)[0])
        measures = measures_of(self.problem, unit_ids(len(sites)), sites, cards, found)
        return goal.signs * [aim.of(measures) for aim in self._aims]

    def scored(self, sites: Ints, cards: Cards | None = None) -> Candidate:
        """The plan with its score. Its cards are closest-first unless given."""
        cards = closest_cards(self.data, sites) if cards is None else cards
        return Candidate(sites, cards, score_plan(self.data, self.goal, sites, cards))

    def closest_scores(self, placements: Ints) -> Floats:
        """(plans, 3): the score of each row with closest-first cards."""
        compiled = self.model == "rough" and not self.has_function
        return (score_closest_roughly if compiled else score_closest)(
            self.data, self.goal, placements
        )

    def scores_in(self, seconds: float) -> int:
        """About how many plans can be scored in that time on a desktop core.

        It reads no clock, so that a search which sizes its steps by it is repeatable.
        """
        zones, units = len(self.problem.zones), self.problem.units
        nanoseconds = 500 + 8 * zones * units
        if self.model == "exact":
            nanoseconds += 12 * units * 2**units
        elif self.model == "sampled":
            nanoseconds += 40 * SAMPLED_CALLS
        else:
            nanoseconds += zones * units * (units // 4 + (20 if self.model == "rough" else 600))
        if self.has_function:
            nanoseconds += 100_000 + 100 * zones * units
        return max(1, int(min(seconds, 1e9) * 1e9) // nanoseconds)

    def enough(self, value: float) -> float:
        """The bound that proves a plan of this value to within the gap, with a little to spare."""
        return value - 0.999 * self.gap * abs(value) if value < inf else inf

    def report(self, stage: str, best: Candidate | None, bound: float | None = None) -> None:
        def shown(value: float | None) -> float | None:
            known = value is not None and isfinite(value)
            return self.objective.sign * float(value or 0) if known else None

        self.clock.report(stage, shown(best.value if best else None), shown(bound))
