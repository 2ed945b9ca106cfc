"""The few kinds of run from which the paper's experiments are made."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import repeat
from typing import TypeVar

import numpy as np

from runcard.heuristics.ga import solve_by_ga
from runcard.heuristics.paper_ga import solve_by_paper_ga
from runcard.models.data.measures import Measures
from runcard.models.data.problem import Problem
from runcard.models.data.unit import unit_ids
from runcard.models.evaluation.plan_measures import measures_of, solve_exactly
from runcard.models.exact.search import solve_by_branching
from runcard.models.options import Limits, Tuning
from runcard.models.runtime.array_types import Ints
from runcard.models.runtime.kernels import threads
from runcard.models.runtime.progress import Clock, WorkClock, relative_gap
from runcard.models.search.all_placements import all_placements
from runcard.models.search.enumeration import solve_by_enumeration
from runcard.models.search.limits import limits_of
from runcard.models.search.objectives import OBJECTIVES
from runcard.models.search.placements import placement_rules
from runcard.models.search.quick_bounds import quick_bounds
from runcard.models.search.task import Candidate, Task

Case = TypeVar("Case")
Done = TypeVar("Done")

# The paper's MRT is equations 1 and 4, and its expected coverage is equation 11.
MRT, COVERAGE = "response-paper", "coverage-paper"
_WORK_ON_A_BOUND = 3.0  # Seconds.


@dataclass(frozen=True)
class Bench:
    problem: Problem

    def at(self, utilisation: float, units: int = 3) -> "Bench":
        """The paper's run cards list three units, whatever the fleet."""
        load = {"calls_per_hour": None, "service_minutes": None, "utilisation": utilisation}
        return Bench(self.problem.replace(units=units, backup=3, **load))

    def task(self, objective: str) -> Task:
        rules = placement_rules(self.problem, None)
        return Task(self.problem, OBJECTIVES[objective], rules)

    def measures(self, plan: Candidate) -> Measures:
        found = solve_exactly(self.task(MRT).data, plan.cards)
        return measures_of(self.problem, unit_ids(len(plan.sites)), plan.sites, plan.cards, found)

    def placements(self) -> Ints:
        return np.concatenate(list(all_placements(self.task(MRT).rules, repeat(10_000))))

    def best_of_all(self, objective: str) -> Candidate:
        return solve_by_enumeration(self.task(objective)).best

    def best_closest(self, objective: str) -> Candidate:
        """The paper's yardstick: every set of sites, with closest-first run cards."""
        return solve_by_enumeration(replace(self.task(objective), closest_first=True)).best

    def best_found(self, objective: str, max_response: float | None = None) -> Candidate:
        task = replace(
            self.task(objective), limits=limits_of(Limits.of("paper", max_response=max_response))
        )
        return solve_by_ga(task, [self.best_closest(objective)]).best

    def proof_gap(self, objective: str, plan: Candidate) -> float | None:
        """The most by which any plan could beat this one, as a share. None with full run cards."""
        if self.problem.backup == self.problem.units:
            return None
        task = replace(self.task(objective), clock=WorkClock(_WORK_ON_A_BOUND))
        if task.objective.per_call:
            return relative_gap(plan.value, solve_by_branching(task, plan).bound)
        # Equation 11 credits a zone with at most its share, and only if some unit can cover it.
        return relative_gap(plan.value, quick_bounds(self.task("coverage")).median)

    def by_paper_ga(self, seed: int, tuning: Tuning | None = None) -> Candidate:
        return solve_by_paper_ga(replace(self.task(MRT), seed=seed), tuning or Tuning()).best


def gap(found: Candidate, yardstick: Candidate) -> float:
    """The paper's Gap in percent, which is negative if the plan does worse than the yardstick."""
    return 100 * (1 - found.value / yardstick.value)


def each(
    clock: Clock, stage: str, job: Callable[[Case], Done], cases: Sequence[Case]
) -> list[Done]:
    """The job on every case, side by side."""
    done: list[Done] = []
    with threads() as pool:
        for one in pool.map(job, cases):
            done.append(one)
            clock.report(f"{stage}: {len(done)} of {len(cases)}")
    return done
