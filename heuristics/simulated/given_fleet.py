"""A fleet whose size and hours are the problem's. Only its sites are chosen."""

from collections import Counter

import numpy as np

from runcard.heuristics.simulated.deployment import SITE, Deployment, Geography, Step, pick
from runcard.models.data.case import found_plan
from runcard.models.data.fleet import crews_today
from runcard.models.data.plan import Plan
from runcard.models.data.problem import Problem
from runcard.models.data.shifts import duty_by_hour
from runcard.models.search.placements import Rules, rule_violation, units_at
from runcard.simulation.setup import PlanArrays, fleet_arrays


class GivenFleet:
    def __init__(self, problem: Problem, rules: Rules) -> None:
        self.problem, self._rules, self._map = problem, rules, Geography(problem)
        nowhere = np.zeros(problem.units, np.int64)
        self._arrays = fleet_arrays(problem, nowhere, np.zeros((0, 0), np.int16), weekly=True)
        duty = duty_by_hour(problem.simulation.shifts, problem.units) > 0
        self._duty = np.unique(duty, axis=1).astype(np.int64)  # Each kind of hour, once.
        self._is_alike = duty.all() and not rules.kind.any() and self._arrays.may_answer.all()
        self._crews = crews_today(problem)

    def rule_violation(self, deployment: Deployment) -> float:
        """Measure how far the sites' rules are broken. Capacity counts units on duty at once.

        The other rules count every unit. Two units that trade sites have both moved, unless they
        work the same hours.
        """
        sites, rules = deployment.lines[:, SITE], self._rules
        based, stayed = units_at(rules, sites), None
        at_once = based.copy()
        for site in np.flatnonzero(based > rules.capacity).tolist():
            at_once[site] = self._duty[sites == site].sum(axis=0).max()
        if rules.kept and self._crews:
            today, hours = self._crews
            before, after = (Counter(zip(homes, hours, strict=True)) for homes in (today, sites))
            stayed = (before & after).total()
        return rule_violation(rules, at_once, based, stayed) + self._map.stranded(sites)

    def propose(self, deployment: Deployment, rng: np.random.Generator) -> Step:
        """Propose that one unit moves, that two trade sites, or that two move at once."""
        sites, units = deployment.lines[:, SITE], range(len(deployment.lines))
        one, other, kind = pick(units, rng), pick(units, rng), rng.random()
        new = {one: self._map.another_site(sites[one], rng)}
        if kind < 0.25 and not self._is_alike:
            new = {one: sites[other], other: sites[one]}
        elif kind > 0.8:
            vacant = np.flatnonzero(units_at(self._rules, sites) < self._rules.existing)
            goes_back = self._rules.kept and len(vacant)
            new[other] = pick(vacant, rng) if goes_back else self._map.another_site(sites[one], rng)
        return Step.of(deployment, "lines", {unit: (site, 0, 0, 0) for unit, site in new.items()})

    def arrays(self, deployment: Deployment) -> PlanArrays:
        sites, cards = deployment.lines[:, SITE].copy(), deployment.cards
        if cards is None:
            cards = self._map.cards(sites, deployment.offsets, self.problem.backup)
        return self._arrays._replace(sites=sites, cards=cards)

    def plan(self, deployment: Deployment) -> Plan:
        return found_plan(self.problem, *self.arrays(deployment)[:2])
