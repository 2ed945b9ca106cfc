"""Fitting a drive's fixed minutes, its factor for each priority, and its spread.

Both ways fit the same line, drive = fixed + factor × table, so that each priority's mean is the
recorded one. They differ in how they know the table's time for a call.
"""

from typing import NamedTuple

import numpy as np

from runcard.models.data.calls import call_classes
from runcard.models.data.plan import Plan, plan_arrays
from runcard.models.data.problem import Problem, with_conditions
from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.models.runtime.progress import Clock
from runcard.simulation.setup import setup_of
from runcard.validation.backtest.replay import Replay, replayed

_FEWEST = 30  # A priority with fewer calls shares the factor of the commonest.
_ROUNDS, _CALLS_A_ROUND = 6, 12_000
_MOST_FIXED = 0.85  # Of the quickest priority's mean drive. Distance must count for something.
_SPREADS = np.arange(0, 1.5, 0.002)


class Travel(NamedTuple):
    fixed: float
    factors: Floats  # One for each priority.
    cv: float


def with_fit(problem: Problem, travel: Travel) -> Problem:
    """Put fitted travel into the problem, with each priority's factor relative to the first's."""
    fixed, first, cv, *others = (
        float(f"{value:.4g}")
        for value in (
            travel.fixed,
            travel.factors[0],
            travel.cv,
            *travel.factors / travel.factors[0],
        )
    )
    priorities = tuple(
        priority.model_copy(update={"travel_factor": factor})
        for priority, factor in zip(problem.simulation.priorities, others, strict=False)
    )
    problem = problem.replace(travel_fixed_minutes=fixed, travel_factor=first, travel_cv=cv)
    return with_conditions(problem, priorities=priorities)


def fit_from_homes(
    problem: Problem, plan: Plan, units: Ints, seed: int, engine: str | None
) -> Travel | None:
    """Fit travel to the drives that began at a known site, or return None if they are too few."""
    log, setup = problem.simulation.call_log, setup_of(problem, plan)
    assert log
    assert log.responses is not None
    replay = replayed(problem, plan, seed, 0, engine)
    handling = replay.handling.mean(axis=0)
    drives = log.responses - log.given.get("handling_minutes", handling) - setup.service.turnout
    used = (drives > 0) & _was_at_home(problem, plan, units, replay)
    table = setup.service.table[log.zones, units]
    if (used := used & np.isfinite(table)).sum() < max(_FEWEST, 0.2 * (drives > 0).sum()):
        return None
    drives, table, priority = drives[used], table[used], replay.priority[0, used]
    fixed, factors = _line(drives, table, table, priority, len(setup.demand.classes))
    shares = np.linspace(0.05, 0.95, 19)
    seen = np.quantile(drives / np.maximum(fixed + factors[priority] * table, 1e-9), shares)
    misfit = ((_lognormal(_normal_scores(shares), _SPREADS[:, None]) - seen) ** 2).sum(axis=1)
    return Travel(fixed, factors, float(_SPREADS[misfit.argmin()]))


def _was_at_home(problem: Problem, plan: Plan, units: Ints, replay: Replay) -> Flags:
    """Whether the recorded unit had had time to finish its last call and drive back."""
    log, setup = problem.simulation.call_log, setup_of(problem, plan)
    assert log
    assert log.responses is not None
    rest = np.nan_to_num(replay.busy - replay.drive * setup.service.adds_drives).max(axis=0)
    back = 2 * setup.service.home[log.zones, units] + 5
    if setup.demand.hospital.size:
        back = np.maximum(back, 2 * setup.service.home[setup.demand.hospital[log.zones], units] + 5)
    home_by = log.minutes + np.nan_to_num(log.responses) + rest + back
    order = np.argsort(units, kind="stable")
    is_home = units >= 0
    is_home[order[1:]] &= (np.diff(units[order]) > 0) | (
        home_by[order[:-1]] < log.minutes[order[1:]]
    )
    return is_home


