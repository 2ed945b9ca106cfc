"""A step of every call takes longer or less long: handling, turnout, the scene or the handover."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from runcard.jobs.changes.change import Change, Edit, factor_of, only
from runcard.jobs.changes.conditions import SetKeys, logged_mean, mean_minutes, with_logged_mean
from runcard.models.checks.errors import InputError
from runcard.models.data.calls import call_classes
from runcard.models.data.problem import Problem, with_conditions, with_inputs


@dataclass(frozen=True)
class StepChange(Change):
    """Multiply a step's time, or add minutes to its mean."""

    words: ClassVar[str]
    factor: float = 1.0
    minutes: float = 0.0

    @classmethod
    def read(cls, values: Sequence[Any]) -> Self:
        value = only(cls.key, values)
        if not isinstance(value, str) or value.endswith("%"):
            return cls(factor_of(cls.key, value))
        if not (found := re.fullmatch(r"([+-]\d*\.?\d+) ?(s?)", value)):
            raise InputError(f"give {cls.key} as a change, such as +15 for minutes, -30s, or +50%.")
        return cls(minutes=float(found[1]) / (60 if found[2] else 1))

    def mean_after(self, mean: float) -> float:
        if (wanted := self.factor * mean + self.minutes) < 0:
            raise InputError(
                f"{self.words.lower()} takes only {mean:.3g} minutes now. Take off less."
            )
        if wanted == mean and self.factor != 1:
            raise InputError(f"{self.words.lower()} takes no time now. Give the change in minutes.")
        return wanted

    def set_key(self, edit: Edit, key: str, mean: float) -> Iterator[str]:
        """Change the key. It is not pinned, so a back-test's alternatives still vary it."""
        pinned, wanted = edit.problem.inputs.pinned, self.mean_after(mean)
        list(SetKeys({key: wanted}).apply(edit))
        edit.problem = with_inputs(edit.problem, pinned=pinned)
        yield f"{self.words} takes {wanted:.3g} minutes on average, in place of {mean:.3g}."


class Handling(StepChange):
    key, words = "handling", "Handling"

    def apply(self, edit: Edit) -> Iterator[str]:
        mean = mean_minutes(edit.problem, "handling_minutes")
        yield from self.set_key(edit, "handling_minutes", mean)
        if len({kind.handling for kind in call_classes(edit.problem)}) > 1:
            yield "Each priority's changes in proportion to its own."


class Turnout(StepChange):
    key, words = "turnout", "Turnout"

    def apply(self, edit: Edit) -> Iterator[str]:
        return self.set_key(edit, "turnout_minutes", edit.problem.turnout_minutes)


class OnScene(StepChange):
    key, words = "on_scene", "The time on scene"

    def apply(self, edit: Edit) -> Iterator[str]:
        problem = edit.problem
        if problem.simulation.on_scene_minutes is not None:
            if not self.mean_after(mean := mean_minutes(problem, "on_scene_minutes")):
                raise InputError("that leaves no time on scene. Take off less.")
            yield from self.set_key(edit, "simulation.on_scene_minutes", mean)
            return
        if self.factor != 1:
            raise InputError(
                f"{problem.name} has no time on scene of its own. Give the change in minutes."
            )
        minutes = np.add(problem.service_minutes, self.minutes)
        if minutes.min() <= 0:
            raise InputError(
                f"a call takes only {min(problem.service_minutes):.3g} minutes now. Take off less."
            )
        edit.problem = problem.replace(
            service_minutes=minutes.tolist(),
            calls_per_hour=problem.calls_per_hour,
            utilisation=None,
        )
        yield (
            f"A call keeps a unit {minutes.mean():.3g} minutes, in place of "
            f"{minutes.mean() - self.minutes:.3g}."
        )


class Handover(StepChange):
    key, words = "handover", "Handover"

    def apply(self, edit: Edit) -> Iterator[str]:
        problem, conditions = edit.problem, edit.problem.simulation
        if not (mean := _handover_minutes(problem)):
            raise InputError(
                f"{problem.name} has no handover to change. Give it [hospitals], transport_share "
                "and handover_minutes."
            )
        factor = self.mean_after(mean) / mean
        problem = with_conditions(problem, handover_minutes=factor * conditions.handover_minutes)
        edit.problem = with_logged_mean(problem, "handover_minutes", factor * mean)
        yield f"Handover takes {factor * mean:.3g} minutes."


def _handover_minutes(problem: Problem) -> float:
    conditions, logged = problem.simulation, logged_mean(problem, "handover_minutes")
    has_hospitals = conditions.drives and conditions.drives.hospitals
    return (conditions.handover_minutes if logged is None else logged) if has_hospitals else 0.0
