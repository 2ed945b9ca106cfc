"""The hypercube's chain, run on one sample of calls, for choosing among plans of a large fleet.

Every plan meets the same calls, so their differences show through the noise. No figure from here is
reported: the winner of a contest on one sample looks better on it than it is.
"""

from typing import NamedTuple

import numpy as np

from runcard.models.evaluation.dispatches import Dispatches, with_queue
from runcard.models.evaluation.problem_arrays import Arrays
from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.runtime.kernels import kernel

SAMPLED_CALLS = 1_000_000


class Sample(NamedTuple):
    minutes: Floats  # (calls,) rising.
    zones: Ints
    lengths: Floats  # Of service, as multiples of the mean.


def draw_sample(data: Arrays, seed: int) -> Sample:
    rng = np.random.default_rng([seed, SAMPLED_CALLS])
    gaps, lengths = rng.standard_exponential((2, SAMPLED_CALLS))
    # With exactly the right load, a limit is judged fairly too.
    return Sample(
        np.cumsum(gaps / gaps.mean()) / data.calls.sum(),
        rng.choice(len(data.share), SAMPLED_CALLS, p=data.share),
        lengths / lengths.mean(),
    )


@kernel
def _next_free(cards: Cards, zone: int, rank: int, backup: int, back: Floats, now: float) -> int:
    """The first rank from this one whose unit is free, or `backup` if there is none."""
    while rank < backup and cards[zone, rank] >= 0:
        if back[cards[zone, rank]] <= now:
            return rank
        rank += 1
    return backup


@kernel
def sampled_dispatches(data: Arrays, cards: Cards, sample: Sample) -> Dispatches:
    """At each call, one more zone in turn is asked whom it would get, so that none goes unseen."""
    (zones, units), backup = cards.shape, data.backup
    counts, back = np.zeros((zones, backup + 1)), np.zeros(units)
    asked = all_busy = 0
    for call in range(len(sample.minutes)):
        now, zone = sample.minutes[call], sample.zones[call]
        asked = asked + 1 if asked + 1 < zones else 0
        counts[asked, _next_free(cards, asked, 0, backup, back, now)] += 1
        rank = _next_free(cards, zone, 0, backup, back, now)
        counts[zone, rank] += 1
        if rank < backup:
            unit = cards[zone, rank]
            back[unit] = now + sample.lengths[call] / data.service[unit]
        else:
            busy = 0
            for unit in range(units):
                busy += back[unit] > now
            all_busy += busy == units
    sent, unsent, workloads = np.zeros((zones, backup)), np.empty(zones), np.zeros(units)
    for zone in range(zones):
        total = counts[zone].sum()
        unsent[zone] = counts[zone, backup] / total
        for rank in range(backup):
            sent[zone, rank], unit = counts[zone, rank] / total, cards[zone, rank]
            workloads[unit] += data.calls[zone] * sent[zone, rank] / data.service[unit]
    return with_queue(data, Dispatches(sent, unsent, workloads, all_busy / len(sample.minutes)))


@kernel
def absence_costs(
    data: Arrays, sites: Ints, cards: Cards, sample: Sample, costs: Floats
) -> tuple[Floats, Floats]:
    """How much more it costs later calls to lose a zone's first free unit than its second.

    Returns weighted sums of that, and the weights, both by (first, second). `costs` is as
    `dispatch_costs` gives. If a free unit were busy, nothing would change until it is next wanted.
    If still busy then, it passes the call to another, and that one is the extra busy unit instead.
    So one pass backwards through the calls prices every unit's absence at every moment.
    """
    (zones, units), calls = cards.shape, len(sample.minutes)
    choices = _first_two_free(data, sites, cards, sample)
    sums, weights = np.zeros((units, units)), np.zeros((units, units))
    # For each unit: when it is next wanted, and what it would cost to be busy then.
    wanted_at, then = np.zeros(units + 1), np.zeros(units + 1)
    for call in range(calls - 1, -1, -1):
        now, zone = sample.minutes[call], sample.zones[call]
        first, second = choices[call, 0, 0], choices[call, 0, 1]
        if first < units:
            later = _absence(data.service, wanted_at, then, second, now)
            then[first], wanted_at[first] = costs[second, zone] - costs[first, zone] + later, now
        first, second = choices[call, 1, 0], choices[call, 1, 1]
        if second < units:
            now = (now + sample.minutes[max(call - 1, 0)]) / 2
            more = _absence(data.service, wanted_at, then, first, now)
            more -= _absence(data.service, wanted_at, then, second, now)
            sums[first, second] += data.share[call % zones] * more
            weights[first, second] += data.share[call % zones]
    return sums, weights


@kernel
def _absence(service: Floats, wanted_at: Floats, then: Floats, unit: int, now: float) -> float:
    return then[unit] * np.exp(service[unit] * (now - wanted_at[unit])) if then[unit] else 0.0


@kernel
def _first_two_free(data: Arrays, sites: Ints, cards: Cards, sample: Sample) -> Cards:
    """(calls, 2, 2): for the zone that calls, and one that is only asked. N stands for none.

    The asked zone's second is from another site than its first, since only that would be a choice.
    """
    (zones, units), backup = cards.shape, data.backup
    choices, back = np.empty((len(sample.minutes), 2, 2), np.int16), np.zeros(units)
    for call in range(len(choices)):
        now = sample.minutes[call]
        for which in range(2):
            zone = call % zones if which else sample.zones[call]
            first = _next_free(cards, zone, 0 * call, backup, back, now)
            second = _next_free(cards, zone, first + 1, backup, back, now)
            while (
                which
                and second < backup
                and sites[cards[zone, second]] == sites[cards[zone, first]]
            ):
                second = _next_free(cards, zone, second + 1, backup, back, now)
            choices[call, which, 0] = cards[zone, first] if first < backup else units
            choices[call, which, 1] = cards[zone, second] if second < backup else units
        unit = choices[call, 0, 0]
        if unit < units:
            back[unit] = now + sample.lengths[call] / data.service[unit]
    return choices
