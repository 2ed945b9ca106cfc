"""Running replications until there are enough."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import takewhile
from math import ceil

from runcard.models.checks.errors import InputError
from runcard.models.checks.sizes import MOST_CALLS
from runcard.models.options import Effort
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.progress import Clock
from runcard.simulation.counting import Tally
from runcard.simulation.engines import ENGINES
from runcard.simulation.estimates import Estimates
from runcard.simulation.record import Trace
from runcard.simulation.replication import Replication, audit, chosen_engine, replicate
from runcard.simulation.setup import Setup
from runcard.simulation.stability import warm_up_calls
from runcard.simulation.workers import Spread, spread_over

# Past this many, replications are pooled in turn into the earlier ones, so memory stays flat.
_MOST_GROUPS = 100
_FEWEST = 5
_MOST_TRACED = 5_000_000
_WORTH_WORKERS = 1_000_000


@dataclass(frozen=True, eq=False)
class Run:
    estimates: Estimates
    calls: int  # In each replication.
    replications: int
    warm_up: int
    seed: int
    engine: str
    traces: list[Trace]  # One for each replication, if they were asked for.
    # Each measure under the other models that fit the log, as (models, parts), if those were run.
    alternatives: Mapping[str, Floats] | None = None

    def size(self) -> dict[str, int]:
        return {name: getattr(self, name) for name in ("calls", "replications", "warm_up", "seed")}


def run_all(
    setups: Sequence[Setup], effort: Effort, clock: Clock, warm_up: int | None = None
) -> list[Run]:
    """Simulate every setup on the same calls, in the same number of replications.

    Each has the warm-up that it needs, unless one is given. With one, the calls also come at the
    same hours in them all.
    """
    trial_engine = ENGINES["simpy" if effort.engine == "simpy" else "compiled"]
    series = [
        _Series(setup, effort, warm_up_calls(setup, trial_engine) if warm_up is None else warm_up)
        for setup in setups
    ]
    lengths = [one.calls + one.warm_up for one in series]
    calls, done, wanted = sum(lengths), 0, effort.replications
    total = calls * wanted if effort.precision is None else max(calls * wanted, _WORTH_WORKERS)
    engine = chosen_engine(effort.engine, total, max(lengths))
    for one in series if engine == "compiled" else ():
        audit(one.setup, effort.seed, one.warm_up, one.calls)
    # Threads cost nothing to start, but only compiled code gains from them.
    workers = effort.workers or (1 if engine == "simpy" and total < _WORTH_WORKERS else None)
    with spread_over(workers, effort.scheduler, threads=engine == "compiled") as spread:
        while wanted > done:
            if effort.trace and wanted * calls > _MOST_TRACED:
                raise InputError(f"a trace holds at most {_MOST_TRACED:,} calls. Simulate fewer.")
            done = wanted = _extend(series, engine, range(done, wanted), spread, clock)
            runs = [one.run(engine, done) for one in series]
            if effort.precision is not None:
                wanted = _replications_for(effort.precision, runs, calls)
    return runs


def _extend(
    series: list["_Series"], engine: str, numbers: range, spread: Spread, clock: Clock
) -> int:
    """Run more replications, until time is up, and return how many there now are."""
    begun = takewhile(lambda number: number < _FEWEST or not clock.expired, numbers)
    jobs, number = (
        (one.arguments(engine, number) for number in begun for one in series),
        numbers.start - 1,
    )
    for index, replication in enumerate(spread(replicate, jobs)):
        number = numbers[index // len(series)]
        series[index % len(series)].add(number, replication)
        clock.report(f"Simulating: replication {number + 1} of {numbers.stop}")
    return number + 1


def _replications_for(precision: float, runs: list[Run], calls: int) -> int:
    """Estimate the replications that bring the mean response's half-width within `precision`."""
    done, excess = runs[0].replications, 0.0
    for run in runs:
        mean = run.estimates.values["mean_response"][0]
        high = run.estimates.interval("mean_response")[1][0]
        excess = max(excess, (high - mean) / (precision * mean) if mean else 0)
    if excess <= 1:
        return done
    if done * excess**2 * calls > MOST_CALLS:
        raise InputError(
            f"a precision of {precision:g} would take about {done * excess**2 * calls:.0e} calls. "
            "Ask for less."
        )
    return ceil(done * min(max(1.1 * excess**2, 1.2), 8))


class _Series:
    """The replications of one setup."""

    def __init__(self, setup: Setup, effort: Effort, warm_up: int) -> None:
        log = setup.conditions.call_log
        self.setup, self.effort, self.warm_up = setup, effort, warm_up
        self.calls = len(log.zones) if log else effort.calls
        self._groups: list[Tally] = []
        self._traces: list[Trace] = []

    def arguments(self, engine: str, number: int) -> tuple[object, ...]:
        seed, trace = self.effort.seed, self.effort.trace
        return self.setup, engine, seed, number, self.warm_up, self.calls, trace

    def add(self, number: int, replication: Replication) -> None:
        if self.effort.trace:
            self._traces.append(replication.trace)
        if number < _MOST_GROUPS:
            self._groups.append(replication.tally)
        else:
            self._groups[number % _MOST_GROUPS].add(replication.tally)

    def run(self, engine: str, replications: int) -> Run:
        estimates, seed = Estimates(self.setup, self._groups), self.effort.seed
        return Run(estimates, self.calls, replications, self.warm_up, seed, engine, self._traces)
