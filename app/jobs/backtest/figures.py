"""A log's figures and a replay's, side by side."""

import numpy as np

from runcard.jobs.recorded import HOURS, priorities_in, standards_of
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats
from runcard.results.backtest import LoadRow
from runcard.simulation.record import record_of_log, whole_record
from runcard.validation.backtest.figures import Figures, Grouping, grouped_figures
from runcard.validation.backtest.pairs import Pairs, judged_calls
from runcard.validation.backtest.replay import (
    Replay,
    log_of,
    logged_names,
    recorded_units,
)
from runcard.validation.backtest.unit_checks import areas_of


def both_figures(
    problem: Problem, plan: Plan, replay: Replay, first: int
) -> tuple[Figures, Figures]:
    """Work out the recorded and the simulated figures, both over the calls that are judged."""
    (log, responses), is_judged = log_of(problem), judged_calls(problem, first)
    priority, standards = priorities_in(log), standards_of(problem)
    groupings = {
        "by_priority": Grouping([one.name for one in problem.simulation.priorities], priority),
        "by_hour": Grouping(HOURS, log.hours_of_day),
        "by_area": Grouping(problem.sites, areas_of(problem, plan)[log.zones]),
    }

    def figures(responses: Floats) -> Figures:
        runs = (record_of_log(log, priority % len(standards), run) for run in responses)
        record = whole_record((run.rows(is_judged), 0) for run in runs)
        return grouped_figures(record, standards, groupings, len(responses))

    return figures(responses[None]), figures(replay.response)


def calls_by_unit(
    problem: Problem, plan: Plan, replay: Replay, first: int
) -> tuple[dict[str, float], dict[str, float]]:
    log, names = log_of(problem)[0], logged_names(problem, plan)
    if (units := recorded_units(log, names)) is None:
        return {}, {}
    counted = (units >= 0) & log.may_be_scored(problem.simulation.priorities)
    counted[: np.argmax(judged_calls(problem, first))] = False
    sent = replay.unit[:, counted]
    recorded = np.bincount(units[counted], minlength=len(names))
    simulated = np.bincount(sent[sent >= 0], minlength=len(names)) / len(sent)
    return dict(zip(names, recorded.tolist(), strict=True)), dict(
        zip(names, simulated.tolist(), strict=True)
    )


def calls_by_site(
    plan: Plan, recorded: dict[str, int], simulated: dict[str, float]
) -> dict[str, tuple[int, float]]:
    """Add up the calls of each site's units. Which of them goes is the crews' own affair."""
    calls: dict[str, tuple[int, float]] = {}
    for name, site in zip(recorded, plan.units.values(), strict=False):
        ours, theirs = calls.get(site, (0, 0.0))
        calls[site] = ours + recorded[name], theirs + simulated[name]
    return calls


def correlation(counts: Floats) -> float | None:
    if counts.size <= 4 or not counts.std(axis=1).all():
        return None
    return float(np.asarray(np.corrcoef(counts))[0, 1])


def by_busy_units(pairs: Pairs) -> tuple[LoadRow, ...]:
    groups = {int(n): pairs.rows(pairs.busy_units == n) for n in np.unique(pairs.busy_units)}
    return tuple(
        LoadRow(busy, len(set(own.call)), float(own.recorded.mean()), float(own.simulated.mean()))
        for busy, own in groups.items()
    )
