"""The plans that no other beats on both of two objectives."""

from dataclasses import dataclass

from runcard.models.search.objectives import Objective
from runcard.results.plan import Result


@dataclass(frozen=True, eq=False, repr=False)
class Frontier:
    plans: tuple[Result, ...]
    closest_first: tuple[Result, ...]
    complete: bool
    aims: tuple[Objective, Objective]

    @property
    def objectives(self) -> tuple[str, str]:
        return self.aims[0].name, self.aims[1].name


def values_on(frontier: Frontier, result: Result) -> list[float]:
    return [aim.of(result.measures) for aim in frontier.aims]


def named_plans(frontier: Frontier) -> dict[str, dict[str, Result]]:
    """By kind of run card, and by the name that its file takes."""
    return {
        kind: {f"{prefix}-{n:0{len(str(len(results)))}}": one for n, one in enumerate(results, 1)}
        for kind, prefix, results in (
            ("optimised", "plan", frontier.plans),
            ("closest-first", "closest", frontier.closest_first),
        )
    }
