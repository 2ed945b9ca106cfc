"""A fleet that moves up. Its list is chosen, with one line of a deployment for each entry."""

from copy import copy
from typing import NamedTuple, Self

import numpy as np

from runcard.heuristics.simulated.deployment import SITE, Deployment, Geography, Step, pick
from runcard.heuristics.simulated.greedy_posts import GreedyPosts
from runcard.models.checks.errors import NoPlanError
from runcard.models.data.calls import hourly_load
from runcard.models.data.case import following
from runcard.models.data.fleet import most_on_duty
from runcard.models.data.move_up import MoveUp
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.data.shifts import duty_by_hour
from runcard.models.runtime.array_types import Floats
from runcard.simulation.setup import PlanArrays, arrays_of, listed_posts

_HARDLY_EVER = 0.005  # An entry that is wanted for less of the time cannot be judged by trying it.


class Rule(NamedTuple):
    moves: int = 0
    longest_minutes: float | None = None
    least_gain_minutes: float | None = None

    def over(self, posts: list[str]) -> MoveUp:
        return MoveUp(
            posts=posts,
            moves=self.moves,
            longest_minutes=self.longest_minutes,
            least_gain_minutes=self.least_gain_minutes,
        )


class PostList:
    """The choices for a search over the list, under one rule. Units keep their own sites."""

    def __init__(self, problem: Problem, units: Plan) -> None:
        self.problem, self._units, self._map = problem, units, Geography(problem)
        self.room = problem.capacity * np.isfinite(problem.travel_minutes).all(axis=0)
        if not self.room.any():
            raise NoPlanError(
                "no open site can reach every zone, as a post must. Add travel times."
            )
        length = min(most_on_duty(problem), int(self.room.sum()))
        self.greedy = GreedyPosts(problem, self.room, length)
        self._wanted = _time_wanted(problem, length)
        self._odds = np.cumsum(np.maximum(self._wanted, 0.02))
        self.rule, any_post = Rule(), [problem.sites[self.room.argmax()]]
        self._arrays = arrays_of(
            problem, following(problem, units, self.rule.over(any_post)), weekly=True
        )

    def under(self, rule: Rule) -> Self:
        other = copy(self)
        posts = listed_posts(self.problem, rule.over([]))
        other.rule, other._arrays = rule, self._arrays._replace(posts=posts)
        return other

    def rule_violation(self, deployment: Deployment) -> float:
        """Count the entries beyond their sites' capacities, and the required ones left out."""
        listed = np.bincount(deployment.lines[:, SITE], minlength=len(self.room))
        required = np.minimum(self.problem.required, self.room)
        return float((np.maximum(listed - self.room, 0) + np.maximum(required - listed, 0)).sum())

    def propose(self, deployment: Deployment, rng: np.random.Generator) -> Step:
        """Propose another site for an entry, another rank for it, or a new entry above it."""
        old = deployment.lines[:, SITE].tolist()
        one, other = np.searchsorted(self._odds, self._odds[-1] * rng.random(2)).tolist()
        new, kind = list(old), rng.random()
        if kind < 0.4:
            new[one] = self._map.another_site(old[one], rng)
        elif kind < 0.55:
            new[one], new[other] = old[other], old[one]
        elif kind < 0.85:
            new.insert(
                other if kind < 0.7 else pick(range(max(one - 3, 0), one + 4), rng), new.pop(one)
            )
        else:
            new.insert(one, self._map.another_site(old[other], rng))
        rows = {
            at: (new[at], 0, 0, 0) for at, site in enumerate(old) if new[at] != site or at == one
        }
        return Step.of(deployment, "lines", rows)

    def tidied(self, deployment: Deployment) -> Deployment:
        """Choose the foot of the list again by reckoning, since a search leaves it to chance."""
        top = deployment.lines[self._wanted >= _HARDLY_EVER, SITE].tolist()
        tidy = Deployment.at(self.greedy.continued(top))
        return deployment if self.rule_violation(tidy) else tidy

    def arrays(self, deployment: Deployment) -> PlanArrays:
        assert self._arrays.posts
        posts = self._arrays.posts._replace(ranked=deployment.lines[:, SITE].copy())
        return self._arrays._replace(posts=posts)

    def plan(self, deployment: Deployment) -> Plan:
        posts = [self.problem.sites[site] for site in deployment.lines[:, SITE]]
        return following(self.problem, self._units, self.rule.over(posts))


def _time_wanted(problem: Problem, length: int) -> Floats:
    """Estimate the share of the time for which each entry is wanted, erring on the high side."""
    from scipy.special import pdtr  # It is slow to import.

    on_duty = np.ceil(duty_by_hour(problem.simulation.shifts, problem.units).sum(axis=0))
    most_busy = on_duty - np.arange(1, length + 1)[:, None]
    chance = pdtr(np.maximum(most_busy, 0), 0.8 * hourly_load(problem))
    return (chance * (most_busy >= 0)).mean(axis=1)
