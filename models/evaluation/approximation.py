"""The hypercube for fleets too large to solve exactly. docs/large-fleets.md has the method.

Larson's approximation gives each unit a busy probability, and corrects for the fleet being busy
together as if every unit were like every other. But it is neighbours that are busy together. So
here each pair of units has a busy probability too, with its own balance equation. Going down a run
card, the chance that the next unit is busy is predicted from the pairs by linear regression.
"""

from typing import NamedTuple

import numpy as np

from runcard.models.evaluation.dispatches import Dispatches, with_queue
from runcard.models.evaluation.problem_arrays import Arrays
from runcard.models.runtime.array_types import Cards, Floats
from runcard.models.runtime.kernels import kernel

# Enough to rank plans by.
SEARCH_TOLERANCE = 2e-4

# The regression stops this far down a card, or where so few calls get; Larson's factors go on.
_DEPTH, _FEW = 12, 1e-3
_NONE = 1e-9
_MOST_ROUNDS = 1000


class _Erlang(NamedTuple):
    """The same load on units that are all alike, and chosen at random."""

    full: float  # The chance that all are busy.
    each: float  # The chance that any one is.
    odds: Floats  # (units,): the factor on a unit's odds of being busy, given that so many are.
    amends: Floats  # (units,): the factor on the regression's odds that makes it exact here.


def approximate(
    data: Arrays, cards: Cards, pairs: bool = True, tolerance: float = 1e-5
) -> tuple[Dispatches, bool]:
    """The dispatches, and whether they converged. Without `pairs` it is quick, and too hopeful."""
    busy = first_guess(data)
    found, converged = settle(data, cards, busy, np.empty((0, 0)), 1e-2 if pairs else tolerance)
    if pairs:
        found, converged = settle(data, cards, busy, np.diag(busy * (1 - busy)), tolerance)
    return found, converged


@kernel
def first_guess(data: Arrays) -> Floats:
    busy, load = np.empty(len(data.service)), data.calls.sum() / data.service.sum()
    busy.fill(load / (1 + load))
    return busy


@kernel
def settle(
    data: Arrays, cards: Cards, busy: Floats, covariance: Floats, tolerance: float
) -> tuple[Dispatches, bool]:
    """Iterate on `busy` (units,) and `covariance` (units, units), which may be empty."""
    service, (zones, units) = data.service, cards.shape
    sent, unsent = np.zeros((zones, data.backup)), np.zeros(zones)
    flows, pair_flows = np.zeros(units), np.zeros(covariance.shape)
    scales, depths = np.ones(zones), np.zeros(zones)
    mean_minutes = units / service.sum()
    all_full = data.backup == units
    for zone in range(zones):
        all_full &= cards[zone, -1] >= 0
    change = before = pace = 1.0
    for round_ in range(_MOST_ROUNDS):
        erlang = _erlang(data.calls.sum() * mean_minutes, units)
        _send(
            data,
            cards,
            erlang,
            busy,
            covariance,
            tolerance,
            scales,
            depths,
            sent,
            unsent,
            flows,
            pair_flows,
        )
        change = _balance(service, busy, covariance, flows, pair_flows, all_full, pace)
        if round_ and change < tolerance:
            break
        if round_ % 20 == 19:
            pace, before = max(pace * (0.6 if change > 0.9 * before else 1.0), 0.1), change
        # Jarvis's step: with unequal units, the mean service time depends on who is sent.
        work = 0.0
        for unit in range(units):
            work += flows[unit] / service[unit]
        mean_minutes = work / flows.sum()
    workloads = np.empty(units)
    for unit in range(units):
        workloads[unit] = min(flows[unit] / service[unit], 1.0)
    full = _all_busy(data, cards, erlang, workloads, unsent)
    return with_queue(data, Dispatches(sent, unsent, workloads, full)), change < 10 * tolerance


@kernel
def _erlang(load: float, units: int) -> _Erlang:
    """Given that some units are busy, the others form a smaller loss system with the same load."""
    odds, amends = np.empty(units), np.ones(units)
    blocked, idle = 1.0, 0.0
    for left in range(1, units + 1):
        # The mean number idle has a recursion of its own, which never subtracts.
        passed = left / (left + load * blocked)
        blocked, idle = load * blocked / (left + load * blocked), passed * (idle + 1)
        odds[units - left] = load * passed / idle
    first = odds[0]
    each = first / (1 + first)
    correlation = (odds[1] - first) / (1 + odds[1]) if units > 1 else 0.0
    for given in range(units):
        pull = given * correlation / (1 + (given - 1) * correlation)
        amends[given] = odds[given] * (1 - pull) / (first + pull)
        odds[given] /= first
    return _Erlang(blocked, each, odds, amends)


@kernel
def _with_odds(chance: float, factor: float) -> float:
    return chance * factor / (chance * factor + 1 - chance)


