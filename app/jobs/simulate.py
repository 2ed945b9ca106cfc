"""A plan's measures by simulation."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from runcard.models.data.case import Case, validated_case
from runcard.models.data.notes import Note
from runcard.models.data.plan import Plan, plan_arrays
from runcard.models.data.problem import Problem
from runcard.models.options import Effort
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.progress import Clock, Listener
from runcard.results.notes import ConditionsSimulated, LogReplayed, SamplesScaled, ZonesUnanswered
from runcard.results.plan import Result
from runcard.results.plan_facts import plan_notes
from runcard.simulation.record import shown_columns
from runcard.simulation.runs import Run, run_all
from runcard.simulation.setup import setup_of

if TYPE_CHECKING:
    import pandas as pd


def simulate(
    problem: Problem,
    plan: Plan | Iterable[str],
    *,
    options: Effort,
    progress: Listener | None = None,
) -> Result:
    """Simulate a plan, with a 95% interval on each measure. The engine is SimPy, unless you say.

    Args:
        problem: The problem, with any day of its own under `simulation`.
        plan: A plan, or a site for each unit, with closest-first run cards.
    """
    case = validated_case(problem, plan)
    return simulated([case], options.by_simpy(), Clock(progress=progress))[0][0]


def simulated_after_a_search(
    cases: Sequence[Case], effort: Effort, clock: Clock, warm_up: int | None = None
) -> list[tuple[Result, Run]]:
    """Simulate the cases. Ctrl-C only makes the run short, so that the search's plan is kept."""
    if not clock.interrupted:
        try:
            return simulated(cases, effort, clock, warm_up)
        except BaseException:
            if not clock.interrupted:  # Ctrl-C reaches any workers too, and stops them.
                raise
    hurried = effort.model_copy(update={"calls": min(effort.calls, 5000), "workers": 1})
    return simulated(cases, hurried, clock, warm_up)


def simulated(
    cases: Sequence[tuple[Problem, Plan]], effort: Effort, clock: Clock, warm_up: int | None = None
) -> list[tuple[Result, Run]]:
    """Simulate validated cases, all on the same calls."""
    runs = run_all([setup_of(*case) for case in cases], effort, clock, warm_up)
    return [(_result(*case, run), run) for case, run in zip(cases, runs, strict=True)]


def _result(problem: Problem, plan: Plan, run: Run) -> Result:
    return Result(
        problem=problem,
        plan=plan,
        measures=run.estimates.measures(),
        model="simulated",
        typed_notes=(
            *plan_notes(problem, plan, *plan_arrays(problem, plan)),
            *_notes(problem, run),
        ),
        intervals=run.estimates.intervals(),
        simulation=run.size(),
        engine=run.engine,
        trace=_trace_table(run) if run.traces else None,
        response_sums=run.estimates.response_sums,
        share_within=partial(_stepped, *run.estimates.response_curve()),
        priority_within={
            priority.name: partial(_stepped, *run.estimates.response_curve(priority.name))
            for priority in problem.simulation.priorities
            if priority.scored
        },
    )


def _stepped(times: Floats, shares: Floats, minutes: Floats) -> Floats:
    return np.append(0, shares)[np.searchsorted(times, minutes + 1e-9)]


def _notes(problem: Problem, run: Run) -> Iterator[Note]:
    setup, conditions = run.estimates.setup, problem.simulation
    if conditions.call_log:
        yield LogReplayed(
            run.calls, 60 * setup.demand.calls_per_minute, tuple(conditions.call_log.given)
        )
    elif departures := conditions.departures():
        yield ConditionsSimulated(tuple(departures))
    if conditions.service_samples is not None:
        given, used = conditions.service_samples.mean(), np.mean(setup.plan.task)
        if abs(given / used - 1) > 0.01:
            yield SamplesScaled(float(given), float(used))
    if unseen := int(np.isnan(run.estimates.values["zone_response"][setup.demand.share > 0]).sum()):
        yield ZonesUnanswered(unseen)


def _trace_table(run: Run) -> "pd.DataFrame":
    import pandas as pd

    setup = run.estimates.setup
    columns = shown_columns(setup)
    table = pd.concat(
        pd.DataFrame({"replication": number} | {name: trace[name] for name in columns})
        for number, trace in enumerate(run.traces, 1)
    )
    priorities = tuple(kind.name for kind in setup.demand.classes)
    for column, ids in (
        ("zone", setup.zones),
        ("unit", setup.units),
        ("priority", priorities),
    ):
        if column in table:
            table[column] = pd.Categorical.from_codes(table[column].astype(int), pd.Index(ids))
    return table.sort_values(["replication", "call_minute"], kind="stable", ignore_index=True)
