"""What a report needs beyond the result: today's figures, and a second opinion."""

from dataclasses import dataclass

from runcard.jobs.compare import compare
from runcard.jobs.evaluate import evaluated, quick_model
from runcard.jobs.validate import CrossCheck, cross_checked
from runcard.jobs.what_if import today
from runcard.models.checks.errors import InputError
from runcard.models.data.measures import LABELS
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.progress import Clock
from runcard.presenting.text.blocks import Grid
from runcard.presenting.text.figures import EVERYDAY, figure, span
from runcard.results.plan import Result
from runcard.simulation.runs import Effort

# In each replication. Saving a result must stay quick, and `runcard report` runs a longer check.
_CALLS = 5000
_COMPARED = [name for name in EVERYDAY if name not in ("all_busy", "coverage_standard")]


@dataclass(frozen=True)
class Change:
    """Today's plan and the result's, measured in the same way."""

    before: Result
    after: Result
    is_real: bool  # For the mean response.
    grid: Grid

    def in_measure(self, name: str) -> float:
        return self.after.measures[name] - self.before.measures[name]


def change_from_today(result: Result) -> Change | None:
    """None if today's plan is not known, or is this one."""
    # Only `simulate` goes past the hypercube's assumptions, and today's figures must match.
    simulated = result.model == "simulated" and not result.method
    problem = result.problem if simulated else result.problem.replace(simulation=None)
    try:
        then = today(problem)
    except InputError:
        return None
    if _by_site(then[1]) == _by_site(result.plan):
        return None
    if result.model == "exact" == quick_model(then[0]):
        before = evaluated(*then, Clock(), "exact")
        rows = [_row(name, before, result) for name in _COMPARED]
        return Change(
            before, result, True, Grid("", ["Measure", "Today", "This plan", "Change"], rows)
        )
    return _simulated_change(then, (problem, result.plan))


def _by_site(plan: Plan) -> tuple[list[str], list[list[str]]]:
    cards = [[plan.units[unit] for unit in card] for card in plan.lists.values()]
    return sorted(plan.units.values()), cards


def _row(name: str, before: Result, after: Result) -> list[str]:
    old, new = before.measures[name], after.measures[name]
    change = figure(name, round(new - old, 9) + 0.0, sign="+")
    return [LABELS[name][0], figure(name, old), figure(name, new), change]


def _simulated_change(then: tuple[Problem, Plan], now: tuple[Problem, Plan]) -> Change | None:
    try:
        comparison = compare({"today": then, "plan": now}, Effort(calls=2 * _CALLS), None)
    except InputError:
        return None
    (before, after), found = comparison.results.values(), comparison.differences["plan"]
    rows = [
        [*_row(name, before, after), span(name, found[name]["low"], found[name]["high"], "+")]
        for name in _COMPARED
    ]
    footnote = (
        "Both plans were simulated afresh on the same calls, so this plan's figures differ "
        "a little "
        "from those elsewhere in the report."
    )
    grid = Grid("", ["Measure", "Today", "This plan", "Change", "95% interval"], rows, 1, footnote)
    return Change(before, after, found["mean_response"]["verdict"] in ("better", "worse"), grid)


def second_opinion(result: Result) -> CrossCheck | str:
    """The check, or the reason why there is none."""
    if result.check:
        return result.check
    if result.model == "simulated" and not (
        result.method and result.problem.simulation.departures()
    ):
        return "The figures in this report come from the simulation itself."
    try:
        return cross_checked(result, Effort(calls=_CALLS), Clock())
    except InputError as error:
        return f"The plan could not be simulated: {error}"
