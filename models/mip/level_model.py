"""The hypercube summed over each level, as linear equations in the sites. See docs/proofs.md.

At level k, `b[place, k]` is the chance that the place has a busy unit, and `z[place, zone, k]` that
the zone gets that unit. With equal units and full run cards each level's probability is known.
Otherwise it is the variable `q[k]`, and b and z are shares of that.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from runcard.models.evaluation.erlang import loss_is_fixed
from runcard.models.mip.levels import Outcomes, level_floors, level_masses, ratio
from runcard.models.mip.places import Place
from runcard.models.runtime.array_types import Floats
from runcard.models.search.task import Task


class LevelModel:
    """It adds its variables and constraints to the model."""

    def __init__(
        self, model: Any, task: Task, places: dict[str, Place], placed: Any, ranked: Any
    ) -> None:
        problem, data = task.problem, task.data
        self.model, self.task, self.places, self.placed = model, task, places, placed
        self.units, self.is_known = problem.units, loss_is_fixed(problem)
        self.mass = level_masses(task)
        self.share = dict(zip(problem.zones, data.share.tolist(), strict=True))
        self.rates = (data.service / data.calls.sum()).tolist()  # Time is counted in calls.
        self.is_equal = len(set(self.rates)) == 1
        model.levels = pyo.RangeSet(0, self.units - 1)
        model.inner_levels = pyo.RangeSet(1, self.units - 1)
        model.z = pyo.Var(model.places, model.zones, model.levels, bounds=(0, 1))
        model.b = pyo.Var(model.places, model.inner_levels, bounds=(0, 1))
        if not self.is_known:
            self._add_unknown_levels()
        self._add_dispatches(ranked)
        if data.backup < self.units:
            self._add_lost_calls()
        if not self.is_equal:
            self._add_unequal_units()
        self._add_balance()

    def level(self, k: int) -> Any:
        return 1 if self.is_known else self.model.q[k]

    def present(self, place: str, k: int) -> Any:
        """The level's probability if the place has a unit, and otherwise 0."""
        return self.placed[place] if self.is_known else self.model.q_placed[place, k]

    def busy(self, place: str, k: int) -> Any:
        if k == self.units:
            return self.present(place, k)
        return self.model.b[place, k] if k else 0

    def sent(self, place: str, k: int) -> Any:
        return sum(share * self.model.z[place, zone, k] for zone, share in self.share.items())

    def lost(self, k: int) -> Any:
        if k < self.task.data.backup:
            return 0
        return self.level(k) - sum(self.sent(place, k) for place in self.places)

    def joined(self, place: str, k: int) -> Any:
        """The rate at which another unit is sent while this place's is busy."""
        if k < self.task.data.backup:
            return self.busy(place, k)
        return self.model.joined[place, k] if k < self.units else 0

    def left(self, place: str, k: int) -> Any:
        """The rate at which another unit finishes while this place's is busy."""
        if not 1 < k <= self.units:
            return 0
        if self.is_equal:
            return (k - 1) * self.rates[0] * self.busy(place, k)
        return sum(self.rates) * self.model.left[place, k]

    def outcomes(self) -> Outcomes:
        model, mass, data, top = self.model, self.mass, self.task.data, self.units

        def at_once(table: Floats) -> Any:
            costs = (table * data.share).tolist()
            return sum(
                mass[k] * costs[place.at][j] * model.z[name, zone, k]
                for k in model.levels
                for j, zone in enumerate(self.share)
                for name, place in self.places.items()
            )

        def first_free(table: Floats) -> Any:
            means = (mass[top] * table @ data.share / sum(self.rates)).tolist()
            return sum(
                self.rates[place.kind] * means[place.at] * self.present(name, top)
                for name, place in self.places.items()
            )

        some_free = sum(mass[k] * self.level(k) for k in model.levels)
        unsent = sum(mass[k] * self.lost(k) for k in model.levels)
        return Outcomes(at_once, first_free, some_free, mass[top] * self.level(top), unsent)

    def _add_unknown_levels(self) -> None:
        model, data, every = self.model, self.task.data, range(self.units + 1)
        most_calls = 1 / (1 - data.queue_load) if data.wait else 1
        least = ((1 - 1e-9) * level_floors(self.task) / most_calls / self.mass).tolist()
        model.q = pyo.Var(every, bounds=(0, 1))
        model.q_placed = pyo.Var(model.places, every, bounds=(0, 1))

        @model.Constraint(model.places, every, range(4))
        def is_a_product(model: Any, place: str, k: int, side: int) -> Any:
            """McCormick's four sides, which are exact once the place is 0 or 1."""
            both, x, q = model.q_placed[place, k], self.placed[place], model.q[k]
            at_most, at_least = (x, q - least[k] * (1 - x)), (least[k] * x, q - (1 - x))
            return both <= at_most[side] if side < 2 else both >= at_least[side - 2]

        @model.Constraint(sorted({place.kind for place in self.places.values()}), every)
        def every_unit_is_present(model: Any, kind: int, k: int) -> Any:
            names = [name for name, place in self.places.items() if place.kind == kind]
            units = int((self.task.rules.kind == kind).sum())
            return sum(model.q_placed[name, k] for name in names) == units * model.q[k]

        calls = ratio(self.task, self.task.column, self.outcomes())[1]
        model.calls_counted = pyo.Constraint(expr=calls == 1)

    def _add_dispatches(self, ranked: Any) -> None:
        model, backup = self.model, self.task.data.backup

        @model.Constraint(model.zones, model.levels)
        def one_unit_sent(model: Any, zone: str, k: int) -> Any:
            sent = sum(model.z[place, zone, k] for place in model.places)
            return sent == self.level(k) if k < backup else sent <= self.level(k)

        @model.Constraint(model.inner_levels)
        def busy_count(model: Any, k: int) -> Any:
            return sum(self.busy(place, k) for place in model.places) == k * self.level(k)

        @model.Constraint(model.places, model.zones, model.levels)
        def sent_only_if_free(model: Any, place: str, zone: str, k: int) -> Any:
            return model.z[place, zone, k] <= self.present(place, k) - self.busy(place, k)

        @model.Constraint(model.places, model.zones, model.levels)
        def first_sent_if_free(model: Any, place: str, zone: str, k: int) -> Any:
            is_first = ranked[place, zone, 1] - (1 - self.level(k))
            return model.z[place, zone, k] >= is_first - self.busy(place, k)

        @model.Constraint(model.places, model.zones, model.levels)
        def sent_only_if_near_top(model: Any, place: str, zone: str, k: int) -> Any:
            ranks = range(1, min(k + 1, backup) + 1)
            return model.z[place, zone, k] <= sum(ranked[place, zone, rank] for rank in ranks)

    def _add_lost_calls(self) -> None:
        model, losing = self.model, range(self.task.data.backup, self.units)
        model.joined = pyo.Var(model.places, losing, bounds=(0, 1))

        @model.Constraint(model.places, losing)
        def joined_only_if_busy(model: Any, place: str, k: int) -> Any:
            return self.joined(place, k) <= self.busy(place, k)

        @model.Constraint(losing)
        def each_call_joins_every_busy_unit(model: Any, k: int) -> Any:
            answered = self.level(k) - self.lost(k)
            return sum(self.joined(place, k) for place in model.places) == k * answered

    def _add_unequal_units(self) -> None:
        model, shared = self.model, range(2, self.units + 1)
        model.left = pyo.Var(model.places, shared, bounds=(0, 1))

        @model.Constraint(model.places, shared, (-1, 1))
        def others_finish_in_range(model: Any, place: str, k: int, sign: int) -> Any:
            """Between the rates of the slowest and the fastest k − 1 others."""
            others = np.sort(np.delete(self.rates, self.places[place].kind))[::sign]
            extreme = float(others[: k - 1].sum()) * self.busy(place, k)
            return sign * (self.left(place, k) - extreme) / sum(self.rates) >= 0

        @model.Constraint(shared)
        def each_finish_leaves_the_others(model: Any, k: int) -> Any:
            own = (self.rates[p.kind] * self.busy(name, k) for name, p in self.places.items())
            others = sum(self.left(place, k) for place in model.places)
            return (others - (k - 1) * sum(own)) / sum(self.rates) == 0

    def _add_balance(self) -> None:
        model, mass, scale = self.model, [*self.mass, 0], self.units / sum(self.rates)

        @model.Constraint(model.places, range(1, self.units + (0 if self.is_known else 1)))
        def balance(model: Any, place: str, k: int) -> Any:
            """Equation 5, summed over the states in which k units are busy, this one among them."""
            finishing = self.rates[self.places[place].kind] * self.busy(place, k)
            leaving = self.joined(place, k) + self.left(place, k) + finishing
            from_below = mass[k - 1] * (self.joined(place, k - 1) + self.sent(place, k - 1))
            from_above = mass[k + 1] * self.left(place, k + 1)
            return scale * (leaving - (from_below + from_above) / mass[k]) == 0
