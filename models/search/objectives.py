"""What a search can aim at."""

from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from operator import attrgetter

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import suggest
from runcard.models.data.measures import OF_A_GROUP, Measures, parts_of
from runcard.models.data.problem import Problem
from runcard.models.evaluation.erlang import loss_is_fixed


@dataclass(frozen=True)
class Objective:
    name: str
    measure: str  # Empty for a user's own.
    maximise: bool = False
    # Whether it is an average, over calls, of a cost that depends on the zone and the unit sent.
    per_call: bool = False
    function: Callable[[Measures], float] | None = None  # For what no kernel works out.

    @property
    def priority(self) -> str:
        """Empty if it is of all calls."""
        return parts_of(self.measure)[1]

    @property
    def sign(self) -> float:
        """Searches minimise the value times this."""
        return -1.0 if self.maximise else 1.0

    def of(self, measures: Measures) -> float:
        if self.function is None:
            return measures[self.measure]
        value = self.function(measures)
        if not isinstance(value, Real):
            raise InputError(f"the objective gave {repr(value)[:40]}. Make it return a number.")
        return float(value)


OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective("response", "mean_response", per_call=True),
        Objective("response-all", "mean_response_all", per_call=True),
        Objective("response-paper", "mean_response_paper", per_call=True),
        Objective("p90", "response_p90", function=attrgetter("response_p90")),
        Objective("coverage", "coverage", maximise=True, per_call=True),
        Objective("coverage-paper", "coverage_paper", maximise=True),
        Objective("workload-cv", "workload_cv"),
        Objective("response-cv", "response_cv"),
        Objective("worst-zone", "worst_zone"),
        Objective("response-cv-paper", "response_cv_paper"),
    )
}

# The name of an objective, or a function of the measures that is to be minimised.
Aim = str | Callable[[Measures], float]


def choose_objective(problem: Problem, aim: Aim | None) -> Objective:
    """By default the mean response, with lost calls counted wherever a plan could lose far ones."""
    if callable(aim):
        return Objective("custom", "", function=aim)
    if aim is None:
        fixed = loss_is_fixed(problem) or problem.when_busy == "queue"
        aim = "response" if fixed else "response-all"
    if not isinstance(aim, str) or (found := named_objective(aim)) is None:
        raise InputError(f'there is no objective "{aim}". {suggest(str(aim), OBJECTIVES)}')
    return found


def named_objective(name: str) -> Objective | None:
    """Such as coverage, or coverage:high for one priority."""
    whole, _, priority = name.partition(":")
    return of_priority(OBJECTIVES[whole], priority.strip()) if whole in OBJECTIVES else None


def of_priority(aim: Objective, priority: str) -> Objective:
    if not priority:
        return aim
    if aim.measure not in OF_A_GROUP:
        raise InputError(f"{aim.name} cannot name a priority. Use response, p90 or coverage.")
    return Objective(
        f"{aim.name}:{priority}", f"by_priority.{priority}.{aim.measure}", aim.maximise
    )
