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
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem, check_problem, with_conditions, with_inputs
from runcard.models.options import BacktestOptions, SearchOptions
from runcard.models.runtime.array_types import Flags, Floats
from runcard.models.runtime.progress import Clock, Listener
from runcard.results import backtest as results
from runcard.results.backtest import Backtest, LoadRow
from runcard.simulation.record import record_of_log, whole_record
from runcard.validation.backtest.alternatives import alternatives_to
from runcard.validation.backtest.figures import Figures, Grouping, errors_of, grouped_figures
from runcard.validation.backtest.fit import fitted
from runcard.validation.backtest.line import travel_of, with_travel
from runcard.validation.backtest.pairs import Pairs, pairs_of
from runcard.validation.backtest.replay import (
    Replay,
    audited_engine,
    log_of,
    logged_names,
    recorded_units,
    replayed,
    with_log,
)
from runcard.validation.backtest.response_checks import level_checks, pattern_check, slope_check
from runcard.validation.backtest.travel_check import absurd_travel, travel_check
from runcard.validation.backtest.unit_checks import areas_of, fleet_check, homes_check
from runcard.validation.backtest.verdict import Check, verdict_on

_CALLS = 60_000
_FEWEST_TO_FIT, _MOST_TO_FIT = 30, 20_000
_FEW_RECORDS = 300
_SECONDS_TO_SOLVE = 20.0
_HOURS = [str(hour) for hour in range(24)]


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
    (staffed, plan), source = _case(problem, plan, options.seed, clock)
    tested, seed, first, method = with_log(staffed, log), options.seed, 0, None
    engine = audited_engine(tested, plan, seed, _CALLS, options.engine)
    if options.fit:
        first = _later_half(tested)
        earlier = with_log(staffed, log.part(slice(max(first - _MOST_TO_FIT, 0), first)))
        fit, method = fitted(earlier, plan, seed, engine, clock)
        problem, tested = _with_fit(problem, fit), _with_fit(tested, fit)
    clock.report("Replaying the log")
    replay = replayed(tested, plan, seed + 100, _CALLS, engine)
    pairs, is_judged = pairs_of(tested, replay, first), _judged(tested, first)
    recorded, simulated = _both_figures(tested, plan, replay, first)
    recorded["by_unit"], simulated["by_unit"] = _calls_by_unit(tested, plan, replay, first)
    by_site = _calls_by_site(plan, recorded["by_unit"], simulated["by_unit"])
    checks = _checks(tested, plan, replay, pairs, (recorded, simulated), options.fit)
    latest = with_log(tested, log.part(slice(-_MOST_TO_FIT, None)))
    alternatives = alternatives_to(latest, plan, seed, engine, clock)
    keys = _fitted_keys(problem, before=staffed) if options.fit else {}
    mean, p90 = errors_of(recorded, simulated)
    outcome = {
        "fingerprint": tested_part(problem),
        "verdict": verdict_on(checks),
        "calls": recorded["calls"],
        "fitted": options.fit,
        "mean_error": mean,
        "p90_error": p90,
        "failed": [check.name for check in checks if check.passed is False],
        "calls_per_hour": problem.calls_per_hour,
        "alternatives": [_alternative_keys(*alternative) for alternative in alternatives],
    }
    return Backtest(
        problem=_remembering(problem, outcome, keys),
        plan=plan,
        plan_source=source,
        recorded=recorded,
        simulated=simulated,
        verdict=verdict_on(checks),
        checks=checks,
        by_busy_units=_by_busy_units(pairs),
        calls_by_site=by_site,
        unit_correlation=_correlation(np.array(list(by_site.values())).T),
        fitted=keys or None,
        fit_method=method,
        responses=(
            np.sort(log_of(tested)[1][is_judged]),
            np.sort(replay.response[:, is_judged], None),
        ),
        area_of_zone=areas_of(tested, plan),
        typed_notes=(
            *problem.typed_notes,
            *([results.PlanStandsIn()] if source == "solve" else []),
            *_check_notes(tested, checks),
            *_record_notes(problem, log, is_judged),
        ),
    )


def _remembering(problem: Problem, outcome: dict[str, Any], keys: dict[str, float]) -> Problem:
    provenance = problem.inputs.provenance
    overrides = {**provenance.overrides, **keys}
    return with_inputs(
        problem, provenance=replace(provenance, last_backtest=outcome, overrides=overrides)
    )


