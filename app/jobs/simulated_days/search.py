"""What every search on simulated days needs: calls to search on, and others to be judged on."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from runcard.heuristics.simulated.card_moves import is_surely_better, with_better_cards
from runcard.heuristics.simulated.deployment import Choices, Deployment
from runcard.heuristics.simulated.local_search import LocalSearch
from runcard.heuristics.simulated.trials import Trials
from runcard.jobs.compare import differences_between
from runcard.jobs.plausible import USUAL_CALLS, models_of, with_alternatives
from runcard.jobs.search.final_check import missed
from runcard.jobs.search.task import LOCAL_SEARCH
from runcard.jobs.simulate import simulated_after_a_search
from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import suggest
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.options import Effort, SearchOptions
from runcard.models.runtime.kernels import Spread
from runcard.models.runtime.progress import Clock
from runcard.models.search.limits import limits_of
from runcard.models.search.objectives import choose_objective
from runcard.results.notes import Interrupted, NoTimeToSearch, SimplerPlanKept
from runcard.results.plan import Gain, Result
from runcard.simulation.calls import demand_of, long_run
from runcard.simulation.runs import Run
from runcard.simulation.setup import arrays_of, setup_of
from runcard.simulation.stability import warm_up_calls

Case = tuple[Problem, Plan]
Judged = dict[str, tuple[Result, Run]]

# The simulator numbers its replications from 0, so it never meets the calls of these.
_SEARCHED, _FRESH = 1_000_000, 2_000_000
_CALLS_A_SECOND_ALLOWED = 20_000
_SHARE_TO_JUDGE = 0.2
_SHARE_FOR_RANGES, _LEAST_FOR_RANGES, _SECONDS_TO_SET_UP = 0.12, 0.4, 0.01
_COMPILED_SPEED = 20  # Against SimPy's, with the drawing and the counting.
_MOST_JUDGED = 50_000
_REPLICATIONS = 20


class DaySearch:
    def __init__(
        self,
        problem: Problem,
        options: SearchOptions,
        clock: Clock,
        spread: Spread,
        cases: int,
    ) -> None:
        """Size the search, leaving the simulator time to judge about `cases` plans at the end."""
        aim = options.objective
        if aim is None and problem.simulation.departures() and problem.when_busy == "lost":
            aim = "response-all"  # Otherwise a plan could gain by losing the far calls.
        self.problem, self.options, self.clock, self._spread = problem, options, clock, spread
        self.objective, self.limits = choose_objective(problem, aim), limits_of(options)
        names = [priority.name for priority in problem.simulation.priorities]
        for one in (self.objective, *(limit.aim for limit in self.limits)):
            if one.priority and one.priority not in names:
                advice = suggest(one.priority, names) if names else "Add [[simulation.priorities]]."
                raise InputError(f'{problem.name}: there is no priority "{one.priority}". {advice}')
            if one.priority and not problem.simulation.priorities[names.index(one.priority)].scored:
                raise InputError(
                    f'{problem.name}: priority "{one.priority}" is not scored, so it has no '
                    "figures. Name another, or remove scored = false."
                )
        self.rng = np.random.default_rng(options.seed)
        # Sizes follow the time allowed and not the time taken, so that a seed means the same calls.
        seconds = clock.limit
        self._pool = int(np.clip(_CALLS_A_SECOND_ALLOWED * seconds, 60_000, 1_500_000))
        rate = 50_000 if problem.simulation.dispatch_from == "road" else 150_000
        rate *= 1 if options.engine == "simpy" else _COMPILED_SPEED
        calls = _SHARE_TO_JUDGE * seconds * rate / (cases * _REPLICATIONS)
        self._effort = Effort(
            calls=int(np.clip(calls, 1000, _MOST_JUDGED)),
            replications=_REPLICATIONS,
            seed=options.seed,
            engine=options.engine,
        )
        needed = 1.3 * cases * _REPLICATIONS * self._effort.calls / rate
        self._to_judge = min(_SHARE_TO_JUDGE * seconds, needed + 0.1 * cases)
        self._calls_for_ranges = 0
        if runs := cases * len(models_of(problem)):
            allowed = max(_SHARE_FOR_RANGES * seconds, _LEAST_FOR_RANGES)
            self._calls_for_ranges = int(np.clip(allowed * rate / runs, 100, USUAL_CALLS))
            needed = runs * (self._calls_for_ranges / rate + _SECONDS_TO_SET_UP)
            self._to_judge += min(2 * _SHARE_FOR_RANGES * seconds, needed)
        self.calls_judged = self._effort.calls * _REPLICATIONS
        self.trials = self._trials(_SEARCHED)
        self.ran_out_of_time = False  # The main search says so, if it could hardly begin.

    def searching(self) -> AbstractContextManager[None]:
        """Bring the deadline forward, to leave the simulator time to judge the plans found."""
        return self.clock.until(self.clock.deadline - self._to_judge)

    def local_search(self, fleet: Choices) -> LocalSearch:
        return LocalSearch(self.trials, fleet, self.rng, self.clock, self.calls_judged)

    @cached_property
    def fresh(self) -> Trials:
        return self._trials(_FRESH)

    def _trials(self, stream: int) -> Trials:
        calls = long_run(demand_of(self.problem), self.options.seed, stream, self._pool)
        return Trials(self.problem, calls, self.objective, self.limits, self._spread, self.clock)

    def with_cards(self, fleet: Choices, start: Deployment) -> Deployment:
        """Tune the run cards, but keep closest-first ones unless the others surely do better."""
        plain = Deployment(start.lines, 0 * start.offsets)
        if self.options.closest_first or self.clock.interrupted or fleet.arrays(start).posts:
            return plain
        tuned = with_better_cards(self.local_search(fleet), start)
        return (
            tuned
            if is_surely_better(self.fresh, fleet.arrays(tuned), fleet.arrays(plain))
            else plain
        )

    def judged(self, cases: Mapping[str, Case], needed: str) -> Judged:
        """Simulate the cases on the same calls. An overloaded one is left out, unless `needed`."""
        warm_ups = {needed: warm_up_calls(setup_of(*cases[needed]))}
        for name in cases.keys() - {needed}:
            with suppress(InputError):
                warm_ups[name] = warm_up_calls(setup_of(*cases[name]))
        kept = {name: case for name, case in cases.items() if name in warm_ups}
        # A plan that is all but overloaded must not hold up the rest with its long warm-up.
        warm_up = min(max(warm_ups.values()), warm_ups[needed] + self._effort.calls)
        done = simulated_after_a_search(list(kept.values()), self._effort, self.clock, warm_up)
        done = with_alternatives(done, self._effort, self.clock, self._calls_for_ranges)
        return dict(zip(kept, done, strict=True))

    def meets(self, result: Result) -> bool:
        return all(limit.is_met(result.measures) for limit in self.limits)

    def is_better(self, one: tuple[Result, Run], other: tuple[Result, Run]) -> bool:
        """Whether one result beats the other: by meeting the limits, or by a real gain."""
        if self.meets(one[0]) != self.meets(other[0]):
            return self.meets(one[0])
        if measure := self.objective.measure:
            return differences_between(one, other)[measure]["verdict"] == "better"
        return is_surely_better(
            self.fresh,
            *(arrays_of(each.problem, each.plan, weekly=True) for each, _ in (one, other)),
        )

    def result(self, judged: Judged, chosen: str, others: Sequence[str]) -> Result:
        """The chosen plan, with its gain over each of `others` that could be simulated."""
        plain = judged[chosen][0]
        result = replace(
            plain,
            method=LOCAL_SEARCH,
            status="feasible",
            objective=self.objective.name,
            value=self.objective.of(plain.measures),
            limits={limit.name: limit.value for limit in self.limits},
            gains={
                name: Gain(judged[name][0], differences_between(judged[chosen], judged[name]))
                for name in others
                if name in judged
            },
        )
        if self.clock.interrupted:
            result = result.with_notes(Interrupted())
        if self.ran_out_of_time:
            result = result.with_notes(NoTimeToSearch(chosen if chosen in others else None))
        elif chosen in others:
            result = result.with_notes(SimplerPlanKept(chosen))
        if not self.meets(result):
            raise missed(self.limits, result, proved=False)
        return result
