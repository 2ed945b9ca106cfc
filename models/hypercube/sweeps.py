"""Large cubes, solved by red-black over-relaxation.

Every transition changes the parity of the busy count, so the states of one parity (a colour) can
all be updated at once from the other. Within a colour, state s is kept at s >> 1: the colour tells
whether unit 0 is busy. That index splits into a block and a lane. Units that vary within a block
are low, and the others high. Each block keeps one row of inflow rates for each low unit and for
each busy high unit; a free high unit's inflow is just its service rate.
"""

from typing import NamedTuple

import numpy as np

from runcard.models.compiled import kernel
from runcard.models.hypercube.subsets import busy_count, sum_subsets
from runcard.models.types import Cards, Floats, Ints

_LANE_BITS = 5
_LANES = 1 << _LANE_BITS
_LOW = _LANE_BITS + 1
_PAD = _LANES  # Lanes look to either side of their block, and ignore what they find there.


class Cube(NamedTuple):
    service: Floats  # (units,)
    first_row: Ints  # (blocks + 1,)
    rows: Floats  # (colours, rows × lanes): a block's outflow rates, then its inflow rates.
    p: Floats  # (colours, pad + blocks × lanes + pad), not normalised.


@kernel
def first_rows(units: int) -> Ints:
    starts = np.zeros((1 << units - _LOW) + 1, np.int64)
    for block in range(len(starts) - 1):
        starts[block + 1] = starts[block] + 1 + _LOW + busy_count(block)
    return starts


@kernel
def cube_sizes(first_row: Ints) -> tuple[int, int]:
    """The lengths of a colour's `rows` and `p`."""
    return first_row[-1] * _LANES, (len(first_row) - 1) * _LANES + 2 * _PAD


@kernel
def fill(cube: Cube, calls: Floats, cards: Cards, backup: int, first: int, stop: int) -> None:
    """Set the rates of some blocks, and start them from Erlang's distribution."""
    service, first_row, rows, p = cube
    units = len(service)
    start = _erlang_states(calls, service)
    width = units + 1  # The last column holds the rate of leaving the state.
    sent = np.empty(width << _LOW)
    low_leaving = np.zeros(1 << _LOW)
    low_busy = np.zeros(1 << _LOW, np.int64)
    for low in range(1 << _LOW):
        low_busy[low] = busy_count(low)
        for unit in range(_LOW):
            low_leaving[low] += service[unit] * (low >> unit & 1)
    for block in range(first, stop):
        high = block << _LOW
        _send(sent, calls, cards, backup, high)
        high_leaving, high_busy = 0.0, busy_count(block)
        for unit in range(_LOW, units):
            high_leaving += service[unit] * (high >> unit & 1)
        for low in range(1 << _LOW):
            colour = (high_busy + low_busy[low]) & 1
            at = first_row[block] * _LANES + (low >> 1)
            leaving = high_leaving + low_leaving[low] + sent[low * width + units]
            for unit in range(_LOW):
                rate = sent[low * width + unit]
                busy = low >> unit & 1
                leaving += 0.0 if busy else rate
                rows[colour, at + (1 + unit) * _LANES] = rate if busy else service[unit]
            rows[colour, at] = leaving
            p[colour, _PAD + block * _LANES + (low >> 1)] = start[high_busy + low_busy[low]]
        at = (first_row[block] + 1 + _LOW) * _LANES
        for unit in range(_LOW, units):
            if high >> unit & 1:
                for low in range(1 << _LOW):
                    colour = (high_busy + low_busy[low]) & 1
                    rows[colour, at + (low >> 1)] = sent[low * width + unit]
                at += _LANES


@kernel
def _send(sent: Floats, calls: Floats, cards: Cards, backup: int, high: int) -> None:
    """For each low state: the rate of reaching each unit on the cards, and any free high unit."""
    units = cards.shape[1]
    width = units + 1
    for i in range(len(sent)):
        sent[i] = 0.0
    for zone in range(len(calls)):
        before = 0
        for rank in range(backup):
            unit = cards[zone, rank]
            if unit < 0:
                break
            if unit >= _LOW and not high >> unit & 1:
                sent[before * width + units] += calls[zone]
                break
            sent[before * width + unit] += calls[zone]
            before |= (1 << unit) & ((1 << _LOW) - 1)
    sum_subsets(sent, width)


@kernel
def _erlang_states(calls: Floats, service: Floats) -> Floats:
    """By busy count, the probability of one state if all at that level were equally likely."""
    units = len(service)
    load = calls.sum() * units / service.sum()
    each = np.ones(units + 1)
    level = total = 1.0
    for busy in range(1, units + 1):
        each[busy] = each[busy - 1] * load / (units - busy + 1)
        level *= load / busy
        total += level
    for busy in range(units + 1):
        each[busy] /= total
    return each


@kernel
def relax(cube: Cube, colour: int, omega: float, first: int, stop: int) -> tuple[float, float]:
    """Update one colour of some blocks. Returns their imbalance and outflow before the update."""
    service, first_row = cube.service, cube.first_row
    rows, own, other = cube.rows[colour], cube.p[colour], cube.p[1 - colour]
    inflow = np.empty(_LANES)
    imbalance = flow = 0.0
    for block in range(first, stop):
        here = _PAD + block * _LANES
        row = first_row[block] * _LANES
        for lane in range(_LANES):
            total = _at(rows, row + _LANES + lane) * _at(other, here + lane)
            for bit in range(_LANE_BITS):
                below = _at(other, here + lane - (1 << bit))
                above = _at(other, here + lane + (1 << bit))
                rate = _at(rows, row + (2 + bit) * _LANES + lane)
                total += rate * (below if lane >> bit & 1 else above)
            inflow[lane] = total
        busy_row = row + (1 + _LOW) * _LANES
        for bit in range(len(service) - _LOW):
            there = _PAD + (block ^ 1 << bit) * _LANES
            if block >> bit & 1:
                for lane in range(_LANES):
                    inflow[lane] += _at(rows, busy_row + lane) * _at(other, there + lane)
                busy_row += _LANES
            else:
                rate = service[_LOW + bit]
                for lane in range(_LANES):
                    inflow[lane] += rate * _at(other, there + lane)
        for lane in range(_LANES):
            leaving, old = _at(rows, row + lane), _at(own, here + lane)
            excess = inflow[lane] - leaving * old
            imbalance += abs(excess)
            flow += leaving * old
            own[np.uint64(here + lane)] = old + omega * excess / leaving
    return imbalance, flow


@kernel
def _at(array: Floats, index: int) -> float:
    """Unsigned indices cannot wrap round, which lets a loop vectorise."""
    return array[np.uint64(index)]


@kernel
def gather(cube: Cube) -> Floats:
    """The probabilities by state, normalised."""
    p = np.empty(1 << len(cube.service))
    total = 0.0
    for index in range(len(p) // 2):
        colour = busy_count(index) & 1
        for bit in range(2):
            p[2 * index + bit] = max(cube.p[colour ^ bit, _PAD + index], 0.0)
            total += p[2 * index + bit]
    for state in range(len(p)):
        p[state] /= total
    return p
