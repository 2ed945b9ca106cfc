"""A problem from its tables, whether they came from files or from Python."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from runcard.models.checks.errors import InputError
from runcard.models.data.conditions import Conditions
from runcard.models.data.fleet import own_fleet
from runcard.models.data.input_warnings import warnings_on_coordinates
from runcard.models.data.notes import Note
from runcard.models.data.plan import spelt_move_up
from runcard.models.data.problem import Inputs, Problem, Provenance, with_inputs
from runcard.models.data.settings import Settings
from runcard.models.data.unit import unit_ids
from runcard.reading.notes import KeysUnused
from runcard.reading.problems.drives import DriveFinder, hospital_table, read_hospitals
from runcard.reading.problems.fleet_table import TodaysRoster, with_unit_numbers
from runcard.reading.problems.metrics import on_the_globe, straight_line_travel
from runcard.reading.problems.move_up_table import read_move_up
from runcard.reading.problems.replayed_log import LogReader
from runcard.reading.problems.simulation_table import read_conditions
from runcard.reading.problems.travel import located, read_travel_table, travel_table
from runcard.reading.problems.travel_cells import TravelMarks
from runcard.reading.problems.zones_and_sites import (
    plain_sites,
    read_sites,
    read_zones,
    site_table,
    zone_table,
)
from runcard.reading.roads.road_travel import RoadFile, road_travel
from runcard.reading.tables.table import Table


def conditions_for(problem: Problem, simulation: Mapping[str, Any] | None) -> Conditions:
    """Read another [simulation] table for a problem. The hours in its [fleet] table still hold."""
    inputs, names = problem.inputs, [unit.name for unit in own_fleet(problem)]
    stated = with_unit_numbers(simulation, names, problem.name)
    conditions = read_conditions(stated, inputs.zones, inputs.provenance, problem.name)
    keeps_hours = inputs.roster and "shifts" not in (stated or ())
    return replace(conditions, shifts=problem.simulation.shifts) if keeps_hours else conditions


def assemble_problem(
    zones: Any,
    travel: Any,
    sites: Any,
    keys: Mapping[str, Any],
    *,
    marks: TravelMarks,
    hospitals: Any = None,
    fleet: Any = None,
    simulation: Mapping[str, Any] | None = None,
    move_up: Any = None,
    records: tuple[Any, Any] | None = None,  # The log, and any of its calls that have no zone.
    provenance: Provenance | None = None,
    notes: Sequence[Note] = (),
    name: str,
) -> Problem:
    """Read the tables into a problem, which messages call `name`. `keys` are `Settings`' own.

    `records` is a log for the back-test, which is not read until then.
    """
    roster = None if fleet is None else TodaysRoster(fleet)
    size = {"units": roster.size(keys.get("units"), name)} if roster else {}
    settings, notes = Settings.of(name, **{**keys, **size}), list(notes)
    tables = [zone_table(zones), *([] if sites is None else [site_table(sites)])]
    zones = read_zones(tables[0])
    sites = None if sites is None else read_sites(tables[1])
    counts = [key for key in ("existing", "capacity") if sites and tables[1].spelt(key) is not None]
    roads, times = None, travel
    if isinstance(travel, str | RoadFile):
        sites = located(sites or plain_sites(zones.source, zones.ids), zones)
        needed = travel not in ("manhattan", "euclidean")
        zones = on_the_globe(zones, sites, notes, needed)
        sites = on_the_globe(sites, zones, notes, needed)
        if isinstance(travel, str):
            values = straight_line_travel(travel, zones, sites, settings.travel_unit, notes)
        elif settings.travel_unit not in (None, "min") or settings.speed_kmh:
            raise InputError(
                f"{name}: roads have their own speeds, and give minutes. Remove unit and "
                "speed_kmh. To make every drive slower or faster, give a factor."
            )
        else:
            values, roads = road_travel(travel, zones, sites, notes)
    else:
        tables.append(travel_table(travel, zones, sites))
        marks = replace(marks, unit=settings.travel_unit)
        values, sites, times = read_travel_table(tables[-1], zones, sites, marks)
    if roster:
        sites = roster.staffed(sites, counts)
        tables.append(roster.table)
    if hospitals is not None:
        tables.append(hospital_table(hospitals))
        hospitals = read_hospitals(tables[-1], zones)
        places = on_the_globe(hospitals.places, zones, notes, zones.xy is None)
        hospitals = hospitals._replace(places=places)
        notes += warnings_on_coordinates(zones, places)
    if isinstance(times, RoadFile):
        times = replace(times, progress=None)  # A problem outlives its listener.
    stated = simulation if isinstance(simulation, Mapping) else {}
    reader = LogReader(zones.ids, bool(hospitals), stated.get("dates"), stated.get("timezone"))
    provenance = replace(
        provenance or Provenance(),
        hospitals=hospitals and hospitals.places,
        drives=DriveFinder(name, times, settings.travel_unit, zones, sites, hospitals),
        records=None if records is None else partial(reader.read, records[0], unplaced=records[1]),
    )
    names = roster.names if roster else sites.unit_names()
    names = names if len(names) == settings.units else unit_ids(settings.units)
    conditions = read_conditions(
        with_unit_numbers(simulation, names, name), zones, provenance, name
    )
    if hospitals and not conditions.drives:
        notes.append(KeysUnused(f"in {name}, with no transport_share", ("hospitals",)))
    listed = None if move_up is None else read_move_up(move_up, sites.ids)
    for stated in (simulation or {}, move_up or {}):
        tables += [value for value in stated.values() if isinstance(value, Table)]
    problem = Problem(
        Inputs(
            name=name,
            zones=zones,
            sites=sites,
            travel=values,
            settings=settings,
            conditions=roster.on_duty(conditions, name) if roster else conditions,
            roster=roster.placed(sites) if roster else (),
            metric=travel if isinstance(travel, str) else None,
            roads=roads,
            notes=(*(note for table in tables for note in table.all_notes()), *notes),
            provenance=provenance,
        )
    )
    return with_inputs(problem, move_up=spelt_move_up(problem, listed)) if listed else problem