def _records(problem: Problem) -> CallLog:
    read, log = problem.inputs.provenance.records, problem.simulation.call_log
    priorities = problem.simulation.priorities
    log = read(tuple(priority.name for priority in priorities)) if read else log
    if log and log.responses is not None:
        log = replace(log, responses=np.where(log.may_be_scored(priorities), log.responses, np.nan))
    if log is None or log.responses is None or np.isnan(log.responses).all():
        raise InputError(
            f"{problem.name}: a back-test needs a log of recorded responses. init writes one from "
            "an export that has times on scene. Or give call_log, with a column response_minutes."
        )
    unusable = {"on_scene_minutes"} if problem.simulation.on_scene_minutes is None else set()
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


def _later_half(problem: Problem) -> int:
    """Find the first call of the log's later half, which the fit must not see."""
    log, responses = log_of(problem)
    half = int(np.searchsorted(log.minutes, np.median(log.minutes)))
    if min(np.isfinite(part).sum() for part in np.split(responses, [half])) < _FEWEST_TO_FIT:
        raise InputError(
            f"{problem.name}: a fit needs {_FEWEST_TO_FIT} recorded responses in each half "
            "of the log. Use a longer log."
        )
    return half


def _judged(problem: Problem, first: int) -> Flags:
    responses = log_of(problem)[1]
    return ~np.isnan(responses) & (np.arange(len(responses)) >= first)


def _with_fit(problem: Problem, fit: Problem) -> Problem:
    unlogged = fit.simulation.unlogged_minutes
    return with_conditions(with_travel(problem, travel_of(fit)), unlogged_minutes=unlogged)


def _model_keys(problem: Problem) -> dict[str, float]:
    """List every key that a fit may set, as --set names it."""
    settings, conditions = problem.inputs.settings, problem.simulation
    return {
        **{
            f"travel.{key}": getattr(settings, f"travel_{key}")
            for key in ("fixed_minutes", "factor", "power", "cv")
        },
        **{
            f"simulation.priorities.{priority.name}.travel_factor": priority.travel_factor
            for priority in conditions.priorities
        },
        "simulation.unlogged_minutes": conditions.unlogged_minutes,
    }


def _fitted_keys(problem: Problem, before: Problem) -> dict[str, float]:
    """List the fitted keys, but for those that were not needed before the fit or after it."""
    keys, old = _model_keys(problem), _model_keys(before)
    unused = {"travel.power": 1, "simulation.unlogged_minutes": 0}
    return {key: value for key, value in keys.items() if not value == old[key] == unused.get(key)}


def _alternative_keys(problem: Problem, demand: float) -> dict[str, float]:
    conditions = problem.simulation
    keys = _model_keys(problem) | {"calls_per_hour": demand * problem.calls_per_hour}
    if conditions.on_scene_minutes is None:
        keys["service_minutes"] = float(np.mean(problem.service_minutes))
    else:
        keys["simulation.on_scene_minutes"] = conditions.on_scene_minutes
    if conditions.handover_minutes:
        keys["simulation.handover_minutes"] = conditions.handover_minutes
    for priority in conditions.priorities:
        if priority.on_scene_minutes:
            key = f"simulation.priorities.{priority.name}.on_scene_minutes"
            keys[key] = priority.on_scene_minutes
    return {key: float(f"{value:.4g}") for key, value in keys.items()}


def _standards(problem: Problem) -> Floats:
    """List each priority's standard, and last the problem's own, for a call with no priority."""
    return np.array(
        [*(kind.threshold for kind in call_classes(problem)), problem.threshold_minutes]
    )


