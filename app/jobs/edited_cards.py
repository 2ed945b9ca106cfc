"""What a dispatcher's edits to saved run cards cost."""

from pathlib import Path

from runcard.jobs.compare import differences_between
from runcard.jobs.evaluate import evaluated
from runcard.jobs.simulate import simulated
from runcard.models.checks.errors import InputError
from runcard.models.data.case import validated_case
from runcard.models.runtime.progress import Clock
from runcard.reading.plans.plan_file import read_plan
from runcard.results.evidence import BeforeAndAfter
from runcard.results.notes import CardsEdited
from runcard.results.plan import Result
from runcard.simulation.runs import Effort


def edit_notes(result: Result, path: Path) -> list[CardsEdited]:
    """`path` is the table that the plan came from. The plan.json beside it has the old cards."""
    try:
        case = validated_case(result.problem, read_plan(path.with_name("plan.json")))
        zones = sum(card != result.plan.lists[zone] for zone, card in case[1].lists.items())
        if not zones or (case[1].units, case[1].shifts) != (result.plan.units, result.plan.shifts):
            return []
        if result.model != "simulated":
            change = BeforeAndAfter(evaluated(*case, Clock(), result.model), result)
        else:
            runs = simulated([case, (result.problem, result.plan)], Effort(calls=10_000), Clock())
            change = BeforeAndAfter(runs[0][0], runs[1][0], differences_between(runs[1], runs[0]))
    except InputError:  # There is no such file, or it is another problem's.
        return []
    minutes, coverage = change.in_measure("mean_response"), change.in_measure("coverage")
    return [CardsEdited(zones, minutes, coverage, not change.is_real("mean_response"))]
