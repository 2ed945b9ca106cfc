"""What every method is given, and what it gives back."""

from dataclasses import dataclass, field
from functools import cached_property
from math import inf, isfinite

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
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class Task:
    problem: Problem
    objective: Objective
    rules: Rules
    gap: float = 1e-4
    seed: int = 0
    closest_first: bool = False
    watch: Watch = field(default_factory=Watch)

    @cached_property
    def data(self) -> Arrays:
        return arrays(self.problem)

    @cached_property
    def goal(self) -> Goal:
        return Goal(COLUMNS.index(self.objective.measure), -1.0 if self.objective.maximise else 1.0)

    def enough(self, value: float) -> float:
        """The bound that proves a plan of this value to within the gap, with a little to spare."""
        return value - 0.999 * self.gap * abs(value) if value < inf else inf

    def report(self, stage: str, best: Candidate | None, bound: float | None = None) -> None:
        def shown(value: float | None) -> float | None:
            return self.goal.sign * value if value is not None and isfinite(value) else None

        self.watch.report(stage, shown(best.value if best else None), shown(bound))
