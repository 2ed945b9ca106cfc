"""Standards that a plan must meet."""

from dataclasses import dataclass, replace
from typing import Annotated

from pydantic import Field, field_validator

from runcard.models.checks.keys import Keys
from runcard.models.data.measures import Measures
from runcard.models.search.objectives import OBJECTIVES, Objective

LIMITED = {
    "max_response": OBJECTIVES["response"],
    "min_coverage": OBJECTIVES["coverage"],
    "max_lost": Objective("lost", "lost", per_call=True),
}


@dataclass(frozen=True)
class Limit:
    """`aim` must be no worse than `value`."""

    name: str
    aim: Objective
    value: float

    @property
    def cap(self) -> float:
        """On the aim as minimised, with room for rounding error and no more."""
        return self.aim.sign * self.value + 1e-12 * (1 + abs(self.value))

    def moved(self, slack: float) -> "Limit":
        """Looser by this much."""
        return replace(self, value=self.value + self.aim.sign * slack)

    def weight_against(self, value: float) -> float:
        """The weight at which 1% of the limit counts as much as 1% of an objective's value."""
        return max(abs(value), 1e-3) / max(abs(self.value), 1e-3)

    def excess(self, measures: Measures) -> float:
        """How far the measures are outside the limit, as a share of it."""
        return max(self.aim.sign * self.aim.of(measures) - self.cap, 0) / max(abs(self.cap), 1e-3)

    def is_met(self, measures: Measures) -> bool:
        return self.aim.sign * self.aim.of(measures) <= self.cap

    def __str__(self) -> str:
        return f"{self.name} = {self.value:g}"


class LimitKeys(Keys):
    max_response: Annotated[float, Field(ge=0)] | None = None
    min_coverage: float | None = None
    max_lost: float | None = None

    @field_validator("min_coverage", "max_lost")
    @classmethod
    def _a_share(cls, value: float) -> float:
        if not 0 <= value <= 1:
            raise ValueError("Give a share from 0 to 1, such as 0.9 for 90%")
        return value

    def limits(self) -> tuple[Limit, ...]:
        given = {name: getattr(self, name) for name in LIMITED}
        return tuple(Limit(name, LIMITED[name], v) for name, v in given.items() if v is not None)
