"""Adding a site to a problem whose travel can be worked out for any place."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from runcard.models.checks.errors import InputError
from runcard.models.checks.ids import KnownIds, id_fault
from runcard.models.data.notes import Note
from runcard.models.data.problem import AnyProblem, Problem, with_inputs
from runcard.models.runtime.array_types import Floats, Ints
from runcard.reading.problems.drives import DriveFinder
from runcard.reading.problems.travel_cells import Origins

_ROOM = 2  # For units, at a new site.


def why_no_new_site(problem: Problem) -> str:
    """Why the problem cannot take a new site. Empty if it can."""
    if problem.inputs.metric or problem.inputs.roads:
        return ""
    return (
        "Travel comes from a table, which has no times for a new place. Add the site to that "
        "table, or use roads."
    )


def site_coordinates(problem: Problem) -> str:
    """The kind of coordinates that a new site is given in: "lonlat" if there are any, or "xy"."""
    inputs = problem.inputs
    return "xy" if inputs.sites.lonlat is None or inputs.zones.lonlat is None else "lonlat"


def position_of_zone(problem: Problem, zone: int) -> Floats:
    if fault := why_no_new_site(problem):
        raise InputError(fault)
    return getattr(problem.inputs.zones, site_coordinates(problem))[zone]


def with_new_site(problem: AnyProblem, name: str, point: Floats) -> AnyProblem:
    """The problem with an empty site at this point, and the drives from it and back to it."""
    inputs, sites, finder = problem.inputs, problem.inputs.sites, problem.inputs.provenance.drives
    if fault := why_no_new_site(problem):
        raise InputError(fault)
    if id_fault(name) or KnownIds("site", problem.sites).find(name) is not None:
        raise InputError("give the new site a name that no other site has.")
    points = {site_coordinates(problem): point}
    if "lonlat" in points and (np.abs(point) > (360, 90)).any():
        raise InputError("that is not on Earth. Give the longitude, and then the latitude.")
    for kind, other in (("xy", "lonlat"), ("lonlat", "xy")):
        if getattr(sites, kind) is not None and kind not in points:
            pairs = [(getattr(at, other), getattr(at, kind)) for at in (inputs.zones, sites)]
            known = [pair for pair in pairs if pair[0] is not None and pair[1] is not None]
            given, wanted = map(np.concatenate, zip(*known, strict=True))
            points[kind] = in_terms_of(given, wanted, point)
    sites = replace(
        sites,
        ids=(*sites.ids, name),
        capacity=np.append(sites.capacity, _ROOM),
        existing=np.append(sites.existing, 0),
        required=np.append(sites.required, 0),
        homes=sites.homes and [*sites.homes, ()],
        xy=None if sites.xy is None else np.vstack([sites.xy, points["xy"]]),
        lonlat=None if sites.lonlat is None else np.vstack([sites.lonlat, points["lonlat"]]),
    )
    assert isinstance(finder, DriveFinder)
    finder, notes = replace(finder, sites=sites), list[Note]()
    problem = _with_finder(problem, finder, finder.from_sites(notes))
    return with_inputs(problem, notes=tuple(dict.fromkeys([*inputs.notes, *notes])))


def can_take_any_zone(problem: Problem) -> bool:
    """Whether the drives from every zone are known, so that a site could be put in any."""
    finder = problem.inputs.provenance.drives
    if not isinstance(finder, DriveFinder) or not isinstance(finder.travel, Origins):
        return not why_no_new_site(problem)
    origins = KnownIds("site", finder.travel.ids)
    return all(origins.find(zone) is not None for zone in problem.zones)


def with_sites_in(problem: AnyProblem, zones: Sequence[int], room: int) -> tuple[AnyProblem, Ints]:
    """Add an empty site in each of these zones, and give each one's position among the sites.

    With a travel table, a site goes by its zone's id, and a zone that is a site already stays one.
    """
    inputs, sites, finder = problem.inputs, problem.inputs.sites, problem.inputs.provenance.drives
    assert isinstance(finder, DriveFinder)
    known = KnownIds("site", sites.ids)
    table = finder.travel if isinstance(finder.travel, Origins) else None
    names = [
        problem.zones[zone] if table else f"New site in {problem.zones[zone]}" for zone in zones
    ]
    new = {name: zone for name, zone in zip(names, zones, strict=True) if known.find(name) is None}
    rows, none = list(new.values()), np.zeros(len(new), np.int64)
    points: dict[str, Any] = {
        kind: None if own is None or theirs is None else np.vstack([own, theirs[rows]])
        for kind in ("xy", "lonlat")
        for own, theirs in [(getattr(sites, kind), getattr(inputs.zones, kind))]
    }
    sites = replace(
        sites,
        ids=(*sites.ids, *new),
        capacity=np.append(sites.capacity, none + max(room, _ROOM)),
        existing=np.append(sites.existing, none),
        required=np.append(sites.required, none),
        homes=sites.homes and [*sites.homes, *[()] * len(new)],
        **points,
    )
    finder = replace(finder, sites=sites)
    if table:
        columns = list(map(KnownIds("site", table.ids).find, new))
        travel = np.column_stack([inputs.travel, table.values[:, np.array(columns, np.int64)]])
    else:
        travel = finder.from_sites([])
    known = KnownIds("site", sites.ids)
    return _with_finder(problem, finder, travel), np.array([known.find(name) for name in names])


def with_only_sites(problem: AnyProblem, kept: Ints) -> AnyProblem:
    """The problem with just these of its sites, which needs no drive to be worked out again."""
    inputs, sites, drives = problem.inputs, problem.inputs.sites, problem.simulation.drives
    columns = ("xy", "lonlat", "capacity", "existing", "required")
    sites = replace(
        sites,
        ids=tuple(sites.ids[at] for at in kept),
        homes=sites.homes and [sites.homes[at] for at in kept],
        **{name: values[kept] for name in columns if (values := getattr(sites, name)) is not None},
    )
    if drives:
        places = len(drives.home)
        points = (
            None
            if drives.points is None
            else drives.points[np.append(np.arange(places), places + kept)]
        )
        drives = replace(drives, home=drives.home[:, kept], points=points)
    finder = inputs.provenance.drives
    assert isinstance(finder, DriveFinder)
    return with_inputs(
        problem,
        sites=sites,
        travel=inputs.travel[:, kept],
        conditions=replace(problem.simulation, drives=drives),
        provenance=replace(inputs.provenance, drives=replace(finder, sites=sites)),
    )


def _with_finder(problem: AnyProblem, finder: DriveFinder, travel: Floats) -> AnyProblem:
    if drives := problem.simulation.drives:  # A hospital that was closed stays closed.
        drives = replace(finder(drives.onward is not None), to_hospital=drives.to_hospital)
    return with_inputs(
        problem,
        sites=finder.sites,
        travel=travel,
        conditions=replace(problem.simulation, drives=drives),
        provenance=replace(problem.inputs.provenance, drives=finder),
    )


def in_terms_of(known: Floats, wanted: Floats, point: Floats) -> Floats:
    """Carry a point from one map to another, given the same places on both.

    Over one service's area, any map is as good as linear in any other.
    """
    centre, other_centre = known.mean(axis=0), wanted.mean(axis=0)
    slopes, _, rank, _ = np.linalg.lstsq(known - centre, wanted - other_centre)
    if rank < 2:
        raise InputError("every place is on one line, so the map cannot place another.")
    return np.round(other_centre + (point - centre) @ slopes, 6)
