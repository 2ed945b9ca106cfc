"""Changes that leave the units alone: traffic, new sites, and any key."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, Self

import numpy as np

from runcard.jobs.changes.change import Change, Edit, as_percent, factor_of, only
from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds, as_text
from runcard.models.data.calls import call_classes, transport_minutes, zone_shares
from runcard.models.data.fleet import todays_fleet
from runcard.models.data.problem import Problem, with_conditions, with_inputs
from runcard.models.runtime.array_types import Floats, Ints
from runcard.reading.problems.changed_keys import file_key, stated_keys, with_keys
from runcard.reading.problems.new_site import position_of_zone, with_new_site

_STEPS = ("handling_minutes", "on_scene_minutes", "transport_minutes", "handover_minutes")


@dataclass(frozen=True)
class Traffic(Change):
    """Multiply the time that every drive takes."""

    key = "travel"
    factor: float

    @classmethod
    def read(cls, values: Sequence[Any]) -> Self:
        return cls(factor_of(cls.key, only(cls.key, values)))

    def apply(self, edit: Edit) -> Iterator[str]:
        settings = edit.problem.inputs.settings
        problem = edit.problem.replace(
            travel_factor=self.factor * settings.travel_factor,
            travel_fixed_minutes=self.factor * settings.travel_fixed_minutes,
        )
        edit.problem = with_longer_transport(problem, self.factor, lambda own, _: self.factor * own)
        if self.factor != 1:
            more = "more" if self.factor > 1 else "less"
            yield f"Drives take {as_percent(self.factor)} {more} time."


@dataclass(frozen=True)
class NewSite(Change):
    """Add sites at which units may wait. Each has a name, and a zone's id or two coordinates."""

    key = "site"
    sites: tuple[tuple[str, str], ...]

    @classmethod
    def read(cls, values: Sequence[Any]) -> Self:
        parts = [as_text(value).rpartition("@") for value in values]
        if not all(name and place for name, _, place in parts):
            raise InputError("give a new site as site=NAME@ZONE, or site=NAME@LONGITUDE LATITUDE.")
        return cls(tuple((name.strip(), place.strip()) for name, _, place in parts))

    def apply(self, edit: Edit) -> Iterator[str]:
        zones = KnownIds("zone", edit.problem.zones)
        for name, place in self.sites:
            if (zone := zones.find(place)) is not None:
                point = position_of_zone(edit.problem, zone)
            elif pair := re.fullmatch(r"(-?\d+(?:\.\d+)?)[ ,]+(-?\d+(?:\.\d+)?)", place):
                point = np.array(pair.groups(), float)
            else:
                raise InputError(zones.unknown(place))
            edit.problem = with_new_site(edit.problem, name, point)
            yield f"Add the site {name}."


@dataclass(frozen=True)
class SetKeys(Change):
    """Give keys of the problem file other values, by their dotted names. None removes a key.

    A key holds for every call, even where priorities or a replayed log have values of their own.
    """

    key = ""  # It takes every key that no other kind of change has.
    values: Mapping[str, Any]

    @classmethod
    def read(cls, values: Sequence[tuple[str, Any]]) -> Self:
        keys = [file_key(key) for key, _ in values]
        return cls({key: only(key, [v for k, v in values if file_key(k) == key]) for key in keys})

    def apply(self, edit: Edit) -> Iterator[str]:
        old, keys = edit.problem, dict(self.values)
        new = with_keys(old, keys)
        stated = stated_keys(old)
        for key, value in keys.items():
            is_new = key not in stated or stated[key] != value
            if is_new and (cause := _why_idle(key, old, new, edit)):
                raise InputError(f"{key} would change nothing, since {cause}.")
        if any(key == "simulation" or key.endswith(("shifts", "units")) for key in keys):
            new = with_inputs(new, today=todays_fleet(old))
        for key, value in keys.items():
            new = _for_every_call(key, old, new, keys)
            yield _in_words(key, value)
        edit.problem = with_inputs(new, pinned=old.inputs.pinned | keys.keys())


def with_longer_transport(
    problem: Problem, factor: float, logged: Callable[[Floats, Ints], Floats]
) -> Problem:
    """Change the drives to hospital that are stated outright, which do not follow [travel].

    Each stated mean is multiplied by `factor`. `logged` is told a log's own drives and their
    zones, and gives the new drives.
    """
    conditions, log, step = problem.simulation, problem.simulation.call_log, "transport_minutes"
    if log and step in log.given:
        log = replace(log, given={**log.given, step: logged(log.given[step], log.zones)})
    means = [conditions.transport_minutes, *(p.transport_minutes for p in conditions.priorities)]
    usual, *own = (minutes and factor * minutes for minutes in means)
    return _with_own(with_conditions(problem, transport_minutes=usual, call_log=log), step, own, {})


def _in_words(key: str, value: Any) -> str:
    *tables, last = key.split(".")
    whose = f" for priority {'.'.join(tables[2:])}" if tables[1:2] == ["priorities"] else ""
    steps = {
        "threshold_minutes": f"The standard{whose} is",
        "handling_minutes": f"Handling{whose} takes",
        "turnout_minutes": "Turnout takes",
        "on_scene_minutes": f"The time on scene{whose} is",
        "transport_minutes": f"The drive to hospital{whose} takes",
        "handover_minutes": "Handover takes",
        "unlogged_minutes": "The unlogged time after each call is",
        "service_minutes": "A call keeps a unit",
    }
    if last in steps and isinstance(value, Real):
        return f"{steps[last]} {float(value):g} minutes."
    return f"Remove {key}." if value is None else f"Set {key} to {str(value)[:60]}."


