"""Standards that a plan must meet."""

from dataclasses import dataclass, replace

from runcard.models.data.measures import Measures
from runcard.models.options import LIMITS, Limits
from runcard.models.search.objectives import OBJECTIVES, Objective, of_priority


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


def named_limit(name: str, value: float) -> Limit:
    """The limit with such a name as min_coverage, or min_coverage:high for one priority."""
    kind, _, priority = name.partition(":")
    measure = LIMITS[kind].measure
    own = Objective(measure, measure, kind.startswith("min_"), per_call=measure == "lost")
    aim = next((aim for aim in OBJECTIVES.values() if aim.measure == measure), own)
    return Limit(name, of_priority(aim, priority), value)


def limits_of(options: Limits) -> tuple[Limit, ...]:
    return tuple(named_limit(name, value) for name, value in options.stated_limits().items())