def _both_figures(
    problem: Problem, plan: Plan, replay: Replay, first: int
) -> tuple[Figures, Figures]:
    """Work out the recorded and the simulated figures, both over the calls that are judged."""
    (log, responses), is_judged = log_of(problem), _judged(problem, first)
    logged = log.given.get("priority", np.full(len(responses), np.nan))
    priority, standards = np.nan_to_num(logged, nan=-1).astype(int), _standards(problem)
    groupings = {
        "by_priority": Grouping([one.name for one in problem.simulation.priorities], priority),
        "by_hour": Grouping(_HOURS, (log.local_minutes // 60 % 24).astype(int)),
        "by_area": Grouping(problem.sites, areas_of(problem, plan)[log.zones]),
    }

    def figures(responses: Floats) -> Figures:
        runs = (record_of_log(log, priority % len(standards), run) for run in responses)
        record = whole_record((run.rows(is_judged), 0) for run in runs)
        return grouped_figures(record, standards, groupings, len(responses))

    return figures(responses[None]), figures(replay.response)


def _calls_by_unit(
    problem: Problem, plan: Plan, replay: Replay, first: int
) -> tuple[dict[str, float], dict[str, float]]:
    log, names = log_of(problem)[0], logged_names(problem, plan)
    if (units := recorded_units(log, names)) is None:
        return {}, {}
    counted = (units >= 0) & log.may_be_scored(problem.simulation.priorities)
    counted[: np.argmax(_judged(problem, first))] = False
    sent = replay.unit[:, counted]
    recorded = np.bincount(units[counted], minlength=len(names))
    simulated = np.bincount(sent[sent >= 0], minlength=len(names)) / len(sent)
    return dict(zip(names, recorded.tolist(), strict=True)), dict(
        zip(names, simulated.tolist(), strict=True)
    )


def _calls_by_site(
    plan: Plan, recorded: dict[str, int], simulated: dict[str, float]
) -> dict[str, tuple[int, float]]:
    """Add up the calls of each site's units. Which of them goes is the crews' own affair."""
    calls: dict[str, tuple[int, float]] = {}
    for name, site in zip(recorded, plan.units.values(), strict=False):
        ours, theirs = calls.get(site, (0, 0.0))
        calls[site] = ours + recorded[name], theirs + simulated[name]
    return calls


def _correlation(counts: Floats) -> float | None:
    if counts.size <= 4 or not counts.std(axis=1).all():
        return None
    return float(np.asarray(np.corrcoef(counts))[0, 1])


def _by_busy_units(pairs: Pairs) -> tuple[LoadRow, ...]:
    groups = {int(n): pairs.rows(pairs.busy_units == n) for n in np.unique(pairs.busy_units)}
    return tuple(
        LoadRow(busy, len(set(own.call)), float(own.recorded.mean()), float(own.simulated.mean()))
        for busy, own in groups.items()
    )


def _checks(
    problem: Problem,
    plan: Plan,
    replay: Replay,
    pairs: Pairs,
    figures: tuple[Figures, Figures],
    is_fitted: bool,
) -> tuple[Check, ...]:
    """Run every check that this log allows."""
    names = [priority.name for priority in problem.simulation.priorities]
    checks = [
        *level_checks(pairs, figures, names, _standards(problem), is_fitted),
        slope_check(pairs),
        pattern_check("by_area", pairs, areas_of(problem, plan)[pairs.zone], problem.sites),
        pattern_check("by_hour", pairs, pairs.hour, _HOURS),
        fleet_check(problem, replay),
        homes_check(problem, plan, replay),
        travel_check(problem, pairs),
    ]
    return tuple(check for check in checks if check is not None)


def _check_notes(problem: Problem, checks: Iterable[Check]) -> Iterator[Note]:
    """Say what each failed check suggests. The verdict itself speaks of the level."""
    failed = {check.name: check for check in checks if check.passed is False}
    is_explained = bool(failed.keys() & {"fleet", "unit_homes"})
    for name, recorded, simulated, _, where, _ in failed.values():
        match name:
            case "coverage":
                yield results.ShareInTimeOff(recorded, simulated, where)
            case "load_slope":
                yield results.LoadSlopeOff(recorded, simulated, is_explained)
            case "by_area":
                yield results.AreaOff(where, recorded, simulated)
            case "by_hour":
                yield results.HourOff(int(where), recorded, simulated)
            case "fleet":
                yield results.FleetUnlike(recorded, simulated)
            case "unit_homes":
                yield results.UnitsMoveUp(recorded, simulated)
            case "travel":
                yield from absurd_travel(problem, recorded, "fleet" in failed)


def _record_notes(problem: Problem, log: CallLog, is_judged: Flags) -> Iterator[Note]:
    assert log.responses is not None
    if is_judged.sum() < _FEW_RECORDS:
        yield results.FewRecords(int(is_judged.sum()))
    rate = 60 * (len(log.minutes) - 1) / np.ptp(log.minutes)
    if problem.inputs.provenance.records and not 0.85 < rate / problem.calls_per_hour < 1.18:
        yield results.LogThinned(float(rate), problem.calls_per_hour)
    if (handling := log.given.get("handling_minutes")) is not None:
        yield results.HandlingReplayed(
            float(np.nansum(handling[is_judged]) / max(log.responses[is_judged].sum(), 1e-9))
        )