def _why_idle(key: str, old: Problem, new: Problem, edit: Edit) -> str:
    """Say why a new value of this key would have no effect, or return "" if it would have one."""
    conditions, log, last = new.simulation, new.simulation.call_log, key.rpartition(".")[2]
    has_hospitals = bool(conditions.drives and conditions.drives.hospitals)
    is_own = key.startswith("simulation.priorities.")
    column = {"share": "priority", "transport_share": "transport"}.get(last, last)
    is_logged = bool(log and column in log.given and np.isfinite(log.given[column]).all())
    is_handled = any(kind.handling for kind in call_classes(new))
    moves_calls = (old.calls_per_hour, *old.call_share) != (new.calls_per_hour, *new.call_share)
    causes = {
        "a replayed log has the calls that it has": (
            log
            and old.simulation.call_log
            and moves_calls
            and key.startswith(("calls", "util", "zones"))
        ),
        f"the replayed log gives each call's {column}": is_logged
        and (is_own or column == "transport"),
        "no patient goes to hospital": last in ("transport_minutes", "handover_minutes")
        and not has_hospitals,
        "that priority is not scored": any(
            key == f"simulation.priorities.{priority.name}.threshold_minutes"
            for priority in conditions.priorities
            if not priority.scored
        ),
        "no handling time is drawn": last == "handling_cv" and not is_handled,
        "calls wait, and none is lost": last == "outside_minutes" and new.when_busy == "queue",
        "units are free on their way home": last == "return_drive"
        and conditions.dispatch_from == "road",
        "the plan has shifts of its own": key == "simulation.shifts"
        and edit.plan
        and edit.plan.shifts,
        "a post list uses no run cards": key == "backup" and edit.plan and edit.move_up,
        "the fleet is the plan's. Give the other roster with --plan": key.startswith("fleet"),
    }
    return next((cause for cause, holds in causes.items() if holds), "")


def _for_every_call(key: str, old: Problem, new: Problem, keys: Mapping[str, Any]) -> Problem:
    """Carry a key's new value through to whatever would override it."""
    step = key.removeprefix("simulation.")
    if step in ("service_minutes", "utilisation") and "simulation.on_scene_minutes" not in keys:
        longer = float(np.mean(new.service_minutes) - np.mean(old.service_minutes))
        if new.simulation.on_scene_minutes is None or abs(longer) < 1e-9:
            return new
        # The simulator builds up the busy time from its parts, so one of those must change.
        now = mean_minutes(old, step := "on_scene_minutes")
        if (wanted := now + longer) <= 0:
            raise InputError(f"{key} would leave no time on scene, which is {now:.3g} minutes now.")
        return _with_mean(old, with_conditions(new, on_scene_minutes=wanted), step, keys)
    if step in ("threshold_minutes", "transport_share"):
        return _with_own(new, step, [None] * len(new.simulation.priorities), keys)
    is_a_step = step in _STEPS
    return _with_mean(old, new, step, keys) if is_a_step and _usual(new, step) is not None else new


def _with_mean(old: Problem, new: Problem, step: str, keys: Mapping[str, Any]) -> Problem:
    """Scale the priorities' and the log's own times for a step, so that their mean is the key's."""
    wanted, priorities = _usual(new, step) or 0.0, old.simulation.priorities
    has_own = any(getattr(priority, step, None) is not None for priority in priorities)
    if has_own and "simulation.priorities" not in keys and "simulation" not in keys:
        values = _own_values(old, step)
        mean = np.average(values, weights=_shares(old, step))
        new = _with_own(
            new, step, [float(v * wanted / mean) if mean else None for v in values], keys
        )
    return with_logged_mean(new, step, wanted)


def mean_minutes(problem: Problem, step: str) -> float:
    """Give a step's mean over all calls: a replayed log's own, or else that of the priorities."""
    own = np.average(_own_values(problem, step), weights=_shares(problem, step))
    return logged_mean(problem, step) or float(own)


def _usual(problem: Problem, step: str) -> float | None:
    return getattr(problem if step == "handling_minutes" else problem.simulation, step)


def _own_values(problem: Problem, step: str) -> list[float]:
    if step == "transport_minutes" and problem.simulation.drives:
        return (transport_minutes(problem) @ zone_shares(problem)).tolist()
    own = [getattr(priority, step) for priority in problem.simulation.priorities] or [None]
    return [_usual(problem, step) or 0.0 if value is None else value for value in own]


def _shares(problem: Problem, step: str) -> list[float]:
    """Weigh each priority by how many of its calls take this step."""
    classes = call_classes(problem)
    taken = [kind.share * kind.transport_share for kind in classes]
    return taken if step == "transport_minutes" and any(taken) else [one.share for one in classes]


def _with_own(
    problem: Problem, step: str, values: Sequence[float | None], keys: Mapping[str, Any]
) -> Problem:
    """Give each priority this value, unless the scenario itself gives it one."""
    if {"simulation", "simulation.priorities"} & keys.keys():
        return problem
    priorities = tuple(
        priority
        if f"simulation.priorities.{priority.name}.{step}" in keys
        else priority.model_copy(update={step: value})
        for priority, value in zip(problem.simulation.priorities, values, strict=True)
    )
    return with_conditions(problem, priorities=priorities)


def logged_mean(problem: Problem, column: str) -> float | None:
    log = problem.simulation.call_log
    logged = log.given.get(column, np.zeros(0)) if log else np.zeros(0)
    return float(np.nanmean(logged)) if np.isfinite(logged).any() else None


def with_logged_mean(problem: Problem, column: str, wanted: float) -> Problem:
    log, mean = problem.simulation.call_log, logged_mean(problem, column)
    if log is None or mean is None:
        return problem
    values = log.given[column] * (wanted / mean) if mean else log.given[column] + wanted
    return with_conditions(problem, call_log=replace(log, given={**log.given, column: values}))
