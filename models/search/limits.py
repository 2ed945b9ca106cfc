"""Standards that a plan must meet."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from pydantic import Field, ValidationInfo, field_validator

from runcard.models.checks.keys import Keys
from runcard.models.data.measures import Measures
from runcard.models.search.objectives import OBJECTIVES, Objective, of_priority

LIMITED = {
    "max_response": OBJECTIVES["response"],
    "max_p90": OBJECTIVES["p90"],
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


# A figure for all calls; or figures by priority, with "" for all calls; or such as "0.8,high=0.9".
Standard = float | Mapping[str, float] | str


def named_limit(name: str, value: float) -> Limit:
    """From such as min_coverage, or min_coverage:high for one priority."""
    kind, _, priority = name.partition(":")
    return Limit(name, of_priority(LIMITED[kind], priority), value)


class LimitKeys(Keys):
    max_response: dict[str, float] = Field(default_factory=dict)
    max_p90: dict[str, float] = Field(default_factory=dict)
    min_coverage: dict[str, float] = Field(default_factory=dict)
    max_lost: dict[str, float] = Field(default_factory=dict)

    @field_validator(*LIMITED, mode="before")
    @classmethod
    def _by_priority(cls, given: Any, about: ValidationInfo) -> Any:
        figures: Any = _parsed(given) if isinstance(given, str) else given
        figures = figures if isinstance(figures, dict) else {"": figures}
        is_share = about.field_name in ("min_coverage", "max_lost")
        for value in figures.values():
            if type(value) not in (int, float) or not 0 <= value <= (1 if is_share else 1e9):
                wanted = (
                    "a share from 0 to 1, such as 0.9 for 90%" if is_share else "minutes, 0 or more"
                )
                raise ValueError(f"Give {wanted}. For one priority, write NAME= before it")
        return {str(name): value for name, value in figures.items()}

    def limits(self) -> tuple[Limit, ...]:
        return tuple(
            named_limit(f"{kind}:{priority}" if priority else kind, value)
            for kind in LIMITED
            for priority, value in getattr(self, kind).items()
        )


def _parsed(text: str) -> dict[str, float | None]:
    figures: dict[str, float | None] = {}
    for part in text.split(","):
        *name, number = re.split("[=:](?=[^=:]*$)", part)
        priority = "".join(name).strip()
        try:
            figures[priority] = None if priority in figures else float(number)
        except ValueError:
            figures[priority] = None
    return figures
