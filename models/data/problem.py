"""A problem: the calls, the candidate sites, the travel between them, and the fleet."""

import copy
import dataclasses
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn, Self

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.phrases import counted
from runcard.models.checks.sizes import MOST_PAIRS, check_size
from runcard.models.data.conditions import Conditions
from runcard.models.data.geography import Roads, Sites, Zones
from runcard.models.data.input_warnings import warnings_on_coordinates, warnings_on_times
from runcard.models.data.notes import Note
from runcard.models.data.provenance import Provenance
from runcard.models.data.settings import Settings
from runcard.models.data.shifts import Shift, most_at_once
from runcard.models.runtime.array_types import Floats, Ints


def check_problem(given: object) -> None:
    if not isinstance(given, Problem):
        raise InputError("give a Problem first. runcard.read_problem(path) reads one from a file.")


class Problem:
    """Frozen. The zones, sites and travel have been checked, and the fleet is checked here."""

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

    _settings: Settings
    _zones: Zones
    _sites: Sites
    _travel: Floats
    _metric: str | None
    _roads: Roads | None
    _provenance: Provenance
    _reading_notes: tuple[Note, ...]

    def __init__(
        self,
        zones: Zones,
        sites: Sites,
        travel: Floats,
        settings: Settings,
        *,
        metric: str | None = None,
        roads: Roads | None = None,
        provenance: Provenance | None = None,
        simulation: Conditions | None = None,
        notes: Sequence[Note] = (),
        name: str = "problem",
    ) -> None:
        """`travel` is (zones, sites), in the unit that the settings name."""
        self._set(name=name, _zones=zones, _sites=sites, _travel=travel, _metric=metric)
        self._set(simulation=simulation or Conditions(), _reading_notes=tuple(notes))
        self._set(_roads=roads, _provenance=provenance or Provenance())
        self._derive(settings)

    @property
    def lead_minutes(self) -> float:
        """From the call until the wheels turn, if a unit is free."""
        return self.handling_minutes + self.turnout_minutes

    def replace(self, **changes: Any) -> Self:
        """The same zones, sites and travel, with other settings or another `simulation`."""
        changed = copy.copy(self)
        if "simulation" in changes:
            changed._set(simulation=changes.pop("simulation") or Conditions())
        changed._derive(Settings.of(self.name, **self._settings.model_dump() | changes))
        return changed

    def _under(self, conditions: Conditions, **changes: Any) -> Self:
        """With conditions that have been checked already."""
        return Problem.replace(self, simulation=conditions, **changes)

    def _with_note(self, note: Note) -> Self:
        changed = copy.copy(self)
        changed._set(_reading_notes=(*self._reading_notes, note))
        return changed.replace()

    def _with_sites(self, **columns: Any) -> Self:
        changed = copy.copy(self)
        changed._set(_sites=dataclasses.replace(self._sites, **columns))
        return changed.replace()

    def _at_load(self, units: int, calls_per_hour: float, service_minutes: Sequence[float]) -> Self:
        """With the call rate stated outright, so that it does not follow the fleet."""
        backup = self._settings.backup
        return self.replace(
            units=units,
            calls_per_hour=calls_per_hour,
            service_minutes=service_minutes,
            utilisation=None,
            backup=None if backup in (None, self.units) or self.backup >= units else backup,
        )

    def _with_fleet(self, units: int, shifts: tuple[Shift, ...]) -> Self:
        """Another fleet for the same calls."""
        minutes = self.service_minutes
        if units != self.units:
            minutes = (float(np.mean(minutes)) if len(set(minutes)) > 1 else minutes[0],)
        changed = copy.copy(self)
        own = self._provenance.own_fleet or (self.units, self.simulation.shifts)
        changed._set(
            simulation=dataclasses.replace(self.simulation, shifts=shifts),
            _provenance=dataclasses.replace(self._provenance, own_fleet=own),
        )
        return changed._at_load(units, self.calls_per_hour, minutes)

    def _derive(self, settings: Settings) -> None:
        self._check_fleet(settings)
        calls_per_hour, service_minutes = settings.load(self.name)
        self._set(_settings=settings)
        travel_minutes = self._in_minutes(self._travel)
        if (settings.travel_factor, settings.travel_fixed_minutes) != (1, 0):
            travel_minutes = settings.travel_fixed_minutes + settings.travel_factor * travel_minutes
        longest = float(travel_minutes.max(initial=0, where=travel_minutes < np.inf))
        longest += settings.turnout_minutes + settings.handling_minutes
        unit_stated = bool(settings.travel_unit or settings.speed_kmh or self._roads)
        outside = settings.outside_minutes
        self._set(
            zones=self._zones.ids,
            sites=self._sites.ids,
            call_share=self._zones.demand / self._zones.demand.sum(),
            travel_minutes=travel_minutes,
            capacity=self._sites.capacity,
            existing=self._sites.existing,
            required=self._sites.required,
            units=settings.units,
            calls_per_hour=calls_per_hour,
            service_minutes=service_minutes,
            utilisation=calls_per_hour / sum(60 / minutes for minutes in service_minutes),
            threshold_minutes=settings.threshold_minutes,
            turnout_minutes=settings.turnout_minutes,
            handling_minutes=settings.handling_minutes,
            backup=settings.backup or settings.units,
            when_busy=settings.when_busy,
            outside_minutes=longest if outside is None else outside,
            travel_cv=settings.travel_cv,
            typed_notes=(
                *self._reading_notes,
                *warnings_on_times(travel_minutes, unit_stated),
                *warnings_on_coordinates(self._zones, self._sites),
            ),
        )

    def _in_minutes(self, travel: Floats) -> Floats:
        """From the table's own unit, and before the factor and the fixed minutes."""
        haversine = self._metric == "haversine"
        scale = self._settings.minutes_per_travel_unit(self.name, haversine=haversine)
        return travel if scale == 1 else travel * scale

    def _check_fleet(self, settings: Settings) -> None:
        sites, units = self._sites, settings.units
        shifts = self.simulation.shifts
        if (most := most_at_once(shifts, range(units)) if shifts else units) > sites.capacity.sum():
            fleet = f"units is {units}" if most == units else f"{most} units are on duty at once"
            raise InputError(
                f"{self.name}: {fleet}, but the sites in {sites.source} have room for "
                f"{sites.capacity.sum()}. Use fewer units, add sites, or raise their capacity."
            )
        if units < sites.required.sum():
            raise InputError(
                f"{self.name}: units is {units}, but {sites.required.sum()} are required in "
                f"{sites.source}. Use more units, or require fewer."
            )
        if (settings.backup or units) > units:
            raise InputError(
                f"{self.name}: backup is {settings.backup}, but a run card cannot list more than "
                f"the {counted(units, 'unit')}. Lower backup, or remove it."
            )
        for noun, groups in (("shift", shifts), ("priority", self.simulation.priorities)):
            if (last := max((max(one.units or [0]) for one in groups), default=0)) > units:
                raise InputError(
                    f"{self.name}: a {noun} names unit {last}, but units is {units}. "
                    "Number the units from 1."
                )
        entries = len(self._zones.ids) * units
        check_size(self.name, entries, MOST_PAIRS, "zone-unit pairs", "Merge neighbouring zones.")

    def _set(self, **values: Any) -> None:
        for value in values.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        vars(self).update(values)

    def __setstate__(self, state: Mapping[str, Any]) -> None:
        self._set(**state)

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"A problem is frozen. Use problem.replace({name}=...).")

    def __repr__(self) -> str:
        return (
            f"<Problem: {counted(len(self.zones), 'zone')}, {counted(len(self.sites), 'site')}, "
            f"{counted(self.units, 'unit')}, utilisation {self.utilisation:.3g}>"
        )
