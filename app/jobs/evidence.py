"""Working out today's figures and a second opinion, for a report."""

from runcard.jobs.compare import compare
from runcard.jobs.evaluate import evaluated, quick_model
from runcard.jobs.validate import cross_checked
from runcard.jobs.what_if import today
from runcard.models.checks.errors import InputError
from runcard.models.data.plan import Plan
from runcard.models.runtime.progress import Clock
from runcard.results.evidence import Change, Evidence
from runcard.results.plan import Result
from runcard.results.plan_facts import takes_in_conditions
from runcard.simulation.runs import Effort

# In each replication. Saving a result must stay quick, and `runcard report` runs a longer check.
_CALLS = 5000


def gather_evidence(result: Result) -> Evidence:
    change = _change_from_today(result)
    is_whole = takes_in_conditions(result) or not result.problem.simulation.departures()
    if result.check or (result.model == "simulated" and is_whole):
        return Evidence(change, result.check)
    try:
        return Evidence(change, cross_checked(result, Effort(calls=_CALLS), Clock()))
    except InputError as error:
        return Evidence(change, None, str(error))


def _change_from_today(result: Result) -> Change | None:
    # Only `simulate` goes past the hypercube's assumptions, and today's figures must match.
    simulated = takes_in_conditions(result)
    problem = result.problem if simulated else result.problem.replace(simulation=None)
    try:
        then = today(problem)
    except InputError:
        return None
    if _by_site(then[1]) == _by_site(result.plan):
        return None
    if result.model == "exact" == quick_model(then[0]):
        return Change(evaluated(*then, Clock(), "exact"), result)
    try:
        found = compare(
            {"today": then, "plan": (problem, result.plan)}, Effort(calls=2 * _CALLS), None
        )
    except InputError:
        return None
    return Change(found.results["today"], found.results["plan"], found.differences["plan"])


def _by_site(plan: Plan) -> tuple[list[str], list[list[str]]]:
    cards = [[plan.units[unit] for unit in card] for card in plan.lists.values()]
    return sorted(plan.units.values()), cards
