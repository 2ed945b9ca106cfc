"""Plausible ranges: what a difference would be under the other models that fit the log.

A back-test saves alternatives, which its record cannot tell from the model that it tested. Each
case is run again under each of them, with its plan as it is, and all on the same random numbers.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from runcard.models.checks.errors import within
from runcard.models.data.measures import single_names
from runcard.models.data.problem import Problem, settings_for, with_inputs
from runcard.models.options import Effort
from runcard.models.runtime.array_types import Floats
from runcard.models.runtime.progress import Clock
from runcard.reading.problems.changed_keys import number_at, with_keys
from runcard.results.plan import Result
from runcard.results.standing import ChanceOnly, before_any_scenario, current_backtest
from runcard.simulation.counting import Counted
from runcard.simulation.replication import audit, chosen_engine, replicate
from runcard.simulation.runs import Run
from runcard.simulation.setup import Setup, setup_of
from runcard.simulation.workers import spread_over

Simulated = tuple[Result, Run]

USUAL_CALLS = 48_000  # For each case under each model.
_PARTS = 3  # Those calls come in independent parts, whose scatter shows how much is chance.
_MOST_REPLAYS = 12
_MOST_CALLS = 600_000


def models_of(problem: Problem) -> list[Mapping[str, float]]:
    """List the tested model, as no keys, and then its alternatives. With none, list nothing."""
    alternatives = (current_backtest(problem) or {}).get("alternatives")
    return [{}, *alternatives] if alternatives else []


def under(problem: Problem, alternative: Mapping[str, float]) -> Problem:
    """The problem as it would be, had its back-test ended at this alternative.

    A scenario's changes go on top: what it scaled is scaled again, and what it set stays set.
    """
    tested, keys = before_any_scenario(problem), {}
    for key, other in alternative.items():
        now, was = number_at(problem, key), number_at(tested, key)
        if key == "calls_per_hour":  # A back-test outlives a change to this key.
            was = (problem.inputs.provenance.last_backtest or {}).get(key) or was
        if now is None or was is None or _is_pinned(problem, key):
            continue
        keys[key] = now * other / was if was else other * _scale_on_zero(problem, key)
    # These two are set together and outright, whichever way the problem states its load.
    rate, mean = problem.calls_per_hour, float(np.mean(problem.service_minutes))
    minutes = np.multiply(problem.service_minutes, keys.pop("service_minutes", mean) / mean)
    settings = settings_for(problem, minutes.tolist(), keys.pop("calls_per_hour", rate) / rate)
    with within("An alternative that the back-test saved"):
        return with_keys(with_inputs(problem, settings=settings), keys)


def _scale_on_zero(problem: Problem, key: str) -> float:
    """What a scenario has multiplied a key by, if that is 0. Only a change in traffic would."""
    if key != "travel.fixed_minutes" or _is_pinned(problem, "travel.factor"):
        return 1.0
    tested = before_any_scenario(problem)
    return problem.inputs.settings.travel_factor / tested.inputs.settings.travel_factor


def _is_pinned(problem: Problem, key: str) -> bool:
    """Whether a scenario set this key, or its table, or the same key for every priority."""
    last = key.rpartition(".")[2]
    return any(
        pinned in (key, last, f"simulation.{last}") or key.startswith(f"{pinned}.")
        for pinned in problem.inputs.pinned
    )


def with_alternatives(
    done: Sequence[Simulated], effort: Effort, clock: Clock, calls: int | None = None
) -> list[Simulated]:
    """Run simulated cases again under each alternative, with about `calls` in each such run.

    A case that was back-tested and cannot be given a range gets a note that says so.
    """
    if len(done) < 2:
        return list(done)
    outcomes = [current_backtest(result.problem) for result, _ in done]
    shared = [at for at, outcome in enumerate(outcomes) if outcome == outcomes[0]]
    models = models_of(done[0][0].problem) if len(shared) > 1 and not clock.interrupted else []
    found = {}
    if models:
        total = done[0][1].calls * done[0][1].replications
        calls = min(total, calls or int(np.clip(total // 8, USUAL_CALLS, _MOST_CALLS)))
        figures = _figures([done[at] for at in shared], models, calls, effort, clock)
        found = dict(zip(shared, figures, strict=True))
    return [
        (result, replace(run, alternatives=found[at]))
        if at in found
        else (result.with_notes(ChanceOnly()) if _was_tested(result) else result, run)
        for at, (result, run) in enumerate(done)
    ]


def _was_tested(result: Result) -> bool:
    return result.problem.inputs.provenance.last_backtest is not None


def _figures(
    done: Sequence[Simulated],
    models: Sequence[Mapping[str, float]],
    calls: int,
    effort: Effort,
    clock: Clock,
) -> list[dict[str, Floats]]:
    """For each case, give each measure as (models, parts)."""
    log = done[0][0].problem.simulation.call_log
    parts = int(np.clip(calls // len(log.zones), _PARTS, _MOST_REPLAYS)) if log else _PARTS
    # A log is replayed whole. A long warm-up is cut short, since every model has the same handicap.
    lengths = [
        run.calls if result.problem.simulation.call_log else calls // parts for result, run in done
    ]
    warm_ups = [min(run.warm_up, calls) for _, run in done]
    engine = chosen_engine(effort.engine, len(models) * parts * sum(lengths), calls + max(lengths))
    names = [single_names(vars(result.measures)) for result, _ in done]

    def jobs() -> Iterator[tuple[object, ...]]:
        for model in models:
            for (result, _), own, *size in zip(done, names, warm_ups, lengths, strict=True):
                setup = setup_of(under(result.problem, model), result.plan)
                if engine == "compiled" and model is models[-1]:
                    audit(setup, effort.seed, *size)
                yield setup, own, parts, engine, effort.seed, *size

    rows: list[Floats] = []
    workers = effort.workers or (1 if engine == "simpy" else None)
    with spread_over(workers, effort.scheduler, threads=engine == "compiled") as spread:
        for row in spread(_measured, jobs()):
            clock.report(f"Trying other fits: {len(rows) // len(done) + 1} of {len(models)}")
            rows.append(row)
    return [
        dict(zip(own, np.stack(rows[at :: len(done)], axis=1), strict=True))
        for at, own in enumerate(names)
    ]


def _measured(
    setup: Setup, names: list[str], parts: int, engine: str, seed: int, warm_up: int, calls: int
) -> Floats:
    """Return (measures, parts) for one case under one model."""
    tallies = (replicate(setup, engine, seed, n, warm_up, calls, False).tally for n in range(parts))
    counts = (Counted(setup, tally.totals, tally.histograms) for tally in tallies)
    return np.array([[counted[name] for name in names] for counted in counts]).T


def plausible_range(change: float, low: float, high: float, under_each: Floats) -> list[float]:
    """Widen a difference's 95% interval by how far the alternatives move that difference.

    `under_each` is the difference in short runs, as (models, parts), with the tested model first.
    Chance scatters those further than the models do, so they are drawn in until only the models'
    own share of the variance is left. The two errors are independent, so their squares add.
    """
    under_each = under_each[:, np.isfinite(under_each).all(axis=0)]  # A part may lack such calls.
    if (parts := under_each.shape[1]) < 2:
        return [np.nan, np.nan]
    centred = under_each - under_each.mean(axis=0)
    apart = centred.mean(axis=1)
    chance = centred.var(axis=1, ddof=1).sum() / parts
    real = max(1 - chance / (apart @ apart), 0) if apart.any() else 0
    # The first term keeps the true spread. The second is a best guess at the tested model's place.
    moves = np.sqrt(real) * apart[1:] - real * apart[0]
    down, up = min(moves.min(), 0), max(moves.max(), 0)
    return [
        change - float(np.hypot(change - low, down)),
        change + float(np.hypot(high - change, up)),
    ]
