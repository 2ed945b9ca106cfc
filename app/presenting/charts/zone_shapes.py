"""Shapes for the zones, on a flat map."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree, Voronoi

from runcard.models.data.geography import KM_A_DEGREE, unbroken
from runcard.models.data.problem import Problem
from runcard.models.runtime.array_types import Floats, Ints


@dataclass(frozen=True)
class Layout:
    zones: Floats  # (zones, 2)
    sites: Floats | None
    shapes: Sequence[Sequence[Floats]]  # Each zone's rings.
    edges: Floats  # (edges, 2, 2): lines between zones, where they are known.
    sides: Ints  # (edges, 2): the zones that each lies between.
    in_km: bool
    roads: Floats | None  # (points, 2), with NaN between lines.
    hospitals: Floats | None
    centre: Floats  # Where the map's origin is, in the problem's own coordinates.


def can_map(problem: Problem) -> bool:
    return problem.inputs.zones.lonlat is not None or problem.inputs.zones.xy is not None


def layout_of(problem: Problem) -> Layout:
    zones, sites = problem.inputs.zones, problem.inputs.sites
    both_plane = zones.xy is not None and sites.xy is not None and sites.lonlat is None
    on_globe = zones.lonlat is not None and (
        bool(zones.outlines or problem.inputs.roads) or not both_plane
    )
    given = zones.lonlat if on_globe else zones.xy
    assert given is not None
    centre = np.median(unbroken(given) if on_globe else given, axis=0)

    def flat(points: Floats) -> Floats:
        if not on_globe:
            return points - centre
        east, north = ((points - centre + 180) % 360 - 180).T
        return KM_A_DEGREE * np.column_stack([east * np.cos(np.radians(centre[1])), north])

    at = sites.lonlat if on_globe else sites.xy
    points, stations = flat(given), None if at is None else flat(at)
    roads = flat(problem.inputs.roads.lines) if problem.inputs.roads else None
    places = problem.inputs.provenance.hospitals
    hospitals = None if places is None else places.lonlat if on_globe else places.xy
    rest = (on_globe, roads, None if hospitals is None else flat(hospitals), centre)
    if zones.outlines:
        shapes = [[flat(ring) for ring in rings] for rings in zones.outlines]
        return Layout(points, stations, shapes, np.empty((0, 2, 2)), np.empty((0, 2), int), *rest)
    return Layout(points, stations, *_nearest_cells(points), *rest)


def _nearest_cells(points: Floats) -> tuple[list[list[Floats]], Floats, Ints]:
    """Give each zone the ground nearest to it, out to about the spacing of its neighbours."""
    count, size = len(points), float(np.ptp(points, axis=0).max()) or 1.0
    # Zones may share a point, or stand in line, and Qhull needs them not to.
    points = points / size + np.random.default_rng(0).uniform(-1e-4, 1e-4, points.shape)
    tree = KDTree(points)
    spacing = tree.query(points, [min(5, count)])[0][:, 0] if count > 1 else np.ones(1)
    reach = np.clip(1.25 * spacing, max(np.median(spacing), 0.02), 3 * np.median(spacing) + 0.02)
    turns = np.linspace(0, 2 * np.pi, 10, endpoint=False)
    ring = np.column_stack([np.cos(turns), np.sin(turns)])
    fence = (points[:, None] + reach[:, None, None] * ring).reshape(-1, 2)
    apart, nearest = tree.query(fence)
    far = points.mean(axis=0) + 20 * ring
    cells = Voronoi(np.concatenate([points, fence[apart > 0.9 * reach[nearest]], far]))
    corners = cells.vertices * size
    shapes = [[corners[cells.regions[region]]] for region in cells.point_region[:count]]
    inner = (cells.ridge_points < count).all(axis=1)
    return shapes, corners[np.array(cells.ridge_vertices)[inner]], cells.ridge_points[inner]
