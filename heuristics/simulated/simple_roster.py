"""The roster that most services would draw up: units on duty in proportion to the calls."""

import numpy as np

from runcard.heuristics.simulated.deployment import SITE, Deployment
from runcard.heuristics.simulated.greedy_sites import greedy_sites
from runcard.heuristics.simulated.roster import on_duty
from runcard.heuristics.simulated.roster_moves import EVERY_DAY, ShiftRules, hours_used
from runcard.models.data.calls import hourly_load
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats, Ints


def following_demand(problem: Problem, rules: ShiftRules) -> Deployment:
    """Draw up a roster of the longest shifts that follows demand, with evenly spaced starts."""
    length, count = max(rules.lengths), rules.most_starts
    spacings = [(np.arange(count) * 24 // count + turn) % 24 for turn in range(-(-24 // count))]
    lines, fixed = min(
        (_fitted(problem, rules, length, starts) for starts in spacings), key=lambda f: f[0]
    )[1:]
    placed = dict(enumerate(lines[:fixed, SITE].tolist()))
    lines[:, SITE] = greedy_sites(problem, on_duty(lines).astype(float), given=placed)
    most = rules.weekly_hours // (7 * min(rules.lengths)) + 1
    spare = np.zeros((max(most - len(lines), 0) + most // 4 + 6, 4), np.int64)
    return Deployment(np.concatenate([lines, spare]), np.zeros(len(lines) + len(spare)))


def _fitted(
    problem: Problem, rules: ShiftRules, length: int, starts: Ints
) -> tuple[float, Ints, int]:
    """Fit shifts to demand. Return the misfit, the lines, and how many are for required sites."""
    sites = np.repeat(np.arange(len(problem.sites)), problem.required).tolist()
    chain = [
        (site, start, length, EVERY_DAY)
        for site in sites
        for start in _round_the_clock(starts, length)
    ]
    held = np.array(chain, np.int64).reshape(-1, 4)
    days = [1 << day for day in range(7)] if rules.weekly else [EVERY_DAY]
    options = np.array([(0, start, length, worked) for start in starts.tolist() for worked in days])
    load = hourly_load(problem)
    wanted = np.minimum(load * rules.weekly_hours / load.sum(), problem.capacity.sum())
    number = max((rules.weekly_hours - hours_used(held)) // hours_used(options[:1]), not chain)
    counts, misfit = _least_squares(on_duty(options), wanted - on_duty(held).sum(axis=0), number)
    # The k-th line at each start works the days that have k shifts or more then.
    lines = [
        (0, start, length, int((by_day > layer) @ days))
        for start, by_day in zip(starts.tolist(), counts.reshape(len(starts), -1), strict=True)
        for layer in range(by_day.max())
    ]
    return misfit, np.array([*chain, *lines], np.int64), len(chain)


def _round_the_clock(starts: Ints, length: int) -> list[int]:
    """Choose as few of the starts as cover the whole day with shifts of this length."""
    hours, chain = np.sort(starts), [int(starts.min())]
    while chain[-1] + length < chain[0] + 24:
        chain.append(int(hours[hours <= chain[-1] + length].max()))
    return chain


def _least_squares(covers: Ints, wanted: Floats, number: int) -> tuple[Ints, float]:
    """Choose how many of each shift best fit `wanted`, by adding and then exchanging them."""
    overlap, counts = covers @ covers.T, np.zeros(len(covers), np.int64)
    short = covers @ wanted
    for _ in range(number):
        counts[best := short.argmax()] += 1
        short = short - overlap[best]
    while True:
        gain = short - short[:, None] + overlap - overlap[0, 0]
        old, new = np.unravel_index(
            np.where(counts[:, None] > 0, gain, -np.inf).argmax(), gain.shape
        )
        if not counts[old] or gain[old, new] < 1e-9:
            return counts, float(((wanted - counts @ covers) ** 2).sum())
        counts[[old, new]] += (-1, 1)
        short = short + overlap[old] - overlap[new]
