"""A problem: the calls, the candidate sites, the travel between them, and the fleet."""

import dataclasses
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn, Self, TypeVar

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import counted
from runcard.models.checks.sizes import MOST_PAIRS, check_size
from runcard.models.data.conditions import CallLog, Conditions, Drives
from runcard.models.data.geography import Locations, Roads, Sites, Zones
from runcard.models.data.input_warnings import warnings_on_coordinates, warnings_on_times
from runcard.models.data.move_up import MoveUp
from runcard.models.data.notes import Note
from runcard.models.data.settings import Settings
from runcard.models.data.shifts import most_at_once
from runcard.models.data.unit import Fleet
from runcard.models.runtime.array_types import Floats, Ints


@dataclass(frozen=True)
class Provenance:
    """Where a problem came from, and how to read more of it. None of this changes a figure."""

    file: Path | None = None
    overrides: Mapping[str, Any] = field(default_factory=dict)
    hospitals: Locations | None = None
    # These two are called only when they are needed, since they can take long.
    drives: Callable[[bool], Drives] | None = None  # Told whether units are sent from the road.
    records: Callable[[tuple[str, ...]], CallLog] | None = None  # Told the priorities' names.
    fleet_file: Path | None = None
    posts_file: Path | None = None
    last_backtest: Mapping[str, Any] | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class Inputs:
    """All that a problem is worked out from. Each part has been checked on its own."""

    name: str  # What messages call the problem.
    zones: Zones
    sites: Sites
    travel: Floats  # (zones, sites), in the unit that the settings name.
    settings: Settings
    conditions: Conditions = field(default_factory=Conditions)
    metric: str | None = None
    roads: Roads | None = None
    notes: tuple[Note, ...] = ()
    provenance: Provenance = field(default_factory=Provenance)
    roster: tuple[tuple[str, str], ...] = ()  # Each unit's name and site, if [fleet] gives them.
    move_up: MoveUp | None = None  # The service's own list, for plans that have no run cards.
    # Once a plan or a change has brought another fleet: today's, and each new unit's id and name.
    today: Fleet | None = None
    labels: tuple[tuple[str, str], ...] = ()
    unchanged: "Problem | None" = None  # What a scenario was made from.
    pinned: frozenset[str] = frozenset()  # The keys that a scenario has set outright.

    def in_minutes(self, travel: Floats) -> Floats:
        """Turn travel figures into minutes, before the power, factor and fixed minutes."""
        scale = self.settings.minutes_per_travel_unit(
            self.name, haversine=self.metric == "haversine"
        )
        return travel if scale == 1 else travel * scale

    def raised(self, travel: Floats) -> Floats:
        """Turn travel figures into minutes raised to the power, which a factor then multiplies."""
        minutes, power = self.in_minutes(travel), self.settings.travel_power
        return minutes if power == 1 else minutes**power


def check_problem(given: object) -> None:
    if not isinstance(given, Problem):
        raise InputError("give a Problem first. runcard.read_problem(path) reads one from a file.")


class Problem:
    """The calls, sites, travel and fleet, frozen. Only the fleet is still to be checked here."""

    name: str
    zones: tuple[str, ...]
    sites: tuple[str, ...]
    call_share: Floats  # Each zone's share of the calls.
    travel_minutes: Floats  # (zones, sites), without turnout. Infinite if unreachable.
    capacity: Ints
    existing: Ints
    required: Ints
    units: int
    calls_per_hour: float
    service_minutes: tuple[float, ...]  # One for each unit.
    utilisation: float
    threshold_minutes: float
    turnout_minutes: float
    handling_minutes: float
    backup: int
    when_busy: str
    outside_minutes: float
    travel_cv: float
    simulation: Conditions
    typed_notes: tuple[Note, ...]  # What looks odd in the input, without being wrong for certain.

    inputs: Inputs  # For Runcard's own code. It is not public.

    def __init__(self, inputs: Inputs) -> None:
        _check_fleet(inputs)
        settings, zones, sites = inputs.settings, inputs.zones, inputs.sites
        calls_per_hour, service_minutes = settings.load(inputs.name)
        travel_minutes = inputs.raised(inputs.travel)
        if (settings.travel_factor, settings.travel_fixed_minutes) != (1, 0):
            travel_minutes = settings.travel_fixed_minutes + settings.travel_factor * travel_minutes
        longest = float(travel_minutes.max(initial=0, where=travel_minutes < np.inf))
        longest += settings.turnout_minutes + settings.handling_minutes
        unit_stated = bool(settings.travel_unit or settings.speed_kmh or inputs.roads)
        outside = settings.outside_minutes
        # Saved proofs hold a fingerprint of these, in this order.
        self.__setstate__(
            {
                "name": inputs.name,
                "inputs": inputs,
                "simulation": inputs.conditions,
                "zones": zones.ids,
                "sites": sites.ids,
                "call_share": zones.demand / zones.demand.sum(),
                "travel_minutes": travel_minutes,
                "capacity": sites.capacity,
                "existing": sites.existing,
                "required": sites.required,
                "units": settings.units,
                "calls_per_hour": calls_per_hour,
                "service_minutes": service_minutes,
                "utilisation": calls_per_hour / sum(60 / minutes for minutes in service_minutes),
                "threshold_minutes": settings.threshold_minutes,
                "turnout_minutes": settings.turnout_minutes,
                "handling_minutes": settings.handling_minutes,
                "backup": settings.backup or settings.units,
                "when_busy": settings.when_busy,
                "outside_minutes": longest if outside is None else outside,
                "travel_cv": settings.travel_cv,
                "typed_notes": (
                    *inputs.notes,
                    *warnings_on_times(travel_minutes, unit_stated),
                    *warnings_on_coordinates(zones, sites),
                ),
            }
        )

    @property
    def lead_minutes(self) -> float:
        """The minutes from a call until the wheels turn, if a unit is free."""
        return self.handling_minutes + self.turnout_minutes

    def replace(self, **changes: Any) -> Self:
        """Make a problem with the same zones, sites and travel, and other settings."""
        return with_settings(self, changes, self.simulation)

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        vars(self).update(state)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A problem is frozen. Use problem.replace({name}=...).")

    def __repr__(self) -> str:
        return (
            f"<Problem: {counted(len(self.zones), 'zone')}, {counted(len(self.sites), 'site')}, "
            f"{counted(self.units, 'unit')}, utilisation {self.utilisation:.3g}>"
        )


