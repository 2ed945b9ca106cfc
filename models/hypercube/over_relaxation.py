"""Large cubes, solved by red-black over-relaxation.

Every transition changes the parity of the busy count, so the states of one parity (a colour) can
all be updated at once from the other. Within a colour, state s is kept at s >> 1: the colour tells
whether unit 0 is busy. That index splits into a block and a lane. Units that vary within a block
are low, and the others high. Each block keeps one row of inflow rates for each low unit and for
each busy high unit; a free high unit's inflow is just its service rate.

Sweeps are limited by the speed of memory, so they work in single precision, on a correction to
the probabilities. The residual that they correct is worked out in double precision. For that, each
rate is kept as two parts: a rounded one, and what the rounding left over.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from runcard.models.hypercube.subsets import busy_count, sum_of
from runcard.models.runtime.array_types import Cards, Floats, Ints
from runcard.models.runtime.kernels import kernel
from runcard.models.runtime.simd import (
    LANE_BITS,
    LANES,
    load,
    magnitudes,
    partners,
    store,
    subset_sums,
    total,
    trailing_zeros,
)

Singles = NDArray[np.float32]

_LOW = LANE_BITS + 1
# The probabilities add up to about the first, and a residual is raised by the second. That keeps
# rare states clear of subnormal numbers, which are slow.
_MASS, _DUST = 1e15, 1e-25


class Cube(NamedTuple):
    service: Floats  # (units,)
    first_row: Ints  # (blocks + 1,)
    rates: Singles  # (parts, colours, rows × lanes): a block's outflow, then its inflows.
    p: Floats  # (colours, blocks × lanes), as are the next two.
    residual: Singles
    change: Singles


@kernel
def first_rows(units: int) -> Ints:
    starts = np.zeros((1 << units - _LOW) + 1, np.int64)
    for block in range(len(starts) - 1):
        starts[block + 1] = starts[block] + 1 + _LOW + busy_count(block)
    return starts


@kernel
def fill(cube: Cube, calls: Floats, cards: Cards, backup: int, first: int, stop: int) -> None:
    """Set the rates of some blocks, and start them from Erlang's distribution."""
    service, first_row, rates, p, _, change = cube
    units, half, colour_size = len(service), p.shape[1], rates.shape[2]
    start, bits = _erlang_states(calls, service), _lane_bits()
    # By unit, whether unit 0 is busy, and lane. The last unit stands for all free high ones.
    sent, rows = np.empty((units + 1, 2, LANES)), np.empty((units + 1, 2, LANES))
    for block in range(first, stop):
        high, level = block << _LOW, busy_count(block)
        _send(sent, calls, cards, backup, high)
        leaving_0 = subset_sums(load(sent, 2 * units * LANES))
        leaving_1 = leaving_0 + subset_sums(load(sent, (2 * units + 1) * LANES))
        row = 1
        for unit in range(units):
            if unit >= _LOW and not high >> unit & 1:
                continue
            # Here 0 and 1 say whether unit 0 is busy.
            sent_0 = subset_sums(load(sent, 2 * unit * LANES))
            sent_1 = sent_0 + subset_sums(load(sent, (2 * unit + 1) * LANES))
            busy_0 = load(bits, 2 * min(unit, _LOW) * LANES)
            busy_1 = load(bits, (2 * min(unit, _LOW) + 1) * LANES)
            leaving_0 = leaving_0 + busy_0 * service[unit] + (1 - busy_0) * sent_0
            leaving_1 = leaving_1 + busy_1 * service[unit] + (1 - busy_1) * sent_1
            store(rows, 2 * row * LANES, busy_0 * sent_0 + (1 - busy_0) * service[unit])
            store(rows, (2 * row + 1) * LANES, busy_1 * sent_1 + (1 - busy_1) * service[unit])
            row += 1
        store(rows, 0, leaving_0)
        store(rows, LANES, leaving_1)
        for colour in range(2):
            pattern = (level + colour) & 1
            first_busy = load(bits, (2 * _LOW + 2 + pattern) * LANES)
            for at in range(row):
                rate = (1 - first_busy) * load(rows, 2 * at * LANES)
                rate = rate + first_busy * load(rows, (2 * at + 1) * LANES)
                place = colour * colour_size + (first_row[block] + at) * LANES
                store(rates, place, rate)
                store(rates, 2 * colour_size + place, rate - load(rates, place))
            store(p, colour * half + block * LANES, load(start, (2 * level + pattern) * LANES))
            store(change, colour * half + block * LANES, first_busy * 0)