@kernel
def _send(
    data: Arrays,
    cards: Cards,
    erlang: _Erlang,
    busy: Floats,
    covariance: Floats,
    tolerance: float,
    scales: Floats,
    depths: Floats,
    sent: Floats,
    unsent: Floats,
    flows: Floats,
    pair_flows: Floats,
) -> None:
    """Send each zone's calls down its card. `pair_flows[n, m]` is the flow to n while m is busy."""
    zones, units = cards.shape
    paired = len(covariance)
    factors = np.empty((_DEPTH, paired))
    expected = busy.copy()  # Each unit's chance of being busy, given the card so far.
    flows.fill(0.0)
    pair_flows.fill(0.0)
    for zone in range(zones):
        for m in range(paired):
            expected[m] = busy[m]
        reached, regressed, ranks = 1.0, 0, 0
        is_full = data.backup == units and cards[zone, -1] >= 0
        negligible = min(tolerance, 1e-3) if is_full else _NONE
        while ranks < data.backup and cards[zone, ranks] >= 0 and reached > negligible:
            rank, unit, ranks = ranks, cards[zone, ranks], ranks + 1
            guess = min(max(expected[unit], 1e-12), 1 - 1e-12)
            factor = erlang.amends[regressed] * erlang.odds[rank] / erlang.odds[regressed]
            passed = _with_odds(guess, factor)
            sent[zone, rank] = reached * (1 - passed)
            flow = data.calls[zone] * sent[zone, rank] * scales[zone]
            # A zone's depth never falls, or it could go up and down for ever.
            if paired and rank == regressed < _DEPTH and (reached > _FEW or rank < depths[zone]):
                _regress(covariance, factors, rank, unit, guess, expected, flow, pair_flows)
                regressed += 1
                depths[zone] = max(depths[zone], regressed)
            elif paired:
                for m in range(paired):
                    pair_flows[unit, m] += flow * expected[m]
                expected[unit] = 1.0
            reached *= passed
        # A full card loses just the calls that find every unit busy.
        unsent[zone] = erlang.full if is_full else reached
        scales[zone] = (1 - unsent[zone]) / (1 - reached)
        for rank in range(ranks):
            sent[zone, rank] *= scales[zone]
            flows[cards[zone, rank]] += data.calls[zone] * sent[zone, rank]
        for rank in range(ranks, data.backup):
            if sent[zone, rank] == 0:
                break
            sent[zone, rank] = 0.0


@kernel
def _regress(
    covariance: Floats,
    factors: Floats,
    rank: int,
    unit: int,
    chance: float,
    expected: Floats,
    flow: float,
    pair_flows: Floats,
) -> None:
    """One step of a Cholesky factorisation: what `unit` being free, or busy, says of the others."""
    units = len(expected)
    for m in range(units):
        factors[rank, m] = covariance[unit, m]
    for earlier in range(rank):
        weight = factors[earlier, unit]
        for m in range(units):
            factors[rank, m] -= weight * factors[earlier, m]
    scale = 1 / np.sqrt(max(factors[rank, unit], 1e-3 * covariance[unit, unit], 1e-300))
    for m in range(units):
        factors[rank, m] *= scale
        slope = factors[rank, m] * scale
        pair_flows[unit, m] += flow * min(max(expected[m] - slope * chance, 0.0), 1.0)
        expected[m] = min(max(expected[m] + slope * (1 - chance), 0.0), 1.0)


@kernel
def _balance(
    service: Floats,
    busy: Floats,
    covariance: Floats,
    flows: Floats,
    pair_flows: Floats,
    conserve: bool,
    pace: float,
) -> float:
    """Move towards flow in = flow out, for each unit and pair. Returns the largest step wanted."""
    rates, wanted = np.empty(len(busy)), np.empty(len(busy))  # Rates of being sent while free.
    for n in range(len(busy)):
        rates[n] = flows[n] / max(1 - busy[n], 1e-12)
    factor = _conserving(service, rates, flows.sum()) if conserve else 1.0
    for n in range(len(busy)):
        wanted[n] = factor * rates[n] / (factor * rates[n] + service[n])
    change = 0.0
    for n in range(len(covariance)):
        for m in range(n):
            both = covariance[n, m] + busy[n] * busy[m]
            to_n = factor * pair_flows[n, m] / max(busy[m] - both, 1e-12)
            to_m = factor * pair_flows[m, n] / max(busy[n] - both, 1e-12)
            both = (to_n * wanted[m] + to_m * wanted[n]) / (service[n] + service[m] + to_n + to_m)
            both = min(max(both, wanted[n] + wanted[m] - 1), wanted[n], wanted[m])
            step = both - wanted[n] * wanted[m] - covariance[n, m]
            covariance[n, m] = covariance[m, n] = covariance[n, m] + pace * step
            change = max(change, abs(step))
    for n in range(len(busy)):
        change = max(change, abs(wanted[n] - busy[n]), abs(flows[n] / service[n] - busy[n]))
        busy[n] += pace * (wanted[n] - busy[n])
        if len(covariance):
            covariance[n, n] = busy[n] * (1 - busy[n])
    return change if np.isfinite(busy.sum()) else np.inf


@kernel
def _conserving(service: Floats, rates: Floats, flow: float) -> float:
    """The factor on every rate at which the fleet finishes just the calls that it takes.

    It is 1 at the solution. On the way there, it is what holds a heavy load steady.
    """
    factor = 1.0
    for _ in range(4):
        finished = slope = 0.0
        for n in range(len(rates)):
            busy = factor * rates[n] / (factor * rates[n] + service[n])
            finished += service[n] * busy
            slope += service[n] * busy * (1 - busy)
        factor *= np.exp(min(max((flow - finished) / slope, -1.0), 1.0))
    return factor


@kernel
def _all_busy(
    data: Arrays, cards: Cards, erlang: _Erlang, workloads: Floats, unsent: Floats
) -> float:
    """Erlang's for full cards, the product of the workloads for cards of one, and between."""
    zones, units = cards.shape
    length, least = 0.0, 1.0
    for zone in range(zones):
        least = min(least, unsent[zone])
        for rank in range(data.backup):
            length += data.share[zone] * (cards[zone, rank] >= 0)
    if length > units - 1e-9:
        return erlang.full
    logarithm = 0.0
    for unit in range(units):
        together = _with_odds(erlang.each, erlang.odds[unit]) / erlang.each
        logarithm += np.log(workloads[unit]) + np.log(together) * (length - 1) / (units - 1)
    return min(np.exp(logarithm), least)
