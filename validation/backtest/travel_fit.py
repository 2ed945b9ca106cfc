"""Fitting travel: a drive's fixed minutes, its factor for each priority, its bend and its spread.

There are two ways, which differ in how they know the table's time for a call.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.simulation.setup import setup_of
from runcard.validation.backtest.line import (
    FEWEST,
    POWERS,
    ReplayedLine,
    Travel,
    line_through,
    nearest_minutes,
    travel_of,
    with_travel,
)
from runcard.validation.backtest.noise import CHANCE, ONE_ERROR
from runcard.validation.backtest.pairs import Pairs, pairs_of
from runcard.validation.backtest.replay import Replay, log_of

_SPREADS = np.arange(0, 1.5, 0.002)
_MOST_CALLS = 0.7


def fit_from_homes(problem: Problem, plan: Plan, units: Ints, replay: Replay) -> Travel | None:
    """Fit travel to the drives that began at a known site, or return None if they are too few.

    It is None too if drives follow the distance from the nearest site better than that from
    the unit's own. Units then cannot be waiting at their own.
    """
    log, setup, old = log_of(problem)[0], setup_of(problem, plan), travel_of(problem)
    drives = _recorded_drives(problem, replay)
    used = (drives > 0) & _was_at_home(problem, plan, units, replay)
    table = setup.service.table[log.zones, units] ** (1 / old.power)
    if (used := used & np.isfinite(table)).sum() < max(FEWEST, 0.2 * (drives > 0).sum()):
        return None
    drives, table, priority = drives[used], table[used], replay.priority[0, used]

    def curve(minutes: Floats, power: float) -> _Curve:
        raised = minutes**power
        line = line_through(drives, raised, raised, priority, len(old.factors), old.fixed)
        travel = Travel(*line, old.cv, power)
        ratio = drives / np.maximum(travel.drives(minutes, priority), 0.1 * drives.mean())
        return _Curve(travel, 2 * (ratio - 1 - np.log(ratio)))

    own = curve(table, old.power)
    curves = [curve(table, power) for power in POWERS.tolist()[::-1]]
    best = min(curves, key=lambda one: one.misfits.sum())
    if best.beats(own, CHANCE):  # It bends no more than the drives show.
        own = next(one for one in curves if not best.beats(one, ONE_ERROR))
    nearest = curve(nearest_minutes(problem, plan)[log.zones[used], 0], own.travel.power)
    if nearest.misfits.mean() < own.misfits.mean() - 1e-9:
        return None
    shares = np.linspace(0.05, 0.95, 19)
    seen = np.quantile(drives / np.maximum(own.travel.drives(table, priority), 1e-9), shares)
    misfit = ((_lognormal(_normal_scores(shares), _SPREADS[:, None]) - seen) ** 2).sum(axis=1)
    return own.travel._replace(cv=float(_SPREADS[misfit.argmin()]))


class _Curve(NamedTuple):
    travel: Travel
    misfits: Floats  # Each drive's gamma deviance, which suits errors that grow with the drive.

    def beats(self, other: "_Curve", chance: float) -> bool:
        """Whether it fits better, by more than noise would allow with this chance."""
        gains = other.misfits - self.misfits
        noise = gains.std() / np.sqrt(len(gains))
        return bool(gains.mean() > -_normal_scores(np.array(chance)) * noise + 1e-9)


def _recorded_drives(problem: Problem, replay: Replay) -> Floats:
    log, responses = log_of(problem)
    handling = log.given.get("handling_minutes", replay.handling.mean(axis=0))
    return responses - log.recorded.get("dispatch_minutes", handling) - problem.turnout_minutes


def units_by_their_drives(problem: Problem, plan: Plan, replay: Replay) -> Ints | None:
    """Give each call the model's unit that its own unit seems to be, or -1.

    A unit's drives follow the distance from its own site better than that from any other. Return
    None if the log names no units, or many more than the model has.
    """
    log, table = log_of(problem)[0], setup_of(problem, plan).service.table
    if log.units is None:
        return None
    from scipy.optimize import linear_sum_assignment  # It is slow to import.

    names, named = np.unique(np.char.lower(log.units), return_inverse=True)
    drives = _recorded_drives(problem, replay)
    is_usable = (drives > 0) & (log.units != "") & np.isfinite(table.max(axis=1))[log.zones]
    known = np.flatnonzero(np.bincount(named[is_usable], minlength=len(names)) >= FEWEST)
    merits = np.zeros((len(known), problem.units))
    for row, name in enumerate(known):
        calls = is_usable & (named == name)
        own, sites = (one - one.mean(axis=0) for one in (drives[calls], table[log.zones[calls]]))
        spread = np.linalg.norm(own) * np.linalg.norm(sites, axis=0)
        merits[row] = calls.sum() * (own @ sites) / np.maximum(spread, 1e-9)
    rows, units = linear_sum_assignment(merits, maximize=True)
    unit_of_name = np.full(len(names), -1)
    unit_of_name[known[rows]] = units
    return unit_of_name[named] if (unit_of_name[named] >= 0).mean() > _MOST_CALLS else None


def _was_at_home(problem: Problem, plan: Plan, units: Ints, replay: Replay) -> Flags:
    """Whether the recorded unit had had time to finish its last call and drive back."""
    (log, responses), setup = log_of(problem), setup_of(problem, plan)
    rest = np.nan_to_num(replay.busy - replay.drive * setup.service.adds_drives).max(axis=0)
    back = 2 * setup.service.home[log.zones, units] + 5
    if setup.demand.hospital.size:
        back = np.maximum(back, 2 * setup.service.home[setup.demand.hospital[log.zones], units] + 5)
    home_by = log.minutes + np.nan_to_num(responses) + rest + back
    order = np.argsort(units, kind="stable")
    is_home = units >= 0
    is_home[order[1:]] &= (np.diff(units[order]) > 0) | (
        home_by[order[:-1]] < log.minutes[order[1:]]
    )
    return is_home


def fit_by_simulating(
    problem: Problem, clues: Floats, replay: Callable[[Problem, int], Replay], rounds: int = 6
) -> Travel:
    """Fit travel in rounds, as the simulator says where drives begin and that depends on travel.

    `clues` has a row for each call, as `ReplayedLine` takes them. `replay` is told the round.
    """
    found: list[Travel] = []
    travel = travel_of(problem)
    for turn in range(rounds):
        pairs = pairs_of(problem, replay(problem, turn))
        found.append(ReplayedLine(travel, pairs, clues[pairs.call], travel.power).travel)
        # Slower drives bring waits, which call for quicker drives. An average stops the swing.
        recent = found[len(found) // 2 - (len(found) == 2) :]
        fixed = float(np.mean([one.fixed for one in recent]))
        travel = travel._replace(fixed=fixed, factors=np.mean([one.factors for one in recent], 0))
        if turn == rounds - 1:
            travel = travel._replace(cv=_spread_to_match(pairs, travel))
        problem = with_travel(problem, travel)
    return travel


def _spread_to_match(pairs: Pairs, travel: Travel) -> float:
    """Find the drives' CV that best matches each priority's slower recorded responses."""
    recorded, rest, priority = pairs.recorded, pairs.simulated - pairs.drive, pairs.priority
    drives = travel.drives(pairs.table, priority)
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
