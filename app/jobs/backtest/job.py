"""Replay a log on today's plan, and set the result beside what was recorded."""

from collections.abc import Iterable

import numpy as np

from runcard.jobs.backtest.figures import (
    both_figures,
    by_busy_units,
    calls_by_site,
    calls_by_unit,
    correlation,
)
from runcard.jobs.backtest.keys import alternative_keys, fitted_keys, remembering, with_fit
from runcard.jobs.backtest.notes import check_notes, record_notes
from runcard.jobs.recorded import HOURS, recorded_log, standards_of
from runcard.jobs.search.steady_start import steady_plan
from runcard.models.checks.errors import InputError
from runcard.models.data.case import today, validated_case
from runcard.models.data.fingerprint import tested_part
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem, check_problem
from runcard.models.options import BacktestOptions, SearchOptions
from runcard.models.runtime.progress import Clock, Listener
from runcard.results import backtest as results
from runcard.results.backtest import Backtest
from runcard.validation.backtest.alternatives import alternatives_to
from runcard.validation.backtest.figures import Figures, errors_of
from runcard.validation.backtest.fit import fitted
from runcard.validation.backtest.pairs import Pairs, judged_calls, pairs_of
from runcard.validation.backtest.replay import (
    Replay,
    audited_engine,
    log_of,
    replayed,
    with_log,
)
from runcard.validation.backtest.response_checks import level_checks, pattern_check, slope_check
from runcard.validation.backtest.travel_check import travel_check
from runcard.validation.backtest.unit_checks import areas_of, fleet_check, homes_check
from runcard.validation.backtest.verdict import Check, verdict_on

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
    clock, log = Clock(progress=progress), recorded_log(problem, "a back-test")
    log = log.part(log.zones >= 0)
    (staffed, plan), source = _case(problem, plan, options.seed, clock)
    tested, seed, first, method = with_log(staffed, log), options.seed, 0, None
    engine = audited_engine(tested, plan, seed, _CALLS, options.engine)
    if options.fit:
        first = _later_half(tested)
        earlier = with_log(staffed, log.part(slice(max(first - _MOST_TO_FIT, 0), first)))
        fit, method = fitted(earlier, plan, seed, engine, clock)
        problem, tested = with_fit(problem, fit), with_fit(tested, fit)
    clock.report("Replaying the log")
    replay = replayed(tested, plan, seed + 100, _CALLS, engine)
    pairs, is_judged = pairs_of(tested, replay, first), judged_calls(tested, first)
    recorded, simulated = both_figures(tested, plan, replay, first)
    recorded["by_unit"], simulated["by_unit"] = calls_by_unit(tested, plan, replay, first)
    # A unit that moves up has no area of its own, so its share of the calls says nothing.
    by_site = {} if plan.move_up else calls_by_site(plan, recorded["by_unit"], simulated["by_unit"])
    checks = _checks(tested, plan, replay, pairs, (recorded, simulated), options.fit, engine)
    verdict = verdict_on(checks)
    latest = with_log(tested, log.part(slice(-_MOST_TO_FIT, None)))
    alternatives = alternatives_to(latest, plan, seed, engine, clock)
    keys = fitted_keys(problem, before=staffed) if options.fit else {}
    mean, p90 = errors_of(recorded, simulated)
    outcome = {
        "fingerprint": tested_part(problem),
        "verdict": verdict,
        "calls": recorded["calls"],
        "fitted": options.fit,
        "mean_error": mean,
        "p90_error": p90,
        "failed": [check.name for check in checks if check.passed is False],
        "calls_per_hour": problem.calls_per_hour,
        "alternatives": [alternative_keys(*alternative) for alternative in alternatives],
    }
    return Backtest(
        problem=remembering(problem, outcome, keys),
        plan=plan,
        plan_source=source,
        recorded=recorded,
        simulated=simulated,
        verdict=verdict,
        checks=checks,
        by_busy_units=by_busy_units(pairs),
        calls_by_site=by_site,
        unit_correlation=correlation(np.array(list(by_site.values())).T),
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
            *check_notes(tested, checks),
            *record_notes(problem, log, is_judged),
        ),
    )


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


def _checks(
    problem: Problem,
    plan: Plan,
    replay: Replay,
    pairs: Pairs,
    figures: tuple[Figures, Figures],
    is_fitted: bool,
    engine: str,
) -> tuple[Check, ...]:
    """Run every check that this log allows."""
    names = [priority.name for priority in problem.simulation.priorities]
    checks = [
        *level_checks(pairs, figures, names, standards_of(problem), is_fitted),
        slope_check(pairs),
        pattern_check("by_area", pairs, areas_of(problem, plan)[pairs.zone], problem.sites),
        pattern_check("by_hour", pairs, pairs.hour, HOURS),
        fleet_check(problem, replay),
        homes_check(problem, plan, replay, engine),
        travel_check(problem, pairs),
    ]
    return tuple(check for check in checks if check is not None)
