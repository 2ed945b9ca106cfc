"""Working out today's figures and a second opinion, for a report."""

from collections import Counter
from collections.abc import Hashable
from contextlib import suppress

from runcard.jobs.compare import differences_between, is_exactly_solved, simulated_to_compare
from runcard.jobs.evaluate import evaluated
from runcard.jobs.plausible import models_of
from runcard.jobs.validate import cross_checked
from runcard.models.checks.errors import InputError
from runcard.models.data.case import Case, fleet_of, today
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.options import Effort
from runcard.models.runtime.progress import Clock
from runcard.results.plan import BeforeAndAfter, Evidence, Result
from runcard.results.plan_facts import takes_in_conditions
from runcard.simulation.setup import setup_of
from runcard.simulation.stability import warm_up_calls

# In each replication. Saving a result must stay quick, and `runcard report` runs a longer check.
_CALLS = 5000
_MOST_REPEATED = 1_000_000


def gather_evidence(result: Result) -> Evidence:
    """Get a report's figures by the truest model there is, with today's measured the same way."""
    problem, then = result.problem, _today(result)
    if (gain := result.gains.get("today")) and not problem.inputs.unchanged:
        return Evidence(result, then and BeforeAndAfter(gain.other, result, gain.differences), None)
    try:
        is_exact = result.model == "exact" and not problem.simulation.departures()
        if is_exact and (then is None or (is_exactly_solved(*then) and not models_of(problem))):
            check = result.check or cross_checked(result, Effort(calls=_CALLS), Clock())
            return Evidence(result, _exact_change(then, result), check)
        if then is None and takes_in_conditions(result):
            return Evidence(result, None, None)
        return _simulated(result, then)
    except InputError as error:
        return Evidence(result, None, None, str(error))


def _today(result: Result) -> Case | None:
    """Today's plan, with none of a scenario's changes. None if it is not known, or is this one."""
    unchanged = result.problem.inputs.unchanged
    try:
        then = today(unchanged or result.problem)
    except InputError:
        return None
    is_same = _by_site(*then) == _by_site(result.problem, result.plan) and not unchanged
    is_same &= then[1].move_up == result.plan.move_up
    return None if is_same else then


def _exact_change(then: tuple[Problem, Plan] | None, result: Result) -> BeforeAndAfter | None:
    try:
        return then and BeforeAndAfter(evaluated(*then, Clock(), "exact"), result)
    except InputError:  # Today's fleet is overloaded.
        return None


def _simulated(result: Result, then: tuple[Problem, Plan] | None) -> Evidence:
    """Simulate the plan, and today's. A run of the size that the result had repeats its figures."""
    known = result.as_simulated or result
    effort = Effort.of("report", engine=known.engine if known is result else None)
    size = known.simulation if takes_in_conditions(known) else None
    if size and size["calls"] * size["replications"] <= _MOST_REPEATED:
        repeated = {"replications": size["replications"], "seed": size["seed"]}
        effort = effort.model_copy(update={"calls": max(size["calls"], 10), **repeated})
    cases = [(result.problem, result.plan)]
    with suppress(InputError):
        if then:
            warm_up_calls(setup_of(*then))  # It refuses a fleet that is overloaded.
            cases.append(then)
    ours, *others = simulated_to_compare(cases, effort, Clock())
    change = (
        BeforeAndAfter(others[0][0], ours[0], differences_between(ours, others[0]))
        if others
        else None
    )
    return Evidence(ours[0], change, None)


def _by_site(problem: Problem, plan: Plan) -> tuple[Counter[Hashable], list[list[Hashable]]]:
    """Describe a plan by its units' sites and roles, so that their names make no difference."""
    units: dict[str, Hashable] = {u.id: (u.site, u.role) for u in fleet_of(problem, plan)}
    return Counter(units.values()), [[units[unit] for unit in card] for card in plan.lists.values()]
