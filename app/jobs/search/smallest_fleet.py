"""The smallest fleet that meets a standard."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from math import floor, inf
from typing import Any

from runcard.heuristics.ga import solve_by_ga
from runcard.jobs.evaluate import quickly_evaluated
from runcard.jobs.search.final_check import finished, meets_limits, missed
from runcard.jobs.search.least_size import least_size
from runcard.jobs.search.task import task_of
from runcard.models.checks.errors import InputError, NoPlanError
from runcard.models.checks.phrases import counted
from runcard.models.checks.sizes import MOST_UNITS
from runcard.models.data.measures import single_names
from runcard.models.data.problem import Problem, resized
from runcard.models.evaluation.erlang import offered_load
from runcard.models.options import SearchOptions
from runcard.models.runtime.progress import Clock
from runcard.models.search.limits import limits_of
from runcard.models.search.objectives import Aim
from runcard.models.search.quick_bounds import is_ruled_out
from runcard.models.search.task import Candidate, Outcome, Task
from runcard.results.notes import ManyLost
from runcard.results.plan import FleetCurve, Result

Search = Callable[[Task, Sequence[Candidate]], tuple[str, Outcome]]

_NEIGHBOURS = 3
_ALWAYS_SEARCHED = 5  # A full search of so few units costs little, and can prove.
_NEAR_MISS = 0.05  # As a share of a limit.
_MANY_LOST = 0.05


def smallest_fleet(
    problem: Problem, objective: Aim | None, options: SearchOptions, clock: Clock, search: Search
) -> Result:
    """Quick searches find about the right size, and full ones then decide it."""
    check_can_be_resized(problem, options)
    sizes = _Sizes(problem, objective, options, clock, search)
    with clock.share(0.3):
        units = least_size(range(sizes.least, sizes.most + 1), problem.units, sizes.quickly, clock)
    units = sizes.smallest_from(units)
    proved = all(sizes.is_impossible(fewer) for fewer in range(units - 1, sizes.least - 1, -1))
    for other in sorted(
        range(units - _NEIGHBOURS, units + _NEIGHBOURS + 1), key=lambda n: abs(n - units)
    ):
        if sizes.least <= other <= sizes.most and not clock.expired:
            sizes.quickly(other)
    rows = [curve_row(sizes.results[n], sizes.meets(n)) for n in sorted(sizes.results)]
    result, curve = sizes.results[units], FleetCurve(units, proved, rows)
    if result.measures.lost > _MANY_LOST and not options.max_lost:
        result = result.with_notes(ManyLost(result.measures.lost))
    return replace(result, min_units=curve)


def check_can_be_resized(problem: Problem, options: SearchOptions) -> None:
    if not limits_of(options):
        raise InputError(
            "min_units needs a standard to meet. Give one, such as --min-coverage 0.9."
        )
    if len(set(problem.service_minutes)) > 1 or problem.simulation.shifts:
        raise InputError(
            f"{problem.name}: min_units needs units that are all alike. Give one value for "
            "service_minutes, and no shifts. For shifts, use schedule --min-unit-hours."
        )


def curve_row(result: Result, meets: bool) -> dict[str, Any]:
    start = {"units": result.problem.units, "meets": meets, "model": result.model}
    return start | {
        name: result.measures[name]
        for name in single_names(vars(result.measures))
        if "by_hour" not in name
    }


class _Sizes:
    """What is known of each fleet size."""

    def __init__(
        self,
        problem: Problem,
        objective: Aim | None,
        options: SearchOptions,
        clock: Clock,
        search: Search,
    ) -> None:
        self.problem, self.clock, self._search = problem, clock, search
        self._engine = options.engine
        self._task_of = partial(task_of, objective=objective, options=options, clock=clock)
        stable = floor(offered_load(problem) + 1e-9) + 1 if problem.when_busy == "queue" else 1
        self.least = max(int(problem.required.sum()), stable)
        self.most = min(int(problem.capacity.sum()), MOST_UNITS)
        if self.least > self.most:
            raise NoPlanError(
                f"the queue needs {stable} units, but the sites have room for {self.most}."
            )
        self.results: dict[int, Result] = {}
        self._starts: dict[int, list[Candidate]] = {}
        self._impossible: dict[int, bool] = {}  # For the sizes that have had a full search.
        self._failure: NoPlanError | None = None

    def task(self, units: int) -> Task:
        return self._task_of(resized(self.problem, units))

    def meets(self, units: int) -> bool:
        return units in self.results and meets_limits(self.task(units), self.results[units])

    def quickly(self, units: int) -> float:
        """How far the best plan of a quick search is outside the limits."""
        if units not in self._starts:
            self._starts[units] = []
            try:
                task = self.task(units)
            except NoPlanError:
                return inf
            with self.clock.share(0.2), self.clock.aside(f"Trying {counted(units, 'unit')}"):
                best = solve_by_ga(task, quick=True).best
                if best.score[1] < inf:
                    self._starts[units] = [best]
                    self.results.setdefault(units, quickly_evaluated(task, best.sites, best.cards))
        return min((start.score[0] for start in self._starts[units]), default=inf)

    def fully(self, units: int) -> bool:
        """Whether a full search finds a plan that meets the limits."""
        if units not in self._impossible:
            starts = self._starts.get(units, [])
            try:
                with (
                    self.clock.share(0.4),
                    self.clock.aside(f"Planning for {counted(units, 'unit')}"),
                ):
                    self.results[units] = finished(
                        self.task(units), lambda t: self._search(t, starts), self._engine
                    )
                self._impossible[units] = False
            except NoPlanError as error:
                self._impossible[units], self._failure = error.proved, error
                if error.nearest:
                    self.results[units] = error.nearest
        return self.meets(units)

    def smallest_from(self, guess: int) -> int:
        """A smaller fleet can do better than a larger, so every smaller size has its turn."""
        near = range(guess, min(guess + _NEIGHBOURS, self.most) + 1)
        units = next(filter(self.fully, near), None)
        is_close = units is not None
        for fewer in range(guess - 1, self.least - 1, -1):
            if self.clock.expired or self.is_impossible(fewer):
                continue
            # Away from a size that works, a quick search tells whether a full one could pay.
            is_close = (is_close or self._may_do(fewer)) and self.fully(fewer)
            units = fewer if is_close else units
        if units is None:
            raise self._refusal(near[-1])
        return units

    def _may_do(self, units: int) -> bool:
        return units <= _ALWAYS_SEARCHED or self.quickly(units) < _NEAR_MISS

    def _refusal(self, tried: int) -> NoPlanError:
        assert self._failure
        if not self.results:
            return self._failure
        proved = tried == self.most and all(map(self.is_impossible, range(self.least, tried + 1)))
        nearest = min(self.results, key=lambda units: (self._excess(units), -units))
        fleet = f", in fleets of up to {counted(tried, 'unit')}"
        return missed(self.task(nearest).limits, self.results[nearest], proved, fleet)

    def _excess(self, units: int) -> float:
        measures = self.results[units].measures
        return sum(limit.excess(measures) for limit in self.task(units).limits)

    def is_impossible(self, units: int) -> bool:
        if units not in self._impossible and not self.clock.expired:
            try:
                if is_ruled_out(self.task(units)):
                    self._impossible[units] = True
            except NoPlanError:
                self._impossible[units] = True
        return self._impossible.get(units, False)
