"""The measures of a run of the compiled loop, for a search to compare."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from runcard.heuristics.simulated.call_loop import Outcomes
from runcard.heuristics.simulated.loop_arrays import CallArrays, PlanArrays, ServiceArrays
from runcard.models.data.measures import OF_A_GROUP, SINGLE, Measures, parts_of
from runcard.models.data.problem import Problem
from runcard.models.data.shifts import WEEK
from runcard.models.data.unit import unit_ids
from runcard.models.evaluation.response_times import chance_within
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.kernels import kernel

_CALLS, _ANSWERED, _MINUTES, _WAIT, _COVERED, _AT_ONCE, _NONE_FREE = range(7)
BINS = 2000


class Totals(NamedTuple):
    """They can be added across runs."""

    by_priority: Floats  # (priorities, 7)
    by_zone: Floats  # (zones, 2): calls answered, and their minutes.
    busy: Floats  # (units,) of minutes.
    responses: Floats  # (priorities, bins), with no bins unless a percentile is wanted.
    others: Floats  # The minutes that passed, and the share of calls that never got a unit.


@kernel
def add_up(
    service: ServiceArrays,
    calls: CallArrays,
    first: int,
    warm_up: int,
    out: Outcomes,
    bin_minutes: float,
    totals: Totals,
) -> None:
    by_priority, by_zone, busy, responses, _ = totals
    zones, priorities, threshold = calls.zone, calls.priority, service.threshold
    sent, response, wait, busy_time, found_none_free = out
    for call in range(warm_up, len(sent)):
        zone, priority, minutes = zones[first + call], priorities[first + call], response[call]
        by_priority[priority, _CALLS] += 1
        by_priority[priority, _NONE_FREE] += found_none_free[call]
        if sent[call] < 0:
            continue
        by_priority[priority, _ANSWERED] += 1
        by_priority[priority, _MINUTES] += minutes
        by_priority[priority, _WAIT] += wait[call]
        by_priority[priority, _COVERED] += minutes <= threshold[priority] + 1e-9
        by_priority[priority, _AT_ONCE] += minutes * (wait[call] == 0)
        by_zone[zone, 0] += 1
        by_zone[zone, 1] += minutes
        busy[sent[call]] += busy_time[call]
        if responses.shape[1]:
            responses[priority, int(min(minutes / bin_minutes, BINS - 1))] += 1


class Counted:
    """Each measure is worked out when it is asked for."""

    def __init__(
        self, problem: Problem, plan: PlanArrays, totals: Totals, bin_minutes: float
    ) -> None:
        self._problem, self._plan, self._totals, self._bin = problem, plan, totals, bin_minutes

    @property
    def untaken(self) -> float:
        """Above 0 if the queue got out of hand. There are then no measures."""
        return float(self._totals.others[1])

    def __getitem__(self, name: str) -> float:
        _, priority, measure = parts_of(name)
        names = [one.name for one in self._problem.simulation.priorities]
        rows = [names.index(priority)] if priority else slice(None)
        if measure == "response_p90":
            return self._p90(self._totals.responses[rows].sum(axis=0))
        calls, answered, minutes, wait, covered, at_once, none_free = (
            self._totals.by_priority[rows].sum(axis=0).tolist()
        )
        lost = calls - answered
        ratios = {
            "mean_response": (minutes, answered),
            "mean_response_all": (minutes + lost * self._problem.outside_minutes, calls),
            "mean_response_paper": (at_once, calls - none_free),
            "mean_wait": (wait, answered),
            "coverage": (covered, calls),
            "lost": (lost, calls),
            "all_busy": (none_free, calls),
        }
        if measure not in ratios:
            return float(self._of_units_and_zones(measure))
        return ratios[measure][0] / (ratios[measure][1] or np.nan)

    def _p90(self, counts: Floats) -> float:
        within = np.append(0, np.cumsum(counts))
        at = int(np.searchsorted(within, 0.9 * within[-1]))
        return self._bin * (at - (within[at] - 0.9 * within[-1]) / counts[at - 1]) if at else np.nan

    @cached_property
    def _workloads(self) -> Floats:
        return self._totals.busy / self._totals.others[0]

    @cached_property
    def _zone_response(self) -> Floats:
        answered, minutes = self._totals.by_zone.T
        return minutes / np.where(answered > 0, answered, np.nan)

    def _of_units_and_zones(self, measure: str) -> Any:
        problem, plan, seen = self._problem, self._plan, ~np.isnan(self._zone_response)
        means = self._zone_response[seen]
        match measure:
            case "worst_zone":
                return means.max(initial=0)
            case "workload_cv" | "response_cv" | "response_cv_paper":
                weighted = means * problem.call_share[seen] if measure.endswith("paper") else means
                values = self._workloads if measure == "workload_cv" else weighted
                return values.std(ddof=1) / values.mean() if len(values) > 1 and values.any() else 0
            case "unit_hour_utilisation":
                edges = np.minimum(plan.duty.edges, WEEK)
                duty = np.where(
                    edges[:, 0] < WEEK, (edges[:, 1::2] - edges[:, ::2]).sum(axis=1), WEEK
                )
                return self._workloads.sum() * WEEK / duty.sum()
        travel = np.take_along_axis(problem.travel_minutes, plan.sites[plan.cards], axis=1)
        in_time = chance_within(problem, travel, problem.threshold_minutes) * (plan.cards >= 0)
        if measure == "coverage_standard":
            return problem.call_share @ in_time.max(axis=1)
        busy = self._workloads[plan.cards]
        earlier = np.cumprod(np.column_stack([np.ones(len(busy)), busy[:, :-1]]), axis=1)
        return problem.call_share @ (earlier * (1 - busy) * in_time).sum(axis=1)

    def measures(self) -> Measures:
        """For a user's own objective."""
        singles: dict[str, Any] = {name: self[name] for name in SINGLE}
        return Measures(
            **singles,
            workloads=dict(
                zip(unit_ids(len(self._workloads)), self._workloads.tolist(), strict=True)
            ),
            zone_response=dict(zip(self._problem.zones, self._zone_response.tolist(), strict=True)),
            by_priority={
                one.name: {name: self[f"by_priority.{one.name}.{name}"] for name in OF_A_GROUP}
                for one in self._problem.simulation.priorities
            },
        )
