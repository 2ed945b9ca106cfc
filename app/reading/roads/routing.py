"""The quickest drives through a network, between places that are near it."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph
from scipy.spatial import KDTree

from runcard.models.checks.sizes import check_size
from runcard.models.data.geography import KM_A_DEGREE
from runcard.models.runtime.array_types import Flags, Floats, Ints
from runcard.models.runtime.progress import Clock
from runcard.reading.roads.network import MOST_ROAD_POINTS, Kind, Network

OFF_ROAD_KMH = 20.0

_EARTH_KM = KM_A_DEGREE * 180 / np.pi
_LONGEST_ARC_KM = 0.1  # Longer ones are divided, so that a place joins the road where it is.
_ON_THE_ROAD_KM = 0.01  # A place any further from a motorway or a bridge cannot get on to it there.
_LEAST_ISLAND_KM = 0.5  # Less road than this, on its own, is more likely a slip of the mapper's.
_CLEARLY_NEARER_KM = 0.2
_MOST_DISTANCES = 20_000_000  # Held at once.


class Graph(NamedTuple):
    """The open roads. Units use the main network, and each island's own.

    Within each of those, every node can reach every other.
    """

    nodes: Floats  # (nodes, 3): kilometres from the centre of the Earth.
    minutes: Any  # Sparse, from row to column.
    is_main: Flags  # (nodes,), as are the next two.
    is_island: Flags
    is_street: Flags
    fenced: Ints  # (arcs, 2): the ends of each piece of a motorway or a bridge.
    road_km: float  # In all, closed roads included.
    closed_km: float
    cut_off_km: float  # Open, but not in the main network.
    barriers: int
    ferries: Ints  # The lines that are ferries in use.


class Joins(NamedTuple):
    """Where each place joins the roads."""

    node: Ints
    km: Floats  # From the place to that node.
    is_cut_off: Flags  # Whether it passed over a much nearer road, which no unit can use.


def _in_space(lonlat: Floats) -> Floats:
    """Turn degrees into 3-D points in km, between which short distances are true anywhere."""
    lon, lat = np.radians(lonlat).T
    flat = np.cos(lat)
    return _EARTH_KM * np.column_stack([flat * np.cos(lon), flat * np.sin(lon), np.sin(lat)])


def _spots(lonlat: Floats) -> Ints:
    """Number points, so that those which are the same to about a centimetre have one number."""
    whole = np.round(lonlat * 1e7).astype(np.int64)
    return whole[:, 0] % 3_600_000_000 * 2_000_000_000 + whole[:, 1]


def graph_of(network: Network, source: str, has_islands: bool) -> Graph:
    """Build the graph of the roads, joining lines that share a point."""
    spots, first, node = np.unique(_spots(network.points), return_index=True, return_inverse=True)
    arcs = np.flatnonzero((network.line_of[:-1] == network.line_of[1:]) & (node[:-1] != node[1:]))
    nodes, ends = _in_space(network.points[first]), np.column_stack([node[arcs], node[arcs + 1]])
    line = network.line_of[arcs]
    km = np.linalg.norm(nodes[ends[:, 0]] - nodes[ends[:, 1]], axis=1)
    line_km: Any = np.bincount(line, km, len(network.kind))
    is_open, is_ferry = network.is_open, network.kind == Kind.FERRY
    is_road = ~is_ferry & (network.kind != Kind.PATH)
    land = _pieces_of_land(ends[(is_open | ~is_ferry)[line]], len(nodes))
    ends, km, line = (one[is_open[line]] for one in (ends, km, line))
    barriers = np.intersect1d(np.flatnonzero(np.isin(spots, _spots(network.barriers))), ends)
    pieces = np.clip(np.ceil(km / _LONGEST_ARC_KM), 1, 200).astype(np.int64)
    check_size(source, int(pieces.sum()), MOST_ROAD_POINTS, "road points", "Cut it to your area.")
    land = np.append(land, np.repeat(land[ends[:, 0]], pieces - 1))
    nodes, ends, arc = _divided(nodes, ends, pieces)
    passable = ~np.isin(ends, barriers).any(axis=1)
    ends, km, line = ends[passable], (km / pieces)[arc[passable]], line[arc[passable]]
    matrix = _timed(ends, km, _speeds(network, line_km)[line], len(nodes))
    part = csgraph.connected_components(matrix, connection="strong")[1]
    inner = is_road[line] & (part[ends[:, 0]] == part[ends[:, 1]])
    part_km: Any = np.bincount(part[ends[inner, 0]], km[inner], part.max() + 1)
    is_main = part == part_km.argmax()
    is_island = _longest_parts(part, part_km, land) & ~is_main & has_islands
    is_street = np.zeros(len(nodes), bool)
    is_street[ends[network.kind[line] == Kind.STREET]] = True
    return Graph(
        nodes,
        matrix,
        is_main,
        is_island,
        is_street,
        fenced=ends[network.kind[line] == Kind.FENCED],
        road_km=float(line_km[is_road].sum()),
        closed_km=float(line_km[is_road & ~is_open].sum()),
        cut_off_km=max(0.0, float(line_km[is_road & is_open].sum() - part_km.max())),
        barriers=len(barriers),
        ferries=np.unique(line[is_ferry[line] & (is_main | is_island)[ends].all(axis=1)]),
    )


def _pieces_of_land(ends: Ints, size: int) -> Ints:
    """Number the groups of nodes that anything joins, even a closed road or a footpath."""
    links = sparse.csr_array((np.ones(len(ends)), tuple(ends.T.astype(np.int32))), (size, size))
    return csgraph.connected_components(links, directed=False)[1]


def _longest_parts(part: Ints, part_km: Floats, land: Ints) -> Flags:
    """Flag the nodes of the longest part on each piece of land that has enough road."""
    land_of_part = np.empty(len(part_km), np.int64)
    land_of_part[part] = land
    order = np.argsort(-part_km, kind="stable")[: (part_km >= _LEAST_ISLAND_KM).sum()]
    return np.isin(part, order[np.unique(land_of_part[order], return_index=True)[1]])


def _speeds(network: Network, line_km: Floats) -> Floats:
    """Return (lines, 2) of km/h, with each timetabled ferry as fast as its crossing needs."""
    kmh, timed = network.kmh.copy(), network.crossing_minutes > 0
    kmh[timed] = (kmh[timed] > 0) * (60 * line_km[timed] / network.crossing_minutes[timed])[:, None]
    return kmh


def _timed(ends: Ints, km: Floats, kmh: Floats, size: int) -> Any:
    """Build the matrix of minutes, with an arc for each direction that has a speed."""
    arc, way = np.nonzero(kmh)
    return _fastest(ends[arc, way], ends[arc, 1 - way], 60 * km[arc] / kmh[arc, way], size)


def _divided(nodes: Floats, ends: Ints, pieces: Ints) -> tuple[Floats, Ints, Ints]:
    """Cut arcs into pieces. Return the nodes with the new ones, and each piece's ends and arc."""
    arc = np.repeat(np.arange(len(ends)), pieces)
    step = np.arange(len(arc)) - (np.cumsum(pieces) - pieces)[arc]
    is_new = step > 0
    start, end = nodes[ends[arc[is_new]].T]
    new = start + (end - start) * (step / pieces[arc])[is_new, None]
    tails = np.where(is_new, len(nodes) + np.cumsum(is_new) - 1, ends[arc, 0])
    heads = np.where(step == pieces[arc] - 1, ends[arc, 1], np.roll(tails, -1))
    return np.concatenate([nodes, new]), np.column_stack([tails, heads]), arc


