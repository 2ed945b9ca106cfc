"""Replay a log on today's plan, and set the result beside what was recorded."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from runcard.jobs.search.steady_start import steady_plan
from runcard.models.checks.errors import InputError
from runcard.models.data.calls import call_classes
from runcard.models.data.case import today, validated_case
from runcard.models.data.conditions import CallLog
from runcard.models.data.fingerprint import tested_part
from runcard.models.data.notes import Note
from runcard.models.data.plan import Plan, plan_arrays
from runcard.models.data.problem import Problem, check_problem, with_inputs
from runcard.models.options import BacktestOptions, SearchOptions
from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.models.runtime.progress import Clock, Listener
from runcard.results.backtest import (
    Backtest,
    FewRecords,
    FitTooFast,
    FitTooSlow,
    FitTooVaried,
    HandlingReplayed,
    LogThinned,
    PlanStandsIn,
)
from runcard.simulation.record import record_of_log, whole_record
from runcard.validation.backtest.figures import (
    FEWEST_JUDGED,
    Grouping,
    errors_of,
    grouped_figures,
    verdict_on,
)
from runcard.validation.backtest.fit import Travel, fit_by_simulating, fit_from_homes, with_fit
from runcard.validation.backtest.replay import (
    Replay,
    logged_names,
    recorded_units,
    replayed,
    with_log,
)

_CALLS = 60_000
_FEWEST_TO_FIT, _MOST_TO_FIT = 30, 20_000
_SECONDS_TO_SOLVE = 20.0


def backtest(
    problem: Problem,
    plan: Plan | Iterable[str] | None = None,
    *,
    options: BacktestOptions,
    progress: Listener | None = None,
) -> Backtest:
    """Replay the problem's log on a plan, and set the result beside what was recorded.

    Args:
        problem: A problem whose log has recorded responses, such as `init` makes.
        plan: A plan, or a site for each unit. The default is today's.
    """
    check_problem(problem)
    clock, log = Clock(progress=progress), _records(problem)
    assert log.responses is not None
    (staffed, plan), source = _case(problem, plan, options.seed, clock)
    is_judged, travel, method = ~np.isnan(log.responses), None, None
    if options.fit:
        half = int(np.searchsorted(log.minutes, np.median(log.minutes)))
        if min(is_judged[:half].sum(), is_judged[half:].sum()) < _FEWEST_TO_FIT:
            raise InputError(
                f"{problem.name}: a fit needs {_FEWEST_TO_FIT} recorded responses in each half "
                "of the log. Use a longer log."
            )
        earlier = with_log(staffed, log.part(slice(max(half - _MOST_TO_FIT, 0), half)))
        travel, method = _fit(earlier, plan, options, clock)
        problem, staffed = with_fit(problem, travel), with_fit(staffed, travel)
        is_judged[:half] = False
    clock.report("Replaying the log")
    replay = replayed(with_log(staffed, log), plan, options.seed + 100, _CALLS, options.engine)
    area = _areas(staffed, plan)
    recorded, simulated = _both_figures(staffed, log, replay, is_judged, area)
    by_unit = _calls_by_unit(staffed, plan, log, replay, int(np.argmax(is_judged)))
    recorded["by_unit"], simulated["by_unit"] = by_unit
    counts = np.array([list(calls.values()) for calls in by_unit])
    notes = [
        *problem.typed_notes,
        *([PlanStandsIn()] if source == "solve" else []),
        *(_fit_warnings(problem, travel) if travel else ()),
        *_record_notes(problem, log, is_judged),
    ]
    verdict = verdict_on(recorded, simulated)
    mean, p90 = errors_of(recorded, simulated)
    outcome = {"fingerprint": tested_part(problem), "verdict": verdict, "calls": recorded["calls"]}
    outcome |= {"fitted": options.fit, "mean_error": mean, "p90_error": p90}
    return Backtest(
        problem=_remembering(problem, outcome, _fitted_keys(problem) if travel else {}),
        plan=plan,
        plan_source=source,
        recorded=recorded,
        simulated=simulated,
        verdict=verdict,
        unit_correlation=float(np.corrcoef(counts)[0, 1])
        if counts.size > 4 and counts.std(1).all()
        else None,
        fitted=_fitted_keys(problem) if travel else None,
        fit_method=method,
        responses=(np.sort(log.responses[is_judged]), np.sort(replay.response[:, is_judged], None)),
        area_of_zone=area,
        typed_notes=tuple(notes),
    )


def _remembering(problem: Problem, outcome: dict[str, Any], keys: dict[str, float]) -> Problem:
    provenance = problem.inputs.provenance
    overrides = {**provenance.overrides, **keys}
    return with_inputs(
        problem, provenance=replace(provenance, last_backtest=outcome, overrides=overrides)
    )


def _records(problem: Problem) -> CallLog:
    read, log = problem.inputs.provenance.records, problem.simulation.call_log
    log = read(tuple(priority.name for priority in problem.simulation.priorities)) if read else log
    if log is None or log.responses is None or np.isnan(log.responses).all():
        raise InputError(
            f"{problem.name}: a back-test needs a log of recorded responses. init writes one from "
            "an export that has times on scene. Or give call_log, with a column response_minutes."
        )
    conditions = problem.simulation
    unusable = {"on_scene_minutes"} if conditions.on_scene_minutes is None else set()
    return replace(log, given={k: v for k, v in log.given.items() if k not in unusable})


def _case(
    problem: Problem, plan: Plan | Iterable[str] | None, seed: int, clock: Clock
) -> tuple[tuple[Problem, Plan], str]:
    if plan is not None:
        return validated_case(problem, plan), "given"
    if problem.existing.any():
        return today(problem), "today"
    with clock.minding_compiles(), clock.until(clock.seconds + _SECONDS_TO_SOLVE):
        return (problem, steady_plan(problem, None, SearchOptions(seed=seed), clock)), "solve"


def _fit(
    earlier: Problem, plan: Plan, options: BacktestOptions, clock: Clock
) -> tuple[Travel, str]:
    assert earlier.simulation.call_log
    units = recorded_units(earlier.simulation.call_log, logged_names(earlier, plan))
    if units is not None and (
        travel := fit_from_homes(earlier, plan, units, options.seed, options.engine)
    ):
        return travel, "homes"
    return fit_by_simulating(earlier, plan, options.seed, options.engine, clock), "simulator"


def _fitted_keys(problem: Problem) -> dict[str, float]:
    keys = {
        f"travel.{key}": getattr(problem.inputs.settings, f"travel_{key}")
        for key in ("fixed_minutes", "factor", "cv")
    }
    return keys | {
        f"simulation.priorities.{priority.name}.travel_factor": priority.travel_factor
        for priority in problem.simulation.priorities
    }


def _areas(problem: Problem, plan: Plan) -> Ints:
    sites = np.unique(plan_arrays(problem, plan)[0])
    return sites[problem.travel_minutes[:, sites].argmin(axis=1)]


def _both_figures(
    problem: Problem, log: CallLog, replay: Replay, is_judged: Flags, area: Ints
) -> tuple[dict[str, Any], dict[str, Any]]:
    """Work out the recorded and the simulated figures, both over the calls that are judged."""
    assert log.responses is not None
    priority = np.nan_to_num(log.given.get("priority", -np.ones(len(is_judged))), nan=-1).astype(
        int
    )
    names = [priority.name for priority in problem.simulation.priorities]
    standards = np.array(
        [*(kind.threshold for kind in call_classes(problem)), problem.threshold_minutes]
    )
    groupings = {
        "by_priority": Grouping(names, priority),
        "by_hour": Grouping(list(map(str, range(24))), (log.local_minutes // 60 % 24).astype(int)),
        "by_area": Grouping(problem.sites, area[log.zones]),
    }

    def figures(responses: Floats) -> dict[str, Any]:
        # A call whose priority was not logged is held to the last standard, the problem's own.
        runs = (record_of_log(log, priority % len(standards), run) for run in responses)
        record = whole_record((run.rows(is_judged), 0) for run in runs)
        return grouped_figures(record, standards, groupings, len(responses))

    return figures(log.responses[None]), figures(replay.response)


def _calls_by_unit(
    problem: Problem, plan: Plan, log: CallLog, replay: Replay, first: int
) -> tuple[dict[str, float], dict[str, float]]:
    names = logged_names(problem, plan)
    if (units := recorded_units(log, names)) is None:
        return {}, {}
    counted = (units >= 0) & (np.arange(len(units)) >= first)
    sent = replay.unit[:, counted]
    recorded = np.bincount(units[counted], minlength=len(names))
    simulated = np.bincount(sent[sent >= 0], minlength=len(names)) / len(sent)
    return dict(zip(names, recorded.tolist(), strict=True)), dict(
        zip(names, simulated.tolist(), strict=True)
    )


def _fit_warnings(problem: Problem, travel: Travel) -> Iterator[Note]:
    """Warn of fitted travel that is too slow, fast or varied for any road to explain."""
    speed = problem.inputs.settings.speed_kmh if problem.inputs.metric else None
    slowest, fastest = (speed / 12, speed / 110) if speed else (2.5, 0.35)
    if travel.fixed > 4.5 or travel.factors[0] > slowest:
        yield FitTooSlow(float(travel.fixed), float(travel.factors[0]))
    elif travel.factors[0] < fastest:
        yield FitTooFast(float(travel.factors[0]))
    if travel.cv > 0.9:
        yield FitTooVaried(float(travel.cv))


def _record_notes(problem: Problem, log: CallLog, is_judged: Flags) -> Iterator[Note]:
    assert log.responses is not None
    if is_judged.sum() < 3 * FEWEST_JUDGED:
        yield FewRecords(int(is_judged.sum()))
    rate = 60 * (len(log.minutes) - 1) / np.ptp(log.minutes)
    if problem.inputs.provenance.records and not 0.85 < rate / problem.calls_per_hour < 1.18:
        yield LogThinned(float(rate), problem.calls_per_hour)
    if (handling := log.given.get("handling_minutes")) is not None:
        yield HandlingReplayed(
            float(np.nansum(handling[is_judged]) / max(log.responses[is_judged].sum(), 1e-9))
        )