def fit_by_simulating(
    problem: Problem, plan: Plan, seed: int, engine: str | None, clock: Clock
) -> Travel:
    """Fit travel in rounds, as the simulator says where drives begin and that depends on travel."""
    log, classes = problem.simulation.call_log, call_classes(problem)
    assert log
    assert log.responses is not None
    # The replay's own drive to a call is partly chance, and would flatten the line. How far the
    # call is from the plan's sites is not.
    times = np.sort(
        problem.inputs.in_minutes(problem.inputs.travel[:, plan_arrays(problem, plan)[0]])
    )[:, :3]
    remoteness = np.where(np.isfinite(times), times, times[:, :1]).mean(axis=1)[log.zones]
    found: list[Travel] = []
    for turn in range(_ROUNDS):
        clock.report(f"Fitting travel: round {turn + 1} of {_ROUNDS}")
        replay = replayed(problem, plan, seed + turn, _CALLS_A_ROUND, engine)
        answered = (replay.unit >= 0) & ~np.isnan(log.responses)
        call = np.nonzero(answered)[1]
        rest, table = (replay.response - replay.drive)[answered], replay.table[answered]
        priority, recorded = replay.priority[answered], log.responses[call]
        fixed, factors = _line(recorded - rest, table, remoteness[call], priority, len(classes))
        cv = _spread_to_match(recorded, rest, fixed + factors[priority] * table, priority)
        found.append(Travel(fixed, factors, cv))
        # Slower drives bring waits, which call for quicker drives. An average stops the swing.
        recent = found[len(found) // 2 - (len(found) == 2) :]
        travel = Travel(*(np.mean(values, axis=0) for values in zip(*recent, strict=True)))
        problem = with_fit(problem, travel)
    return travel


def _line(
    drives: Floats, table: Floats, guide: Floats, priority: Ints, classes: int
) -> tuple[float, Floats]:
    """Fit the fixed minutes and the factors. `guide` is the statistical instrument for `table`."""
    counts = np.bincount(priority, minlength=classes)
    shared = np.where(counts >= _FEWEST, np.arange(classes), counts.argmax())
    is_in = shared[priority][:, None] == np.unique(shared)
    mean_drive, mean_table = (values @ is_in / is_in.sum(axis=0) for values in (drives, table))
    mean_drive, mean_table = np.maximum(mean_drive, 0.01), np.maximum(mean_table, 1e-3)
    terms, guides = (
        np.column_stack([np.ones(len(one)), one[:, None] * is_in]) for one in (table, guide)
    )
    weights = np.ones(len(drives))
    for _ in range(3):  # A long drive varies more, so it counts for less.
        weighed = guides.T * weights
        fixed = np.linalg.lstsq(weighed @ terms, weighed @ drives)[0][0]
        fixed = float(np.clip(fixed, 0, _MOST_FIXED * mean_drive.min()))
        factors = (mean_drive - fixed) / mean_table
        usual = fixed + is_in @ factors * guide * table.mean() / max(guide.mean(), 1e-9)
        weights = np.maximum(usual, 0.3 * usual.mean()) ** -2.0
    return fixed, factors[np.searchsorted(np.unique(shared), shared)]


def _spread_to_match(recorded: Floats, rest: Floats, drives: Floats, priority: Ints) -> float:
    """Find the drives' CV that best matches each priority's slower recorded responses."""
    scores = np.random.default_rng(0).permutation(
        _normal_scores((np.arange(len(drives)) + 0.5) / len(drives))
    )
    shares, groups = (0.5, 0.8, 0.88, 0.9, 0.92), [priority == kind for kind in np.unique(priority)]
    wanted = [np.maximum(np.quantile(recorded[group], shares), 1e-9) for group in groups]

    def misfit(cv: float) -> float:
        responses = rest + drives * _lognormal(scores, cv)
        return sum(
            group.sum() * ((np.quantile(responses[group], shares) / target - 1) ** 2).sum()
            for group, target in zip(groups, wanted, strict=True)
        )

    rough = min(_SPREADS[::25], key=misfit)
    return float(min(_SPREADS[np.abs(_SPREADS - rough) < 0.05][::2], key=misfit))


def _normal_scores(shares: Floats) -> Floats:
    from scipy.special import ndtri  # It is slow to import.

    return ndtri(shares)


def _lognormal(scores: Floats, cv: Floats | float) -> Floats:
    """Turn standard normal scores into lognormal factors with a mean of 1."""
    sigma = np.sqrt(np.log1p(np.square(cv)))
    return np.exp(sigma * scores - sigma**2 / 2)