def _fastest(tails: Ints, heads: Ints, minutes: Floats, size: int) -> Any:
    """Build a sparse matrix that keeps the fastest of parallel arcs, where SciPy would add them."""
    order = np.argsort(minutes, kind="stable")
    kept = order[np.unique((tails * size + heads)[order], return_index=True)[1]]
    ends = (tails[kept].astype(np.int32), heads[kept].astype(np.int32))
    return sparse.csr_array((minutes[kept], ends), (size, size))


def snapped(graph: Graph, lonlat: Floats) -> Joins:
    """Join each place to the main network, unless it is clearly nearer to an island's."""
    points = _in_space(lonlat)
    node, km = _joined(graph, graph.is_main, points)
    if graph.is_island.any():
        island_node, island_km = _joined(graph, graph.is_island, points)
        is_on_one = km > 2 * island_km + _CLEARLY_NEARER_KM
        node[is_on_one], km[is_on_one] = island_node[is_on_one], island_km[is_on_one]
    unusable = graph.nodes[graph.is_street & ~graph.is_main & ~graph.is_island]
    return Joins(node, km, km > 2 * KDTree(unusable).query(points)[0] + _CLEARLY_NEARER_KM)


def _joined(graph: Graph, among: Flags, points: Floats) -> tuple[Ints, Floats]:
    """Find each point's nearest node of a street, or of a motorway or bridge that it is on."""
    streets = np.flatnonzero(among & graph.is_street if graph.is_street[among].any() else among)
    km, nearest = KDTree(graph.nodes[streets], balanced_tree=False).query(points)
    node = streets[nearest]
    if len(fenced := graph.fenced[among[graph.fenced].all(axis=1)]):
        few = range(1, min(8, len(fenced)) + 1)
        arcs = fenced[KDTree(graph.nodes[fenced].mean(axis=1)).query(points, list(few))[1]]
        tails, heads = (graph.nodes[arcs[..., end]] - points[:, None] for end in (0, 1))
        along = heads - tails
        share = np.clip(-(tails * along).sum(axis=2) / (along**2).sum(axis=2), 0, 1)
        aside = np.linalg.norm(tails + share[..., None] * along, axis=2)
        rows, best = np.arange(len(points)), aside.argmin(axis=1)
        on_it = arcs[rows, best, (share[rows, best] > 0.5).astype(np.int64)]
        on_it_km = np.linalg.norm(graph.nodes[on_it] - points, axis=1)
        is_on = (aside[rows, best] < _ON_THE_ROAD_KM) & (on_it_km < km)
        node[is_on], km[is_on] = on_it[is_on], on_it_km[is_on]
    return node, km