AnyProblem = TypeVar("AnyProblem", bound=Problem)


def built(kind: type[AnyProblem], inputs: Inputs) -> AnyProblem:
    """Make a problem of this class, without the reading that its own constructor may do."""
    problem = kind.__new__(kind)
    Problem.__init__(problem, inputs)
    return problem


def with_inputs(problem: AnyProblem, **inputs: Any) -> AnyProblem:
    """The problem with some of its `Inputs` replaced."""
    return built(type(problem), dataclasses.replace(problem.inputs, **inputs))


def with_settings(
    problem: AnyProblem, changes: Mapping[str, Any], conditions: Conditions
) -> AnyProblem:
    """The problem with some settings checked and changed, and with these conditions."""
    settings = Settings.of(problem.name, **problem.inputs.settings.model_dump() | dict(changes))
    slower = float(np.mean(settings.load(problem.name)[1]) / np.mean(problem.service_minutes))
    today = problem.inputs.today and tuple(
        dataclasses.replace(unit, service_minutes=slower * unit.service_minutes)
        for unit in problem.inputs.today
    )
    return with_inputs(problem, settings=settings, conditions=conditions, today=today)


def with_conditions(problem: AnyProblem, **conditions: Any) -> AnyProblem:
    """The problem with some of its `Conditions` replaced, by values that need no checking."""
    return with_inputs(problem, conditions=dataclasses.replace(problem.simulation, **conditions))


def with_sites(problem: AnyProblem, **columns: Any) -> AnyProblem:
    """The problem with some columns of its sites table replaced."""
    return with_inputs(problem, sites=dataclasses.replace(problem.inputs.sites, **columns))


def without_conditions(problem: AnyProblem) -> AnyProblem:
    """Drop the problem's simulation conditions, which leaves what the hypercube sees."""
    return with_inputs(problem, conditions=Conditions())


def settings_for(problem: Problem, service_minutes: list[float], demand: float = 1) -> Settings:
    """The settings for a fleet with these service times, and `demand` times as many calls.

    The call rate is stated outright, so that it does not follow the fleet.
    """
    stated, units = problem.inputs.settings, len(service_minutes)
    is_full = stated.backup in (None, problem.units) or problem.backup >= units
    load = {
        "units": units,
        "calls_per_hour": demand * problem.calls_per_hour,
        "service_minutes": service_minutes,
        "utilisation": None,
        "backup": None if is_full else stated.backup,
    }
    return Settings.of(problem.name, **stated.model_dump() | load)


def resized(problem: AnyProblem, units: int) -> AnyProblem:
    """Return the problem with the same calls and another number of units, all alike."""
    return with_inputs(
        problem, settings=settings_for(problem, [problem.service_minutes[0]] * units)
    )


def _check_fleet(inputs: Inputs) -> None:
    settings, sites, units = inputs.settings, inputs.sites, inputs.settings.units
    shifts = inputs.conditions.shifts
    if (most := most_at_once(shifts, range(units)) if shifts else units) > sites.capacity.sum():
        fleet = f"units is {units}" if most == units else f"{most} units are on duty at once"
        raise InputError(
            f"{inputs.name}: {fleet}, but the sites in {sites.source} have room for "
            f"{sites.capacity.sum()}. Use fewer units, add sites, or raise their capacity."
        )
    if units < sites.required.sum():
        raise InputError(
            f"{inputs.name}: units is {units}, but {sites.required.sum()} are required in "
            f"{sites.source}. Use more units, or require fewer."
        )
    if (settings.backup or units) > units:
        raise InputError(
            f"{inputs.name}: backup is {settings.backup}, but a run card cannot list more than "
            f"the {counted(units, 'unit')}. Lower backup, or remove it."
        )
    for noun, groups in (("shift", shifts), ("priority", inputs.conditions.priorities)):
        if (last := max((max(group.units or [0]) for group in groups), default=0)) > units:
            raise InputError(
                f"{inputs.name}: a {noun} names unit {last}, but units is {units}. "
                "Number the units from 1."
            )
    entries = len(inputs.zones.ids) * units
    check_size(inputs.name, entries, MOST_PAIRS, "zone-unit pairs", "Merge neighbouring zones.")
