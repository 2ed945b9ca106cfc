"""A fleet whose shifts are chosen too. Each line is a unit with one start and one length."""

import numpy as np

from runcard.heuristics.simulated.deployment import (
    DAYS,
    HOURS,
    SITE,
    START,
    Deployment,
    Geography,
    Step,
)
from runcard.heuristics.simulated.roster_moves import Changer, ShiftRules, hours_used
from runcard.models.data import shifts
from runcard.models.data.calls import task_minutes
from runcard.models.data.case import following
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.data.unit import unit_ids
from runcard.models.runtime.array_types import Floats, Ints
from runcard.models.runtime.kernels import kernel
from runcard.models.search.placements import placement_rules, rule_violation
from runcard.simulation.setup import Duty, PlanArrays, listed_posts


class Roster:
    """The choices for a search over shifts and sites. A line that works no days is spare.

    If the service moves its units up, so does every roster.
    """

    def __init__(self, problem: Problem, rules: ShiftRules) -> None:
        self.problem, self.rules, self._map = problem, rules, Geography(problem)
        self._task, self._kinds = task_minutes(problem)[0], len(problem.simulation.priorities) or 1
        move_up = problem.inputs.move_up
        self._posts = listed_posts(problem, move_up) if move_up else None
        self._site_rules = placement_rules(problem, None)._replace(capacity=problem.capacity)

    def rule_violation(self, deployment: Deployment) -> float:
        """Measure how far the roster breaks its rules, hour by hour. Overspending counts least."""
        lines, rules = deployment.lines[deployment.lines[:, DAYS] > 0], self.rules
        starts = max(len(set(lines[:, START].tolist())) - rules.most_starts, 0)
        at_sites, empty_hours = _on_duty_by_site(lines, len(self.problem.sites))
        others = rule_violation(self._site_rules, at_sites, at_sites) + empty_hours
        others += 168 * (starts + self._map.stranded(lines[:, SITE]))
        return 1000 * others + max(hours_used(lines) - rules.weekly_hours, 0)

    def propose(self, deployment: Deployment, rng: np.random.Generator) -> Step:
        return Step.of(
            deployment, "lines", Changer(deployment.lines, self.rules, self._map, rng).any()
        )

    def propose_site(self, deployment: Deployment, rng: np.random.Generator) -> Step:
        changer = Changer(deployment.lines, self.rules, self._map, rng)
        return Step.of(
            deployment, "lines", changer.move() if rng.random() < 0.7 else changer.trade_sites()
        )

    def arrays(self, deployment: Deployment) -> PlanArrays:
        used = deployment.lines[:, DAYS] > 0
        lines = deployment.lines[used]
        sites, units = lines[:, SITE].copy(), len(lines)
        return PlanArrays(
            sites,
            self._map.cards(sites, deployment.offsets[used], units),
            np.full(units, self._task),
            np.ones((self._kinds, units), bool),
            Duty(_edges(lines), np.arange(units)),
            self._posts,
        )

    def plan(self, deployment: Deployment) -> Plan:
        """Turn a deployment into a plan with shifts, numbering units by site and then by start."""
        order = np.lexsort(deployment.lines[:, [START, SITE]].T)
        lines, offsets = deployment.lines[order], deployment.offsets[order]
        sites, cards = self.arrays(Deployment(lines, offsets))[:2]
        names, problem = unit_ids(len(sites)), self.problem
        hours = [
            {"start": start, "end": (start + length) % 24}
            | {"days": [day for at, day in enumerate(shifts.DAYS) if days >> at & 1]}
            for _, start, length, days in lines[lines[:, DAYS] > 0].tolist()
        ]
        plan = Plan(
            {name: problem.sites[site] for name, site in zip(names, sites, strict=True)},
            {
                zone: [names[unit] for unit in card if unit >= 0]
                for zone, card in zip(problem.zones, cards.tolist(), strict=True)
            },
            shifts={name: [own] for name, own in zip(names, hours, strict=True)},
        )
        return following(problem, plan, problem.inputs.move_up)


@kernel
def on_duty(lines: Ints) -> Ints:
    """(lines, 168): 1 in each hour of the week that a line works."""
    duty = np.zeros((len(lines), 168), np.int64)
    for line in range(len(lines)):
        for day in range(7):
            for hour in range(lines[line, HOURS] * (lines[line, DAYS] >> day & 1)):
                duty[line, (24 * day + lines[line, START] + hour) % 168] = 1
    return duty


@kernel
def _on_duty_by_site(lines: Ints, sites: int) -> tuple[Ints, int]:
    """(168, sites): the units on duty in each hour. Also, how many hours have none anywhere."""
    duty, at_sites, empty_hours = on_duty(lines), np.zeros((168, sites), np.int64), 0
    for hour in range(168):
        total = 0
        for line in range(len(lines)):
            at_sites[hour, lines[line, SITE]] += duty[line, hour]
            total += duty[line, hour]
        empty_hours += total == 0
    return at_sites, empty_hours


@kernel
def _edges(lines: Ints) -> Floats:
    duty, edges = on_duty(lines), np.empty((len(lines), 18))
    edges[:] = np.inf
    for line in range(len(lines)):
        count = 0
        for hour in range(169):
            if (duty[line, hour] if hour < 168 else 0) != count % 2:
                edges[line, count], count = 60.0 * hour, count + 1
    return edges