@kernel
def _lane_bits() -> Floats:
    """(low units + 2, 2, lanes): 1 where a low unit is busy, by whether unit 0 is.

    Then 1 throughout, for a busy high unit. Then 1 where the lane's parity is not the given one.
    """
    bits = np.empty((_LOW + 2, 2, LANES))
    for lane in range(LANES):
        for given in range(2):
            for unit in range(_LOW):
                bits[unit, given, lane] = (2 * lane + given) >> unit & 1
            bits[_LOW, given, lane] = 1
            bits[_LOW + 1, given, lane] = (busy_count(lane) + given) & 1
    return bits


@kernel
def _send(sent: Floats, calls: Floats, cards: Cards, backup: int, high: int) -> None:
    """Put each zone's rate where each unit on its card is reached: at the low units before it."""
    units = cards.shape[1]
    for row in range(2 * units + 2):
        store(sent, row * LANES, 0.0)
    for zone in range(len(calls)):
        before = 0
        for rank in range(backup):
            unit = cards[zone, rank]
            if unit < 0:
                break
            stops = not (high | (1 << _LOW) - 1) >> unit & 1
            sent[units if stops else unit, before & 1, before >> 1] += calls[zone]
            if stops:
                break
            before |= (1 << unit) & ((1 << _LOW) - 1)


@kernel
def _erlang_states(calls: Floats, service: Floats) -> Floats:
    """By high units busy, parity of the low ones, and lane: a state's share of its level."""
    units = len(service)
    load = sum_of(calls) * units / sum_of(service)
    each = np.ones(units + 1)
    level = mass = 1.0
    for busy in range(1, units + 1):
        each[busy] = each[busy - 1] * load / (units - busy + 1)
        level *= load / busy
        mass += level
    start = np.empty((units - _LOW + 1, 2, LANES))
    for high in range(len(start)):
        for low in range(2 * LANES):
            start[high, busy_count(low) & 1, low >> 1] = each[high + busy_count(low)] / mass * _MASS
    return start


@kernel
def sweep(
    cube: Cube, values: Floats | Singles, colour: int, omega: float, first: int, stop: int
) -> tuple[float, float]:
    """One colour of some blocks. Returns their imbalance and outflow, as they were.

    Given the cube's `p` and an `omega` of 0, it sets the residual. Given its `change`, it relaxes
    that towards the one which cancels the residual.
    """
    service, first_row, rates, _, residual, _ = cube
    own_start, other_start = colour * values.shape[1], (1 - colour) * values.shape[1]
    imbalance = flow = load(values, 0) * 0
    for block in range(first, stop):
        here = own_start + block * LANES
        own, across = load(values, here), load(values, other_start + block * LANES)
        one, two, three, four, five = partners(across)
        excess = own * 0 + load(residual, here) if omega else own * 0
        leaving = load(rates, colour * rates.shape[2] + first_row[block] * LANES)
        for part in range(1 if omega else 2):
            row = (2 * part + colour) * rates.shape[2] + first_row[block] * LANES
            low = load(rates, row + LANES) * across - load(rates, row) * own
            low = low + load(rates, row + 2 * LANES) * one + load(rates, row + 3 * LANES) * two
            low = low + load(rates, row + 4 * LANES) * three + load(rates, row + 5 * LANES) * four
            excess = excess + low + load(rates, row + 6 * LANES) * five
            row += _LOW * LANES
            busy = block
            while busy:
                bit, row = busy & -busy, row + LANES
                excess = excess + load(rates, row) * load(
                    values, other_start + (block ^ bit) * LANES
                )
                busy ^= bit
        free = (len(first_row) - 2) ^ block
        while free:
            bit = free & -free
            rate = service[_LOW + trailing_zeros(bit)]
            excess = excess + rate * load(values, other_start + (block ^ bit) * LANES)
            free ^= bit
        imbalance = imbalance + magnitudes(excess)
        if omega:
            store(values, here, own + omega * excess / leaving)
        else:
            flow = flow + leaving * own
            store(residual, here, excess + _DUST)
    return total(imbalance), total(flow)


@kernel
def absorb(cube: Cube, share: float) -> None:
    """Add this share of the correction to the probabilities, and clear it."""
    p, change = cube.p, cube.change
    for at in range(0, p.size, LANES):
        if share:
            store(p, at, load(p, at) + share * load(change, at))
        store(change, at, 0.0)


@kernel
def gather(cube: Cube) -> Floats:
    """The probabilities by state, normalised."""
    p = np.empty(1 << len(cube.service))
    mass = 0.0
    for index in range(len(p) // 2):
        colour = busy_count(index) & 1
        for bit in range(2):
            p[2 * index + bit] = max(cube.p[colour ^ bit, index], 0.0)
            mass += p[2 * index + bit]
    for state in range(len(p)):
        p[state] /= mass
    return p
