"""The rule for idle moves that serves a list best, within a limit on the moves that it makes."""

from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from runcard.heuristics.simulated.deployment import SITE, Deployment
from runcard.heuristics.simulated.post_list import PostList, Rule
from runcard.heuristics.simulated.trials import Trials
from runcard.simulation.setup import service_of

# What one idle move a day for each unit must gain to be worth making, as a share of the objective.
LEAST_PRICE = 5e-4
_LONGEST = (0.8, 1.2, 1.7, 2.3, 3.2, 4.5)  # Times the usual drive from a post to the next.
# Times the mean drive from the nearest post.
_GAINS = (0, 0.01, 0.02, 0.035, 0.06, 0.1, 0.17, 0.3, 0.5, 0.9, 1.6)
_FINALISTS, _FEWER_AT_FIRST = 6, 15


class Tried(NamedTuple):
    merit: float  # With no price on moves.
    moves: float  # For a unit in a day.
    rule: Rule

    @property
    def worth(self) -> float:
        return self.merit + LEAST_PRICE * self.moves


class MoveRules:
    """The rules for one list. Each is tried on a few calls first, and the likeliest on many."""

    def __init__(
        self, trials: Trials, posts: PostList, deployment: Deployment, longest: float | None
    ) -> None:
        self._trials, self._posts, self._deployment = trials, posts, deployment
        self._calls = calls_for_a_rule(trials)
        lengths, drive = scales_of(posts, deployment, longest)
        rules = [Rule(1, most, _rounded(share * drive)) for most, share in product(lengths, _GAINS)]
        self._tried = self._run([Rule(), *rules], self._calls // _FEWER_AT_FIRST)

    def best(self, most_moves: float) -> Tried:
        """Find the best rule that makes at most this many moves. Making none is always allowed."""
        near = [
            *self._tried,
            *self._run(self._at_the_limit(most_moves), self._calls // _FEWER_AT_FIRST),
        ]
        near = sorted(
            (one for one in near if one.moves <= 1.03 * most_moves), key=lambda one: one.worth
        )
        rules = [one.rule for one in near[:_FINALISTS]]
        rules += [rule._replace(moves=2) for rule in rules[:1] if rule.moves]
        final = self._run(list(dict.fromkeys([Rule(), *rules])), self._calls)
        # The few calls may have flattered a rule's moves, so each that is over gets a second try.
        stricter = [
            one.rule._replace(least_gain_minutes=self._gain_for(one, 0.98 * most_moves))
            for one in final
            if one.moves > most_moves
        ]
        final += self._run(stricter, self._calls)
        return min((one for one in final if one.moves <= most_moves), key=lambda one: one.worth)

    def few(self, many: float) -> Tried:
        """Find the best rule with a third of so many moves. A small fleet may have none so low."""
        fewest = min((one.moves for one in self._tried if one.moves), default=0.0)
        return self.best(max(many / 3, 1.15 * fewest))

    def price(self, most_moves: float) -> float:
        """Estimate what one more move a day would gain, at about this many."""
        if not 0 < most_moves < np.inf:
            return LEAST_PRICE
        fewer, more = (
            min(one.merit for one in self._tried if one.moves <= share * most_moves)
            for share in (0.6, 1.4)
        )
        return max((fewer - more) / (0.8 * most_moves), LEAST_PRICE)

    def _at_the_limit(self, most_moves: float) -> list[Rule]:
        """For each longest drive that allows too many moves, find the gain that just does not."""
        loosest = (one for one in self._tried if one.rule.least_gain_minutes == 0)
        return [
            one.rule._replace(least_gain_minutes=self._gain_for(one, 0.98 * most_moves))
            for one in loosest
            if one.moves > most_moves
        ]

    def _gain_for(self, known: Tried, moves: float) -> float:
        """Find the least gain that turns a tried rule's moves into these, by the first trials."""
        longest, gain = known.rule[1:]
        own = [one for one in self._tried if one.rule.moves and one.rule.longest_minutes == longest]
        gains, counts = np.array([(one.rule.least_gain_minutes, one.moves) for one in own]).T
        wanted = moves * np.interp(gain or 0, gains, counts) / known.moves
        return _rounded(np.interp(-wanted, np.maximum.accumulate(-counts), gains), up=True)

    def _run(self, rules: list[Rule], calls: int) -> list[Tried]:
        plans = [partial(self._posts.under(rule).arrays, self._deployment) for rule in rules]
        found = self._trials.tried(plans, self._trials.window(calls))
        return [
            Tried(self._trials.merit(trial._replace(moves=0)), trial.moves, rule)
            for trial, rule in zip(found, rules, strict=True)
        ]


def calls_for_a_rule(trials: Trials) -> int:
    """Give the calls on which a rule is finally tried. They grow with the time that is allowed."""
    return min(trials.size // 3, 240_000)


def scales_of(
    posts: PostList, deployment: Deployment, longest: float | None
) -> tuple[list[float], float]:
    """Give the longest moves that are worth trying, and the mean drive from the nearest post."""
    problem, sites = posts.problem, np.unique(deployment.lines[:, SITE])
    service = service_of(problem, sites)
    between = np.sort(service.home[service.site_zones], axis=1)[:, min(len(sites), 2) - 1]
    usual = max(float(np.median(between)), 1.0)
    lengths = {min(float(round(usual * times)), longest or np.inf) for times in _LONGEST}
    return sorted(lengths), float(problem.call_share @ problem.travel_minutes[:, sites].min(axis=1))


def _rounded(minutes: float, *, up: bool = False) -> float:
    """Keep two figures, since a dispatcher will read it."""
    step = 10.0 ** (np.floor(np.log10(max(minutes, 1e-3))) - 1)
    return round(float((np.ceil(minutes / step) if up else round(minutes / step)) * step), 6)
