"""What every method is given, and what it gives back."""

from dataclasses import dataclass
from functools import cached_property

from runcard.models.arrays import Arrays, arrays
from runcard.models.formulas import COLUMNS
from runcard.models.objectives import Objective
from runcard.models.placements import Rules
from runcard.models.problem import Problem
from runcard.models.scoring import Goal, Score, is_better
from runcard.models.types import Cards, Ints
from runcard.models.watch import Watch


@dataclass(frozen=True, eq=False)
class Candidate:
    """A plan in arrays, with its score."""

    sites: Ints
    cards: Cards
    score: Score

    def __lt__(self, other: "Candidate") -> bool:
        return is_better(self.score, other.score)


@dataclass(frozen=True)
class Outcome:
    best: Candidate
    bound: float | None = None  # On the score's objective, for every plan that the task allows.
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Task:
    problem: Problem
    objective: Objective
    rules: Rules
    seed: int
    watch: Watch

    @cached_property
    def data(self) -> Arrays:
        return arrays(self.problem)

    @cached_property
    def goal(self) -> Goal:
        return Goal(COLUMNS.index(self.objective.measure), -1.0 if self.objective.maximise else 1.0)

    def report(self, stage: str, best: Candidate | None, bound: float | None = None) -> None:
        sign = self.goal.sign
        value = sign * best.score[1] if best and best.score[0] == 0 else None
        self.watch.report(stage, value, None if bound is None else sign * bound)