def drive_minutes(graph: Graph, starts: Ints, ends: Ints, clock: Clock) -> Floats:
    """Return the quickest minutes from node to node, as (ends, starts). No route is infinite."""
    used = graph.is_main | graph.is_island
    kept = (np.cumsum(used) - 1)[np.concatenate([starts, ends])]
    matrix, node = _junctions_only(graph.minutes[used][:, used], kept)
    starts, ends = np.split(node, [len(starts)])
    if len(ends) < len(starts):  # Searching backwards from the ends is then quicker.
        return _searched(matrix.T.tocsr(), ends, starts, clock).T
    return _searched(matrix, starts, ends, clock)


def _searched(matrix: Any, starts: Ints, ends: Ints, clock: Clock) -> Floats:
    minutes = np.empty((len(ends), len(starts)))
    batch = int(np.clip(_MOST_DISTANCES // matrix.shape[0], 1, 16))
    for first in range(0, len(starts), batch):
        clock.report(f"Finding drives: {first:,} of {len(starts):,} places")
        found = csgraph.dijkstra(matrix, indices=starts[first : first + batch])
        minutes[:, first : first + batch] = found[:, ends].T
    return minutes


def _junctions_only(matrix: Any, kept: Ints) -> tuple[Any, Ints]:
    """A smaller graph with the same times between the `kept` nodes, and their numbers in it.

    Most nodes only lie along a road. Each round takes out some that are not next to each other,
    and joins their neighbours.
    """
    rng = np.random.default_rng(0)
    while True:
        both_ways, size = (matrix + matrix.T).tocsr(), matrix.shape[0]
        is_plain = np.isin(np.diff(both_ways.indptr), (1, 2))
        is_plain[kept] = False
        if is_plain.mean() < 0.1:
            return matrix, kept
        plain, turn = np.flatnonzero(is_plain), rng.random(size) + is_plain
        sides = both_ways.indices[[both_ways.indptr[plain], both_ways.indptr[plain + 1] - 1]]
        goes = (turn[plain] > turn[sides]).all(axis=0)
        via, tails, heads = (
            np.tile(plain[goes], 2),
            sides[:, goes].ravel(),
            sides[::-1, goes].ravel(),
        )
        first, second = matrix[tails, via], matrix[via, heads]
        joins = (first > 0) & (second > 0) & (tails != heads)
        stays, arcs = ~np.isin(np.arange(size), via), matrix.tocoo()
        number, old = np.cumsum(stays) - 1, stays[arcs.row] & stays[arcs.col]
        matrix = _fastest(
            number[np.append(arcs.row[old], tails[joins])],
            number[np.append(arcs.col[old], heads[joins])],
            np.append(arcs.data[old], (first + second)[joins]),
            int(stays.sum()),
        )
        kept = number[kept]
