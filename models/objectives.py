"""What a search can aim at."""

from dataclasses import dataclass

from runcard.models.errors import InputError, suggest
from runcard.models.problem import Problem


@dataclass(frozen=True)
class Objective:
    name: str
    measure: str
    maximise: bool = False
    # Whether it is an average, over calls, of a cost that depends on the zone and the unit sent.
    per_call: bool = False


OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective("response", "mean_response", per_call=True),
        Objective("response-all", "mean_response_all", per_call=True),
        Objective("response-paper", "mean_response_paper", per_call=True),
        Objective("coverage", "coverage", maximise=True, per_call=True),
        Objective("coverage-paper", "coverage_paper", maximise=True),
        Objective("workload-cv", "workload_cv"),
        Objective("response-cv", "response_cv"),
        Objective("worst-zone", "worst_zone"),
        Objective("response-cv-paper", "response_cv_paper"),
    )
}


def loss_is_fixed(problem: Problem) -> bool:
    """Whether the busy count is Erlang's for every plan, and with it the share of calls lost."""
    return problem.backup == problem.units and len(set(problem.service_minutes)) == 1


def choose_objective(problem: Problem, name: str | None) -> Objective:
    """By default the mean response, with lost calls counted wherever a plan could lose far ones."""
    if name is None:
        name = (
            "response" if loss_is_fixed(problem) or problem.when_busy == "queue" else "response-all"
        )
    if name not in OBJECTIVES:
        raise InputError(f'there is no objective "{name}". {suggest(str(name), OBJECTIVES)}')
    return OBJECTIVES[name]
